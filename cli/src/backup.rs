//! `cusp backup` and `cusp restore`

use std::path::PathBuf;
use std::process::ExitCode;

use cusp_dpia::words::{self, count};
use cusp_node::home::{Home, backup};

use crate::global::Global;
use crate::party::{local_time, next};
use crate::print;

#[derive(clap::Args)]
#[command(
    after_help = "The peer may be running. The file holds the keys and is not encrypted, so \
    only its owner can read it."
)]
pub struct BackupArgs {
    /// The file to write, which must not exist yet
    file: PathBuf,
}

#[derive(clap::Args)]
#[command(
    after_help = "The home must be a new or empty folder. It gets the keys of the home that \
    was backed up, so never run a peer in both."
)]
pub struct RestoreArgs {
    /// A file that `cusp backup` wrote
    file: PathBuf,
}

pub fn backup(args: BackupArgs, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    let written = backup::write(&home, &args.file)?;
    print::note(&format!("Wrote {}, with {}.", args.file.display(), summary(&written.files)));
    for path in &written.left_out {
        print::note(&format!(
            "warning: left out {}, which is no plain file or folder of this home's owner",
            path.display()
        ));
    }
    warn_of_broken_settings(&home);
    print::note(
        "It holds this party's keys and lists, unencrypted. Keep it where only you can read it.",
    );
    Ok(ExitCode::SUCCESS)
}

pub fn restore(args: RestoreArgs, global: &Global) -> anyhow::Result<ExitCode> {
    let restored = backup::restore(&args.file, &global.path()?)?;
    print::note(&format!(
        "Restored {} to {}, as of {}.\nThe peer id is {}.",
        summary(&restored.files),
        restored.home.path().display(),
        local_time(restored.made),
        restored.home.id()
    ));
    warn_of_broken_settings(&restored.home);
    print::note(&format!(
        "warning: stop the peer of the original home before you start this one. Two live peers \
         with one id are twins, and a blind spot for their customers.\n\
         Next: redo any change made since then, such as a revoked customer or a new \
         sub-processor ({} shows the lists). Then start the peer with {}.",
        next(global, "status"),
        next(global, "run")
    ));
    Ok(ExitCode::SUCCESS)
}

fn summary(files: &[String]) -> String {
    if files.len() > 10 { count(files.len() as u64, "file") } else { words::list(files) }
}

fn warn_of_broken_settings(home: &Home) {
    if let Err(error) = home.settings() {
        print::note(&format!("warning: the settings need mending: {error}"));
    }
}
