//! `cusp testnet`: a whole network on one machine.

pub mod processes;
mod run;

use std::process::ExitCode;

/// Run a whole network on this machine, from a graph file
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Run(run::Args),
    #[command(flatten)]
    Processes(processes::Command),
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    match args.command {
        Command::Run(args) => run::run(args),
        Command::Processes(command) => processes::run(command),
    }
}
