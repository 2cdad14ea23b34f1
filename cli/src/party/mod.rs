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

use comfy_table::{Table, presets};
use cusp_dpia::words::{self, printable};
use cusp_node::actions::ServiceUsed;
use cusp_node::platform::quote;
use cusp_protocol::Assessment;
use jiff::Timestamp;

use crate::global::Global;
use crate::print;

pub fn note_new_service(service: &ServiceUsed) {
    if service.created {
        print::note(&format!(
            "Created the service {:?}. If that was a typing error, `cusp service remove` undoes it.",
            service.name
        ));
    }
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
