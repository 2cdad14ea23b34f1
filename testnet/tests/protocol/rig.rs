//! A graph's parties on an in-memory network that a test can watch and disturb.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use cusp_dpia::graph::Graph;
use cusp_protocol::wire::{Query, Request, Response};
use cusp_protocol::{Assessment, Config, Event, Hindsight, Limits, Mode, Reason, RunId, Secret};
use cusp_testnet::Options;
use cusp_testnet::memory::{Message, Network};
use cusp_testnet::plan::Plan;
use rand::SeedableRng;
use rand::rngs::StdRng;

pub const PAPER: &str = include_str!("../../../examples/paper.csv");
pub const DIAMOND: &str = "S>A S>B A>X B>X";
pub const AT_ONCE: Duration = Duration::ZERO;

pub fn secs(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

/// Reads a graph file, or edges written `A>B` or `A>B:public`.
pub fn graph(text: &str) -> Graph {
    if text.starts_with("customer") {
        return Graph::parse(text.as_bytes()).unwrap();
    }
    let rows: Vec<_> = text
        .split_whitespace()
        .map(|edge| if edge.contains(':') { edge.to_owned() } else { format!("{edge}:peer") })
        .map(|edge| edge.replace(['>', ':'], ","))
        .collect();
    Graph::parse(format!("customer,supplier,listed\n{}", rows.join("\n")).as_bytes()).unwrap()
}

pub fn options(mode: Mode) -> Options {
    let mut options = Options::default();
    (options.mode, options.in_memory, options.all) = (mode, true, mode == Mode::Standing);
    options.timeout = secs(600);
    options
}

pub fn spots(result: &Assessment) -> Vec<(Reason, u64)> {
    result.blind_spots.clone().into_iter().collect()
}

pub struct Rig {
    pub graph: Graph,
    pub net: Network,
    pub mode: Mode,
    /// By party. Change them before `start`, or call `apply`.
    pub configs: Vec<Config>,
    pub secrets: Vec<Secret>,
}

impl Rig {
    pub fn new(text: &str, mode: Mode) -> Self {
        Self::seeded(graph(text), mode, 1)
    }

    pub fn seeded(graph: Graph, mode: Mode, seed: u64) -> Self {
        let mut net = Network::new(graph.parties().len(), StdRng::seed_from_u64(seed));
        let options = options(mode);
        let plan = Plan::new(&graph, &options).unwrap();
        let mut configs: Vec<_> =
            (0..graph.parties().len()).map(|party| plan.config(party, net.keys())).collect();
        // As in production, which a testnet is not: it does not try a stopped peer again.
        configs.iter_mut().for_each(|config| config.limits = Limits::default());
        let secrets = configs.iter().map(|_| Secret::random(&mut net.rng)).collect();
        Self { graph, net, mode, configs, secrets }
    }

    pub fn host(&self, name: &str) -> usize {
        self.graph.find_party(name).unwrap()
    }

    pub fn config(&mut self, name: &str) -> &mut Config {
        let host = self.host(name);
        &mut self.configs[host]
    }

    /// Has no party hold its layers, so that they come one step at a time, as on a loop.
    pub fn unheld(mut self) -> Self {
        self.configs.iter_mut().for_each(|config| config.limits.patience_percent = 0);
        self
    }

    pub fn start(&mut self) -> &mut Self {
        (0..self.configs.len()).for_each(|host| self.restart(host));
        self
    }

    /// Kills a party, and keeps what a daemon would have stored for it.
    pub fn stop(&mut self, host: usize) {
        if let Some(party) = self.net.party(host) {
            let config = &mut self.configs[host];
            let names = config.services.iter().map(|service| &service.name);
            config.hindsight =
                names.filter_map(|name| Some((name.clone(), party.hindsight(name)?))).collect();
            config.identities = party.identities();
        }
        self.net.stop(host);
    }

    pub fn restart(&mut self, host: usize) {
        self.stop(host);
        self.net.start(host, self.secrets[host].clone(), self.configs[host].clone());
    }

    pub fn apply(&mut self, name: &str) {
        let config = self.config(name).clone();
        self.net.with(self.host(name), |party, now| party.reconfigure(now, config));
    }

    pub fn tap(&mut self, tap: impl FnMut(Message<'_>) -> Vec<Duration> + 'static) -> &mut Self {
        self.net.tap = Some(Box::new(tap));
        self
    }

    /// Has `name` send whatever `forge` makes of each of its responses.
    pub fn forge(
        &mut self,
        name: &str,
        mut forge: impl FnMut(Response) -> Vec<u8> + 'static,
    ) -> &mut Self {
        let liar = self.host(name);
        self.tap(move |message| {
            if message.from == liar && !message.is_request {
                *message.bytes = forge(Response::decode(message.bytes).unwrap());
            }
            vec![AT_ONCE]
        })
    }

    /// Records every query, with the host that it goes to.
    pub fn record_queries(&mut self) -> Rc<RefCell<Vec<(usize, Query)>>> {
        let seen = Rc::new(RefCell::new(Vec::new()));
        let record = Rc::clone(&seen);
        self.tap(move |message| {
            if let (true, Ok(Request::Ask { queries, .. })) =
                (message.is_request, Request::decode(message.bytes))
            {
                record.borrow_mut().extend(queries.into_iter().map(|query| (message.to, query)));
            }
            vec![AT_ONCE]
        });
        seen
    }

    pub fn wait(&mut self, time: Duration) {
        let until = self.net.elapsed() + time;
        while self.net.step(until) {}
    }

    pub fn begin_walk(&mut self, name: &str, timeout: Duration) -> RunId {
        let (vertex, mode) = (&self.graph.vertices()[self.graph.find(name).unwrap()], self.mode);
        let run = self.net.with(vertex.party(), |party, now| {
            party.start_walk(now, vertex.service(), mode, timeout)
        });
        run.unwrap().unwrap()
    }

    /// The result of the one run under way, if it comes within `time`.
    pub fn conclusion(&mut self, time: Duration) -> Option<Assessment> {
        let until = self.net.elapsed() + time;
        loop {
            while let Some((_, event)) = self.net.events.pop_front() {
                if let Event::Concluded { assessment, .. } = event {
                    return Some(*assessment);
                }
            }
            if !self.net.step(until) {
                return None;
            }
        }
    }

    pub fn standing(&self, name: &str) -> Option<cusp_protocol::Standing> {
        let vertex = &self.graph.vertices()[self.graph.find(name).unwrap()];
        self.net.party(vertex.party())?.standing(vertex.service())
    }

    pub fn hindsight(&self, name: &str) -> Option<Hindsight> {
        let vertex = &self.graph.vertices()[self.graph.find(name).unwrap()];
        self.net.party(vertex.party())?.hindsight(vertex.service())
    }

    /// The time left of the epoch, by the clock of `host`.
    pub fn until_next_epoch(&self, host: usize) -> Duration {
        let epoch = self.configs[host].epoch;
        epoch
            - Duration::from_nanos((self.net.clock(host).unix.as_nanos() % epoch.as_nanos()) as u64)
    }

    /// A result in the rig's mode: a walk with a timeout of 30 s, or the last layer's deadline waited out.
    pub fn assess(&mut self, name: &str) -> Assessment {
        if self.mode == Mode::Standing {
            self.wait(secs(210));
            return self.standing(name).unwrap().assessment;
        }
        self.begin_walk(name, secs(30));
        self.conclusion(secs(33)).expect("a walk ends within its timeout and the grace")
    }

    pub fn total(&self, count: impl Fn(cusp_protocol::Totals) -> u64) -> u64 {
        (0..self.configs.len())
            .filter_map(|host| self.net.party(host))
            .map(|party| count(party.totals()))
            .sum()
    }
}
