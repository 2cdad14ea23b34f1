//! What each key does.

use cusp_dpia::register::Presence;
use cusp_node::control::AssessRequest;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::{App, Command, Form, List, MODES, Peer, Popup, View, Window};
use crate::lists::Pane;

impl App {
    /// Takes a key, and returns what must be done about it outside.
    pub(crate) fn key(&mut self, key: KeyEvent) -> Option<Command> {
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Char('c'), true) => return Some(Command::Quit),
            (KeyCode::Char('l'), true) => return Some(Command::Redraw),
            _ => self.notice = None,
        }
        if let Some(popup) = self.popup.take() {
            return self.key_in_popup(popup, key);
        }
        if self.filtering {
            self.key_in_filter(key);
            return None;
        }
        if key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) {
            return None;
        }
        self.key_in_view(key.code)
    }

    /// Takes pasted text, which only ever goes into a field.
    pub(crate) fn paste(&mut self, text: &str) {
        if let Some(Popup::Decision(form)) = &mut self.popup {
            form.input().into_iter().for_each(|input| input.insert(text));
        } else if self.filtering {
            self.focused().filter.insert(text);
            self.focused().sift();
        }
    }

    fn key_in_view(&mut self, key: KeyCode) -> Option<Command> {
        let views = View::ALL.len();
        match key {
            KeyCode::Char('q') => return Some(Command::Quit),
            KeyCode::Char('?') | KeyCode::F(1) => self.popup = Some(Popup::Help(Window::default())),
            _ if self.peer == Peer::NoHome => {}
            KeyCode::Char('r') => return self.start(),
            KeyCode::Char('c') => return self.run_id().map(Command::Cancel),
            KeyCode::Char('f') => return self.run_id().map(Command::Finish),
            KeyCode::Char('m') => {
                let at = MODES.iter().position(|mode| *mode == self.mode).unwrap_or(0);
                self.popup = Some(Popup::Mode(at, Window::default()));
            }
            KeyCode::Char('s') => {
                let at = self.status.services.iter().position(|s| s.name == self.service.name);
                self.popup = at.map(|at| Popup::Service(at, Window::default()));
            }
            KeyCode::Char('d') => self.decide(),
            KeyCode::Char('/') => self.filtering = true,
            KeyCode::Esc => self.focused().clear_filter(),
            KeyCode::Enter => self.popup = Some(Popup::Details(Window::default())),
            KeyCode::Char(digit @ '1'..='5') => {
                self.view = View::ALL[digit as usize - '1' as usize]
            }
            KeyCode::Tab => self.view = View::ALL[(self.view as usize + 1) % views],
            KeyCode::BackTab => self.view = View::ALL[(self.view as usize + views - 1) % views],
            KeyCode::Left | KeyCode::Char('h') if self.view == View::Overview => {
                self.side = Pane::Suppliers;
            }
            KeyCode::Right | KeyCode::Char('l') if self.view == View::Overview => {
                self.side = Pane::Findings;
            }
            other => self.focused().step(other),
        }
        None
    }

    fn key_in_filter(&mut self, key: KeyEvent) {
        self.filtering = !matches!(key.code, KeyCode::Enter | KeyCode::Esc);
        let list = self.focused();
        match key.code {
            KeyCode::Esc => list.clear_filter(),
            KeyCode::Up | KeyCode::Down | KeyCode::PageUp | KeyCode::PageDown => {
                list.step(key.code)
            }
            _ => {
                list.filter.key(key);
                list.sift();
            }
        }
    }

    /// The popup stays open only if it is put back.
    fn key_in_popup(&mut self, mut popup: Popup, key: KeyEvent) -> Option<Command> {
        let mut command = None;
        match (&mut popup, key.code) {
            (_, KeyCode::Esc) => return None,
            (Popup::Decision(form), _) => {
                command = form.key(key, self.today()).map(|decision| Command::Decide {
                    service: form.service.clone(),
                    entry: form.entry.id,
                    decision,
                });
            }
            (_, KeyCode::Char('q')) => return Some(Command::Quit),
            (Popup::Help(_), KeyCode::Char('?')) => return None,
            (Popup::Help(_) | Popup::Details(_), KeyCode::Enter) => return None,
            (Popup::Details(_), KeyCode::Char('d')) => return self.key_in_view(key.code),
            (Popup::Help(window) | Popup::Details(window), code) => {
                // Drawing pulls this back to the last page.
                let top = window.top.get();
                window.top.set(window.step(code, top, usize::from(u16::MAX)).unwrap_or(top));
            }
            (Popup::Mode(at, _), KeyCode::Enter | KeyCode::Char('r')) => {
                self.mode = MODES[*at];
                return if key.code == KeyCode::Enter { None } else { self.start() };
            }
            (Popup::Service(at, _), KeyCode::Enter) => {
                self.show_service(&self.status.services.get(*at)?.name.clone());
                self.refresh();
                return None;
            }
            (Popup::Mode(at, window), code) => pick(at, window, code, 'm', MODES.len()),
            (Popup::Service(at, window), code) => {
                pick(at, window, code, 's', self.status.services.len())
            }
        }
        self.popup = Some(popup);
        command
    }

    fn start(&mut self) -> Option<Command> {
        if self.peer != Peer::Running {
            self.complain("A run needs the peer: start it with `cusp run`, or use `cusp assess`.");
        } else if self.starting || self.run().is_some() {
            self.tell("A run is under way. Press c to cancel it.");
        } else {
            (self.starting, self.view) = (true, View::Overview);
            return Some(Command::Start(AssessRequest::new(&self.service.name, self.mode)));
        }
        None
    }

    fn run_id(&mut self) -> Option<u64> {
        let id = self.run().map(|run| run.id);
        if id.is_none() {
            self.tell("No run is under way. Press r to start one.");
        }
        id
    }

    fn decide(&mut self) {
        let Some(entry) = self.entry() else {
            return self.tell("Select a provider or finding in the risk register, then press d.");
        };
        if let Presence::Merged(into) = entry.presence {
            return self.tell(format!("{} has merged into {into}: decide on that one.", entry.id));
        }
        let owner = self.register.decisions(entry).last().map(|last| last.decision.owner.as_str());
        let author = self.register.log().last().and_then(|last| last.decision.author.as_deref());
        let [owner, author] = [owner, author].map(Option::unwrap_or_default);
        let form = Form::new(self.service.name.clone(), entry.clone(), owner, author);
        self.popup = Some(Popup::Decision(Box::new(form)));
    }

    fn focused(&mut self) -> &mut List {
        &mut self.lists[self.pane() as usize]
    }
}

/// Moves through a choice of `count`. The key that opened it steps round it.
fn pick(at: &mut usize, window: &Window, key: KeyCode, opener: char, count: usize) {
    *at = match key {
        KeyCode::Char(letter) if letter == opener => (*at + 1) % count.max(1),
        _ => window.step(key, *at, count.saturating_sub(1)).unwrap_or(*at),
    };
}
