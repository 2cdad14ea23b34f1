//! The one exchange of `/cusp/process/1`: a byte of news one way, and a process token back.

use std::io;
use std::iter::{self, Once};

use futures::future::BoxFuture;
use futures::{AsyncReadExt, AsyncWriteExt, FutureExt};
use libp2p::core::upgrade::{InboundUpgrade, OutboundUpgrade, UpgradeInfo};
use libp2p::{Stream, StreamProtocol};

const PROTOCOL: StreamProtocol = StreamProtocol::new("/cusp/process/1");

/// Drawn at random when a peer starts, so that two peers with the same key differ in it.
pub(super) type ProcessToken = [u8; 16];

/// What the side that asks tells the other. Bits that are not known are ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct News {
    /// "I see two live peers under your id."
    pub(super) you_have_a_twin: bool,
    /// "The relay that you reach me through sees two live peers under my id."
    pub(super) i_have_a_twin: bool,
}

/// An exchange that has ended well.
#[derive(Debug)]
pub(crate) enum Exchanged {
    /// The other side asked, with this news.
    Told(News),
    /// This side asked, and got this token.
    Answered(ProcessToken),
}

/// The side that asks.
#[derive(Debug)]
pub(crate) struct Ask(pub(super) News);

/// The side that answers.
#[derive(Clone)]
pub(crate) struct Answer(pub(super) ProcessToken);

impl UpgradeInfo for Ask {
    type Info = StreamProtocol;
    type InfoIter = Once<StreamProtocol>;

    fn protocol_info(&self) -> Self::InfoIter {
        iter::once(PROTOCOL)
    }
}

impl UpgradeInfo for Answer {
    type Info = StreamProtocol;
    type InfoIter = Once<StreamProtocol>;

    fn protocol_info(&self) -> Self::InfoIter {
        iter::once(PROTOCOL)
    }
}

impl OutboundUpgrade<Stream> for Ask {
    type Output = Exchanged;
    type Error = io::Error;
    type Future = BoxFuture<'static, io::Result<Exchanged>>;

    fn upgrade_outbound(self, mut stream: Stream, _: StreamProtocol) -> Self::Future {
        let News { you_have_a_twin, i_have_a_twin } = self.0;
        async move {
            stream.write_all(&[u8::from(you_have_a_twin) | u8::from(i_have_a_twin) << 1]).await?;
            stream.flush().await?;
            let mut token = ProcessToken::default();
            stream.read_exact(&mut token).await?;
            Ok(Exchanged::Answered(token))
        }
        .boxed()
    }
}

impl InboundUpgrade<Stream> for Answer {
    type Output = Exchanged;
    type Error = io::Error;
    type Future = BoxFuture<'static, io::Result<Exchanged>>;

    fn upgrade_inbound(self, mut stream: Stream, _: StreamProtocol) -> Self::Future {
        async move {
            let mut bits = [0];
            stream.read_exact(&mut bits).await?;
            stream.write_all(&self.0).await?;
            stream.close().await?;
            let news = News { you_have_a_twin: bits[0] & 1 != 0, i_have_a_twin: bits[0] & 2 != 0 };
            Ok(Exchanged::Told(news))
        }
        .boxed()
    }
}
