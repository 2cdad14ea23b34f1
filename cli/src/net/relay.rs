//! `cusp relay`

use std::process::ExitCode;

use anyhow::Context;
use cusp_dpia::words::count;
use cusp_node::home::{self, Reach, pasted};
use cusp_node::platform::ReloadRequests;
use cusp_node::relay::{self, Guest, HostedRelay};
use cusp_node::{PeerId, daemon, platform};
use tracing::info;

use crate::global::Global;
use crate::party::next;
use crate::{logging, print};

#[derive(clap::Args)]
#[command(after_help = "A relay needs a home of its own, with an open port:\n  \
    cusp init --home relay --name Relay --listen /ip4/0.0.0.0/tcp/4001\n  \
    cusp relay allow --home relay NAME PEER_ID    (for both ends of each link)\n  \
    cusp relay --home relay\n\n\
    `cusp revoke` takes a peer off the list.")]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Let a peer use the relay, and print the relay's address
    Allow {
        /// What you call the peer
        name: String,
        /// What `cusp id` prints on its host
        #[arg(value_parser = pasted::peer_id)]
        peer_id: PeerId,
        /// If that name has another peer id, put this one in its place
        #[arg(long)]
        replace: bool,
    },
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    match args.command {
        Some(Command::Allow { name, peer_id, replace }) => {
            let mut guest = Guest::new(name, peer_id);
            (guest.replace, guest.service) = (replace, global.service.clone());
            allow(global, &guest)?;
        }
        None => serve(global)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn serve(global: &Global) -> anyhow::Result<()> {
    let home = global.open()?;
    logging::init()?;
    tokio::runtime::Runtime::new()?.block_on(async {
        let stop = platform::termination()?;
        let reloads = ReloadRequests::catch()?;
        let mut relay = match HostedRelay::start(home).await {
            Err(error @ daemon::Error::Home(home::Error::Locked { .. })) => {
                return Err(error).context("a relay needs a home to itself (see `cusp relay -h`)");
            }
            outcome => outcome?,
        };
        relay.reload_on(reloads);
        for address in relay.addresses() {
            info!("relaying at {address}");
        }
        info!(
            "ready for {}: list more with {}",
            count(relay.listed() as u64, "peer"),
            next(global, "relay allow NAME PEER_ID")
        );
        tokio::select! {
            never = relay.serve() => match never {},
            () = stop => info!("stopped"),
        }
        Ok(())
    })
}

fn allow(global: &Global, guest: &Guest) -> anyhow::Result<()> {
    let home = global.open()?;
    let allowed = relay::allow(&home, guest)?;
    if let Some(old) = allowed.replaced {
        print::note(&format!("The id {old}, which had this name, may no longer use the relay."));
    }
    print::note(&format!(
        "{:?} may now use the relay. If it is a supplier, send it this address for its `listen` \
         setting:",
        guest.name.trim()
    ));
    print::out(&allowed.address.to_string());
    if allowed.reach != Reach::Anywhere {
        print::note(&format!(
            "That address is a private one. For peers elsewhere, set `announce` in \
             {} and run this command again.",
            home.settings_path().display()
        ));
    }
    if !allowed.running {
        print::note(&format!("Next: start the relay with {}.", next(global, "relay")));
    }
    Ok(())
}
