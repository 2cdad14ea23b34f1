//! One service in one epoch: its pulls, and the result that they give.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use super::layers::Layers;
use super::pull::Pull;
use super::schedule;
use super::serve::Audience;
use crate::context::{Context, Sent, Timer};
use crate::entry::{self, Pseudonym};
use crate::entry_maker::EntryMaker;
use crate::keys::{Keys, Purpose};
use crate::tally::{Answer, tally};
use crate::wire::Token;
use crate::{Event, Failure, Hindsight, Mode, PeerKey, Service, Standing};

pub(crate) struct Round {
    pub(super) id: u64,
    pub(super) keys: Keys,
    /// The service as it was when the round began, which is what customers are served.
    pub(super) service: Arc<Service>,
    pub(super) instance: Token,
    pub(super) layers: Layers,
    pub(super) audience: Audience,
    /// When the last pull that feeds the layers ended, since 1970.
    pub(super) finished: Option<Duration>,
    pulls: Vec<Pull>,
    /// Feeding pulls that the next layer waits for, and feeding pulls that have not ended. Counted so that
    /// a response costs the same however many children there are.
    awaited: usize,
    running: usize,
    began: Duration,
    /// When the next layer must be built, whether or not the children are ready.
    due: Duration,
    timer: Option<Duration>,
}

impl Round {
    pub(super) fn begin(
        cx: &mut Context,
        service: &Arc<Service>,
        keys: Keys,
        hindsight: Option<Hindsight>,
    ) -> Self {
        let epoch = Duration::from_millis(cx.epoch_ms);
        let wary = hindsight.is_some_and(|known| known.is_wary(cx.now.unix, epoch));
        let pulls: Vec<_> = (service.children.iter().enumerate())
            .filter_map(|(index, child)| {
                child.peer().map(|(peer, theirs)| Pull::new(cx, peer, theirs, Some(index)))
            })
            .collect();
        let patience = if pulls.is_empty() {
            Duration::ZERO
        } else {
            schedule::patience(cx, &service.name, hindsight.is_none_or(|known| known.looped))
        };
        let mut round = Self {
            id: cx.serial(),
            keys,
            service: Arc::clone(service),
            instance: Token(cx.entropy.token()),
            layers: Layers::new(cx.limits.max_entries as usize, !wary),
            audience: Audience::default(),
            finished: None,
            awaited: pulls.len(),
            running: pulls.len(),
            pulls,
            began: cx.now.monotonic,
            due: cx.after(patience),
            timer: None,
        };
        round.tend(cx);
        round
    }

    /// Acts on every deadline that has passed.
    pub(super) fn tend(&mut self, cx: &mut Context) {
        self.timer = self.timer.filter(|at| !cx.reached(*at));
        for index in 0..self.pulls.len() {
            self.update(cx, index, |_, _| {});
        }
        self.advance(cx);
        self.release(cx);
    }

    /// Applies `change` to one pull, lets it take its next step, and keeps the books.
    pub(super) fn update(
        &mut self,
        cx: &mut Context,
        index: usize,
        change: impl FnOnce(&mut Pull, &Context),
    ) {
        let Some(pull) = self.pulls.get_mut(index).filter(|pull| !pull.ended()) else { return };
        let (was_settled, had_failed) = (pull.settled(), pull.failure.is_some());
        change(pull, cx);
        pull.tend(cx, self.keys.epoch, Sent::Pull { round: self.id, pull: index });

        let (wake, ended) = (pull.next_wake(cx), pull.ended());
        if pull.feeds.is_some() {
            self.awaited -= usize::from(!was_settled && pull.settled());
            self.running -= usize::from(ended);
            if let Some(again) =
                pull.second_chance(cx).filter(|_| ended && self.keys.epoch >= cx.epoch())
            {
                self.add(cx, again);
            }
        } else if ended || (pull.failure.is_some() && !had_failed) {
            self.announce(cx);
        }
        if let Some(at) = wake {
            self.wake(cx, at);
        }
    }

    /// Builds and serves the layers that have become possible or due, and notes the end of the round.
    pub(super) fn advance(&mut self, cx: &mut Context) {
        let before = self.layers.log.layers();
        while !self.layers.log.complete {
            let waits_for = if self.layers.held() { self.running } else { self.awaited };
            if waits_for > 0 && !cx.reached(self.due) {
                self.wake(cx, self.due);
                break;
            }
            with_maker(&self.keys, &self.service, |maker| {
                if self.layers.held() {
                    self.layers.build_first(maker, &mut self.pulls);
                } else if waits_for == 0 {
                    self.layers.build_next(maker, &mut self.pulls);
                } else {
                    self.layers.build_filler(maker, cx.entropy.token());
                }
            });
            self.due = self.began + schedule::own_deadline(cx, self.layers.log.layers());
            self.awaited =
                self.pulls.iter().filter(|pull| pull.feeds.is_some() && !pull.settled()).count();
        }
        if self.layers.log.layers() > before {
            self.release(cx);
        }
        if self.running == 0 && self.finished.is_none() {
            with_maker(&self.keys, &self.service, |maker| {
                self.layers.audit(maker, &mut self.pulls)
            });
            self.finished = Some(cx.now.unix);
            self.announce(cx);
        }
    }

