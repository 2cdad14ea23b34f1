//! One run over a whole graph: what to ask for, and what comes back.

use std::time::{Duration, Instant};

use cusp_dpia::graph::{Graph, UnknownName};
use cusp_protocol::{Assessment, Mode, Reason, StartError, Totals};
use serde::{Serialize, Serializer};

use crate::plan::Plan;
use crate::{loopback, memory};

/// What to run. Start from the default and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The one mode that the peers answer.
    pub mode: Mode,
    /// The service that assesses, if not the first row's customer.
    pub source: Option<String>,
    /// In `standing`, whether to start every party and not just those that the source reaches.
    pub all: bool,
    /// Whether to pass the encoded messages in memory, with no sockets.
    pub in_memory: bool,
    /// The parties to leave stopped.
    pub stop: Vec<String>,
    /// When to finish with what there is, counted from the call.
    pub timeout: Duration,
    /// How long each party sits on an answer to a walk.
    pub answer_delay: Duration,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            mode: Mode::Blinded,
            source: None,
            all: false,
            in_memory: false,
            stop: Vec::new(),
            timeout: Duration::from_secs(30),
            answer_delay: Duration::ZERO,
        }
    }
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being counted, such as "peers started".
    pub what: &'static str,
    /// How many there are so far.
    pub done: usize,
    /// How many there will be.
    pub total: usize,
}

/// What a run found and what it cost.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outcome<'a> {
    /// The mode that was run.
    pub mode: Mode,
    /// The service that assessed, as written in the file.
    pub source: &'a str,
    /// The peers that were started.
    pub peers: usize,
    /// Walk queries or layer pulls, not counting polls.
    pub queries: u64,
    /// Requests of any kind.
    pub requests: u64,
    /// Bytes of requests and responses, before framing and encryption.
    pub bytes: u64,
    /// The bytes sent and received by the peer that had most.
    pub busiest_bytes: u64,
    /// How long it took, with starting the peers.
    pub seconds: f64,
    /// How long it took once the peers were up and connected. In memory that is from the start.
    pub protocol_seconds: f64,
    /// Each service's own latest result, under each name that the file writes for it.
    #[serde(serialize_with = "as_map")]
    pub results: Vec<(&'a str, Assessment)>,
}

impl Outcome<'_> {
    /// The result of the service written `name`, if it has one.
    pub fn result(&self, name: &str) -> Option<&Assessment> {
        self.results.iter().find(|(written, _)| *written == name).map(|(_, result)| result)
    }
}

/// Why a run could not take place.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source is not in the graph.
    #[error(transparent)]
    UnknownSource(#[from] UnknownName),
    /// A party to stop is not in the graph.
    #[error("cannot stop {0:?}: the graph has no party of that name")]
    UnknownStop(String),
    /// The source is among the stopped parties.
    #[error("cannot stop {0:?}: it is the source, so nobody would assess")]
    SourceStopped(String),
    /// The walk could not start.
    #[error(transparent)]
    Start(#[from] StartError),
    /// A peer could not start, or stopped.
    #[error(transparent)]
    Peer(#[from] cusp_node::peer::Error),
    /// The threads for the peers could not start.
    #[error("cannot start the threads for the peers: {0}")]
    Runtime(std::io::Error),
}

/// Sets up one peer for each party, runs the protocol, and gathers what each service found for itself.
///
/// It blocks, and must not be called from within a tokio runtime.
pub fn run<'a>(
    graph: &'a Graph,
    options: &Options,
    progress: &mut dyn FnMut(Progress),
) -> Result<Outcome<'a>, Error> {
    let began = Instant::now();
    let plan = Plan::new(graph, options)?;
    let mut session = Session {
        // Far beyond any real run, but not so far that the clock overflows.
        deadline: began + options.timeout.min(Duration::from_secs(365 * 86_400)),
        progress,
        protocol_time: Duration::ZERO,
        results: Vec::new(),
        totals: Vec::new(),
    };
    if options.in_memory {
        memory::run(&plan, &mut session)?
    } else {
        loopback::run(&plan, &mut session)?
    }

    let Session { mut results, totals, protocol_time, .. } = session;
    results.sort_unstable_by_key(|(vertex, _)| *vertex);
    for (vertex, result) in &mut results {
        graph.add_doubts(*vertex, result);
    }
    let name = |vertex: usize| graph.vertices()[vertex].name();
    let respelt: Vec<_> = (graph.other_spellings())
        .filter_map(|(name, vertex)| {
            let at = results.binary_search_by_key(&vertex, |(vertex, _)| *vertex).ok()?;
            Some((name, results[at].1.clone()))
        })
        .collect();
    Ok(Outcome {
        mode: options.mode,
        source: name(plan.source),
        peers: totals.len(),
        queries: totals.iter().map(|peer| peer.queries_sent + peer.pulls_sent).sum(),
        requests: totals.iter().map(|peer| peer.requests_sent).sum(),
        bytes: totals.iter().map(|peer| peer.bytes_sent).sum(),
        busiest_bytes: totals
            .iter()
            .map(|peer| peer.bytes_sent + peer.bytes_received)
            .max()
            .unwrap_or(0),
        seconds: began.elapsed().as_secs_f64(),
        protocol_seconds: protocol_time.as_secs_f64(),
        results: results
            .into_iter()
            .map(|(vertex, result)| (name(vertex), result))
            .chain(respelt)
            .collect(),
    })
}

/// What the two kinds of network report into.
pub(crate) struct Session<'a> {
    pub deadline: Instant,
    progress: &'a mut dyn FnMut(Progress),
    pub protocol_time: Duration,
    /// By vertex.
    pub results: Vec<(usize, Assessment)>,
    /// One for each peer.
    pub totals: Vec<Totals>,
}

impl Session<'_> {
    pub fn report(&mut self, what: &'static str, done: usize, total: usize) {
        (self.progress)(Progress { what, done, total });
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// Keeps a `standing` result. A service that ran out of time has nothing but a blind spot.
    pub fn keep_standing(&mut self, vertex: usize, result: Option<cusp_protocol::Standing>) {
        let late = || {
            let mut result = Assessment::new(Some(Mode::Standing));
            result.blind_spots.insert(Reason::Limit, 1);
            result
        };
        self.results.push((vertex, result.map_or_else(late, |standing| standing.assessment)));
    }

    /// Keeps what a party's services got from answering the walk. The source's own result comes apart.
    pub fn keep_overheard(
        &mut self,
        plan: &Plan<'_>,
        party: usize,
        overheard: Vec<(String, Assessment)>,
    ) {
        for (service, result) in overheard {
            let named = |vertex: &usize| plan.graph.vertices()[*vertex].service() == service;
            let vertex = plan.services(party).iter().copied().find(named);
            self.results.extend(
                vertex.filter(|vertex| *vertex != plan.source).map(|vertex| (vertex, result)),
            );
        }
    }
}

fn as_map<S: Serializer>(results: &[(&str, Assessment)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(results.iter().map(|(name, result)| (name, result)))
}
