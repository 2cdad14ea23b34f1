//! `cusp init`

use std::process::ExitCode;

use cusp_dpia::ids;
use cusp_node::Multiaddr;
use cusp_node::actions::{self, NewParty};
use cusp_node::home::{Home, pasted};
use cusp_protocol::PublicId;

use super::next;
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
pub struct Args {
    /// Your organisation's name
    #[arg(long, required_unless_present = "new_keys")]
    name: Option<String>,
    /// Where to listen, such as /ip4/0.0.0.0/tcp/4001. A party that only dials needs none
    #[arg(long, value_name = "MULTIADDR", value_parser = pasted::address)]
    listen: Vec<Multiaddr>,
    /// The address that customers should dial, such as /dns/cusp.example.com/tcp/4001
    #[arg(long, value_name = "MULTIADDR", value_parser = pasted::address)]
    announce: Option<Multiaddr>,
    /// Answer under your domain or LEI, which lets anyone upstream recognise you
    #[arg(long, value_name = "ID", value_parser = ids::parse)]
    public_id: Option<PublicId>,
    /// The length of an epoch, which all partners must agree on [default: 600]
    #[arg(long, value_name = "SECONDS")]
    epoch: Option<f64>,
    /// In an existing home, make a new key in place of each key file that you have moved away
    #[arg(long, conflicts_with_all = ["name", "listen", "announce", "public_id", "epoch"])]
    new_keys: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let Some(name) = args.name else { return new_keys(global) };
    let mut party = NewParty::new(name);
    party.service.clone_from(&global.service);
    (party.listen, party.announce) = (args.listen, args.announce);
    (party.public_id, party.epoch_seconds) = (args.public_id, args.epoch);
    let (home, settings) = actions::init(&global.path()?, party)?;
    print::note(&format!("Set up {:?} in {}.", settings.name, home.path().display()));
    print::note(&format!("Its peer id is {}.", home.id()));
    for address in &settings.listen {
        print::note(&format!("It will listen on {address}."));
    }
    print::note(&format!(
        "Next: read in your suppliers from a spreadsheet with {}, or list one with {}.\nTo pair with a \
         supplier that runs cusp, send it that id and run the `cusp add` line that comes back. For a \
         customer: {}.",
        next(global, "import FILE"),
        next(global, "add NAME --opaque"),
        next(global, "allow NAME PEER_ID"),
    ));
    Ok(ExitCode::SUCCESS)
}

fn new_keys(global: &Global) -> anyhow::Result<ExitCode> {
    let home = Home::replace_missing_keys(&global.path()?)?;
    print::note(&format!(
        "Made the missing keys. The peer id is {}.\nIf secret.key is new, your customers see \
         a blind spot for up to three epochs, until no answer under the old one is in use.\nNext: start the peer. If the id has changed, pair again with every \
         partner.",
        home.id()
    ));
    Ok(ExitCode::SUCCESS)
}
