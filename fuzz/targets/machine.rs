//! The state machine: five parties under a script of runs, restarts, clock jumps and changed settings,
//! while one of them garbles, replays, delays and drops its messages.

#![no_main]

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::LazyLock;
use std::time::Duration;

use cusp_dpia::graph::Graph;
use cusp_protocol::{Config, Event, Mode, Secret, Verdict};
use cusp_testnet::Options;
use cusp_testnet::memory::{Message, Network};
use cusp_testnet::plan::Plan;
use rand::SeedableRng;

const HOSTS: usize = 5;
const LIAR: usize = 4;
const TICK: Duration = Duration::from_millis(100);

/// A diamond, and a liar that is both a supplier and a customer of its top.
static GRAPH: LazyLock<Graph> = LazyLock::new(|| {
    Graph::parse(b"customer,supplier\nS,A\nS,B\nA,X\nB,X\nS,Liar\nLiar,S\n").unwrap()
});

type Script = Rc<RefCell<VecDeque<u8>>>;

fn next(script: &Script) -> u8 {
    script.borrow_mut().pop_front().unwrap_or(0)
}

fn config(plan: &Plan<'_>, net: &Network, host: usize, flags: u8) -> Config {
    let flag = |bit: u8| flags >> bit & 1 == 1;
    let mut config = plan.config(host, net.keys());
    config.epoch = TICK * if flag(0) { 150 } else { 200 };
    config.standing = !flag(1);
    config.limits.retry_pulls = true;
    // The flag that delays answers to walks also has the party not hold its layers.
    config.limits.patience_percent = if flag(3) { 0 } else { 100 };
    config.limits.open_per_customer = 4;
    config.limits.max_entries = if flag(2) { 3 } else { 50 };
    config.answer_delay = TICK * 10 * flag(3).into();
    let service = &mut config.services[0];
    service.modes = Mode::ALL.into_iter().collect();
    service.customers.retain(|_| !flag(4));
    // The diamond stays whole, so that its top is never clear.
    service.children.retain(|child| !flag(5) || child.name != "Liar");
    service.confirmed = !flag(6);
    config.services.retain(|_| !flag(7));
    config
}

fn tamper(script: &Script, earlier: &mut Vec<Vec<u8>>, message: Message<'_>) -> Vec<Duration> {
    if message.from == LIAR {
        earlier.push(message.bytes.clone());
        let bytes = message.bytes;
        match next(script) % 8 {
            1 => return Vec::new(),
            2 => return vec![TICK * next(script).into(), TICK * next(script).into()],
            3 => *bytes = earlier[usize::from(next(script)) % earlier.len()].clone(),
            4 => *bytes = (0..next(script)).map(|_| next(script)).collect(),
            edits @ 5.. => (4..edits).for_each(|_| {
                let at =
                    usize::from(u16::from_le_bytes([next(script), next(script)])) % bytes.len();
                bytes[at] = next(script);
            }),
            _ => {}
        }
    }
    vec![Duration::from_millis(1)]
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let script: Script = Rc::new(RefCell::new(bytes.iter().copied().collect()));
    let options = Options::default();
    let plan = Plan::new(&GRAPH, &options).unwrap();
    let mut net = Network::new(HOSTS, SeedableRng::seed_from_u64(0));
    let (for_tap, mut earlier) = (Rc::clone(&script), Vec::new());
    net.tap = Some(Box::new(move |message| tamper(&for_tap, &mut earlier, message)));
    let start = |net: &mut Network, host: usize| {
        net.start(host, Secret::from_bytes([host as u8; 32]), config(&plan, net, host, 0));
    };
    (0..HOSTS).for_each(|host| start(&mut net, host));
    let wait = |net: &mut Network, ticks: u32| {
        let until = net.elapsed() + TICK * ticks;
        while net.step(until) {}
    };

    let mut runs = Vec::new();
    for _ in 0..bytes.len().min(24) {
        let (action, host, value) =
            (next(&script) % 10, usize::from(next(&script)) % HOSTS, next(&script));
        match action {
            0 => (0..value).for_each(|_| _ = net.step(net.elapsed() + TICK)),
            1 => wait(&mut net, value.into()),
            2 | 3 if runs.len() < 3 => {
                let mode = Mode::ALL[usize::from(action - 2)];
                let run = net.with(host, |party, now| {
                    party.start_walk(now, "default", mode, TICK * value.into())
                });
                runs.extend(run.and_then(Result::ok).map(|run| (host, run)));
            }
            4 => runs
                .iter()
                .for_each(|&(host, run)| _ = net.with(host, |party, now| party.finish(now, run))),
            5 => runs
                .iter()
                .for_each(|&(host, run)| _ = net.with(host, |party, now| party.cancel(now, run))),
            6 => start(&mut net, host),
            7 => net.stop(host),
            8 => net.set_clock_ahead(host, TICK * 4 * value.into()),
            _ => {
                let config = config(&plan, &net, host, value);
                net.with(host, |party, now| party.reconfigure(now, config));
            }
        }
        let standing = net.party(0).and_then(|top| top.standing("default"));
        assert!(standing.is_none_or(|standing| standing.assessment.verdict != Verdict::Clear));
    }

    script.borrow_mut().clear();
    wait(&mut net, 700);
    for (host, event) in &net.events {
        if let (0, Event::Concluded { assessment, .. }) = (host, event) {
            assert_ne!(assessment.verdict, Verdict::Clear);
        }
    }
    assert!(
        (0..HOSTS).filter_map(|host| net.party(host)).all(|party| party.totals().open_queries == 0)
    );
});
