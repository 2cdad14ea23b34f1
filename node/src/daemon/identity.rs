//! Keeps the home's record of identities ahead of what the peer answers.

use std::time::{Duration, SystemTime};

use cusp_protocol::{Identities, PublicId, Secret};
use jiff::Timestamp;

use crate::home::{self, Home, Settings};
use crate::peer::Peer;

pub(super) struct IdentityKeeper {
    /// The peer's secret. The key file may have been replaced since.
    pub(super) secret: Secret,
    /// The public id that the peer may be told to adopt, since the record allows for it.
    pub(super) adopted: Option<PublicId>,
    /// The record that the peer starts from, and later the one that it has.
    pub(super) record: Identities,
}

impl IdentityKeeper {
    /// Reads the record, and notes in it that a peer is about to answer.
    pub(super) fn open(home: &Home, settings: &Settings) -> Result<Self, home::Error> {
        let (secret, stored) = (home.secret()?, home.identities()?);
        let is_first = stored.is_none();
        let record = stored.unwrap_or_default();
        let adopted = settings.public_id.clone();
        match home.keep_identities(&record.clone().followed_by(&secret, adopted.as_ref())) {
            // A full disk must not keep an upgraded peer down, and there is no record to go stale.
            Err(error) if is_first => tracing::warn!("{error}"),
            outcome => outcome?,
        }
        Ok(Self { secret, adopted, record })
    }

    /// Makes way for the public id in `settings`, and says whether it is a new one. If the record cannot
    /// be written the old id stays, since after a kill nobody would know of the change.
    pub(super) fn prepare(
        &mut self,
        home: &Home,
        settings: &Settings,
    ) -> Result<bool, home::Error> {
        let wanted = settings.public_id.as_ref();
        let is_new = wanted != self.adopted.as_ref();
        if is_new {
            let record = self.record.clone().followed_by(&self.secret, wanted);
            home.keep_identities(&record)?;
            (self.adopted, self.record) = (wanted.cloned(), record);
        }
        Ok(is_new)
    }

    /// Stores what the peer has made of a start or a change, and tells the operator what to expect.
    pub(super) async fn settle(&mut self, home: &Home, peer: &Peer) {
        let Ok(record) = peer.identities().await else { return };
        // The record from before is safe too: it only makes the peer wait longer after a kill.
        if let Err(error) = home.keep_identities(&record) {
            tracing::warn!("{error}");
        }
        if let Some(end) = record.refused_until().and_then(ahead) {
            tracing::warn!(
                "the secret is new, or its record was lost: customers see a blind spot here until {end}"
            );
        } else if let Some(end) = record.former_until().and_then(ahead) {
            tracing::info!("the change of public id takes effect at {end}, with a new epoch");
        }
        self.record = record;
    }

    /// Stores how far the peer has answered, just before it stops.
    pub(super) async fn close(&self, home: &Home, peer: &Peer) {
        if let Ok(record) = peer.retire().await
            && let Err(error) = home.keep_final_identities(&record)
        {
            tracing::debug!("{error}");
        }
    }
}

/// The moment so long after 1970, if it is still to come.
fn ahead(unix: Duration) -> Option<Timestamp> {
    let moment = SystemTime::UNIX_EPOCH.checked_add(unix)?;
    Timestamp::try_from(moment).ok().filter(|moment| *moment > Timestamp::now())
}
