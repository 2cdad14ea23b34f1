//! The entries that a service makes by itself, the same in every mode.

use crate::entry::{AnswerEntry, State};
use crate::keys::Purpose;
use crate::{Child, Listing, Mode, PublicId, Reason, Service};

/// Makes one service's entries for the query or epoch at hand.
pub(crate) struct EntryMaker<'a, const N: usize> {
    pub service: &'a Service,
    pub mode: Mode,
    /// The public id that the party answers under, if it has adopted one.
    pub adopted: Option<&'a PublicId>,
    /// Turns a key into a pseudonym or tag: a point on the query's salt, or the key's own bytes.
    pub derive: &'a dyn Fn(Purpose<'_>) -> [u8; N],
}

impl<const N: usize> EntryMaker<'_, N> {
    /// What goes upstream for a child that runs no peer.
    pub fn listed(&self, child: &Child) -> Vec<AnswerEntry<N>> {
        match &child.listing {
            Listing::Peer { .. } => Vec::new(),
            Listing::Opaque(_) => vec![self.edge(child, Reason::Opaque)],
            Listing::Public(id) => {
                let spot =
                    AnswerEntry::blind((self.derive)(Purpose::PublicSpot(id)), Reason::Public);
                let tag = || (self.derive)(Purpose::PublicLink(id));
                let state = State::reached(self.mode, tag);
                vec![AnswerEntry::new((self.derive)(Purpose::Public(id)), state), spot]
            }
        }
    }

    /// The blind spot that stands in for a child.
    pub fn edge(&self, child: &Child, reason: Reason) -> AnswerEntry<N> {
        AnswerEntry::blind((self.derive)(Purpose::Edge(&self.service.name, &child.name)), reason)
    }

    /// The blind spot that a service has until its list is confirmed.
    pub fn unconfirmed(&self) -> Option<AnswerEntry<N>> {
        let pseudonym = || (self.derive)(Purpose::Unconfirmed(&self.service.name));
        (!self.service.confirmed).then(|| AnswerEntry::blind(pseudonym(), Reason::Unconfirmed))
    }

    /// The blind spot for what the service had to leave out.
    pub fn limit(&self) -> AnswerEntry<N> {
        AnswerEntry::blind((self.derive)(Purpose::Limit(&self.service.name)), Reason::Limit)
    }
}
