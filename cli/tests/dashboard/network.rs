//! A testnet in a temporary folder, which goes down with the test.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

use crate::CUSP;

pub struct Network {
    top: TempDir,
}

impl Network {
    /// A folder that holds `graph`, with nothing running yet.
    pub fn new(graph: &str) -> Self {
        let top = tempfile::tempdir().unwrap();
        std::fs::write(top.path().join("graph.csv"), graph).unwrap();
        Self { top }
    }

    pub fn up(graph: &str, options: &[&str]) -> Self {
        let network = Self::new(graph);
        // A long epoch keeps a new standing result from taking the place of the one under test.
        let mut up = vec!["testnet", "up", "graph.csv", "--epoch", "604800"];
        up.extend(options);
        network.succeed(&up);
        network
    }

    pub fn top(&self) -> &Path {
        self.top.path()
    }

    pub fn home(&self, folder: &str) -> PathBuf {
        self.top().join("cusp-testnet").join(folder)
    }

    pub fn pid(&self, folder: &str) -> u32 {
        self.json(folder, &["status"])["pid"].as_u64().unwrap() as u32
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(CUSP);
        command.args(args).current_dir(self.top()).env("CUSP_HOME", self.top().join("no-home"));
        command
    }

    fn output(&self, args: &[&str]) -> Output {
        self.command(args).output().unwrap()
    }

    /// Standard output and then standard error.
    #[track_caller]
    pub fn succeed(&self, args: &[&str]) -> String {
        let output = self.output(args);
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(output.status.success(), "{args:?}: {text}");
        text
    }

    #[track_caller]
    pub fn fail(&self, args: &[&str], cause: &str) {
        let output = self.output(args);
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && error.contains(cause), "{args:?}: {error}");
    }

    /// What a command prints with `--json` in a party's home.
    #[track_caller]
    pub fn json(&self, folder: &str, args: &[&str]) -> Value {
        let output =
            self.command(args).arg("--json").env("CUSP_HOME", self.home(folder)).output().unwrap();
        assert!(output.status.success(), "{args:?}: {}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        self.output(&["testnet", "down"]);
    }
}
