//! A run with no sockets: the same parties and the same encoded messages, passed in memory.

mod network;

use std::time::{Duration, Instant};

use cusp_protocol::{ChildState, Event, Mode, Secret};

pub use network::{Message, Network, Tap};

use crate::Error;
use crate::plan::Plan;
use crate::run::Session;

/// Messages to deliver between two looks at the real clock.
const STEPS_AT_ONCE: usize = 256;
/// Virtual time that no run comes near.
const NEVER: Duration = Duration::from_secs(1 << 32);

pub(crate) fn run(plan: &Plan<'_>, session: &mut Session<'_>) -> Result<(), Error> {
    let mut network = Network::new(plan.graph.parties().len(), rand::make_rng());
    let began = Instant::now();
    let parties = plan.parties().count();
    session.totals.reserve(parties);
    session.results.reserve(parties);
    let mut finished = 0;
    // Nobody waits for a party that has no customer. So each of those can do its pulls as soon as it has
    // started, while it is still in the processor's cache, and then leave its memory to the next.
    for is_top in [false, true] {
        for party in
            plan.parties().filter(|&party| plan.customers(party).next().is_none() == is_top)
        {
            let (secret, config) =
                (Secret::random(&mut network.rng), plan.config(party, network.keys()));
            network.start(party, secret, config);
            while is_top && !session.time_left().is_zero() && network.step(Duration::ZERO) {}
            let own = network.events.iter().filter(|(host, _)| *host == party).count();
            finished += network.events.drain(..).count();
            if is_top && own == plan.services(party).len() {
                gather(plan, &network, party, session);
                network.stop(party);
            }
        }
    }

    if plan.mode == Mode::Standing {
        pull(plan, &mut network, finished, session)
    } else {
        walk(plan, &mut network, session)?
    }
    plan.parties().for_each(|party| gather(plan, &network, party, session));
    session.protocol_time = began.elapsed();
    // Taking so many parties apart is a tenth of the work, and the caller need not wait for it.
    let parties = network.into_parties();
    rayon::spawn(move || drop(parties));
    Ok(())
}

/// Keeps the results and totals of a party, if it still runs.
fn gather(plan: &Plan<'_>, network: &Network, host: usize, session: &mut Session<'_>) {
    let Some(party) = network.party(host) else { return };
    session.totals.push(party.totals());
    session.keep_overheard(plan, host, party.overheard());
    for &vertex in plan.services(host).iter().filter(|_| plan.mode == Mode::Standing) {
        session.keep_standing(vertex, party.standing(plan.graph.vertices()[vertex].service()));
    }
}

/// Runs until every service has its result. `done` of them have one already.
fn pull(plan: &Plan<'_>, network: &mut Network, mut done: usize, session: &mut Session<'_>) {
    let total = plan.parties().map(|party| plan.services(party).len()).sum();
    loop {
        done += network.events.drain(..).count();
        session.report("services finished", done, total);
        if done >= total || session.time_left().is_zero() {
            return;
        }
        // Each service has one event, and time must not go on to the next epoch after the last.
        for _ in 0..STEPS_AT_ONCE {
            if done + network.events.len() < total {
                network.step(NEVER);
            }
        }
    }
}

fn walk(plan: &Plan<'_>, network: &mut Network, session: &mut Session<'_>) -> Result<(), Error> {
    let source = &plan.graph.vertices()[plan.source];
    let started = network.with(source.party(), |party, now| {
        party.start_walk(now, source.service(), plan.mode, NEVER)
    });
    let Some(run) = started.transpose()? else { return Ok(()) };
    let (mut done, mut total) = (0, 0);
    let mut finishing: Option<(Duration, Instant)> = None;
    loop {
        while let Some((_, event)) = network.events.pop_front() {
            match event {
                Event::Concluded { assessment, .. } => {
                    session.results.push((plan.source, *assessment));
                    return Ok(());
                }
                Event::Progress { state: ChildState::Waiting, .. } => total += 1,
                Event::Progress { state: ChildState::Answered | ChildState::Failed(_), .. } => {
                    done += 1
                }
                _ => {}
            }
            session.report("sub-processors answered", done, total);
        }
        // Virtual time stands still while there is work, so from the timeout on it follows real time.
        match finishing {
            Some((virtual_time, real_time)) => {
                network.advance_to(virtual_time + real_time.elapsed())
            }
            None if session.time_left().is_zero() => {
                finishing = Some((network.elapsed(), Instant::now()));
                network.with(source.party(), |party, now| party.finish(now, run));
            }
            None => {}
        }
        network.step(NEVER);
    }
}
