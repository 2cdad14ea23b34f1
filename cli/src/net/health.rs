//! `cusp status --fail-on`

use std::process::ExitCode;

use cusp_node::control::{Health, Status};

use super::CHECK_FAILED;

#[derive(clap::Args)]
pub struct HealthFlag {
    /// For a health check: exit with status 3 in this state or a worse one
    #[arg(long, value_name = "STATE")]
    fail_on: Option<State>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum State {
    /// The settings are broken, the history cannot be written, or a second peer has this id
    Fault,
    /// No peer is running
    Down,
}

impl HealthFlag {
    pub fn exit_status(&self, status: &Status) -> ExitCode {
        let failing = self.fail_on.map(|state| match state {
            State::Fault => Health::Faulty,
            State::Down => Health::Down,
        });
        if failing.is_some_and(|failing| status.health() >= failing) {
            ExitCode::from(CHECK_FAILED)
        } else {
            ExitCode::SUCCESS
        }
    }
}
