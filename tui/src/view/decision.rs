//! The form in which a decision is recorded.

use cusp_dpia::register::Level;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::{Field, Form, Input};
use crate::text::{fit, pad};
use crate::theme::{self, ACCENT, BAD, PLAIN, QUIET};
use crate::widgets::prose::Prose;
use crate::widgets::{Panel, cells, centred, draw_lines, typed};

/// The columns before a field's value.
const LABEL: usize = 13;

pub(super) fn draw(form: &Form, area: Rect, screen: &mut Buffer) {
    let width = area.width.min(80) - 4;
    let mut about = Prose::default();
    about.say(form.entry.meaning());
    for breach in &form.entry.breaches {
        about.marked("!", BAD, format!("Possible breach: {breach}"));
    }
    let mut advice = Prose::default();
    match &form.problem {
        Some(problem) => advice.marked("✗", theme::bold(BAD), problem),
        None => advice.styled(QUIET, hint(form.field)),
    };
    let mut advice = advice.lines(width);
    advice.resize(advice.len().max(2), Line::default());

    let mut lines = about.lines(width);
    lines.truncate(usize::from(area.height).saturating_sub(Field::ALL.len() + 5 + advice.len()));
    lines.push(Line::default());
    for field in Field::ALL {
        if field == Field::Record {
            lines.push(Line::default());
        }
        lines.push(line(form, field, usize::from(width).saturating_sub(LABEL)));
    }
    lines.push(Line::default());
    lines.extend(advice);
    let title = format!("Decide on {} · {}", form.entry.id, form.entry.title());
    // A sliver of the view above and below the form would only be clutter.
    let height = cells(lines.len() + 2);
    let place =
        centred(area, width + 4, if height + 8 > area.height { area.height } else { height });
    draw_lines(&lines, Panel::new(title).focused(true).draw(place, screen), screen);
}

fn line(form: &Form, field: Field, room: usize) -> Line<'static> {
    let here = form.field == field;
    let text = |input: &Input, empty: &str| match input.text() {
        _ if here => typed(&input.before, &input.after, room),
        text if text.is_empty() => vec![Span::styled(fit(empty, room), QUIET)],
        text => vec![Span::raw(fit(&text, room))],
    };
    let choice = |chosen: Option<String>, none: &str| {
        let style = if chosen.is_some() { PLAIN } else { QUIET };
        let words = chosen.unwrap_or_else(|| none.to_owned());
        vec![match here {
            true => Span::styled(
                format!("‹ {} ›", fit(&words, room.saturating_sub(4))),
                theme::SELECTED,
            ),
            false => Span::styled(fit(&words, room), style),
        }]
    };
    let level = |level: Option<Level>| {
        choice(level.map(|level| format!("{} {}", level as u8, level.as_str())), "not rated")
    };
    let (label, value) = match field {
        Field::Treatment => {
            let chosen =
                form.treatment.map(|one| one.decision(String::new(), String::new()).outcome());
            ("Decision", choice(chosen, "not chosen"))
        }
        Field::Author => ("Decided by", text(&form.author, "optional")),
        Field::Owner => ("Owner", text(&form.owner, "required")),
        Field::Reason => ("Reason", text(&form.reason, "required")),
        Field::Review => ("Review on", text(&form.review, "no date")),
        Field::Severity => ("Severity", level(form.severity)),
        Field::Likelihood => ("Likelihood", level(form.likelihood)),
        Field::Record => {
            let words = if form.sent { "[ Recording… ]" } else { "[ Record ]" };
            ("", vec![Span::styled(words, if here { theme::badge(ACCENT) } else { PLAIN })])
        }
    };
    let (mark, style) = if here { ("›", theme::bold(ACCENT)) } else { (" ", PLAIN) };
    let label = Span::styled(pad(&format!("{mark} {label}"), LABEL), style);
    [label].into_iter().chain(value).collect()
}

const fn hint(field: Field) -> &'static str {
    match field {
        Field::Treatment => {
            "← → choose: accept, mitigate, one of four ways to eliminate, or inspected."
        }
        Field::Author => "Who makes this decision. Optional.",
        Field::Owner => "The person or role that answers for this risk.",
        Field::Reason => "Why, in words that an auditor can follow.",
        Field::Review => "When to look at it again, as YYYY-MM-DD. Optional.",
        Field::Severity => "← → How bad it would be for data subjects, in your view. Optional.",
        Field::Likelihood => "← → How likely it is, in your view. Optional.",
        Field::Record => "Enter records it for good. A later decision can take its place.",
    }
}
