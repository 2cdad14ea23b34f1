//! `cusp service`

use std::process::ExitCode;

use cusp_node::actions::{self, ServiceChange};
use cusp_node::home::Home;
use cusp_node::platform::quote;
use cusp_protocol::Mode;

use super::{next, table};
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the services
    List,
    /// Create a service, with its own customers and sub-processors
    Add(Options),
    /// Change the modes of a service
    Set(Options),
    /// Delete a service. Its history stays
    Remove {
        /// The service
        name: String,
        /// Delete it even if it has customers or sub-processors
        #[arg(long)]
        force: bool,
    },
}

#[derive(clap::Args)]
struct Options {
    /// The service
    name: String,
    /// The modes that customers may use, with commas between: blinded, standing, paper
    #[arg(long, value_name = "M", value_delimiter = ',')]
    modes: Option<Vec<Mode>>,
    /// The mode of an assessment that names none
    #[arg(long, value_name = "M")]
    default_mode: Option<Mode>,
    /// Let the network's size pick that mode
    #[arg(long, conflicts_with = "default_mode")]
    no_default_mode: bool,
}

impl Options {
    fn change(&self) -> ServiceChange {
        let mut change = ServiceChange::default();
        change.modes.clone_from(&self.modes);
        change.default_mode =
            (self.default_mode.is_some() || self.no_default_mode).then_some(self.default_mode);
        change
    }
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    match args.action.unwrap_or(Action::List) {
        Action::List => list(&home)?,
        Action::Add(options) => {
            let name = actions::create_service(&home, &options.name, &options.change())?.outcome;
            let add = next(global, &format!("add --service {} ...", quote(&name)));
            print::note(&format!("Created the service {name:?}.\nNext: {add}."));
        }
        Action::Set(options) => {
            actions::set_service(&home, &options.name, &options.change())?;
            list(&home)?;
        }
        Action::Remove { name, force } => {
            let name = actions::delete_service(&home, &name, force)?.outcome;
            print::note(&format!("Deleted the service {name:?}."));
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn list(home: &Home) -> anyhow::Result<()> {
    let rows = home.settings()?.services.into_iter().map(|(name, service)| {
        vec![
            name,
            service.subprocessors.len().to_string(),
            service.customers.len().to_string(),
            if service.confirmed { "yes" } else { "no" }.to_owned(),
            service.modes.iter().map(|mode| mode.as_str()).collect::<Vec<_>>().join(", "),
            service.default_mode.map_or("by size", Mode::as_str).to_owned(),
        ]
    });
    let header = ["SERVICE", "SUB-PROCESSORS", "CUSTOMERS", "CONFIRMED", "ANSWERS", "DEFAULT"];
    print::out(&table("", &header, rows));
    Ok(())
}
