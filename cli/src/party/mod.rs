//! The commands that set up a party, pair it with partners, run its peer and ask it for results.

pub mod add;
pub mod allow;
pub mod assess;
pub mod confirm;
pub mod history;
pub mod id;
pub mod init;
pub mod remove;
pub mod revoke;
pub mod run;
pub mod service;
pub mod status;

use anyhow::Context;
use comfy_table::{Table, presets};
use cusp_dpia::words::{self, printable};
use cusp_node::control;
use cusp_node::home::{Home, Settings};
use cusp_node::platform::quote;
use cusp_protocol::Assessment;
use jiff::Timestamp;

use crate::global::Global;
use crate::print;

/// What to say of a result that the settings have outgrown.
pub(crate) const OUTDATED: &str = "the sub-processors or published lists have changed since";

/// Changes the settings and puts them in force. Also says whether a peer is running.
pub fn change<T>(
    home: &Home,
    edit: impl FnOnce(&mut Settings) -> anyhow::Result<T>,
) -> anyhow::Result<(T, bool)> {
    let outcome = home.edit(edit)?;
    let running = control::apply(home).context("the change is saved, but not yet in force")?;
    Ok((outcome, running))
}

/// The service that the user means, made first if `--service` names a new one, and whether it was.
pub fn service_or_new(global: &Global, settings: &mut Settings) -> anyhow::Result<(String, bool)> {
    match (global.service(settings), &global.service) {
        (Err(_), Some(name)) => {
            settings.services.entry(name.trim().to_owned()).or_default();
            Ok((name.trim().to_owned(), true))
        }
        (outcome, _) => Ok((outcome?, false)),
    }
}

pub fn note_new_service(name: &str) {
    print::note(&format!(
        "Created the service {name:?}. If that was a typing error, `cusp service remove` undoes it."
    ));
}

/// A command to suggest, with the user's own `--home` and `--service`, so that it can be pasted.
pub fn next(global: &Global, command: &str) -> String {
    let mut line = format!("cusp {command}{}", global.home_flag());
    if let Some(service) = global.service.as_ref().filter(|_| command != "run") {
        line += &format!(" --service {}", quote(service));
    }
    format!("`{line}`")
}

/// Rows in aligned columns, with control characters made harmless.
pub fn table(indent: &str, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(header.to_vec());
    for row in rows {
        table.add_row(row.iter().map(|cell| printable(cell).into_owned()));
    }
    table.column_iter_mut().for_each(|column| {
        column.set_padding((0, 2));
    });
    table.lines().map(|line| format!("{indent}{}\n", line.trim_end())).collect()
}

/// A time as the user's clock shows it.
pub fn local_time(time: Timestamp) -> String {
    jiff::tz::TimeZone::system().to_datetime(time).strftime("%Y-%m-%d %H:%M").to_string()
}

fn age(time: Timestamp) -> String {
    words::age(Timestamp::now().duration_since(time).try_into().unwrap_or_default())
}

fn mode(result: &Assessment) -> &'static str {
    result.mode.map_or("check", |mode| mode.as_str())
}

fn blind_spots(result: &Assessment) -> u64 {
    result.blind_spots.values().sum()
}
