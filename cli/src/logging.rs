//! The log of a command that keeps running.

use std::io::IsTerminal;

use anyhow::Context;
use tracing_subscriber::EnvFilter;

/// The libraries stay silent: their messages would name partners at the moment that they ask.
const DEFAULT_FILTER: &str = "cusp=info";

/// Sends the log to standard error, filtered by `CUSP_LOG`.
pub fn init() -> anyhow::Result<()> {
    let asked = std::env::var("CUSP_LOG").ok().filter(|text| !text.trim().is_empty());
    let filter = match asked.as_deref().map(str::trim) {
        None => DEFAULT_FILTER.to_owned(),
        Some(level) if level.parse::<tracing::Level>().is_ok() => format!("cusp={level}"),
        Some(filter) => filter.to_owned(),
    };
    let filter = EnvFilter::try_new(filter).context("CUSP_LOG should be a level, such as debug")?;
    // An older Windows console would show the codes for colours as text.
    let colour =
        cfg!(unix) && std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_ansi(colour)
        .with_target(false)
        // Its complaint would go to the same full or closed stream, and panic there.
        .log_internal_errors(false)
        .try_init()
        .map_err(anyhow::Error::from_boxed)
}
