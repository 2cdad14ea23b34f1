//! `cusp allow`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use cusp_dpia::words::{count, list};
use cusp_node::PeerId;
use cusp_node::actions::{self, Allowed, Applied};
use cusp_node::exposure::what_customers_see;
use cusp_node::home::{Customer, Home, Reach, pasted};

use super::{next, note_new_service};
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
#[command(override_usage = "cusp allow [OPTIONS] <NAME> <PEER_ID>\n       \
    cusp allow [OPTIONS] --from <FILE>")]
pub struct Args {
    /// What you call the customer
    #[arg(required_unless_present = "from")]
    name: Option<String>,
    /// What `cusp id` prints on the customer's host
    #[arg(value_parser = pasted::peer_id, required_unless_present = "from")]
    peer_id: Option<PeerId>,
    /// Allow every customer in a CSV file with the columns name and peer, and optionally dial
    #[arg(long, value_name = "FILE", conflicts_with_all = ["name", "peer_id", "dial"])]
    from: Option<PathBuf>,
    /// Dial the customer at this address, if you have no open port
    #[arg(long, value_name = "MULTIADDR")]
    dial: Option<String>,
    /// If that name has another peer id, put this one in its place
    #[arg(long)]
    replace: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    match (args.from, args.name.zip(args.peer_id)) {
        (Some(file), _) => allow_many(&home, global, &file, args.replace)?,
        (None, Some((name, peer))) => {
            let dial = args.dial.map(|text| pasted::address_of(peer, &text)).transpose()?;
            allow_one(&home, global, &name, Customer::new(peer, dial), args.replace)?;
        }
        (None, None) => anyhow::bail!("give a name and a peer id, or --from FILE"),
    }
    Ok(ExitCode::SUCCESS)
}

fn allow_one(
    home: &Home,
    global: &Global,
    name: &str,
    customer: Customer,
    replace: bool,
) -> anyhow::Result<()> {
    let Applied { outcome: allowed, running, .. } =
        actions::allow(home, global.service(), name, customer, replace)?;
    note_new_service(&allowed.service);
    let service = &allowed.service.name;
    if let Some(old) = allowed.replaced {
        print::note(&format!(
            "The id {old}, which had this name, may no longer ask about {service:?}."
        ));
    }
    print::note(&format!("{:?} may now ask about the service {service:?}.", name.trim()));
    note_what_they_see(home, service)?;
    print_line(home, &allowed, "the customer");
    note_next_step(global, &allowed, running);
    Ok(())
}

fn allow_many(home: &Home, global: &Global, file: &Path, replace: bool) -> anyhow::Result<()> {
    let Applied { outcome: many, running, .. } =
        actions::allow_from(home, global.service(), file, replace)?;
    let Some((first, _)) = many.groups.first() else { return Ok(()) };
    many.warnings.iter().for_each(|warning| print::note(&format!("warning: {warning}")));
    note_new_service(&first.service);
    let service = &first.service.name;
    for (name, old) in &many.replaced {
        print::note(&format!(
            "The id {old}, which was {name:?}, may no longer ask about {service:?}."
        ));
    }
    let total: usize = many.groups.iter().map(|(_, names)| names.len()).sum();
    print::note(&format!(
        "{} may now ask about the service {service:?} ({} new).",
        count(total as u64, "customer"),
        many.new
    ));
    note_what_they_see(home, service)?;
    for (allowed, names) in &many.groups {
        let whom = match (many.groups.len(), &allowed.address) {
            (1, _) => "each of them".to_owned(),
            (_, Some(_)) => format!("those that dial you ({})", list(names)),
            (_, None) => format!("those that you dial ({})", list(names)),
        };
        print_line(home, allowed, &whom);
    }
    note_next_step(global, first, running);
    Ok(())
}

fn note_what_they_see(home: &Home, service: &str) -> anyhow::Result<()> {
    for line in what_customers_see(home, &home.settings()?, service) {
        print::note(&print::paragraph("  - ", &line));
    }
    Ok(())
}

/// Prints the line that is to be sent to `whom`, with what they need for it to work.
fn print_line(home: &Home, allowed: &Allowed, whom: &str) {
    if let Some(address) = &allowed.opened {
        print::note(&format!(
            "So that customers can dial it, this party now listens on {address}. Open that port in \
             your firewall, or allow them again with --dial."
        ));
    }
    print::note(&format!("Send {whom} this line to run:"));
    print::out(&actions::add_line(allowed));
    let limit = match allowed.address.as_ref().map(Reach::of) {
        Some(Reach::Host) => Some("this host"),
        Some(Reach::Network) => Some("your own network"),
        _ => None,
    };
    if let Some(limit) = limit {
        print::note(&format!(
            "That address works only from {limit}. For a customer elsewhere, set `announce` in {} \
             and run this command again.",
            home.settings_path().display()
        ));
    }
}

fn note_next_step(global: &Global, allowed: &Allowed, running: bool) {
    if !allowed.service.confirmed {
        print::note(&format!(
            "Next: list your own sub-processors with `cusp add`, if you have any, and then run {}.",
            next(global, "confirm")
        ));
    } else if !running {
        print::note(&format!("Next: start the peer with {}.", next(global, "run")));
    }
}
