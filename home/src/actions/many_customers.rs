//! Allowing every customer in a table, all or none.

use std::collections::HashMap;
use std::path::Path;

use cusp_lists::customers::{CustomerRow, CustomerTable};
use cusp_lists::text::fold;

use super::customers::{allowed, listen_for};
use super::{Allowed, Error, ServiceUsed};
use crate::address::check_dial_address;
use crate::{Customer, Home, PeerId, ServiceSettings, pasted};

/// What allowing a table of customers did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AllowedMany {
    /// The customers' names, grouped by what they need to list this party. There are two groups if
    /// some of them dial this party and it dials the others, and otherwise one.
    pub groups: Vec<(Allowed, Vec<String>)>,
    /// How many of them the service did not have before.
    pub new: usize,
    /// Each name whose peer id another has replaced, with the id that it had.
    pub replaced: Vec<(String, PeerId)>,
    /// What was passed over or guessed in reading the table.
    pub warnings: Vec<String>,
}

/// Lets each customer in the table at `path` ask about a service. Customers that are not in it stay.
///
/// If a name has another peer id, the table's takes its place only if `replace` is set.
pub fn allow_from(
    home: &Home,
    service: Option<&str>,
    path: &Path,
    replace: bool,
) -> Result<AllowedMany, Error> {
    let CustomerTable { rows, warnings, .. } = CustomerTable::read(path)
        .map_err(|error| Error::CustomerTable { path: path.to_owned(), error })?;
    home.edit(|settings| {
        let service = ServiceUsed::pick_or_create(settings, service)?;
        let listed = settings.service_mut(&service.name)?;
        let before = listed.customers.len();
        let mut intake = Intake::new(listed, replace);
        let mut faults: Vec<_> =
            rows.iter().filter_map(|row| Some((row.line, intake.take(row).err()?))).collect();
        faults.extend(intake.ids_with_two_names());
        if !faults.is_empty() {
            faults.sort();
            return Err(Error::CustomerRows { path: path.to_owned(), faults });
        }

        let Intake { lines, replaced, .. } = intake;
        let new = listed.customers.len() - before;
        let taken = listed.customers.iter().filter(|(name, _)| lines.contains_key(*name));
        let taken: Vec<_> = taken.map(|(name, one)| (name.clone(), one.clone())).collect();
        let opened = listen_for(settings, taken.iter().map(|(_, customer)| customer.peer))?;
        let group = |is_dialled| {
            let members =
                taken.iter().filter(|(_, customer)| customer.dial.is_some() == is_dialled);
            let names: Vec<_> = members.map(|(name, _)| name.clone()).collect();
            let mut allowed = allowed(settings, home.id(), service.clone(), is_dialled);
            allowed.opened = opened.clone().filter(|_| !is_dialled);
            (!names.is_empty()).then_some((allowed, names))
        };
        let groups = [false, true].into_iter().filter_map(group).collect();
        Ok(AllowedMany { groups, new, replaced, warnings })
    })
}

/// A service while rows are added to it.
struct Intake<'a> {
    service: &'a mut ServiceSettings,
    replace: bool,
    /// The name in the service for each folded name, so that a row costs no search through them all.
    names: HashMap<String, String>,
    /// For each name that a row has had, the line of that row.
    lines: HashMap<String, usize>,
    replaced: Vec<(String, PeerId)>,
}

impl<'a> Intake<'a> {
    fn new(service: &'a mut ServiceSettings, replace: bool) -> Self {
        let names = service.customers.keys().map(|name| (fold(name), name.clone())).collect();
        Self { service, replace, names, lines: HashMap::new(), replaced: Vec::new() }
    }

    fn take(&mut self, row: &CustomerRow) -> Result<(), String> {
        let customer = customer_in(row)?;
        let name = match self.service.customers.get_key_value(&row.name) {
            Some((exact, _)) => exact.clone(),
            None => self.names.entry(fold(&row.name)).or_insert_with(|| row.name.clone()).clone(),
        };
        match (self.service.customers.get(&name), self.lines.get(&name)) {
            (None, _) => drop(self.service.customers.insert(name.clone(), customer)),
            (Some(known), Some(line)) if known.peer != customer.peer => {
                return Err(format!("{name:?} has another peer id on line {line}"));
            }
            (Some(_), _) => {
                if self.replace
                    && let Some(old) = self.service.rekey_customer(&name, customer.peer)
                {
                    self.replaced.push((name.clone(), old));
                }
                self.service.allow(&name, customer).map_err(|error| error.to_string())?;
            }
        }
        self.lines.entry(name).or_insert(row.line);
        Ok(())
    }

    /// The settings would refuse these too, but could not say on which line.
    fn ids_with_two_names(&self) -> Vec<(usize, String)> {
        let mut by_line: Vec<_> = (self.service.customers.iter())
            .map(|(name, customer)| (self.lines.get(name).copied(), name, customer.peer))
            .collect();
        by_line.sort();
        let mut first_names = HashMap::new();
        let clashes = by_line.into_iter().filter_map(|(line, name, peer)| {
            let first = *first_names.entry(peer).or_insert(name);
            line.filter(|_| first != name)
                .map(|line| (line, format!("{name:?} has the same peer id as {first:?}")))
        });
        clashes.collect()
    }
}

fn customer_in(row: &CustomerRow) -> Result<Customer, String> {
    match (row.name.is_empty(), row.peer.is_empty()) {
        (true, _) => return Err("the name is missing".to_owned()),
        (_, true) => return Err(format!("{:?} has no peer id", row.name)),
        _ => {}
    }
    let peer = pasted::peer_id(&row.peer).map_err(|problem| problem.to_string())?;
    let dial = (!row.dial.is_empty()).then(|| pasted::address_of(peer, &row.dial));
    let dial = dial.transpose().map_err(|problem| problem.to_string())?;
    dial.iter().try_for_each(check_dial_address).map_err(|bad| bad.to_string())?;
    Ok(Customer::new(peer, dial))
}
