//! Homes and real `cusp` processes for tests. Every process is killed when its handle is dropped.

// Each test binary uses its own part of this.
#![allow(dead_code)]

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use cusp_node::control::{self, Client, Status};
use cusp_node::home::{self, Home, Settings};
use cusp_node::platform::{self, Signal};
use serde_json::Value;
use tempfile::TempDir;

pub const CUSP: &str = env!("CARGO_BIN_EXE_cusp");

/// Generous, since the machine may be busy.
const DEADLINE: Duration = Duration::from_secs(90);

/// Polls until `attempt` succeeds, and panics with its last error at the deadline.
#[track_caller]
pub fn eventually<T, E: std::fmt::Debug>(
    what: &str,
    mut attempt: impl FnMut() -> Result<T, E>,
) -> T {
    let deadline = Instant::now() + DEADLINE;
    loop {
        match attempt() {
            Ok(value) => return value,
            Err(last) => assert!(Instant::now() < deadline, "never saw {what}; last: {last:#?}"),
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// Polls `read` until `wanted` holds for what it returns.
#[track_caller]
pub fn until<T: std::fmt::Debug>(
    what: &str,
    mut read: impl FnMut() -> T,
    wanted: impl Fn(&T) -> bool,
) -> T {
    eventually(what, || {
        let value = read();
        if wanted(&value) { Ok(value) } else { Err(value) }
    })
}

/// Assesses until `wanted` holds. A result on the way may be `unknown`, as a busy machine can make a
/// peer late, but any other verdict must be the `true_verdict`.
#[track_caller]
pub fn until_result(
    what: &str,
    true_verdict: &str,
    mut assess: impl FnMut() -> Value,
    wanted: impl Fn(&Value) -> bool,
) -> Value {
    let checked = || {
        let result = assess();
        let sound = result["verdict"] == "unknown" || result["verdict"] == true_verdict;
        assert!(sound, "waiting for {what}, which is {true_verdict}, and got {result}");
        result
    };
    until(what, checked, wanted)
}

/// Fails a test that needs namespaces of its own, where the system allows none.
///
/// Passing would claim what was not tried. There, leave such tests out: `--skip in_a_namespace`.
#[track_caller]
pub fn require_namespaces(kinds: &[&str]) {
    let tried = Command::new("unshare").arg("--map-root-user").args(kinds).arg("true").output();
    assert!(
        tried.as_ref().is_ok_and(|output| output.status.success()),
        "this system allows no `unshare {kinds:?}`: pass `--skip in_a_namespace` ({tried:?})"
    );
}

/// Standard output of a command that must succeed.
#[track_caller]
pub fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Standard error of a command that must fail with a message, and not a panic or a signal.
#[track_caller]
pub fn refusal(output: Output) -> String {
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)), "{}: {message}", output.status);
    message
}

/// A home in a temporary folder, and its peer while that runs.
pub struct Party {
    pub name: String,
    pub path: PathBuf,
    peer: Option<Process>,
    folder: TempDir,
}

