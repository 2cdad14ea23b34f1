//! The panel that answers "is there a risk, and can I trust the answer?", or shows a run under way.

use std::time::Duration;

use cusp_dpia::rules::Outcome;
use cusp_dpia::view::View;
use cusp_dpia::words::{self, count};
use cusp_node::actions::Record;
use cusp_node::control::{Progress, RunStatus};
use cusp_protocol::Mode;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;

use super::banner::below;
use crate::app::App;
use crate::lists::blind_spots;
use crate::text::{fit, sentence};
use crate::theme::{self, ACCENT, BAD, DOUBT, PLAIN, QUIET, STRONG};
use crate::widgets::prose::Prose;
use crate::widgets::{Panel, cells, draw_lines};

/// Draws the party's own result at the top of `area`, and returns the room that is left.
pub(super) fn own(app: &App, area: Rect, screen: &mut Buffer) -> Rect {
    let mut prose = Prose::default();
    let panel = match (app.run(), app.result().zip(app.shown.own.as_ref())) {
        (Some(run), _) => {
            progress(run, Panel::inner(area).width, &mut prose);
            let note = format!("{} · {:.1} s", run.mode, app.since(run.started).as_secs_f64());
            Panel::new("Run").note(note).border(ACCENT)
        }
        (None, Some((record, view))) => {
            caveats(view, record, summary(view, &mut prose));
            let border = theme::verdict(record.assessment.verdict).1;
            Panel::new("Result").note(provenance(app, record)).border(border)
        }
        (None, None) => {
            prose.led(badge("–", "NO RESULT", QUIET), STRONG, "Nothing has been assessed yet.");
            Panel::new("Result")
        }
    };
    top(panel, &prose, area, screen)
}

/// Draws the result that came from answering a customer, which has no customer and no time.
pub(super) fn overheard(app: &App, area: Rect, screen: &mut Buffer) -> Rect {
    let Some(view) = &app.shown.overheard else { return area };
    let result = &view.report.result;
    let mut prose = Prose::default();
    summary(view, &mut prose)
        .styled(QUIET, "Only we have this result. Who asked, and when, is not kept.");
    let panel = Panel::new("Learnt while answering").border(theme::verdict(result.verdict).1);
    top(panel.note(result.mode.map(Mode::as_str).unwrap_or_default()), &prose, area, screen)
}

/// Draws `prose` in a panel as tall as it needs, and returns the room below.
pub(super) fn top(panel: Panel, prose: &Prose, area: Rect, screen: &mut Buffer) -> Rect {
    let lines = prose.lines(Panel::inner(area).width);
    let height = cells(lines.len() + 2).min(area.height.saturating_sub(4));
    let inner = panel.draw(Rect { height, ..area }, screen);
    draw_lines(&lines, inner, screen);
    below(area, height)
}

fn badge(symbol: &str, word: &str, style: Style) -> Span<'static> {
    Span::styled(format!(" {symbol} {word} "), theme::badge(style))
}

fn summary<'a>(view: &View, prose: &'a mut Prose) -> &'a mut Prose {
    let result = &view.report.result;
    let (symbol, style) = theme::verdict(result.verdict);
    let word = result.verdict.as_str().to_uppercase();
    prose.led(badge(symbol, &word, style), STRONG, &view.headline);
    if let Some(lead) = &view.lead {
        prose.say(lead);
    }
    let blind: u64 = result.blind_spots.values().sum();
    if blind > 0 {
        let spots = count(blind, "blind spot");
        let kinds = match result.blind_spots.keys().collect::<Vec<_>>()[..] {
            [only] => only.as_str().to_owned(),
            _ => blind_spots(&result.blind_spots),
        };
        prose.marked("?", DOUBT, format!("{spots} ({kinds}) may hide more."));
    }
    if blind == 0 || result.findings.iter().any(|finding| finding.published) {
        match result.exact {
            true => prose.say(&view.trust),
            false => prose.marked("?", DOUBT, &view.trust),
        };
    }
    if !result.doubts.is_empty() {
        let doubts = count(result.doubts.len() as u64, "row");
        prose.marked("?", DOUBT, format!("{doubts} of the lists in doubt: see `cusp lists`."));
    }
    let with =
        |outcome| view.rules.iter().filter(|check| check.outcome == outcome).collect::<Vec<_>>();
    match with(Outcome::Breached)[..] {
        [] => &mut *prose,
        [only] => prose.marked("!", theme::bold(BAD), format!("Possible breach: {}.", only.rule)),
        ref many => prose.marked(
            "!",
            theme::bold(BAD),
            format!("Possible breaches of {} rules.", many.len()),
        ),
    };
    match with(Outcome::Unverified).len() as u64 {
        0 => prose,
        n => prose.marked("?", DOUBT, format!("{} could not be verified.", count(n, "rule"))),
    }
}

fn caveats(view: &View, record: &Record, prose: &mut Prose) {
    for caution in &view.report.cautions {
        prose.marked("!", DOUBT, format!("Out of date. {caution}"));
    }
    if let Some(note) = &record.note {
        prose.styled(QUIET, sentence(note));
    }
}

/// The result's mode and age.
fn provenance(app: &App, record: &Record) -> String {
    let mode = record.assessment.mode.map(Mode::as_str).unwrap_or_default();
    let age = words::age(app.since(record.as_of));
    match app.took.filter(|(id, _)| *id == record.id && *id != 0) {
        Some((_, took)) if took < Duration::from_secs(1) => {
            format!("{mode} · {age} · took {} ms", took.as_millis())
        }
        Some((_, took)) => format!("{mode} · {age} · took {:.1} s", took.as_secs_f64()),
        None => format!("{mode} · {age}"),
    }
}

fn progress(run: &RunStatus, width: u16, prose: &mut Prose) {
    let lead = badge("→", "RUNNING", ACCENT);
    let all = run.children.len();
    if all == 0 {
        prose.led(lead, STRONG, "Waiting for the result.");
        return;
    }
    prose.led(lead, STRONG, format!("Asking {}.", count(all as u64, "sub-processor")));
    let with = |test: fn(&Progress) -> bool| run.children.iter().filter(|c| test(&c.state)).count();
    let answered = with(|state| *state == Progress::Answered);
    let failed = with(|state| matches!(state, Progress::Failed(_)));
    let length = usize::from(width / 3);
    let done = length * (answered + failed) / all;
    let bar = "━".repeat(done) + &"╌".repeat(length - done);
    let failed = if failed > 0 { format!(", {failed} failed") } else { String::new() };
    prose.led(Span::styled(bar, ACCENT), PLAIN, format!("{answered} of {all} answered{failed}"));
    let mut failures = run.children.iter().filter_map(|child| match &child.state {
        Progress::Failed(failure) => Some(format!("{}: {}", child.name, failure.detail)),
        _ => None,
    });
    if let Some(first) = failures.next() {
        prose.marked("✗", BAD, fit(&first, usize::from(width).saturating_sub(2)));
    }
}
