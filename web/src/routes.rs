//! From a request to the page that answers it.
//!
//! A form goes to the address of the page that it stands on. If it is taken, the browser is sent on with
//! a notice. If it is refused, the same page is drawn again, with the reason and all that was typed.

use std::sync::Arc;

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::http::{Method, header};
use axum::middleware::from_fn_with_state;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use minijinja::context;
use serde_json::json;

use crate::app::App;
use crate::failure::Failure;
use crate::fields::{Fields, MAX_REQUEST_BYTES};
use crate::guard::{self, Guard};
use crate::pages::{PAGES, Page, welcome};
use crate::visit::{Reply, Request, Visit, go_to};

const ASSETS: [(&str, &str, &str); 4] = [
    ("/page.css", "text/css; charset=utf-8", include_str!("../assets/page.css")),
    ("/page.js", "text/javascript; charset=utf-8", include_str!("../assets/page.js")),
    ("/icon.svg", "image/svg+xml", include_str!("../assets/icon.svg")),
    // A browser asks for this by itself, on the page that signs it in.
    ("/favicon.ico", "image/svg+xml", include_str!("../assets/icon.svg")),
];

pub(crate) fn all(app: Arc<App>, guard: Arc<Guard>) -> Router {
    let handler = |page: Option<&'static Page>| {
        let (app, guard) = (Arc::clone(&app), Arc::clone(&guard));
        move |request: axum::extract::Request| answer(app, guard, page, request)
    };
    let mut router = Router::new().fallback(handler(None));
    for page in PAGES {
        router = router.route(page.path, get(handler(Some(page))).post(handler(Some(page))));
    }
    for (path, media_type, text) in ASSETS {
        router = router.route(path, get(([(header::CONTENT_TYPE, media_type)], text)));
    }
    router
        .layer(DefaultBodyLimit::max(MAX_REQUEST_BYTES))
        .layer(from_fn_with_state(guard, guard::check))
}

async fn answer(
    app: Arc<App>,
    guard: Arc<Guard>,
    page: Option<&'static Page>,
    sent: axum::extract::Request,
) -> Response {
    let (path, query) = (sent.uri().path().to_owned(), Fields::of_query(sent.uri()));
    let mut request = Request { app, guard, path, query, form: Fields::default(), refused: None };
    let is_form = sent.method() == Method::POST;
    if is_form {
        match Fields::of_body(sent).await {
            Ok(form) if request.guard.form_key.is(form.text("form-key")) => request.form = form,
            Ok(_) => return guard::refusal(),
            Err(failure) => request.refused = Some(failure),
        }
    }
    // Actions wait for files and for the peer.
    let work = tokio::task::spawn_blocking(move || {
        let reply = match page {
            Some(page) => act_or_show(&mut request, page, is_form),
            None => Err(Failure::missing("There is no such page.")),
        };
        reply.unwrap_or_else(|failure| failure_page(request, failure))
    });
    work.await.unwrap_or_else(|fault| plain(Failure::broken(fault)))
}

fn act_or_show(request: &mut Request, page: &Page, is_form: bool) -> Reply {
    if is_form && request.refused.is_none() {
        match visit(request, page.act, welcome::act) {
            Err(failure) => request.refused = Some(failure),
            reply => return reply,
        }
    }
    let reply = visit(request, page.show, welcome::show);
    // A page that only leads on to another has nowhere to say that its form was refused.
    match (&request.refused, reply) {
        (Some(failure), Ok(reply)) if reply.status() != failure.status => Err(failure.clone()),
        (_, reply) => reply,
    }
}

fn visit(
    request: &Request,
    with_party: fn(&Visit) -> Reply,
    without: fn(&Request) -> Reply,
) -> Reply {
    match request.app.snapshot()? {
        Some(snapshot) => with_party(&Visit::new(request, snapshot)?),
        None if request.path == "/" => without(request),
        None => go_to("/"),
    }
}

fn failure_page(mut request: Request, failure: Failure) -> Response {
    request.refused = Some(failure.clone());
    let snapshot = request.app.snapshot().ok().flatten();
    let reply = match snapshot.and_then(|snapshot| Visit::new(&request, snapshot).ok()) {
        Some(visit) => visit.page("failure", json!({})),
        None => request.draw("failure", &json!({ "party": null }), context! {}),
    };
    reply.unwrap_or_else(|_| plain(failure))
}

fn plain(failure: Failure) -> Response {
    (failure.status, failure.text).into_response()
}
