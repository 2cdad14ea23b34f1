//! The `cusp` binary: arguments and printing only.

mod demo;
mod flags;
mod global;
mod print;
mod testnet;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use global::Global;

/// Find the sub-processors that your suppliers share, with no supplier list handed over.
#[derive(Parser)]
#[command(name = "cusp", version, max_term_width = 100)]
struct Cli {
    #[command(flatten)]
    global: Global,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Testnet(testnet::Args),
}

fn main() -> ExitCode {
    let Cli { global, command } = Cli::parse();
    run(command, &global).unwrap_or_else(|error| {
        print::error(&error);
        ExitCode::FAILURE
    })
}

fn run(command: Command, _global: &Global) -> anyhow::Result<ExitCode> {
    match command {
        Command::Demo(args) => demo::run(args),
        Command::Testnet(args) => testnet::run(args),
    }
}
