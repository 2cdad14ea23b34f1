//! One request, as a page sees it.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Redirect, Response};
use cusp_dpia::list::MAX_BYTES;
use cusp_dpia::view::View;
use cusp_node::actions::Refusal;
use cusp_node::home::{Home, ServiceSettings};
use minijinja::value::{Kwargs, Serde};
use minijinja::{Value, context};
use serde::Serialize;
use serde_json::json;

use crate::app::{App, locked};
use crate::failure::Failure;
use crate::fields::{self, Fields, MAX_REQUEST_BYTES};
use crate::guard::Guard;
use crate::render::{address, render};
use crate::snapshot::Snapshot;

/// What a page answers.
pub(crate) type Reply = Result<Response, Failure>;

/// A request that has passed the guard. There need not be a party yet.
pub(crate) struct Request {
    pub(crate) app: Arc<App>,
    pub(crate) guard: Arc<Guard>,
    pub(crate) path: String,
    pub(crate) query: Fields,
    /// The form that was sent, if any.
    pub(crate) form: Fields,
    /// Why the form was refused. Its page is then shown again, with what was typed.
    pub(crate) refused: Option<Failure>,
}

/// A request about one service of a party.
pub(crate) struct Visit<'a> {
    request: &'a Request,
    pub(crate) snapshot: Arc<Snapshot>,
    pub(crate) service: String,
}

/// What a page says about the form that led to it.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Notice {
    pub(crate) text: String,
    /// Further sentences.
    pub(crate) details: Vec<String>,
    /// A line for the user to pass on.
    pub(crate) line: Option<String>,
}

impl<T: Into<String>> From<T> for Notice {
    fn from(text: T) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

impl Request {
    /// Draws a page. `more` has the values that JSON cannot hold.
    pub(crate) fn draw(&self, template: &str, values: &serde_json::Value, more: Value) -> Reply {
        let (query, form) = (self.query.clone(), self.form.clone());
        let typed = move |name: &str, saved: Option<String>| match form.all(name).first() {
            Some(text) => text.clone(),
            None => saved.unwrap_or_default(),
        };
        let common = context! {
            path => self.path.as_str(),
            here => address(&self.path, self.query.pairs()),
            form_key => self.guard.form_key.reveal(),
            notice => Serde(locked(&self.app.notice).take()),
            refused => self.refused.as_ref().map(|failure| failure.text.as_str()),
            limits => Serde(json!({ "file": MAX_BYTES, "all": MAX_REQUEST_BYTES, "text": fields::limits() })),
            asked => Value::from_function(move |name: &str| query.text(name).to_owned()),
            typed => Value::from_function(typed),
            ..more
        };
        let status = self.refused.as_ref().map_or(StatusCode::OK, |failure| failure.status);
        Ok((status, Html(render(template, values, common)?)).into_response())
    }

    /// Sends the browser on to `address`, where the page will show `notice`.
    pub(crate) fn done_at(&self, address: &str, notice: impl Into<Notice>) -> Reply {
        *locked(&self.app.notice) = Some(notice.into());
        go_to(address)
    }

    /// Has the browser fetch this page again, which will then show `notice`.
    pub(crate) fn done(&self, notice: impl Into<Notice>) -> Reply {
        self.done_at(&address(&self.path, self.query.pairs()), notice)
    }

    /// This page's address, with one field changed. It starts again at the first page of a table.
    pub(crate) fn here_with(&self, name: &str, value: &str) -> String {
        let others = self.query.pairs().filter(|(other, _)| *other != name && *other != "page");
        address(&self.path, others.chain([(name, value)]))
    }
}

impl<'a> Visit<'a> {
    pub(crate) fn new(request: &'a Request, snapshot: Arc<Snapshot>) -> Result<Self, Failure> {
        let settings = &snapshot.settings;
        let service = match request.query.filled("service") {
            Some(asked) => settings.pick_service(Some(asked)).map_err(Failure::missing)?,
            None => (settings.pick_service(request.app.first_service.as_deref()))
                .or_else(|error| settings.services.keys().next().cloned().ok_or(error))?,
        };
        Ok(Self { request, snapshot, service })
    }

    /// The home, for an action that only reads.
    pub(crate) fn home(&self) -> &Home {
        &self.snapshot.home
    }

    /// The home, for the action of a form. It refuses if the form is older than the last change.
    pub(crate) fn home_as_seen(&self) -> Home {
        self.home().unchanged_since(self.form.text("revision").into())
    }

    /// The service, as actions take it.
    pub(crate) fn service(&self) -> Option<&str> {
        Some(&self.service)
    }

    pub(crate) fn settings(&self) -> &ServiceSettings {
        &self.snapshot.settings.services[&self.service]
    }

    pub(crate) fn view(&self) -> Result<Option<Arc<View>>, Failure> {
        self.snapshot.view(&self.service)
    }

    /// The view, for a page that has nothing to show without one.
    pub(crate) fn needed_view(&self) -> Result<Arc<View>, Failure> {
        self.view()?.ok_or_else(|| Refusal::NoResult.into())
    }

    /// Refuses in the example, whose peer must neither dial nor listen.
    pub(crate) fn refuse_in_example(&self) -> Result<(), Failure> {
        match self.snapshot.is_example {
            true => Err(Failure::refused(
                "The example talks to nobody. Leave it to work with real partners.",
            )),
            false => Ok(()),
        }
    }

    /// The address of a page about the same service.
    pub(crate) fn link(&self, path: &str, query: &[(&str, &str)]) -> String {
        let service = self.service_in_links().map(|service| ("service", service));
        address(path, service.into_iter().chain(query.iter().copied()))
    }

    fn service_in_links(&self) -> Option<&str> {
        self.service().filter(|_| self.snapshot.settings.services.len() > 1)
    }

    pub(crate) fn page(&self, template: &str, values: serde_json::Value) -> Reply {
        self.page_with(template, values, context! {})
    }

    pub(crate) fn page_with(
        &self,
        template: &str,
        values: serde_json::Value,
        more: Value,
    ) -> Reply {
        let service = self.service_in_links().map(str::to_owned);
        let link = move |path: &str, query: Kwargs| {
            let mut pairs = Vec::new();
            pairs.extend(
                service.clone().filter(|_| !query.has("service")).map(|name| ("service", name)),
            );
            for name in query.args() {
                pairs.push((name, query.get::<Value>(name)?.to_string()));
            }
            Ok::<_, minijinja::Error>(address(
                path,
                pairs.iter().map(|(name, value)| (*name, &**value)),
            ))
        };
        let snapshot = &self.snapshot;
        let party = json!({
            "name": snapshot.settings.name,
            "is_example": snapshot.is_example,
            "service": self.service,
            "services": snapshot.settings.services.keys().collect::<Vec<_>>(),
            "revision": snapshot.revision.to_string(),
            "view_revision": snapshot.view_revision.to_string(),
        });
        self.draw(
            template,
            &values,
            context! { party => Serde(party), link => Value::from_function(link), ..more },
        )
    }
}

impl std::ops::Deref for Visit<'_> {
    type Target = Request;

    fn deref(&self) -> &Request {
        self.request
    }
}

pub(crate) fn go_to(address: &str) -> Reply {
    Ok(Redirect::to(address).into_response())
}
