//! `cusp allow`

use std::process::ExitCode;

use cusp_node::PeerId;
use cusp_node::actions::{self, Applied};
use cusp_node::exposure::what_customers_see;
use cusp_node::home::{Customer, Reach, pasted};

use super::{next, note_new_service};
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
pub struct Args {
    /// What you call the customer
    name: String,
    /// What `cusp id` prints on the customer's host
    #[arg(value_parser = pasted::peer_id)]
    peer_id: PeerId,
    /// Dial the customer at this address, if you have no open port
    #[arg(long, value_name = "MULTIADDR")]
    dial: Option<String>,
    /// If that name has another peer id, put this one in its place
    #[arg(long)]
    replace: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    let peer = args.peer_id;
    let dial = args.dial.map(|text| pasted::address_of(peer, &text)).transpose()?;
    let customer = Customer::new(peer, dial);
    let Applied { outcome: allowed, running, .. } =
        actions::allow(&home, global.service(), &args.name, customer, args.replace)?;

    note_new_service(&allowed.service);
    let service = &allowed.service.name;
    if let Some(old) = allowed.replaced {
        print::note(&format!(
            "The id {old}, which had this name, may no longer ask about {service:?}."
        ));
    }
    print::note(&format!("{:?} may now ask about the service {service:?}.", args.name.trim()));
    for line in what_customers_see(&home, &home.settings()?, service) {
        print::note(&print::paragraph("  - ", &line));
    }
    if let Some(address) = &allowed.opened {
        print::note(&format!(
            "So that it can, this party now listens on {address}. Open that port in your firewall, \
             or allow the customer again with --dial."
        ));
    }
    print::note("Send the customer this line to run:");
    print::out(&actions::add_line(&allowed));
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
    if !allowed.service.confirmed {
        print::note(&format!(
            "Next: list your own sub-processors with `cusp add`, if you have any, and then run {}.",
            next(global, "confirm")
        ));
    } else if !running {
        print::note(&format!("Next: start the peer with {}.", next(global, "run")));
    }
    Ok(ExitCode::SUCCESS)
}
