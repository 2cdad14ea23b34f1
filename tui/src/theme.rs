//! Colours and emphasis.
//!
//! The terminal's own foreground and background are kept. The few colours are mid-tones from the
//! 256-colour palette, which read on black and on white, so there is no theme to choose. Colour only
//! ever repeats what a word or a symbol says.

use cusp_protocol::Verdict;
use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const STRONG: Style = Style::new().add_modifier(Modifier::BOLD);
pub(crate) const SELECTED: Style = Style::new().add_modifier(Modifier::REVERSED);
pub(crate) const QUIET: Style = Style::new().fg(Color::Indexed(244));
pub(crate) const ACCENT: Style = Style::new().fg(Color::Indexed(32));
pub(crate) const GOOD: Style = Style::new().fg(Color::Indexed(29));
pub(crate) const DOUBT: Style = Style::new().fg(Color::Indexed(136));
pub(crate) const BAD: Style = Style::new().fg(Color::Indexed(167));

/// `style` in bold.
pub(crate) const fn bold(style: Style) -> Style {
    style.add_modifier(Modifier::BOLD)
}

/// `style` as a solid label.
pub(crate) const fn badge(style: Style) -> Style {
    bold(style).add_modifier(Modifier::REVERSED)
}

/// The symbol and colour that go with a verdict's word.
pub(crate) const fn verdict(verdict: Verdict) -> (&'static str, Style) {
    match verdict {
        Verdict::Found => ("◆", BAD),
        Verdict::Unknown => ("?", DOUBT),
        Verdict::Clear => ("✓", GOOD),
    }
}

/// Whether the user wants colour. See <https://no-color.org>.
pub(crate) fn colour_wanted() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Takes the colour out of a drawn screen, and leaves bold and reverse video in.
pub(crate) fn bleach(screen: &mut Buffer) {
    for cell in &mut screen.content {
        cell.set_fg(Color::Reset).set_bg(Color::Reset);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// WCAG's relative luminance of an entry in xterm's colour cube or grey ramp.
    fn luminance(index: u8) -> f64 {
        let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
        let rgb = match index {
            232.. => [8 + 10 * (index - 232); 3],
            _ => [(index - 16) / 36, (index - 16) / 6 % 6, (index - 16) % 6].map(level),
        };
        let [r, g, b] = rgb.map(|value| match f64::from(value) / 255.0 {
            value if value <= 0.04045 => value / 12.92,
            value => ((value + 0.055) / 1.055).powf(2.4),
        });
        0.2126 * r + 0.7152 * g + 0.0722 * b
    }

    #[test]
    fn every_colour_has_a_contrast_of_three_on_black_and_on_white() {
        for style in [QUIET, ACCENT, GOOD, DOUBT, BAD] {
            let Some(Color::Indexed(index)) = style.fg else { panic!("{style:?} has no colour") };
            let light = luminance(index) + 0.05;
            assert!(light / 0.05 >= 3.0 && 1.05 / light >= 3.0, "colour {index}");
        }
    }
}
