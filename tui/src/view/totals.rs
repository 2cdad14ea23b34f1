//! What the party offers its customers, and how much they have asked in all.

use cusp_dpia::words;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::verdict;
use crate::app::App;
use crate::widgets::Panel;
use crate::widgets::prose::Prose;

/// Draws the panel at the top of `area`, and returns the room that is left.
pub(super) fn draw(app: &App, area: Rect, screen: &mut Buffer) -> Rect {
    let modes: Vec<_> = app.service.modes.iter().map(ToString::to_string).collect();
    let mut prose = Prose::default();
    prose.field("Peer id", &app.status.id).field("Listens", app.status.listen.join(", "));
    prose.field("Answers", if modes.is_empty() { "no mode".into() } else { words::list(&modes) });
    let total = |name: &str| app.status.totals.get(name).copied();
    if let Some((answered, refused)) = total("queries_answered").zip(total("refusals")) {
        prose.field(
            "Queries",
            format!("{answered} answered and {refused} refused since the peer started"),
        );
    }
    verdict::top(
        Panel::new("Our peer").foot("totals only, never by customer"),
        &prose,
        area,
        screen,
    )
}