    /// Starts and stops the pulls that only the party's own result needs, to fit its list as it is now.
    pub(super) fn follow_list(&mut self, cx: &mut Context, service: &Service) {
        let mut wanted: BTreeSet<_> =
            service.children.iter().filter_map(|child| child.peer()).collect();
        for pull in self.pulls.iter_mut().filter(|pull| pull.feeds.is_none()) {
            if !wanted.iter().any(|&(peer, theirs)| *peer == pull.peer && theirs == pull.service) {
                pull.stop("it was removed before its layers were in");
            }
        }
        let known = self.best_pulls();
        // A child that served nothing gets a fresh try: the change may be what it lacked.
        wanted.retain(|child| {
            known.get(child).is_none_or(|pull| pull.ended() && pull.log.items() == 0)
        });
        for (peer, theirs) in wanted {
            self.add(cx, Pull::new(cx, peer, theirs, None));
        }
    }

    /// Ends the pulls that `picked` picks, as blind spots.
    pub(super) fn stop_pulls(&mut self, cx: &mut Context, picked: impl Fn(&Pull) -> bool) {
        for index in 0..self.pulls.len() {
            if picked(&self.pulls[index]) {
                self.update(cx, index, |pull, _| {
                    pull.stop("its layers were not in when the epoch ended")
                });
            }
        }
        self.advance(cx);
    }

    /// Adds a blind spot to what `supplier` has served: in the result, and in any layer still to be built.
    pub(super) fn doubt(&mut self, cx: &mut Context, supplier: &PeerKey, why: &Failure) {
        let mut doubted = false;
        for pull in &mut self.pulls {
            if pull.peer == *supplier && pull.log.items() > 0 {
                (pull.doubt, doubted) = (Some(why.clone()), true);
            }
        }
        if doubted {
            self.announce(cx);
        }
    }

    pub(super) fn has_doubt(&self) -> bool {
        self.pulls.iter().any(|pull| pull.doubt.is_some())
    }

    /// The result for `service`, which may have changed since the round began.
    pub(super) fn result(&self, cx: &Context, service: &Service) -> Option<Standing> {
        let at = self.finished?;
        let pulls = self.best_pulls();
        let mut current = true;
        let assessment = with_maker(&self.keys, service, |maker| {
            let answer = |child: &crate::Child| {
                let Some(peer) = child.peer() else {
                    return Answer { entries: maker.listed(child), failure: None };
                };
                let pull = pulls.get(&peer);
                let mut entries = pull.map_or_else(Vec::new, |pull| pull.log.entries().to_vec());
                let failure = pull.is_none_or(|pull| !pull.log.complete).then(|| {
                    pull.and_then(|pull| pull.failure.clone()).unwrap_or_else(|| {
                        current = false;
                        Failure::limit("it was just added, and its layers are not in yet")
                    })
                });
                let failure = failure.or_else(|| pull?.doubt.clone());
                entries.extend(failure.as_ref().map(|failure| maker.edge(child, failure.reason)));
                Answer { entries, failure }
            };
            let answers: Vec<_> = service.children.iter().map(answer).collect();
            tally(maker, &cx.directory, &answers, true)
        });
        Some(Standing { epoch: self.keys.epoch, at, assessment, current })
    }

    /// Whether the round found a loop, and how many parties it serves.
    pub(super) fn hindsight(&self) -> Hindsight {
        let own = Pseudonym(self.keys.bytes(Purpose::Pseudonym));
        let mut pulled = self.pulls.iter().flat_map(|pull| pull.log.entries());
        let mut served = self.layers.log.entries().to_vec();
        entry::merge(&mut served);
        served.retain(|entry| entry.state.is_party() && entry.pseudonym != own);
        Hindsight {
            looped: pulled.any(|entry| entry.pseudonym == own),
            parties: served.len() as u64,
            early_mark_at: None,
        }
    }

    pub(super) fn announce(&self, cx: &mut Context) {
        if self.finished.is_some() && self.keys.epoch <= cx.epoch() {
            cx.tell(Event::Standing { service: self.service.name.clone() });
        }
    }

    pub(super) fn wake(&mut self, cx: &mut Context, at: Duration) {
        if self.timer.is_none_or(|set| at < set) {
            self.timer = Some(at);
            cx.wake(at, Timer::Round(self.id));
        }
    }

    fn add(&mut self, cx: &mut Context, pull: Pull) {
        self.pulls.push(pull);
        self.update(cx, self.pulls.len() - 1, |_, _| {});
    }

    /// For each child, the pull that came to its end, or else the latest.
    fn best_pulls(&self) -> BTreeMap<(&PeerKey, &str), &Pull> {
        let mut best = BTreeMap::new();
        for pull in &self.pulls {
            let kept: &mut &Pull = best.entry((&pull.peer, pull.service.as_str())).or_insert(pull);
            if !kept.log.complete {
                *kept = pull;
            }
        }
        best
    }
}

fn with_maker<T>(keys: &Keys, service: &Service, act: impl FnOnce(&EntryMaker<'_, 16>) -> T) -> T {
    act(&EntryMaker {
        service,
        mode: Mode::Standing,
        adopted: keys.identity.adopted.as_ref(),
        derive: &|purpose: Purpose<'_>| keys.bytes(purpose),
    })
}
