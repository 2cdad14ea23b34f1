//! The top two lines: whose dashboard this is, whether its peer runs, and the tabs.

use cusp_protocol::DEFAULT_SERVICE;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::app::{App, Peer, View};
use crate::text::{fit, width};
use crate::theme::{self, ACCENT, BAD, GOOD, PLAIN, QUIET, STRONG};
use crate::widgets::draw_lines;

pub(super) fn draw(app: &App, area: Rect, screen: &mut Buffer) {
    let room = usize::from(area.width);
    let mut lines = vec![title(app, room)];
    if app.peer != Peer::NoHome {
        let forms = [true, false].map(|named| tabs(app, named));
        lines.extend(forms.into_iter().find(|line| line.width() <= room));
    }
    draw_lines(&lines, area, screen);
}

fn title(app: &App, room: usize) -> Line<'static> {
    let (state, style) = match app.peer {
        Peer::Sought => ("○ connecting", QUIET),
        Peer::NoHome => ("○ not set up", QUIET),
        Peer::Absent => ("○ peer not running", BAD),
        Peer::Lost | Peer::Faulty(_) => ("✗ disconnected", BAD),
        Peer::Running => ("● peer running", GOOD),
    };
    let only_default = app.status.services.len() <= 1 && app.service.name == DEFAULT_SERVICE;
    let left = room.saturating_sub(width(state) + 9);
    let service = match only_default {
        true => String::new(),
        false => fit(&format!(" / {}", app.service.name), left / 2),
    };
    let name = fit(&app.status.name, left - width(&service));
    let gap = left - width(&name) - width(&service) + 1;
    Line::from(vec![
        Span::styled(" cusp ", theme::badge(ACCENT)),
        Span::raw(" "),
        Span::styled(name, STRONG),
        Span::raw(service),
        Span::raw(" ".repeat(gap)),
        Span::styled(state, style),
    ])
}

/// The tabs: all by name, or only the one that is open.
fn tabs(app: &App, named: bool) -> Line<'static> {
    let undecided = app.shown.own.as_ref().map_or(0, |view| view.to_decide.len());
    let mut line = Line::default();
    for (view, number) in View::ALL.into_iter().zip(1..) {
        let name = match view {
            View::Overview => "Overview".into(),
            View::Risks if undecided > 0 && named => format!("Risks ({undecided} open)"),
            View::Risks => "Risks".into(),
            View::History => "History".into(),
            View::Overheard => "Overheard".into(),
            View::Customers => "Customers".to_owned(),
        };
        if view == app.view {
            line.push_span(Span::styled(format!("[{number} {name}]"), theme::bold(ACCENT)));
        } else {
            line.push_span(Span::styled(format!(" {number} "), QUIET));
            line.push_span(Span::styled(if named { name + " " } else { String::new() }, PLAIN));
        }
        line.push_span(" ");
    }
    line
}
