//! Taking over the terminal, and giving it back however the dashboard ends.

use std::io::{self, Stdout, stdout};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, event, execute};
use ratatui::layout::Rect;

use crate::theme;

/// Whether the terminal is ours. The panic hook outlives a dashboard, and must then do nothing.
static TAKEN: AtomicBool = AtomicBool::new(false);

/// The terminal in raw mode on its alternate screen, until this is dropped or any thread panics.
pub(crate) struct Screen {
    terminal: std::mem::ManuallyDrop<Terminal<CrosstermBackend<Stdout>>>,
    shown: Buffer,
    colour: bool,
}

impl Screen {
    pub(crate) fn take() -> io::Result<Self> {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                // First, or the message would vanish with the alternate screen.
                give_back();
                report(panic);
            }));
        });
        // Ratatui's own `Drop` panics if the terminal has hung up, and `give_back` does its job.
        let terminal = std::mem::ManuallyDrop::new(Terminal::new(CrosstermBackend::new(stdout()))?);
        let screen = Self { terminal, shown: Buffer::default(), colour: theme::colour_wanted() };
        TAKEN.store(true, Ordering::SeqCst);
        terminal::enable_raw_mode()?;
        execute!(stdout(), EnterAlternateScreen, terminal::Clear(terminal::ClearType::All))?;
        // Without this, pasted text would be taken for a burst of commands.
        execute!(stdout(), event::EnableBracketedPaste)?;
        Ok(screen)
    }

    /// Shows what `draw` draws. If that is what is there already, not one byte is written.
    pub(crate) fn show(&mut self, draw: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        if !TAKEN.load(Ordering::SeqCst) {
            return Err(io::Error::other("a part of the dashboard has crashed"));
        }
        let size = self.terminal.size()?;
        let mut next = Buffer::empty(Rect::new(0, 0, size.width, size.height));
        draw(&mut next);
        if !self.colour {
            theme::bleach(&mut next);
        }
        if next != self.shown {
            self.terminal.draw(|frame| {
                // The size may have changed again, in which case a resize event is on its way.
                if frame.area() == next.area {
                    frame.buffer_mut().clone_from(&next);
                }
            })?;
            self.shown = next;
        }
        Ok(())
    }

    /// Makes the next [`Self::show`] write every cell.
    pub(crate) fn forget(&mut self) -> io::Result<()> {
        self.shown = Buffer::default();
        let size = self.terminal.size()?;
        self.terminal.resize(Rect::new(0, 0, size.width, size.height))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back();
    }
}

fn give_back() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        // These fail only when the terminal is gone, and then there is nothing to restore.
        let _ =
            execute!(stdout(), event::DisableBracketedPaste, LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    const INSIDE: &str = "CUSP_TEST_PANIC_ON_SCREEN";

    /// The test starts itself again in a pseudo-terminal, and there it panics.
    #[test]
    fn a_panic_gives_the_terminal_back_and_stays_readable() {
        if std::env::var_os(INSIDE).is_some() {
            let mut screen = Screen::take().unwrap();
            screen.show(|buffer| buffer.set_string(0, 0, "drawn", theme::PLAIN)).unwrap();
            panic!("a deliberate crash");
        }
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["a_panic_gives_the_terminal_back", "--nocapture"]);
        command.env(INSIDE, "1");
        command.env("RUST_BACKTRACE", "0");
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let settings = pair.master.get_termios().unwrap();
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut output = Vec::new();
        pair.master.try_clone_reader().unwrap().read_to_end(&mut output).unwrap();
        assert!(!child.wait().unwrap().success());

        let mut emulator = vt100::Parser::default();
        emulator.process(&output);
        let screen = emulator.screen();
        assert!(String::from_utf8_lossy(&output).contains("drawn"));
        assert!(screen.contents().contains("a deliberate crash"), "{}", screen.contents());
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(pair.master.get_termios().unwrap(), settings);
    }
}
