//! Reports and the party's own list, as files to save.

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;
use cusp_dpia::report::Format;
use cusp_node::actions;

use crate::failure::Failure;
use crate::fields::Fields;
use crate::visit::{Reply, Visit};

/// The latest report, or the edition that the address names.
pub(super) fn report(visit: &Visit) -> Reply {
    write(visit, &visit.query, None)
}

/// The latest report, merged into the file that came with the form.
pub(super) fn merged(visit: &Visit) -> Reply {
    let file = visit
        .form
        .files
        .first()
        .ok_or_else(|| Failure::refused("Choose the file to merge into first."))?;
    write(visit, &visit.form, Some(&file.bytes))
}

pub(super) fn own_list(visit: &Visit) -> Reply {
    let list = actions::export(visit.home(), visit.service())?;
    attachment("sub-processors.csv", "text/csv; charset=utf-8", list.into_bytes())
}

fn write(visit: &Visit, asked: &Fields, merge_into: Option<&[u8]>) -> Reply {
    let format = Format::named(asked.text("format"))
        .ok_or_else(|| Failure::missing("There is no such format."))?;
    let report = match asked.filled("edition") {
        Some(number) => {
            actions::edition(visit.home(), visit.service(), number.parse().unwrap_or_default())?
        }
        None => {
            let mut report = actions::report(visit.home(), visit.service())?;
            actions::keep_edition(visit.home(), &mut report)?;
            report
        }
    };
    let rendered = report.render(format, merge_into)?;
    let kind = if format.name() == format.ending() { "annex" } else { format.name() };
    let name = format!("cusp-{kind}-{}.{}", report.edition.unwrap_or_default(), format.ending());
    attachment(&name, format.media_type(), rendered.bytes)
}

/// `name` goes into a header as it is, so it must hold nothing of the user's.
fn attachment(name: &str, media_type: &str, bytes: Vec<u8>) -> Reply {
    let disposition = format!("attachment; filename=\"{name}\"");
    Ok(([(CONTENT_TYPE, media_type), (CONTENT_DISPOSITION, disposition.as_str())], bytes)
        .into_response())
}
