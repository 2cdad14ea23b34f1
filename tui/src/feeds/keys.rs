//! Reads the terminal's events. Windows hands over pasted text as key presses, which must not run
//! as commands.

use std::io;
use std::time::Duration;

use ratatui::crossterm::event::{self, Event, KeyCode, KeyEventKind};

/// Nobody types this many letters with no pause between them.
const BURST: usize = 4;
const PAUSE: Duration = Duration::from_millis(5);

/// The events that come within `patience`.
pub(super) fn next(patience: Duration) -> io::Result<Vec<Event>> {
    let mut events = Vec::new();
    if event::poll(patience)? {
        events.push(event::read()?);
        while cfg!(windows) && events.len() < 100_000 && event::poll(PAUSE)? {
            events.push(event::read()?);
        }
    }
    Ok(with_paste(events))
}

/// The events, with a burst of letters among them as one paste.
fn with_paste(mut events: Vec<Event>) -> Vec<Event> {
    let letter = |event: &Event| {
        let key = event.as_key_event().filter(|key| key.kind != KeyEventKind::Release)?;
        match key.code {
            KeyCode::Enter => Some('\n'),
            KeyCode::Tab => Some('\t'),
            code => code.as_char(),
        }
    };
    let text: String = events.iter().filter_map(letter).collect();
    if text.chars().count() >= BURST {
        events.retain(|event| letter(event).is_none());
        events.push(Event::Paste(text));
    }
    events
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_of_keys_is_a_paste_and_a_single_key_is_not() {
        let keys = |codes: &[KeyCode]| codes.iter().map(|&code| Event::Key(code.into())).collect();
        let burst = [KeyCode::Char('o'), KeyCode::Char('k'), KeyCode::Enter, KeyCode::Char('q')];
        assert_eq!(with_paste(keys(&burst)), [Event::Paste("ok\nq".into())]);
        assert_eq!(with_paste(keys(&burst[3..])), keys(&burst[3..]));
    }
}
