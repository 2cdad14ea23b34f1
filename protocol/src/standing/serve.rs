//! Serving a round's layers to customers.

use std::collections::BTreeMap;
use std::time::Duration;

use super::log::Layer;
use super::round::Round;
use crate::context::Context;
use crate::entry::{AnswerEntry, LinkTag, State};
use crate::keys::Purpose;
use crate::limits::{HOLD, MAX_HELD, MAX_PULLS, PAGE_ITEMS};
use crate::wire::{End, Part, Refusal, Response};
use crate::{Mode, PeerKey, ReplyId};

/// The customers that have pulled from a round.
#[derive(Default)]
pub(super) struct Audience {
    customers: BTreeMap<PeerKey, Usage>,
    held: Vec<Held>,
    /// When the held pulls get "pending".
    until: Duration,
}

#[derive(Default)]
struct Usage {
    pulls: u32,
    held: u32,
}

struct Held {
    customer: PeerKey,
    reply: ReplyId,
    layer: usize,
    offset: usize,
}

impl Audience {
    pub fn is_empty(&self) -> bool {
        self.customers.is_empty()
    }
}

impl Round {
    pub fn on_pull(
        &mut self,
        cx: &mut Context,
        from: &PeerKey,
        reply: ReplyId,
        layer: u32,
        offset: u32,
    ) -> Result<(), Refusal> {
        let held =
            Held { customer: from.clone(), reply, layer: layer as usize, offset: offset as usize };
        let ready = self.has_answer(&held);
        let usage = self.audience.customers.entry(from.clone()).or_default();
        if usage.pulls >= MAX_PULLS {
            return Err(Refusal::Quota);
        }
        usage.pulls += 1;
        if ready || usage.held as usize >= MAX_HELD {
            self.serve(cx, &held);
        } else {
            usage.held += 1;
            if self.audience.held.is_empty() {
                self.audience.until = cx.after(HOLD);
                self.wake(cx, self.audience.until);
            }
            self.audience.held.push(held);
        }
        Ok(())
    }

    /// Replies to the held pulls that have an answer, have waited long enough, or have lost their right.
    pub(super) fn release(&mut self, cx: &mut Context) {
        for held in std::mem::take(&mut self.audience.held) {
            match cx.allow(&held.customer, &self.service.name, Mode::Standing) {
                Err(refusal) => cx.refuse(held.reply, refusal),
                Ok(_) if self.has_answer(&held) || cx.reached(self.audience.until) => {
                    self.serve(cx, &held)
                }
                Ok(_) => {
                    self.audience.held.push(held);
                    self.wake(cx, self.audience.until);
                    continue;
                }
            }
            self.audience.customers.entry(held.customer).and_modify(|usage| usage.held -= 1);
        }
    }

    /// Replies to every held pull, before the round is dropped.
    pub(super) fn dismiss(&mut self, cx: &mut Context) {
        self.audience.until = Duration::ZERO;
        self.release(cx);
    }

    fn has_answer(&self, held: &Held) -> bool {
        held.layer < self.layers.log.layers() || self.layers.log.complete
    }

    fn serve(&self, cx: &mut Context, held: &Held) {
        let parts = self.parts(held);
        cx.totals.queries_answered += u64::from(!parts.is_empty());
        cx.reply(held.reply, &Response::Layers { instance: self.instance, parts });
    }

    /// Every layer from the one asked for, as far as one response has room.
    fn parts(&self, held: &Held) -> Vec<Part> {
        let log = &self.layers.log;
        if log.complete && held.layer >= log.layers() {
            // The final layer stands for all later ones. A refusal would carry no `instance`, and so
            // hide a restart from a customer that had got further with this party's earlier run.
            return vec![Part { marks: Vec::new(), entries: Vec::new(), end: End::Final }];
        }
        let (mut parts, mut offset, mut room) = (Vec::new(), held.offset, PAGE_ITEMS);
        for index in held.layer..log.layers() {
            let Some(layer) = log.layer(index).filter(|_| room > 0) else { break };
            let end =
                if log.complete && index + 1 == log.layers() { End::Final } else { End::Layer };
            parts.push(if index == 0 {
                let tag = LinkTag(self.keys.bytes(Purpose::Link(&held.customer)));
                let own = AnswerEntry::new(self.keys.bytes(Purpose::Pseudonym), State::Linked(tag));
                Layer { entries: &merged_with(layer.entries, own), ..layer }
                    .page(offset, &mut room, end)
            } else {
                layer.page(offset, &mut room, end)
            });
            offset = 0;
        }
        parts
    }
}

/// `sorted` with one more entry merged in.
fn merged_with(sorted: &[AnswerEntry<16>], entry: AnswerEntry<16>) -> Vec<AnswerEntry<16>> {
    match sorted.binary_search_by_key(&entry.pseudonym, |other| other.pseudonym) {
        Ok(at) => {
            let merged = AnswerEntry { state: sorted[at].state.merge(entry.state), ..entry };
            [&sorted[..at], &[merged], &sorted[at + 1..]].concat()
        }
        Err(at) => [&sorted[..at], &[entry], &sorted[at..]].concat(),
    }
}
