//! `cusp add`

use std::process::ExitCode;

use anyhow::Context;
use cusp_dpia::catalogue::Catalogue;
use cusp_dpia::rules::label;
use cusp_node::home::{Listing, SubProcessor, pasted};
use cusp_node::{Multiaddr, PeerId, import};
use cusp_protocol::DEFAULT_SERVICE;

use super::{change, next, note_new_service, service_or_new};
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
    let id = match args.public.as_ref().or(args.id.as_ref()) {
        Some(text) => {
            let path = home.catalogue_path();
            let catalogue = Catalogue::load(&path).with_context(|| path.display().to_string())?;
            Some(catalogue.parse_id(text)?)
        }
        None => None,
    };
    let listing = match args.address {
        Some((peer, address)) => {
            let service = args.their_service.as_deref().unwrap_or(DEFAULT_SERVICE).trim().into();
            Listing::Peer { peer, address, service }
        }
        None if args.opaque => Listing::Opaque,
        None => Listing::Public,
    };
    let mut child = SubProcessor::new(listing.clone(), id.clone());
    for label in args.data.iter().map(|label| label.trim().to_owned()) {
        if !child.data.contains(&label) {
            child.data.push(label);
        }
    }
    let mut replaced = None;
    let ((settings, service, created, name, old), _) = change(&home, |settings| {
        let (service, created) = service_or_new(global, settings)?;
        if let Some(id) = &id {
            import::identify(settings, &service, &args.name, id)?;
        }
        let mut before = settings.service(&service)?.subprocessors.clone();
        if args.replace {
            replaced = settings.service_mut(&service)?.rekey_subprocessor(&args.name, &listing);
        }
        let name = settings.service_mut(&service)?.add(&args.name, child)?;
        let old = before.remove(&name);
        Ok((settings.clone(), service, created, name, old))
    })?;

    if created {
        note_new_service(&service);
    }
    let how = match (&listing, id) {
        (Listing::Peer { .. }, _) => "a peer".to_owned(),
        (Listing::Public, Some(id)) => format!("public, under the id {id}"),
        _ => "opaque".to_owned(),
    };
    print::note(&format!("Listed {name:?} in the service {service:?} as {how}."));
    if let Some(old) = replaced {
        print::note(&format!("It had the peer id {old}, which is no longer asked."));
    }
    if let Some((old, new)) = old.zip(settings.service(&service)?.subprocessors.get(&name)) {
        warn_of_losses(&old, new);
    }
    if let Listing::Peer { peer, .. } = listing
        && !settings.dials(peer)
        && settings.listen.is_empty()
    {
        print::note(&format!(
            "warning: it is to dial this party, which listens nowhere. Set `listen` in {}, and give \
             the supplier that address for `cusp allow --dial`.",
            home.settings_path().display()
        ));
    }
    print::note(&if settings.service(&service)?.confirmed {
        format!("Next: {}.", next(global, "assess"))
    } else {
        format!("Next: add any others, and then run {}.", next(global, "confirm"))
    });
    Ok(ExitCode::SUCCESS)
}

/// Adding a name again replaces its entry, and what that drops is kept nowhere else.
fn warn_of_losses(old: &SubProcessor, new: &SubProcessor) {
    if let Listing::Peer { peer, address, .. } = &old.listing
        && !matches!(new.listing, Listing::Peer { .. })
    {
        let address = address.as_ref().map(ToString::to_string).unwrap_or_default();
        print::note(&format!(
            "warning: it was a peer, at {address}/p2p/{peer}, and is now a blind spot."
        ));
    }
    for lost in old.data.iter().filter(|&old| new.data.iter().all(|new| label(new) != label(old))) {
        print::note(&format!(
            "warning: it no longer has the label {lost:?}: `cusp label` adds labels to those it has."
        ));
    }
}
