//! `cusp testnet`: a whole network on one machine.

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
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    match args.command {
        Command::Run(args) => run::run(args),
    }
}