/// A child process that does not outlive its handle.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Party {
    /// A party that listens on loopback. It is not confirmed, and its peer is not running.
    pub fn new(name: &str) -> Self {
        Self::with(name, &["--listen", "/ip4/127.0.0.1/tcp/0"])
    }

    /// A party made by `cusp init` with these further flags.
    pub fn with(name: &str, flags: &[&str]) -> Self {
        let party = Self::at(name, "home");
        party.ok(&[&["init", "--name", name], flags].concat());
        party
    }

    /// A party whose home, at `place` within a temporary folder, is not yet set up.
    pub fn at(name: &str, place: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { name: name.to_owned(), path: folder.path().join(place), peer: None, folder }
    }

    /// A second home with this party's keys, from a back-up of it. Its peer is not running.
    pub fn restored_copy(&self) -> Self {
        let copy = Self::at(&self.name, "home");
        let file = copy.scratch("backup.zip");
        self.ok(&["backup", file.to_str().unwrap()]);
        copy.ok(&["restore", file.to_str().unwrap()]);
        copy
    }

    /// A path beside the home, for a test's own files.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(CUSP);
        command.args(args).env("CUSP_HOME", &self.path).env_remove("CUSP_LOG").stdin(Stdio::null());
        command
    }

    /// Runs a line in a shell that finds `cusp` and this home.
    pub fn shell(&self, line: &str) -> Output {
        let others = std::env::var_os("PATH").unwrap();
        let bin = Path::new(CUSP).parent().unwrap().to_owned();
        let path = std::env::join_paths([bin].into_iter().chain(std::env::split_paths(&others)));
        let mut shell = platform::shell(line.trim_end());
        shell.env("PATH", path.unwrap()).env("CUSP_HOME", &self.path).output().unwrap()
    }

    pub fn output(&self, args: &[&str]) -> Output {
        self.command(args).output().unwrap()
    }

    /// Standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, args: &[&str]) -> String {
        stdout(self.output(args))
    }

    /// Standard error of a command that must fail.
    #[track_caller]
    pub fn fails(&self, args: &[&str]) -> String {
        refusal(self.output(args))
    }

    /// The object that a command prints with `--json`.
    #[track_caller]
    pub fn json(&self, args: &[&str]) -> Value {
        serde_json::from_str(&self.ok(&[args, &["--json"]].concat())).unwrap()
    }

    #[track_caller]
    pub fn assess(&self, mode: &str) -> Value {
        self.json(&["assess", "--mode", mode])
    }

    pub fn id(&self) -> String {
        self.ok(&["id"]).trim().to_owned()
    }

    /// Pairs as two administrators would: `cusp allow` there, and the line that it prints here.
    pub fn uses(&self, supplier: &Party) {
        self.uses_with(supplier, &[]);
    }

    /// The same, with further flags for `cusp allow`.
    pub fn uses_with(&self, supplier: &Party, flags: &[&str]) {
        let line = supplier.ok(&[&["allow", &self.name, &self.id()], flags].concat());
        stdout(self.shell(&line));
    }

    pub fn home(&self) -> Home {
        Home::open(&self.path).unwrap()
    }

    /// Changes the settings, and waits until a running peer has them.
    pub fn edit(&self, change: impl FnOnce(&mut Settings)) {
        let edit = |settings: &mut Settings| {
            change(settings);
            Ok::<_, home::Error>(())
        };
        self.home().edit(edit).unwrap();
        control::apply(&self.home()).unwrap();
    }

    /// Where partners dial this party, with no final `/p2p/ID`.
    pub fn address(&self) -> String {
        self.home().settings().unwrap().address_for_partners().unwrap().to_string()
    }

    pub fn status(&self) -> Status {
        control::status(&self.home()).unwrap()
    }

    /// Starts `cusp run`, and waits until it answers.
    pub fn start(&mut self) {
        let log = File::options().create(true).append(true).open(self.scratch("log")).unwrap();
        let mut peer = Process(self.command(&["run"]).stderr(log).spawn().unwrap());
        eventually("the peer start", || {
            assert!(peer.0.try_wait().unwrap().is_none(), "the peer exited:\n{}", self.log());
            Client::connect(&self.home())?.status()
        });
        self.peer = Some(peer);
    }

    /// Waits until every sub-processor that runs a peer is connected.
    pub fn await_suppliers(&self) {
        until(
            "all links up",
            || self.status(),
            |status| {
                let children = status.services.iter().flat_map(|service| &service.subprocessors);
                children.filter_map(|child| child.link.as_ref()).all(|link| link.state.is_up())
            },
        );
    }

    pub fn pid(&self) -> u32 {
        self.peer.as_ref().expect("the peer should have been started").0.id()
    }

    pub fn signal(&self, signal: Signal) {
        platform::signal(self.pid(), signal).unwrap();
    }

    /// `kill -9`
    pub fn kill(&mut self) {
        self.peer = None;
    }

    /// Sends SIGTERM, and waits for the exit.
    pub fn stop(&mut self) -> ExitStatus {
        self.signal(Signal::Terminate);
        let mut peer = self.peer.take().unwrap();
        eventually("the peer exit", || peer.0.try_wait().unwrap().ok_or("still running"))
    }

    /// All that the party's peers have written to standard error.
    pub fn log(&self) -> String {
        fs::read_to_string(self.scratch("log")).unwrap_or_default()
    }
}

impl Drop for Party {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("--- log of {} ---\n{}", self.name, self.log());
        }
    }
}
