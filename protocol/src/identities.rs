//! One identity an epoch.
//!
//! A party's pseudonyms come from its identity: its secret, and the public id that it has adopted. With
//! two identities in one epoch it would count as two parties, and a customer whose suppliers both use it
//! would read `clear`. So a new identity begins with the first epoch after all that the old one has
//! answered for. Until then the party answers under the old one if it still has that secret, and
//! refuses if it has not.
//!
//! Say that a party has answered for epoch 7, and then adopts an id. Queries for epochs 6 and 7 go on
//! getting its secret pseudonym, and those for epoch 8 get the public one.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::context::millis;
use crate::keys::Identity;
use crate::{Now, PublicId, Secret};

/// Former identities that are kept although their epochs look long past, as the clock may be wrong.
const KEPT: usize = 4;

/// The identities that a party has answered under, oldest first. It holds no secret.
///
/// A driver stores it, and gives it back in [`Config::identities`](crate::Config::identities) when the
/// party starts again. The default is that of a party which has never answered.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Identities(Vec<Tenure>);

/// One identity, and the epochs that are its own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Tenure {
    /// The fingerprint of its secret. None if nobody knows which identity it was.
    secret: Option<String>,
    public_id: Option<PublicId>,
    /// When the last epoch that it answered for ends, since 1970. None if it may still be answering.
    until_ms: Option<u64>,
}

impl Identities {
    /// The record of a party that may have answered until now, under an identity that is lost.
    pub fn unknown() -> Self {
        Self(vec![Tenure { secret: None, public_id: None, until_ms: None }])
    }

    /// The record to store before a party starts with this secret and adopted id, or is told to adopt it.
    /// It is safe to start from, whenever the party is then killed.
    #[must_use]
    pub fn followed_by(mut self, secret: &Secret, adopted: Option<&PublicId>) -> Self {
        let next = Tenure::new(secret, adopted, None);
        self.0.pop_if(|last| last.is(&next));
        self.0.push(next);
        self
    }

    /// When the last epoch ends that belongs to a former identity, since 1970.
    pub fn former_until(&self) -> Option<Duration> {
        self.last_former(|_, _| true)
    }

    /// When the last epoch ends that the party refuses because its secret has been replaced.
    pub fn refused_until(&self) -> Option<Duration> {
        self.last_former(|former, current| former.secret != current.secret)
    }

    fn last_former(&self, picked: impl Fn(&Tenure, &Tenure) -> bool) -> Option<Duration> {
        let (current, former) = self.0.split_last()?;
        let last = former.iter().rfind(|former| picked(former, current))?;
        last.until_ms.map(Duration::from_millis)
    }
}

impl Tenure {
    fn new(secret: &Secret, adopted: Option<&PublicId>, until_ms: Option<u64>) -> Self {
        Self { secret: Some(secret.fingerprint()), public_id: adopted.cloned(), until_ms }
    }

    fn is(&self, other: &Self) -> bool {
        (&self.secret, &self.public_id) == (&other.secret, &other.public_id)
    }
}

/// A running party's identities, and which epoch belongs to which.
pub(crate) struct Succession {
    current: Arc<Identity>,
    /// When the last epoch that has been answered for ends, since 1970.
    answered_until_ms: u64,
    /// Each has an end, and ends after the one before.
    former: Vec<Tenure>,
    /// When the party started or last changed its identity, by the monotonic clock.
    since: Duration,
    /// Whether `answered_until_ms` has been given out as final.
    retired: bool,
}

impl Succession {
    pub fn resume(
        now: Now,
        epoch_ms: u64,
        current: Identity,
        Identities(mut stored): Identities,
    ) -> Self {
        let mut this = Self {
            current: Arc::new(current),
            answered_until_ms: 0,
            former: Vec::new(),
            since: now.monotonic,
            retired: false,
        };
        // The party was killed in the middle of a change, so either identity may have the latest epochs.
        let is_open = |tenure: &Tenure| tenure.until_ms.is_none();
        if let Some(first) = stored.iter().position(is_open).filter(|at| at + 1 < stored.len()) {
            stored.splice(first.., Identities::unknown().0);
        }
        for tenure in &mut stored {
            tenure.until_ms.get_or_insert(horizon_ms(now, epoch_ms));
        }
        this.answered_until_ms = stored.iter().filter_map(|it| it.until_ms).max().unwrap_or(0);
        stored.pop_if(|last| last.is(&this.tenure(None)));
        stored.into_iter().for_each(|tenure| this.add_former(now, epoch_ms, tenure));
        this
    }

