//! Real homes and peers, changed only as their administrators would change them.

use std::fs;

use cusp_protocol::PublicId;
use jiff::Timestamp;

use crate::graph::{Graph, Timeline};
use crate::support::Party;

pub const NAMES: [&str; 6] = ["Top", "Ada", "Bo", "Cy", "Dee", "Eve"];
/// The party with no open port, which dials its customers. Only it can have a twin on one host.
pub const DIALS_OUT: usize = 1;
pub const EPOCH_SECONDS: i64 = 6;

pub struct World {
    pub parties: Vec<Party>,
    pub graph: Graph,
    pub timeline: Timeline,
    /// The party whose peer has been left off.
    down: Option<usize>,
    /// A home restored from an earlier back-up of `DIALS_OUT`, and whether its peer runs.
    twin: (Party, bool),
    public_ids_used: usize,
}

impl World {
    pub fn new(links: &[(usize, usize)]) -> Self {
        let epoch = EPOCH_SECONDS.to_string();
        let flags = ["--epoch", &epoch, "--listen", "/ip4/127.0.0.1/tcp/0"];
        let party = |(index, name)| {
            let party = Party::with(name, if index == DIALS_OUT { &flags[..2] } else { &flags });
            party.ok(&["confirm"]);
            party.edit(|settings| {
                settings.choose_ports().unwrap();
                // So that a walk is still under way when the next thing happens.
                settings.answer_delay_seconds = 0.1 * index as f64;
            });
            party
        };
        let mut world = Self {
            parties: NAMES.into_iter().enumerate().map(party).collect(),
            graph: Graph::default(),
            timeline: Timeline::default(),
            down: None,
            twin: (Party::at("Twin", "home"), false),
            public_ids_used: 0,
        };
        for (index, &(customer, supplier)) in links.iter().enumerate() {
            world.toggle(customer, supplier);
            // So the twin knows its first customer, and none of its suppliers.
            if index == 0 {
                world.back_up();
            }
        }
        world.parties.iter_mut().rev().for_each(Party::start);
        world
    }

    /// Has `customer` list `supplier`, or take it off its list.
    pub fn toggle(&mut self, customer: usize, supplier: usize) {
        let began = Timestamp::now();
        if self.graph.0.remove(&(customer, supplier)) {
            self.parties[customer].ok(&["remove", NAMES[supplier]]);
        } else {
            self.pair(customer, supplier);
            self.graph.0.insert((customer, supplier));
        }
        self.timeline.note(began, &self.graph);
    }

    fn pair(&self, customer: usize, supplier: usize) {
        let dials = supplier == DIALS_OUT;
        let (customer, supplier) = (&self.parties[customer], &self.parties[supplier]);
        let allow = ["allow", &customer.name, &customer.id(), "--replace"];
        let address = if dials {
            supplier.ok(&[&allow[..], &["--dial", &customer.address()]].concat());
            String::new()
        } else {
            supplier.ok(&allow);
            supplier.address()
        };
        customer.ok(&[
            "add",
            &supplier.name,
            &format!("{address}/p2p/{}", supplier.id()),
            "--replace",
        ]);
    }

    /// Kills a peer, lets `meanwhile` happen, and starts it again.
    pub fn restart(&mut self, party: usize, meanwhile: impl FnOnce(&mut Self)) {
        self.stop(party);
        meanwhile(self);
        self.parties[party].start();
        self.down.take_if(|down| *down == party);
    }

    /// Brings back the peer that is off, and leaves this one off.
    pub fn leave_off(&mut self, party: Option<usize>) {
        if let Some(back) = std::mem::replace(&mut self.down, party) {
            self.parties[back].start();
        }
        party.into_iter().for_each(|party| self.stop(party));
    }

    fn stop(&mut self, party: usize) {
        // With the original gone, the copy would be the party, and its old list the truth.
        if party == DIALS_OUT {
            self.run_twin(false);
        }
        self.parties[party].kill();
    }

    /// For a party whose peer is stopped. A new `identity.key` means pairing again.
    pub fn replace_key(&mut self, party: usize, key: &str) {
        fs::remove_file(self.parties[party].path.join(key)).unwrap();
        self.parties[party].ok(&["init", "--new-keys"]);
        if key == "identity.key" {
            self.graph.customers(party).into_iter().for_each(|customer| self.pair(customer, party));
            self.graph.suppliers(party).into_iter().for_each(|supplier| self.pair(party, supplier));
        }
    }

    /// Has a party adopt a public id that it has not had before, or at every third time drop its own.
    pub fn change_public_id(&mut self, party: usize) {
        self.public_ids_used += 1;
        let id = format!("company-{}.example", self.public_ids_used);
        let id = (!self.public_ids_used.is_multiple_of(3)).then(|| PublicId::new(&id).unwrap());
        self.parties[party].edit(|settings| settings.public_id = id);
    }

    fn back_up(&mut self) {
        self.twin = (self.parties[DIALS_OUT].restored_copy(), false);
    }

    pub fn run_twin(&mut self, run: bool) {
        if run && self.down == Some(DIALS_OUT) {
            self.leave_off(None);
        }
        match (std::mem::replace(&mut self.twin.1, run), run) {
            (false, true) => {
                self.await_original();
                self.twin.0.start();
            }
            (true, false) => self.twin.0.kill(),
            _ => {}
        }
    }

    /// A copy that reaches a customer before the original does is, for that time, no twin.
    fn await_original(&self) {
        let customers = self.graph.customers(DIALS_OUT).into_iter();
        for customer in customers.filter(|customer| self.down != Some(*customer)) {
            let link = || {
                let children = self.parties[customer].status().services.remove(0).subprocessors;
                children.into_iter().find(|child| child.name == NAMES[DIALS_OUT])?.link
            };
            crate::support::until("the original", link, |link| {
                link.as_ref().is_some_and(|l| l.state.is_up())
            });
        }
    }
}
