//! `cusp allow`

use std::net::Ipv4Addr;
use std::process::ExitCode;

use cusp_dpia::words::printable;
use cusp_node::exposure::what_customers_see;
use cusp_node::home::{Customer, Reach, Settings, pasted};
use cusp_node::platform::quote;
use cusp_node::{Multiaddr, PeerId};
use cusp_protocol::DEFAULT_SERVICE;

use super::{change, next, note_new_service, service_or_new};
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
    let mut replaced = None;
    let ((settings, service, created, opened), running) = change(&home, |settings| {
        let (service, created) = service_or_new(global, settings)?;
        if args.replace {
            replaced = settings.service_mut(&service)?.rekey_customer(&args.name, peer);
        }
        settings.service_mut(&service)?.allow(&args.name, Customer::new(peer, dial))?;
        // A customer that is not dialled has to be able to dial.
        let opened = settings.listen.is_empty() && !settings.dials(peer);
        if opened {
            settings.listen.push(format!("/ip4/{}/tcp/0", Ipv4Addr::UNSPECIFIED).parse()?);
        }
        settings.choose_ports()?;
        Ok((settings.clone(), service, created, opened))
    })?;

    if created {
        note_new_service(&service);
    }
    if let Some(old) = replaced {
        print::note(&format!(
            "The id {old}, which had this name, may no longer ask about {service:?}."
        ));
    }
    print::note(&format!("{:?} may now ask about the service {service:?}.", args.name.trim()));
    for line in what_customers_see(&home, &settings, &service) {
        print::note(&print::paragraph("  - ", &line));
    }
    if opened {
        print::note(&format!(
            "So that it can, this party now listens on {}. Open that port in your firewall, or \
             allow the customer again with --dial.",
            settings.listen[0]
        ));
    }
    let entry = settings.service(&service)?;
    let dialled = entry.customers.values().any(|known| known.peer == peer && known.dial.is_some());
    let address = settings.address_for_partners().filter(|_| !dialled);
    print::note("Send the customer this line to run:");
    print::out(&add_line(&settings, &service, address.as_ref(), home.id()));
    let limit = match address.as_ref().map(Reach::of) {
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
    if !entry.confirmed {
        print::note(&format!(
            "Next: list your own sub-processors with `cusp add`, if you have any, and then run {}.",
            next(global, "confirm")
        ));
    } else if !running {
        print::note(&format!("Next: start the peer with {}.", next(global, "run")));
    }
    Ok(ExitCode::SUCCESS)
}

/// The command with which a customer lists this party, ready for a shell.
fn add_line(settings: &Settings, service: &str, address: Option<&Multiaddr>, id: PeerId) -> String {
    // Either would be read as a flag if it began with a dash.
    let name = printable(&settings.name);
    let name = quote(Some(name.trim_start_matches('-')).filter(|n| !n.is_empty()).unwrap_or("_"));
    let joint = if service.starts_with('-') { '=' } else { ' ' };

    let address = format!("{}/p2p/{id}", address.map(Multiaddr::to_string).unwrap_or_default());
    let mut line = format!("cusp add {name} {}", quote(&address));
    if service != DEFAULT_SERVICE {
        line += &format!(" --their-service{joint}{}", quote(service));
    }
    if let Some(id) = &settings.public_id {
        line += &format!(" --id {}", quote(id.as_str()));
    }
    line
}
