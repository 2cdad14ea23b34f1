//! The cusp dashboard: a client of a peer's control socket, and of its history and risk register.

#![warn(missing_docs)]

mod app;
mod feeds;
mod lists;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod view;
mod widgets;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use cusp_node::home::Home;
use cusp_node::platform::quote;
use cusp_protocol::DEFAULT_SERVICE;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use app::{App, Command};
use feeds::{Feeds, Message};
use terminal::Screen;

/// Why the dashboard could not open, or had to close.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Standard input or output is no terminal that can show it.
    #[error("the dashboard needs a terminal: `cusp status` and `cusp assess` print plain text")]
    NoTerminal,
    /// The terminal or the system failed.
    #[error("the dashboard had to close: {0}")]
    Io(#[from] io::Error),
}

/// Whether standard input and output are a terminal that can show the dashboard.
pub fn has_terminal() -> bool {
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    io::stdin().is_terminal() && io::stdout().is_terminal() && !is_dumb
}

/// Shows the party in `home` until the user quits, starting at `service`.
///
/// The home need not exist, nor its peer run. From this call on, SIGTERM, SIGINT and SIGHUP make it
/// return, and no longer end the process.
pub fn run(home: &Path, service: Option<&str>) -> Result<(), Error> {
    if !has_terminal() {
        return Err(Error::NoTerminal);
    }
    let mut app =
        App::new(service.unwrap_or(DEFAULT_SERVICE), Timestamp::now(), TimeZone::system());
    let implied =
        std::env::var_os("CUSP_HOME").map(Into::into).or_else(|| Home::default_path().ok());
    if implied.as_deref() != Some(home) {
        app.home_flag = Some(format!("--home {}", quote(&home.to_string_lossy())));
    }
    let (sender, messages) = mpsc::channel();
    let mut feeds = Feeds::start(home, sender)?;
    let mut screen = Screen::take()?;
    feeds.read_keys()?;
    loop {
        feeds.watch(&app.service.name);
        let mut fits = true;
        screen.show(|buffer| {
            fits = view::fits(buffer.area);
            view::draw(&app, buffer);
        })?;
        // A run shows tenths of a second; all else ages by the minute.
        let tick = Duration::from_millis(if app.run().is_some() { 100 } else { 1000 });
        let first = messages.recv_timeout(tick);
        app.tick(Timestamp::now());
        let mut news = Vec::new();
        for message in first.into_iter().chain(messages.try_iter()) {
            let command = match message {
                Message::Update(update) => {
                    news.push(update);
                    None
                }
                Message::Terminal(event) => match event? {
                    Event::Key(key) if key.kind != KeyEventKind::Release => {
                        press(&mut app, key, fits)
                    }
                    Event::Paste(text) => {
                        app.paste(&text);
                        None
                    }
                    Event::Resize(..) => Some(Command::Redraw),
                    _ => None,
                },
                Message::Exit => Some(Command::Quit),
            };
            match command {
                None => {}
                Some(Command::Quit) => return Ok(()),
                Some(Command::Redraw) => screen.forget()?,
                Some(Command::Start(request)) => feeds.ask(|peer| peer.start(request).map(drop))?,
                Some(Command::Cancel(run)) => feeds.ask(move |peer| peer.cancel(run))?,
                Some(Command::Finish(run)) => feeds.ask(move |peer| peer.finish(run))?,
                Some(Command::Decide { service, entry, decision }) => {
                    feeds.decide(service, entry, decision)
                }
            }
        }
        if !news.is_empty() {
            app.update(news);
        }
    }
}

/// Passes on a key. While the screen is too small to show what it would do, it can only quit.
fn press(app: &mut App, key: KeyEvent, fits: bool) -> Option<Command> {
    match (key.code, key.modifiers) {
        _ if fits => app.key(key),
        (KeyCode::Char('q'), _) | (KeyCode::Char('c'), KeyModifiers::CONTROL) => {
            Some(Command::Quit)
        }
        _ => None,
    }
}
