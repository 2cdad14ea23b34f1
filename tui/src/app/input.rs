//! One line of text that is being typed.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use unicode_segmentation::UnicodeSegmentation;

/// The text on either side of the caret.
#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    pub(crate) before: String,
    pub(crate) after: String,
}

impl Input {
    pub(crate) fn text(&self) -> String {
        format!("{}{}", self.before, self.after)
    }

    /// Types `text`, with line breaks as spaces and no other control character.
    pub(crate) fn insert(&mut self, text: &str) {
        let flat = text.replace("\r\n", " ").replace(['\r', '\n', '\t'], " ");
        self.before.extend(flat.chars().filter(|letter| !letter.is_control()));
    }

    pub(crate) fn key(&mut self, key: KeyEvent) {
        let control = key.modifiers == KeyModifiers::CONTROL;
        let last = self.before.grapheme_indices(true).next_back().map_or(0, |(at, _)| at);
        let first = self.after.graphemes(true).next().map_or(0, str::len);
        match (key.code, control) {
            (KeyCode::Char('u'), true) => self.before.clear(),
            (KeyCode::Char('w'), true) => {
                let word = self.before.trim_end().rfind(' ').map_or(0, |space| space + 1);
                self.before.truncate(word);
            }
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => self.before.truncate(last),
            (KeyCode::Delete, _) => self.after.replace_range(..first, ""),
            (KeyCode::Left, _) => self.after.insert_str(0, &self.before.split_off(last)),
            (KeyCode::Right, _) => self.before.extend(self.after.drain(..first)),
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => {
                self.after.insert_str(0, &std::mem::take(&mut self.before));
            }
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => {
                self.before.extend(self.after.drain(..))
            }
            (KeyCode::Char(letter), false) => self.insert(letter.encode_utf8(&mut [0; 4])),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_moves_by_whole_characters() {
        let mut input = Input::default();
        input.insert("雲e\u{301}x");
        for code in
            [KeyCode::Left, KeyCode::Backspace, KeyCode::Char('!'), KeyCode::Home, KeyCode::Delete]
        {
            input.key(code.into());
        }
        assert_eq!(input.text(), "!x");
    }

    #[test]
    fn pasted_lines_become_one() {
        let mut input = Input::default();
        input.insert("one\r\ntwo\u{1b}\tthree");
        assert_eq!(input.text(), "one two three");
    }
}
