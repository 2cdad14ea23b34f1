//! The dashboard, driven by keys and news and read off its screen.
//!
//! After a deliberate change, `INSTA_UPDATE=always cargo test -p cusp-tui` renews the snapshots.

mod behaviour;
mod fixtures;
mod robustness;
mod screens;

use ratatui::buffer::Buffer;
use ratatui::crossterm::event::KeyCode;
use ratatui::layout::Rect;

use crate::app::{App, Command};
use crate::{text, view};

fn buffer(app: &App, width: u16, height: u16) -> Buffer {
    let mut screen = Buffer::empty(Rect::new(0, 0, width, height));
    view::draw(app, &mut screen);
    screen
}

/// The screen as text, which is all that a reader with no colour has.
fn screen(app: &App, width: u16, height: u16) -> String {
    let buffer = buffer(app, width, height);
    let mut screen = String::new();
    for y in 0..height {
        let (mut line, mut x) = (String::new(), 0);
        while x < width {
            let symbol = buffer[(x, y)].symbol();
            line += symbol;
            x += text::width(symbol).max(1) as u16;
        }
        screen = screen + line.trim_end() + "\n";
    }
    screen
}

#[track_caller]
fn assert_shows(app: &App, words: &str) {
    let screen = screen(app, 80, 24);
    assert!(screen.contains(words), "{words:?} is not in\n{screen}");
}

#[track_caller]
fn assert_hides(app: &App, words: &str) {
    let screen = screen(app, 80, 24);
    assert!(!screen.contains(words), "{words:?} is in\n{screen}");
}

/// Types `keys`, in which arrows, `\n`, `\t` and `\x1b` stand for those keys.
fn press(app: &mut App, keys: &str) -> Vec<Command> {
    let code = |key: char| match key {
        '\n' => KeyCode::Enter,
        '\t' => KeyCode::Tab,
        '\x1b' => KeyCode::Esc,
        '←' => KeyCode::Left,
        '→' => KeyCode::Right,
        '↑' => KeyCode::Up,
        '↓' => KeyCode::Down,
        letter => KeyCode::Char(letter),
    };
    keys.chars().filter_map(|key| app.key(code(key).into())).collect()
}
