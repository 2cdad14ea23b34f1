//! A program in a pseudo-terminal, read through a terminal emulator.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::{CUSP, eventually};

pub struct Terminal {
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    seen: Arc<Mutex<Seen>>,
    /// The line settings before the program started.
    settings: String,
}

struct Seen {
    emulator: vt100::Parser,
    bytes: Vec<u8>,
}

/// A command as a user's shell would start it, in `folder` and with its temporary files there.
pub fn command(program: &str, args: &[&str], folder: &Path) -> CommandBuilder {
    let mut command = CommandBuilder::new(program);
    command.args(args);
    command.cwd(folder);
    command.env("TERM", "xterm-256color");
    command.env("TMPDIR", folder);
    command.env("CUSP_HOME", folder.join("no-home"));
    command.env_remove("NO_COLOR");
    command
}

pub fn dashboard(home: &Path) -> CommandBuilder {
    command(CUSP, &["dashboard", "--home", home.to_str().unwrap()], home.parent().unwrap())
}

impl Terminal {
    /// Starts `command` at 80×24.
    pub fn open(command: CommandBuilder) -> Self {
        Self::sized(command, 80, 24)
    }

    pub fn sized(command: CommandBuilder, cols: u16, rows: u16) -> Self {
        let pair =
            native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let settings = format!("{:?}", pair.master.get_termios().unwrap());
        let child = pair.slave.spawn_command(command).unwrap();
        let mut emulator = vt100::Parser::default();
        emulator.screen_mut().set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        let seen = Arc::new(Mutex::new(Seen { emulator, bytes: Vec::new() }));
        let (mut reader, shared) = (pair.master.try_clone_reader().unwrap(), Arc::clone(&seen));
        std::thread::spawn(move || {
            let mut chunk = [0; 16384];
            while let Ok(length @ 1..) = reader.read(&mut chunk) {
                let mut seen = shared.lock().unwrap();
                seen.emulator.process(&chunk[..length]);
                seen.bytes.extend(&chunk[..length]);
            }
        });
        Self {
            keyboard: pair.master.take_writer().unwrap(),
            master: pair.master,
            child,
            seen,
            settings,
        }
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    pub fn resize(&self, cols: u16, rows: u16) {
        self.seen
            .lock()
            .unwrap()
            .emulator
            .screen_mut()
            .set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        self.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
    }

    pub fn pid(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn look<T>(&self, at: impl FnOnce(&vt100::Screen) -> T) -> T {
        at(self.seen.lock().unwrap().emulator.screen())
    }

    /// How much the program has written.
    pub fn bytes(&self) -> usize {
        self.seen.lock().unwrap().bytes.len()
    }

    fn last_words(&self) -> String {
        let bytes = &self.seen.lock().unwrap().bytes;
        bytes[bytes.len().saturating_sub(600)..].escape_ascii().to_string()
    }

    /// Waits until all of `phrases` are on screen at once.
    #[track_caller]
    pub fn see(&self, phrases: &[&str]) {
        let text = || self.look(vt100::Screen::contents);
        let shown = eventually(|| phrases.iter().all(|phrase| text().contains(phrase)));
        assert!(shown, "{phrases:?} never showed in\n{}", text());
    }

    /// Waits for a clean exit, and checks that the terminal is as it was found.
    #[track_caller]
    pub fn assert_restored(&mut self) {
        assert!(eventually(|| self.child.try_wait().unwrap().is_some()), "it did not exit");
        assert!(self.child.wait().unwrap().success(), "{}", self.look(vt100::Screen::contents));
        let changed =
            |s: &vt100::Screen| s.alternate_screen() || s.hide_cursor() || s.bracketed_paste();
        assert!(
            eventually(|| !self.look(changed)),
            "the screen was not given back: {}",
            self.last_words()
        );
        assert_eq!(format!("{:?}", self.master.get_termios().unwrap()), self.settings);
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            // Asked nicely, the program also ends whatever it started.
            let _ = cusp_node::platform::signal(self.pid(), cusp_node::platform::Signal::Terminate);
            if !eventually(|| !matches!(self.child.try_wait(), Ok(None))) {
                let _ = self.child.kill();
            }
        }
    }
}
