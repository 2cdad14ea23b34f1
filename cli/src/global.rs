//! The options that every command takes.

use std::path::PathBuf;

use cusp_node::home::Home;
use cusp_node::platform::quote;

/// Where [`Home::default_path`] leads, in words that hold for every user.
const DEFAULT_HOME: &str = if cfg!(windows) {
    r"%LOCALAPPDATA%\cusp\data"
} else if cfg!(target_os = "macos") {
    "~/Library/Application Support/cusp"
} else {
    "~/.local/share/cusp"
};

/// The options that every command takes.
#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub struct Global {
    #[arg(long, global = true, env = "CUSP_HOME", value_name = "DIR")]
    #[arg(help = format!("The party's folder [default: {DEFAULT_HOME}]"))]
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

    /// ` --home DIR` for a suggested command, unless it would find the same folder without.
    pub fn home_flag(&self) -> String {
        let from_environment = std::env::var_os("CUSP_HOME").map(Into::into);
        let home = self.home.as_ref().filter(|_| self.home != from_environment);
        home.map(|home| format!(" --home {}", quote(&home.to_string_lossy()))).unwrap_or_default()
    }

    /// Opens the party's folder.
    pub fn open(&self) -> anyhow::Result<Home> {
        Ok(Home::open(&self.path()?)?)
    }

    /// The service as the user named it, if at all.
    pub fn service(&self) -> Option<&str> {
        self.service.as_deref()
    }
}
