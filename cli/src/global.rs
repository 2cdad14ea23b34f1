//! The options that every command takes.

use std::path::PathBuf;

use cusp_node::home::{Home, Settings};

/// The options that every command takes.
#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub struct Global {
    /// The party's folder [default: ~/.local/share/cusp]
    #[arg(long, global = true, env = "CUSP_HOME", value_name = "DIR")]
    pub home: Option<PathBuf>,
    /// One of the party's own services [default: default]
    #[arg(long, global = true, value_name = "S")]
    pub service: Option<String>,
}

impl Global {
    /// The party's folder, which need not exist.
    pub fn path(&self) -> anyhow::Result<PathBuf> {
        Ok(self.home.clone().map_or_else(Home::default_path, Ok)?)
    }

    /// Opens the party's folder.
    pub fn open(&self) -> anyhow::Result<Home> {
        Ok(Home::open(&self.path()?)?)
    }

    /// The name of the service that the user means.
    pub fn service(&self, settings: &Settings) -> anyhow::Result<String> {
        Ok(settings.pick_service(self.service.as_deref())?)
    }
}
