//! `standing`: every service builds layers once an epoch, whether or not anyone assesses.
//!
//! This module keeps the rounds (one service in one epoch) in step with the clock and the settings.

mod hindsight;
mod layers;
mod log;
mod pull;
mod round;
mod schedule;
mod serve;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use crate::context::Context;
use crate::wire::Response;
use crate::{Failure, Mode, PeerKey, RequestId, Service, Standing};
pub use hindsight::Hindsight;
use round::Round;

pub(crate) struct Rounds {
    /// In the order in which they began.
    rounds: Vec<Round>,
    epoch: u64,
    epoch_ms: u64,
    /// By service, from rounds that are gone.
    remembered: BTreeMap<String, Hindsight>,
}

impl Rounds {
    pub fn new(cx: &mut Context, remembered: BTreeMap<String, Hindsight>) -> Self {
        let mut rounds =
            Self { rounds: Vec::new(), epoch: cx.epoch(), epoch_ms: cx.epoch_ms, remembered };
        rounds.begin_missing(cx);
        rounds
    }

    pub fn result(&self, cx: &Context, service: &Service) -> Option<Standing> {
        self.latest_finished(&service.name)?.result(cx, service)
    }

    pub fn hindsight(&self, service: &str) -> Option<Hindsight> {
        let remembered = self.remembered.get(service).copied();
        let latest = self.latest_finished(service).map(Round::hindsight).or(remembered)?;
        let early_mark_at = (self.rounds.iter())
            .filter(|round| round.service.name == service && round.layers.saw_early_mark)
            .filter_map(|round| round.finished)
            .chain(remembered.and_then(|known| known.early_mark_at))
            .max();
        Some(Hindsight { early_mark_at, ..latest })
    }

    /// When the next epoch begins, if that calls for anything.
    pub fn next_epoch(&self, cx: &Context) -> Option<Duration> {
        let boundary =
            Duration::from_millis(self.epoch.saturating_add(1).saturating_mul(self.epoch_ms));
        (cx.pulls_unasked || !self.rounds.is_empty())
            .then(|| cx.after(boundary.saturating_sub(cx.now.unix)))
    }

    pub fn follow_clock(&mut self, cx: &mut Context) {
        let epoch = cx.epoch();
        if epoch == self.epoch {
            return;
        }
        self.epoch = epoch;
        for round in &mut self.rounds {
            match epoch.checked_sub(round.keys.epoch) {
                // A customer whose clock is ahead had it begin early.
                Some(0) => round.announce(cx),
                Some(1) => {
                    round.stop_pulls(cx, |pull| pull.feeds.is_none() && pull.failure.is_some())
                }
                Some(_) => round.stop_pulls(cx, |_| true),
                None => {}
            }
        }
        let shown: Vec<_> = cx
            .services
            .iter()
            .filter_map(|service| Some(self.latest_finished(&service.name)?.id))
            .collect();
        // A round is over two epochs after its own, so an older result has outlived a pause: the host
        // slept, the clock jumped, or nothing was pulled.
        self.retain(cx, |_, round| {
            round.keys.epoch.abs_diff(epoch) <= if shown.contains(&round.id) { 2 } else { 1 }
        });
        self.begin_missing(cx);
    }

    /// Drops the epochs in which no customer has pulled, so that they begin again under a new pseudonym.
    /// The others keep the old one, in every service.
    pub fn change_identity(&mut self, cx: &mut Context) {
        let served: Vec<_> = (self.rounds.iter())
            .filter(|round| !round.audience.is_empty())
            .map(|round| round.keys.epoch)
            .collect();
        self.retain(cx, |_, round| served.contains(&round.keys.epoch));
    }

