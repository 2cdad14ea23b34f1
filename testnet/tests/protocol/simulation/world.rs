//! One seed's network, and the faults that befall it.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use cusp_protocol::wire::Response;
use cusp_protocol::{Directory, Mode, PublicId, Secret};
use cusp_testnet::memory::Message;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::oracle::random_graph;
use crate::rig::{Rig, secs};

/// What a party's second public id has after its name.
const RENAMED: &str = "-renamed";

/// What is wrong with a peer that still runs.
#[derive(Clone, Copy, PartialEq)]
enum Ailment {
    /// No message gets in or out.
    Frozen,
    /// It answers every pull with "pending".
    Stalled,
}

pub struct World {
    pub seed: u64,
    pub rig: Rig,
    pub rng: StdRng,
    pub epoch: Duration,
    /// The longest that a message takes.
    pub latency: Duration,
    /// Whether messages arrive, and in good time. Then only a peer's own fault may cost its branch.
    pub calm: bool,
    /// The hosts that have had a fault of their own.
    pub disturbed: BTreeSet<usize>,
    /// Whether a peer may have served one epoch twice, in two runs.
    pub restarted: bool,
    ailments: Rc<RefCell<BTreeMap<usize, Ailment>>>,
}

impl World {
    /// A random network whose peers have just started.
    pub fn new(seed: u64, mode: Mode, most_parties: usize) -> Self {
        let mut rng = StdRng::seed_from_u64(seed);
        let rig = Rig::seeded(random_graph(&mut rng, most_parties, |_| "peer"), mode, seed);
        let calm = mode == Mode::Standing && rng.random_bool(0.5);
        // A calm epoch outlasts the deadline for the last layer. The other shortens all deadlines.
        let (epoch, latencies, losses): (_, &[u64], &[f64]) = if calm {
            (secs(240), &[5, 50, 200], &[0.0])
        } else {
            (secs(40), &[5, 300, 1500, 5000], &[0.0, 0.0, 0.02, 0.15])
        };
        let latency = Duration::from_millis(*latencies.choose(&mut rng).unwrap());
        let loss = *losses.choose(&mut rng).unwrap();
        let mut world = Self {
            seed,
            rig,
            rng,
            epoch,
            latency,
            calm,
            disturbed: BTreeSet::new(),
            restarted: false,
            ailments: Rc::default(),
        };
        world.configure();
        world.wire(loss);
        world.rig.start();
        world
    }

    /// Every party adopts its id, so that a result says which parties it has seen.
    fn configure(&mut self) {
        let Self { rig, rng, .. } = self;
        let mut directory = Directory::default();
        let parties = rig.graph.parties();
        for party in parties {
            directory.names.extend(ids(party.name()).map(|id| (id, party.name().into())));
        }
        let directory = Arc::new(directory);
        let phase = rng.random_range(Duration::ZERO..self.epoch);
        let share_that_holds = *[1.0, 1.0, 0.5, 0.0].choose(rng).unwrap();
        for (host, config) in rig.configs.iter_mut().enumerate() {
            config.adopted = ids(parties[host].name()).into_iter().next();
            config.epoch = self.epoch;
            config.directory = Arc::clone(&directory);
            if !rng.random_bool(share_that_holds) {
                config.limits.patience_percent = 0;
            }
            rig.net.set_clock_ahead(host, phase + rng.random_range(Duration::ZERO..secs(2)));
        }
    }

    fn wire(&mut self, loss: f64) {
        let (latency, ailments) = (self.latency, Rc::clone(&self.ailments));
        let mut dice = StdRng::from_rng(&mut self.rng);
        self.rig.tap(move |message| {
            let ailment = |host| ailments.borrow().get(&host).copied();
            if [message.from, message.to].map(ailment).contains(&Some(Ailment::Frozen)) {
                return Vec::new();
            }
            if !message.is_request && ailment(message.from) == Some(Ailment::Stalled) {
                return stall(message);
            }
            let copies =
                if dice.random_bool(loss) { 0 } else { 1 + usize::from(dice.random_bool(0.1)) };
            (0..copies).map(|_| dice.random_range(Duration::ZERO..latency)).collect()
        });
    }

    /// A time to let pass. Most end while layers are held or built, when a fault does most harm.
    pub fn pause(&mut self) -> Duration {
        let within = *[self.latency * 4, secs(4), secs(10)].choose(&mut self.rng).unwrap();
        let pause = self.rng.random_range(Duration::ZERO..within);
        if self.rng.random_bool(0.2) { pause + self.rig.until_next_epoch(0) } else { pause }
    }

    /// Does something, or nothing, to one of the hosts from `first` on.
    pub fn disturb(&mut self, first: usize) {
        let host = self.rng.random_range(first..self.rig.configs.len());
        match self.rng.random_range(0..12) {
            0 => self.rig.stop(host),
            1 => self.restart(host),
            2 => _ = self.ailments.borrow_mut().insert(host, Ailment::Frozen),
            3 => _ = self.ailments.borrow_mut().insert(host, Ailment::Stalled),
            4 => {
                self.change_id(host);
                let name = self.rig.graph.parties()[host].name().to_owned();
                self.rig.apply(&name);
            }
            5 => {
                self.change_id(host);
                self.restart(host);
            }
            6 => {
                self.rig.secrets[host] = Secret::random(&mut self.rng);
                self.restart(host);
            }
            _ => return,
        }
        self.disturbed.insert(host);
    }

    /// Ends all faults. The network must then recover by itself.
    pub fn heal(&mut self) {
        self.rig.tap(|_| vec![Duration::from_millis(1)]);
        for host in 0..self.rig.configs.len() {
            if self.rig.net.party(host).is_none() {
                self.restart(host);
            }
        }
    }

    /// The host that has this id, as its first or its second.
    pub fn host(&self, id: &PublicId) -> usize {
        self.rig.host(id.as_str().trim_end_matches(RENAMED))
    }

    fn change_id(&mut self, host: usize) {
        let ids = ids(self.rig.graph.parties()[host].name());
        let adopted = &mut self.rig.configs[host].adopted;
        *adopted = ids.into_iter().find(|id| Some(id) != adopted.as_ref());
    }

    /// Half of the restarts follow a stop in good order, and half a kill.
    fn restart(&mut self, host: usize) {
        if self.rng.random() {
            self.rig.net.with(host, |party, _| party.retire());
        }
        self.ailments.borrow_mut().remove(&host);
        self.restarted = true;
        self.rig.restart(host);
    }
}

/// The two public ids between which a party changes.
fn ids(name: &str) -> [PublicId; 2] {
    ["", RENAMED].map(|suffix| PublicId::new(&format!("{name}{suffix}")).unwrap())
}

/// Turns layers into "pending", which comes as late as a supplier may hold a pull.
fn stall(message: Message<'_>) -> Vec<Duration> {
    if let Ok(Response::Layers { instance, .. }) = Response::decode(message.bytes) {
        *message.bytes = Response::Layers { instance, parts: Vec::new() }.encode();
    }
    vec![secs(2)]
}
