//! `cusp add`

use std::process::ExitCode;

use cusp_node::actions::{self, NewSupplier};
use cusp_node::home::{Listing, pasted};
use cusp_node::{Multiaddr, PeerId};
use cusp_protocol::DEFAULT_SERVICE;

use super::{next, note_new_service};
use crate::global::Global;
use crate::print;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("listing").required(true))]
#[command(override_usage = "cusp add [OPTIONS] <NAME> <MULTIADDR|--public <ID>|--opaque>")]
pub struct Args {
    /// What you call the sub-processor. It appears in your results and goes to nobody
    name: String,
    /// Its peer's address from the line that it sent you, or /p2p/ID if it dials you
    #[arg(group = "listing", value_name = "MULTIADDR", value_parser = pasted::peer)]
    address: Option<(PeerId, Option<Multiaddr>)>,
    /// It runs no peer: list it by its domain or LEI, which anyone upstream can recognise
    #[arg(long, group = "listing", value_name = "ID")]
    public: Option<String>,
    /// It runs no peer: send only a blind spot upstream
    #[arg(long, group = "listing")]
    opaque: bool,
    /// Its domain or LEI, for your own results only
    #[arg(long, conflicts_with = "public")]
    id: Option<String>,
    /// Which of its services you use [default: default]
    #[arg(long, value_name = "S", conflicts_with_all = ["public", "opaque"])]
    their_service: Option<String>,
    /// A label for the data that it gets, for rules. May be repeated, or list several with commas
    #[arg(long, value_name = "LABEL", value_delimiter = ',')]
    data: Vec<String>,
    /// If that name has another peer id or service, put this one in its place
    #[arg(long, conflicts_with_all = ["public", "opaque"])]
    replace: bool,
}

pub fn run(args: Args, global: &Global) -> anyhow::Result<ExitCode> {
    let home = global.open()?;
    let listing = match args.address {
        Some((peer, address)) => {
            let service = args.their_service.as_deref().unwrap_or(DEFAULT_SERVICE).trim().into();
            Listing::Peer { peer, address, service }
        }
        None if args.opaque => Listing::Opaque,
        None => Listing::Public,
    };
    let mut new = NewSupplier::new(args.name, listing.clone());
    (new.id, new.data, new.replace) = (args.public.or(args.id), args.data, args.replace);
    let added = actions::add_supplier(&home, global.service(), new)?.outcome;

    note_new_service(&added.service);
    let how = match (listing, &added.id) {
        (Listing::Peer { .. }, _) => "a peer".to_owned(),
        (Listing::Public, Some(id)) => format!("public, under the id {id}"),
        _ => "opaque".to_owned(),
    };
    print::note(&format!(
        "Listed {:?} in the service {:?} as {how}.",
        added.name, added.service.name
    ));
    if let Some(old) = added.replaced {
        print::note(&format!("It had the peer id {old}, which is no longer asked."));
    }
    added.losses.iter().for_each(|loss| print::note(&format!("warning: {loss}.")));
    if added.has_no_way_in {
        print::note(&format!(
            "warning: it is to dial this party, which listens nowhere. Set `listen` in {}, and give \
             the supplier that address for `cusp allow --dial`.",
            home.settings_path().display()
        ));
    }
    print::note(&if added.service.confirmed {
        format!("Next: {}.", next(global, "assess"))
    } else {
        format!("Next: add any others, and then run {}.", next(global, "confirm"))
    });
    Ok(ExitCode::SUCCESS)
}