    /// The identity of the latest settings, which may not have an epoch yet.
    pub fn current(&self) -> &Arc<Identity> {
        &self.current
    }

    pub fn adopt(&mut self, now: Now, epoch_ms: u64, adopted: Option<PublicId>) {
        if adopted != self.current.adopted {
            self.add_former(now, epoch_ms, self.tenure(Some(self.answered_until_ms)));
            self.current = Arc::new(Identity { secret: self.current.secret.clone(), adopted });
            self.since = now.monotonic;
        }
    }

    /// The identity that an epoch belongs to, unless its secret is gone.
    pub fn of(&self, epoch: u64, epoch_ms: u64) -> Option<Arc<Identity>> {
        let start = Some(epoch.saturating_mul(epoch_ms));
        let Some(former) = self.former.iter().find(|former| start < former.until_ms) else {
            return Some(Arc::clone(&self.current));
        };
        let (secret, adopted) = (self.current.secret.clone(), former.public_id.clone());
        (former.secret == Some(secret.fingerprint()))
            .then(|| Arc::new(Identity { secret, adopted }))
    }

    /// Binds an epoch to its identity for good, or says that the party cannot answer for it.
    pub fn answer_for(&mut self, epoch: u64, epoch_ms: u64) -> bool {
        let end = epoch.saturating_add(1).saturating_mul(epoch_ms);
        let able =
            (!self.retired || end <= self.answered_until_ms) && self.of(epoch, epoch_ms).is_some();
        if able {
            self.answered_until_ms = self.answered_until_ms.max(end);
        }
        able
    }

    /// Takes back the epochs far ahead that a former identity got from a wrong clock. Once three epochs
    /// have really passed, nobody holds an answer of that identity for them.
    pub fn follow_clock(&mut self, now: Now, epoch_ms: u64) {
        if !self.former.is_empty()
            && millis(now.monotonic.saturating_sub(self.since)) / 3 >= epoch_ms
        {
            let horizon = horizon_ms(now, epoch_ms);
            if self.former.iter().any(|former| former.until_ms >= Some(self.answered_until_ms)) {
                self.answered_until_ms = self.answered_until_ms.min(horizon);
            }
            let horizon = Some(horizon);
            self.former
                .iter_mut()
                .for_each(|former| former.until_ms = former.until_ms.min(horizon));
        }
    }

    /// What to start from if the party goes on answering, and is killed at any time.
    pub fn record(&self) -> Identities {
        let until_ms = self.retired.then_some(self.answered_until_ms);
        Identities(self.former.iter().cloned().chain([self.tenure(until_ms)]).collect())
    }

    pub fn retire(&mut self) {
        self.retired = true;
    }

    fn tenure(&self, until_ms: Option<u64>) -> Tenure {
        Tenure::new(&self.current.secret, self.current.adopted.as_ref(), until_ms)
    }

    fn add_former(&mut self, now: Now, epoch_ms: u64, tenure: Tenure) {
        // One that answered for no epoch of its own is of no account.
        if tenure.until_ms > self.former.last().map_or(Some(0), |last| last.until_ms) {
            self.former.push(tenure);
        }
        // A `standing` result is shown for two epochs after its own.
        let long_ago = Some(millis(now.unix).saturating_sub(epoch_ms.saturating_mul(3)));
        while self.former.len() > KEPT && self.former[0].until_ms < long_ago {
            self.former.remove(0);
        }
    }
}

/// The end of the next epoch, which is the latest that a party can have answered for by now.
fn horizon_ms(now: Now, epoch_ms: u64) -> u64 {
    (millis(now.unix) / epoch_ms).saturating_add(2).saturating_mul(epoch_ms)
}
