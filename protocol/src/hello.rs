//! The exchange that lets a partner check versions, clocks and access without starting a run.

use std::time::Duration;

use crate::context::{Context, millis};
use crate::wire::{Request, Response};
use crate::{Failure, Modes, PeerKey};

/// What a partner says of itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hello {
    /// The version of its software.
    pub version: String,
    /// Its epoch length.
    pub epoch: Duration,
    /// Its clock.
    pub unix: Duration,
    /// The modes that the service answers. None if there is no such service, or we may not ask about it.
    pub modes: Option<Modes>,
}

/// The request, asking about one of the partner's services if `service` names one.
pub fn request(service: Option<&str>) -> Vec<u8> {
    Request::Hello { service: service.map(str::to_owned) }.encode()
}

/// Reads the response.
pub fn read(bytes: &[u8]) -> Result<Hello, Failure> {
    match Response::decode(bytes)? {
        Response::Hello { version, epoch_ms, unix_ms, modes } => Ok(Hello {
            version: version.chars().filter(char::is_ascii_graphic).take(32).collect(),
            epoch: Duration::from_millis(epoch_ms),
            unix: Duration::from_millis(unix_ms),
            modes: modes.map(Modes::from_iter),
        }),
        other => Err(other.unexpected()),
    }
}

pub(crate) fn answer(cx: &Context, from: &PeerKey, service: Option<&str>) -> Response {
    let service = service.and_then(|name| cx.service_for(from, name));
    Response::Hello {
        version: env!("CARGO_PKG_VERSION").into(),
        epoch_ms: cx.epoch_ms,
        unix_ms: millis(cx.now.unix),
        modes: service.map(|service| service.modes.iter().collect()),
    }
}
