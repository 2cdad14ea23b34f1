//! The face that walks show to customers: admission, tickets, leases and pages.

use std::collections::BTreeMap;
use std::time::Duration;

use super::allowance::Allowance;
use super::job::Step;
use super::{Stage, WalkId, Walks, open};
use crate::context::{Context, Timer};
use crate::entry::AnswerEntry;
use crate::limits::{
    HOLD, LEASE, MAX_HELD, MAX_QUERIES, MAX_TICKETS, OPEN_RESERVE, PAGE_ENTRIES, WALK_LIFETIME,
};
use crate::wire::{NO_SALT, Query, Refusal, Response, Status, Token, Wait};
use crate::{PeerKey, ReplyId};

#[derive(Default)]
pub(super) struct Customer {
    pub tickets: BTreeMap<Token, WalkId>,
    allowance: Allowance,
    held: Vec<Held>,
}

/// A request that has not been replied to.
struct Held {
    reply: ReplyId,
    /// Each ticket with the offset wanted, or why the query got no ticket.
    wanted: Vec<Result<(Token, u32), Refusal>>,
    /// An `ask` waits only for this party's own curve work, and a `collect` for the first answer.
    is_ask: bool,
    until: Duration,
}

impl Walks {
    pub fn on_ask(
        &mut self,
        cx: &mut Context,
        from: &PeerKey,
        reply: ReplyId,
        epoch_ms: u64,
        queries: Vec<Query>,
    ) -> Result<(), Refusal> {
        if queries.len() > MAX_QUERIES {
            return Err(Refusal::Oversized);
        }
        let wanted = queries
            .into_iter()
            .map(|query| Ok((self.admit(cx, from, epoch_ms, query)?, 0)))
            .collect();
        let held = Held { reply, wanted, is_ask: true, until: cx.after(HOLD) };
        self.hold(cx, from, held);
        Ok(())
    }

    fn admit(
        &mut self,
        cx: &mut Context,
        from: &PeerKey,
        epoch_ms: u64,
        query: Query,
    ) -> Result<Token, Refusal> {
        let mode = query.path.mode();
        let service = cx.allow(from, &query.service, mode)?.clone();
        cx.check_epoch(epoch_ms, query.epoch)?;
        if query.salt == NO_SALT || !open::well_formed(&query.path) {
            return Err(Refusal::Malformed);
        }
        let busy = self.walks.len() >= cx.limits.open_total as usize && service.asks_peers();
        let most = (cx.limits.open_per_customer as usize).min(if busy {
            OPEN_RESERVE
        } else {
            usize::MAX
        });
        let customer = self.customers.entry(from.clone()).or_default();
        if customer.tickets.len() >= most || !customer.allowance.take(cx.now.monotonic, &cx.limits)
        {
            return Err(Refusal::Quota);
        }

        let ticket = Token(cx.entropy.token());
        let step = Step::new(cx, service, mode, query.epoch, Some(from.clone()));
        let lease = Some((ticket, cx.after(LEASE)));
        let id = self.begin(cx, step, Some((query.salt, query.path)), lease, WALK_LIFETIME);
        self.customers.entry(from.clone()).or_default().tickets.insert(ticket, id);
        Ok(ticket)
    }

    pub fn on_collect(
        &mut self,
        cx: &mut Context,
        from: &PeerKey,
        reply: ReplyId,
        wait: &[Wait],
        cancel: &[Token],
    ) -> Result<(), Refusal> {
        if wait.len().max(cancel.len()) > MAX_TICKETS {
            return Err(Refusal::Oversized);
        }
        for ticket in cancel {
            if let Some(id) = self.ticketed(from, ticket) {
                self.abandon(id);
            }
        }
        let mut at_once = wait.is_empty();
        for wait in wait {
            let Some(id) = self.ticketed(from, &wait.ticket) else { continue };
            let Some(walk) = self.walks.get_mut(&id) else { continue };
            walk.lease = Some((wait.ticket, cx.after(LEASE)));
            if wait.finish && !walk.finishing {
                // The prompt reply is the sign of life that the customer now waits for.
                at_once = true;
                self.finish(cx, id);
            } else if !std::mem::replace(&mut walk.claimed, true) {
                self.ask_children(id);
            }
        }
        if let Some(customer) = self.customers.get_mut(from) {
            for older in customer.held.iter_mut().filter(|held| !held.is_ask) {
                older.until = Duration::ZERO;
            }
        }
        let wanted = wait.iter().map(|wait| Ok((wait.ticket, wait.offset))).collect();
        let until = if at_once { Duration::ZERO } else { cx.after(HOLD) };
        self.hold(cx, from, Held { reply, wanted, is_ask: false, until });
        Ok(())
    }

