//! `cusp web`, through its port. The tests in `browser` need Chromium, and run only with `--ignored`.

#[cfg(unix)]
mod browser;
mod client;
mod forms;
mod guard;
mod http;
#[path = "../support/mod.rs"]
mod support;
#[cfg(unix)]
mod webdriver;
