//! The `cusp` binary: arguments and printing only.

mod backup;
mod dashboard;
mod demo;
mod demo_dashboard;
mod files;
mod flags;
mod global;
mod inputs;
mod logging;
mod manual;
mod net;
mod party;
mod print;
mod risks;
mod testnet;
mod web;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use cusp_node::platform;

use global::Global;

/// Parties and messages are many small allocations, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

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
    /// Do all of it in your browser: import, assess, decide and report
    Web(web::Args),
    /// Set up a party: its keys and its settings
    Init(party::init::Args),
    /// Print this party's peer id, to send to a supplier
    Id(party::id::Args),
    /// Let a customer ask, and print the line that it should run
    Allow(party::allow::Args),
    /// Stop a customer from asking, at once
    Revoke(party::revoke::Args),
    /// List a sub-processor
    Add(party::add::Args),
    /// Take a sub-processor off the list
    Remove(party::remove::Args),
    /// Read sub-processors from a spreadsheet or a published list
    Import(inputs::import::Args),
    /// Show which suppliers have a list or a peer, and look after the lists
    Lists(inputs::lists::Args),
    /// Write your own list of sub-processors, for a customer to import
    Export(inputs::export::Args),
    /// Say that the list of sub-processors is complete
    Confirm(party::confirm::Args),
    /// List, create, change or delete this party's services
    Service(party::service::Args),
    /// Run the peer until it is stopped
    Run(party::run::Args),
    /// Find out whether your sub-processors rely on the same parties
    Assess(party::assess::Args),
    /// Rank the providers that your suppliers share, or show how one is reached
    Providers(risks::providers::Args),
    Dashboard(dashboard::Args),
    /// Show the peer, its partners and the latest results
    Status(party::status::Args),
    /// Check each partner, and say how to mend what is wrong
    Doctor(net::doctor::Args),
    /// Relay for partners that have no open port
    Relay(net::relay::Args),
    /// Write the keys, settings and history to one private file
    Backup(backup::BackupArgs),
    /// Make a new home from a back-up
    Restore(backup::RestoreArgs),
    /// List earlier results
    History(party::history::Args),
    /// Say what data a sub-processor is given
    Label(risks::label::Args),
    /// List, add or remove rules that two data labels must never meet
    Rule(risks::rule::Args),
    /// List the risk register
    Risks(risks::list::Args),
    /// Record a decision on one or more providers or findings
    Decide(risks::decide::Args),
    /// Write the annex for a DPIA, or export the register
    Report(risks::report::Args),
    /// Assess a graph or a DORA register that you hold, with no network
    Check(inputs::check::Args),
    Testnet(testnet::Args),
    /// Print a completion script for a shell
    Completions(manual::CompletionsArgs),
    /// Print the man page
    Man(manual::ManArgs),
}

fn main() -> ExitCode {
    let is_clicked = std::env::args_os().len() == 1 && platform::started_by_double_click();
    let Cli { global, command } =
        if is_clicked { Cli::parse_from(["cusp", "web"]) } else { Cli::parse() };
    platform::survive_file_size_limit();
    run(command, &global).unwrap_or_else(|error| {
        print::error(&error);
        if is_clicked {
            // The window closes with the process, and would take the message along.
            print::note("Press Enter to close this window.");
            let _ = std::io::stdin().read_line(&mut String::new());
        }
        ExitCode::FAILURE
    })
}

fn run(command: Command, global: &Global) -> anyhow::Result<ExitCode> {
    match command {
        Command::Demo(args) => demo::run(args),
        Command::Web(args) => web::run(args, global),
        Command::Init(args) => party::init::run(args, global),
        Command::Id(args) => party::id::run(args, global),
        Command::Allow(args) => party::allow::run(args, global),
        Command::Revoke(args) => party::revoke::run(args, global),
        Command::Add(args) => party::add::run(args, global),
        Command::Remove(args) => party::remove::run(args, global),
        Command::Import(args) => inputs::import::run(args, global),
        Command::Lists(args) => inputs::lists::run(args, global),
        Command::Export(args) => inputs::export::run(args, global),
        Command::Providers(args) => risks::providers::run(args, global),
        Command::Confirm(args) => party::confirm::run(args, global),
        Command::Service(args) => party::service::run(args, global),
        Command::Run(args) => party::run::run(args, global),
        Command::Assess(args) => party::assess::run(args, global),
        Command::Dashboard(args) => dashboard::run(args, global),
        Command::Status(args) => party::status::run(args, global),
        Command::Doctor(args) => net::doctor::run(args, global),
        Command::Relay(args) => net::relay::run(args, global),
        Command::Backup(args) => backup::backup(args, global),
        Command::Restore(args) => backup::restore(args, global),
        Command::History(args) => party::history::run(args, global),
        Command::Label(args) => risks::label::run(args, global),
        Command::Rule(args) => risks::rule::run(args, global),
        Command::Risks(args) => risks::list::run(args, global),
        Command::Decide(args) => risks::decide::run(args, global),
        Command::Report(args) => risks::report::run(args, global),
        Command::Check(args) => inputs::check::run(args),
        Command::Testnet(args) => testnet::run(args),
        Command::Completions(args) => manual::completions(args),
        Command::Man(args) => manual::man(args),
    }
}