    pub fn reconfigure(&mut self, cx: &mut Context) {
        let same_epochs = self.epoch_ms == cx.epoch_ms;
        (self.epoch, self.epoch_ms) = (cx.epoch(), cx.epoch_ms);
        self.retain(cx, |cx, round| same_epochs && cx.service(&round.service.name).is_some());
        for service in cx.services.clone() {
            let shown =
                self.latest_finished(&service.name).map(|round| (round.keys.epoch, round.id));
            for round in self.rounds.iter_mut().filter(|round| round.service.name == service.name) {
                round.release(cx);
                let age = Some((round.keys.epoch, round.id));
                if age >= shown && round.keys.epoch.abs_diff(self.epoch) <= 1 {
                    round.follow_list(cx, &service);
                }
                if age == shown {
                    round.announce(cx);
                }
            }
        }
        self.begin_missing(cx);
    }

    /// The round that a customer is served from, which begins now if need be.
    pub fn served(&mut self, cx: &mut Context, service: &Arc<Service>, epoch: u64) -> &mut Round {
        // What has been served never changes. Until then a round that is out of date can be replaced.
        let usable = |index: &usize| {
            let round = &self.rounds[*index];
            !round.audience.is_empty() || (round.service.same_list(service) && !round.has_doubt())
        };
        let index = self.position(&service.name, epoch).filter(usable);
        let index = index.unwrap_or_else(|| self.begin(cx, service, epoch));
        &mut self.rounds[index]
    }

    pub fn on_pulled(
        &mut self,
        cx: &mut Context,
        round: u64,
        pull: usize,
        id: RequestId,
        response: Result<Response, Failure>,
    ) {
        if let Some(round) = self.by_id(round) {
            round.update(cx, pull, |pull, cx| pull.on_response(cx, id, response));
            round.advance(cx);
        }
    }

    pub fn doubt(&mut self, cx: &mut Context, supplier: &PeerKey, why: &Failure) {
        self.rounds.iter_mut().for_each(|round| round.doubt(cx, supplier, why));
    }

    pub fn tend(&mut self, cx: &mut Context, round: u64) {
        if let Some(round) = self.by_id(round) {
            round.tend(cx);
        }
    }

    fn begin_missing(&mut self, cx: &mut Context) {
        if !cx.pulls_unasked {
            return;
        }
        for index in 0..cx.services.len() {
            let service = Arc::clone(&cx.services[index]);
            if self.position(&service.name, self.epoch).is_none() {
                self.begin(cx, &service, self.epoch);
            }
        }
    }

    fn begin(&mut self, cx: &mut Context, service: &Arc<Service>, epoch: u64) -> usize {
        // With two pseudonyms in one epoch, the party would pass for two, and hide a focal point or a loop.
        let sibling = self.rounds.iter().find(|round| round.keys.epoch == epoch);
        let keys =
            sibling.map_or_else(|| cx.keys(Mode::Standing, epoch), |round| round.keys.clone());
        let hindsight = self.hindsight(&service.name);
        self.rounds.reserve_exact(1);
        self.rounds.push(Round::begin(cx, service, keys, hindsight));
        self.rounds.len() - 1
    }

    fn retain(&mut self, cx: &mut Context, keep: impl Fn(&Context, &Round) -> bool) {
        self.remembered = (cx.services.iter())
            .filter_map(|service| Some((service.name.clone(), self.hindsight(&service.name)?)))
            .collect();
        self.rounds.retain_mut(|round| {
            let kept = keep(cx, round);
            if !kept {
                round.dismiss(cx);
            }
            kept
        });
    }

    fn position(&self, service: &str, epoch: u64) -> Option<usize> {
        self.rounds
            .iter()
            .rposition(|round| round.keys.epoch == epoch && round.service.name == service)
    }

    fn by_id(&mut self, id: u64) -> Option<&mut Round> {
        self.rounds.iter_mut().find(|round| round.id == id)
    }

    fn latest_finished(&self, service: &str) -> Option<&Round> {
        (self.rounds.iter())
            .filter(|round| round.finished.is_some() && round.keys.epoch <= self.epoch)
            .filter(|round| round.service.name == service)
            .max_by_key(|round| (round.keys.epoch, round.id))
    }
}
