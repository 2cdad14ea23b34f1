//! The customers that may ask about a service, and what they get to see.

use cusp_node::actions::{self, Applied};
use cusp_node::exposure::what_customers_see;
use cusp_node::home::{Customer, Reach, pasted};
use serde_json::json;

use crate::failure::Failure;
use crate::paging;
use crate::visit::{Notice, Reply, Visit};

pub(super) fn show(visit: &Visit) -> Reply {
    let status = actions::running_peer(visit.home());
    let connected = status.as_ref().and_then(|status| status.service(&visit.service));
    let customers: Vec<_> = visit.settings().customers.iter().collect();
    let (rows, pager) = paging::page(visit, &customers);
    let row = |(name, customer): &(&String, &Customer)| {
        let link =
            connected.and_then(|service| service.customers.iter().find(|one| one.name == **name));
        json!({ "name": name, "peer": customer.peer.to_string(), "link": link.map(|one| &one.link) })
    };
    visit.page(
        "customers",
        json!({
            "rows": rows.iter().map(row).collect::<Vec<_>>(), "pager": pager,
            "running": status.is_some(),
            "exposure": what_customers_see(visit.home(), &visit.snapshot.settings, &visit.service),
            "names": super::names::waiting(visit)?,
        }),
    )
}

pub(super) fn act(visit: &Visit) -> Reply {
    let form = &visit.form;
    match form.text("do") {
        "allow" => {
            let peer = pasted::peer_id(form.text("peer"))?;
            let dial =
                form.filled("dial").map(|text| pasted::address_of(peer, text)).transpose()?;
            allow(visit, form.text("name"), Customer::new(peer, dial))
        }
        "line" => {
            let name = form.text("customer");
            let known = visit.settings().customers.get(name).cloned();
            allow(
                visit,
                name,
                known.ok_or_else(|| Failure::missing("That customer is no longer allowed."))?,
            )
        }
        "revoke" => {
            let name = form.text("customer");
            actions::revoke(&visit.home_as_seen(), visit.service(), name)?;
            visit.done(format!("{name} can no longer ask."))
        }
        _ => Err(Failure::unknown_form()),
    }
}

fn allow(visit: &Visit, name: &str, customer: Customer) -> Reply {
    visit.refuse_in_example()?;
    let Applied { outcome: allowed, running, .. } = actions::allow(
        &visit.home_as_seen(),
        visit.service(),
        name,
        customer,
        visit.form.has("replace"),
    )?;
    let reach = match allowed.address.as_ref().map(Reach::of) {
        Some(Reach::Host) => Some("this computer"),
        Some(Reach::Network) => Some("your own network"),
        _ => None,
    };
    let details = [
        allowed.replaced.map(|old| format!("The id {old}, which had this name, may no longer ask.")),
        (allowed.opened.as_ref())
            .map(|at| format!("Your peer now listens on {at}. Ask your administrator to open that port.")),
        reach.map(|reach| {
            format!("The address in the line works only from {reach}. For a customer elsewhere, your administrator has to set `announce` first.")
        }),
        (!allowed.service.confirmed).then(|| "Confirm your own list, or the customer will see a blind spot.".into()),
        (!running).then(|| "Your peer is not running, so the customer gets no answer yet.".into()),
    ];
    visit.done(Notice {
        text: format!("{name} may ask. Send it the line below."),
        details: details.into_iter().flatten().collect(),
        line: Some(actions::add_line(&allowed)),
    })
}
