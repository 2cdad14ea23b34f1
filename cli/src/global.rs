//! The options that every command takes.

use std::path::PathBuf;

/// The options that every command takes.
#[derive(clap::Args)]
pub struct Global {
    /// The party's folder
    #[arg(long, global = true, env = "CUSP_HOME", value_name = "DIR")]
    pub home: Option<PathBuf>,
}
