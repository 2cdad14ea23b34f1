//! `cusp service`

use std::process::ExitCode;

use anyhow::bail;
use cusp_dpia::words::count;
use cusp_node::home::{Home, ServiceSettings};
use cusp_node::platform::quote;
use cusp_protocol::{Mode, Modes};

use super::{change, next, table};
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
    fn apply(&self, service: &mut ServiceSettings) {
        if let Some(modes) = &self.modes {
            service.modes = modes.iter().copied().collect::<Modes>().iter().collect();
        }
        if self.default_mode.is_some() || self.no_default_mode {
            service.default_mode = self.default_mode;
        }
    }
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    match args.action.unwrap_or(Action::List) {
        Action::List => list(&home)?,
        Action::Add(options) => {
            let name = options.name.trim();
            change(&home, |settings| {
                if let Ok(name) = settings.pick_service(Some(name)) {
                    bail!("the service {name:?} exists already: `cusp service set` changes it");
                }
                options.apply(settings.services.entry(name.to_owned()).or_default());
                Ok(())
            })?;
            let add = next(global, &format!("add --service {} ...", quote(name)));
            print::note(&format!("Created the service {name:?}.\nNext: {add}."));
        }
        Action::Set(options) => {
            change(&home, |settings| {
                let name = settings.pick_service(Some(&options.name))?;
                options.apply(settings.service_mut(&name)?);
                Ok(())
            })?;
            list(&home)?;
        }
        Action::Remove { name, force } => remove(&home, &name, force)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn remove(home: &Home, name: &str, force: bool) -> anyhow::Result<()> {
    let (name, _) = change(home, |settings| {
        let name = settings.pick_service(Some(name))?;
        let ServiceSettings { customers, subprocessors, .. } = settings.service(&name)?;
        if !force && customers.len() + subprocessors.len() > 0 {
            bail!(
                "the service {name:?} has {} and {}: add --force to delete it all the same",
                count(customers.len() as u64, "customer"),
                count(subprocessors.len() as u64, "sub-processor"),
            );
        }
        settings.services.remove(&name);
        Ok(name)
    })?;
    print::note(&format!("Deleted the service {name:?}."));
    Ok(())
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
