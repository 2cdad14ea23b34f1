//! Flags that several commands share.

use std::process::ExitCode;
use std::time::Duration;

use cusp_protocol::Verdict;

/// Reads a number of seconds, which may have a fraction.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("give a number of seconds, such as 30 or 0.5")
}

/// `--fail-on`, for scripts that stop on a verdict.
#[derive(clap::Args)]
pub struct FailOn {
    /// Exit with status 3 on this verdict; unknown also covers found
    #[arg(long, value_name = "VERDICT")]
    fail_on: Option<Threshold>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Threshold {
    Found,
    Unknown,
}

impl FailOn {
    /// The exit status for a finished assessment.
    pub fn exit_code(&self, verdict: Verdict) -> ExitCode {
        match (self.fail_on, verdict) {
            (Some(_), Verdict::Found) | (Some(Threshold::Unknown), Verdict::Unknown) => {
                ExitCode::from(3)
            }
            _ => ExitCode::SUCCESS,
        }
    }
}
