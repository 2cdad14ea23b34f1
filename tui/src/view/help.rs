//! The keys, and the words that the screens use.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::detail::scroll;
use crate::app::Window;
use crate::theme::{self, ACCENT};
use crate::widgets::prose::Prose;
use crate::widgets::{Panel, cells, centred};

const KEYS: [(&str, &str); 13] = [
    ("r", "Run an assessment"),
    ("c, f", "Cancel the run, or finish it with what has arrived"),
    ("m, s", "Pick the mode of the next run, or the service"),
    ("d", "Record a decision on the selected provider or finding"),
    ("1 to 5, Tab", "Change the view"),
    ("← →", "Move between sub-processors and findings (or h, l)"),
    ("↑ ↓", "Select a row (or k, j; PgUp, PgDn, Home, End)"),
    ("Enter", "Show all about the selected row"),
    ("/", "Filter the list"),
    ("Esc", "Close a box, or clear the filter"),
    ("Ctrl-L", "Draw the screen again"),
    ("?", "Show this help"),
    ("q, Ctrl-C", "Quit. A peer that `cusp run` started keeps running"),
];

const WORDS: [(&str, &str); 10] = [
    ("◆ found", "There is a finding, or the chain leads back to us."),
    ("? unknown", "Nothing was found, but part of the chain was not seen."),
    ("✓ clear", "The whole chain was seen, and nothing meets in it."),
    (
        "focal point",
        "A party that two or more others in our chain use. Data that was kept apart can meet there.",
    ),
    ("provider", "A shared party whose name we know. Tier 1 is our own list, and tier 2 theirs."),
    ("via", "The direct sub-processors that lead to a focal point."),
    ("finding", "The focal points with one via. It is a candidate risk, for you to judge."),
    ("blind spot", "A place where the chain could not be followed."),
    ("! breach", "Two data labels that a rule keeps apart may meet."),
    ("── and ╌╌", "In a drawing: our own contracts, and the chains below them."),
];

pub(super) fn draw(window: &Window, area: Rect, screen: &mut Buffer) {
    let mut prose = Prose::default();
    for (heading, terms) in [("Keys", &KEYS[..]), ("Words", &WORDS[..])] {
        prose.heading(heading);
        for (term, meaning) in terms {
            prose.term(theme::bold(ACCENT), term, *meaning);
        }
    }
    let width = area.width.min(80);
    let lines = prose.lines(width - 4);
    let place = centred(area, width, cells(lines.len() + 2));
    let inner = Panel::new("Help").focused(true).draw(place, screen);
    scroll(&lines, window, inner, screen);
}