    /// Drops the walks of customers that the settings no longer allow.
    pub fn revoke(&mut self, cx: &mut Context) {
        let revoked: Vec<_> = (self.walks.iter())
            .filter_map(|(id, walk)| Some((*id, walk.step.customer.clone()?, &walk.step)))
            .filter(|(_, customer, step)| {
                cx.allow(customer, &step.service.name, step.keys.mode).is_err()
            })
            .map(|(id, customer, _)| (id, customer))
            .collect();
        for (id, customer) in revoked {
            self.abandon(id);
            self.release(cx, &customer);
        }
    }

    fn hold(&mut self, cx: &mut Context, from: &PeerKey, held: Held) {
        if !cx.reached(held.until) {
            cx.wake(held.until, Timer::Customer(from.clone()));
        }
        let waiting = &mut self.customers.entry(from.clone()).or_default().held;
        waiting.push(held);
        if waiting.len() > MAX_HELD {
            waiting[0].until = Duration::ZERO;
        }
        self.release(cx, from);
    }

    /// Replies to each of a customer's held requests that has news or has waited long enough.
    pub fn release(&mut self, cx: &mut Context, from: &PeerKey) {
        let mut at = 0;
        while let Some(held) = self.customers.get(from).and_then(|customer| customer.held.get(at)) {
            if !self.is_due(cx, from, held) {
                at += 1;
            } else if let Some(customer) = self.customers.get_mut(from) {
                let Held { reply, wanted, .. } = customer.held.remove(at);
                let mut room = PAGE_ENTRIES;
                let mut statuses = Vec::with_capacity(wanted.len());
                for wanted in wanted {
                    let status = wanted.and_then(|wanted| self.status(cx, from, wanted, &mut room));
                    cx.totals.refusals += u64::from(status.is_err());
                    statuses.push(status.unwrap_or_else(Status::Refused));
                }
                cx.reply(reply, &Response::Walks(statuses));
            }
        }
    }

    fn is_due(&self, cx: &Context, from: &PeerKey, held: &Held) -> bool {
        let mut walks = (held.wanted.iter().flatten())
            .map(|(ticket, _)| self.ticketed(from, ticket).and_then(|id| self.walks.get(&id)));
        if cx.reached(held.until) {
            true
        } else if held.is_ask {
            walks.flatten().all(|walk| !matches!(walk.stage, Stage::Opening))
        } else {
            walks.any(|walk| {
                walk.is_none_or(|walk| {
                    matches!(walk.stage, Stage::Malformed) || walk.answer(cx).is_some()
                })
            })
        }
    }

    /// Serving the last page ends the walk.
    fn status(
        &mut self,
        cx: &mut Context,
        from: &PeerKey,
        (ticket, offset): (Token, u32),
        room: &mut usize,
    ) -> Result<Status, Refusal> {
        let id = self.ticketed(from, &ticket).ok_or(Refusal::Ticket)?;
        let walk = self.walks.get(&id).ok_or(Refusal::Ticket)?;
        if matches!(walk.stage, Stage::Malformed) {
            self.abandon(id);
            return Err(Refusal::Malformed);
        }
        let Some(answer) = walk.answer(cx).filter(|_| *room > 0) else {
            return Ok(Status::Pending(ticket));
        };
        let skipped = (offset as usize).saturating_mul(AnswerEntry::<32>::BYTES);
        let rest = answer.get(skipped..).ok_or(Refusal::Malformed)?;
        let entries = rest[..rest.len().min(*room * AnswerEntry::<32>::BYTES)].to_vec();
        *room -= entries.len() / AnswerEntry::<32>::BYTES;
        let more = (entries.len() < rest.len()).then_some(ticket);
        if more.is_none() {
            cx.totals.queries_answered += 1;
            self.abandon(id);
        }
        Ok(Status::Page { entries, more })
    }

    /// A ticket is good only in the hands of the customer that it was given to.
    fn ticketed(&self, from: &PeerKey, ticket: &Token) -> Option<WalkId> {
        self.customers.get(from)?.tickets.get(ticket).copied()
    }
}

impl super::Walk {
    fn answer(&self, cx: &Context) -> Option<&[u8]> {
        match &self.stage {
            Stage::Answered { entries, not_before }
                if self.finishing || cx.reached(*not_before) =>
            {
                Some(entries)
            }
            _ => None,
        }
    }
}
