//! `cusp import` and `cusp check`, run as a user runs them.

mod check;
mod dora;
mod import;

use std::process::{Command, Output};

use serde_json::Value;

/// A folder to work in, with the party's home below it.
struct Desk(tempfile::TempDir);

impl Desk {
    fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with_party() -> Self {
        let desk = Self::empty();
        desk.ok(&["init", "--name", "Shop", "--listen", "/ip4/127.0.0.1/tcp/0"]);
        desk
    }

    fn write(&self, file: &str, text: &str) {
        let path = self.0.path().join(file);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    fn settings(&self) -> String {
        std::fs::read_to_string(self.0.path().join("home/cusp.toml")).unwrap()
    }

    fn run(&self, args: &[&str]) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cusp"));
        command.current_dir(self.0.path()).env("CUSP_HOME", "home").args(args).output().unwrap()
    }

    fn ok(&self, args: &[&str]) -> String {
        let output = self.run(args);
        assert!(output.status.success(), "{args:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn json(&self, args: &[&str]) -> Value {
        serde_json::from_str(&self.ok(&[args, &["--json"]].concat())).unwrap()
    }

    fn error(&self, args: &[&str]) -> String {
        let output = self.run(args);
        assert!(!output.status.success() && output.stdout.is_empty(), "{args:?}");
        String::from_utf8(output.stderr).unwrap()
    }
}
