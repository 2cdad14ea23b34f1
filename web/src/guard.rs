//! Lets the signed-in browser through, and nobody else.
//!
//! Other users of this machine can reach the port, and any web site can make the browser send requests
//! to it. The token and the cookie stop the first. `Host` stops a site that has pointed its own name at
//! 127.0.0.1. `Origin`, `Sec-Fetch-Site` and the key in each form stop all other sites.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{self, HeaderMap, HeaderName, HeaderValue};
use axum::http::{Method, StatusCode};
use axum::middleware::Next;
use axum::response::{Html, IntoResponse, Redirect, Response};
use subtle::ConstantTimeEq;

use crate::browser::forwarding_page;
use crate::fields::{Fields, header_text};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

const HEADERS: [(&str, &str); 7] = [
    ("content-security-policy", POLICY),
    ("cache-control", "no-store"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    // With `no-referrer`, a browser would give the origin of our own forms as "null".
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
];

const REFUSAL: &str = "This browser is not signed in to cusp, or the request came from another site.\n\n\
    Open the address that cusp printed when it started. It is a new one each time.\n";

/// The secrets of one start of the server.
pub(crate) struct Guard {
    port: u16,
    token: Secret,
    cookie: Secret,
    /// Stands in every form, where no other site can read it.
    pub(crate) form_key: Secret,
}

/// 256 random bits, as hexadecimal digits.
pub(crate) struct Secret(String);

impl Secret {
    fn new() -> Self {
        Self(format!("{:032x}{:032x}", rand::random::<u128>(), rand::random::<u128>()))
    }

    pub(crate) fn reveal(&self) -> &str {
        &self.0
    }

    pub(crate) fn is(&self, text: &str) -> bool {
        self.0.as_bytes().ct_eq(text.as_bytes()).into()
    }
}

impl Guard {
    pub(crate) fn new(port: u16) -> Self {
        Self { port, token: Secret::new(), cookie: Secret::new(), form_key: Secret::new() }
    }

    /// The address that signs a browser in.
    pub(crate) fn address(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token.reveal())
    }

    /// The answer to a request that goes no further: a refusal, or the cookie for a token.
    fn intercept(&self, request: &Request) -> Option<Response> {
        let headers = request.headers();
        let host = header_text(headers, "host").unwrap_or_default();
        let is_foreign = |origin: &HeaderValue| *origin != format!("http://{host}");
        if !self.is_own_host(host) || headers.get_all(header::ORIGIN).iter().any(is_foreign) {
            return Some(refusal());
        }
        // "same-site" is not enough: that is any other port of this machine.
        let is_from_elsewhere = header_text(headers, "sec-fetch-site")
            .is_some_and(|site| !matches!(site, "same-origin" | "none"));
        let query = Fields::of_query(request.uri());
        if request.method() == Method::GET && self.token.is(query.text("token")) {
            return Some(self.sign_in(is_from_elsewhere));
        }
        (is_from_elsewhere || !self.has_cookie(headers)).then(refusal)
    }

    fn is_own_host(&self, host: &str) -> bool {
        let (name, port) = host.rsplit_once(':').unwrap_or((host, "80"));
        matches!(name, "127.0.0.1" | "localhost") && port == self.port.to_string()
    }

    fn sign_in(&self, is_from_elsewhere: bool) -> Response {
        let (name, value) = (self.cookie_name(), self.cookie.reveal());
        let cookie =
            [(header::SET_COOKIE, format!("{name}={value}; Path=/; HttpOnly; SameSite=Strict"))];
        // After a redirect, the request would still count as the other site's, and get no cookie.
        if is_from_elsewhere {
            return (cookie, Html(forwarding_page("/"))).into_response();
        }
        (cookie, Redirect::to("/")).into_response()
    }

    fn has_cookie(&self, headers: &HeaderMap) -> bool {
        let lines = headers.get_all(header::COOKIE).iter();
        let lines: Vec<_> = lines.map(|line| String::from_utf8_lossy(line.as_bytes())).collect();
        let pairs = lines.iter().flat_map(|line| line.split(';'));
        let mut pairs = pairs.filter_map(|pair| pair.trim().split_once('='));
        pairs.any(|(name, value)| name == self.cookie_name() && self.cookie.is(value))
    }

    /// Cookies know no ports, so two servers need two names.
    fn cookie_name(&self) -> String {
        format!("cusp-{}", self.port)
    }
}

/// Stands before every route, and puts the security headers on every answer.
pub(crate) async fn check(
    State(guard): State<Arc<Guard>>,
    request: Request,
    next: Next,
) -> Response {
    let mut response = match guard.intercept(&request) {
        Some(response) => response,
        None => next.run(request).await,
    };
    for (name, value) in HEADERS {
        response
            .headers_mut()
            .insert(HeaderName::from_static(name), HeaderValue::from_static(value));
    }
    response
}

/// The one answer to whatever is not let through. It says nothing about the home.
pub(crate) fn refusal() -> Response {
    (StatusCode::FORBIDDEN, REFUSAL).into_response()
}
