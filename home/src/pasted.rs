//! Ids and addresses as they arrive from a mail or a chat: quoted, wrapped and padded.

use crate::{Multiaddr, PeerId};
use multiaddr::Protocol;

use crate::Problem;

/// Reads a peer id, alone or at the end of an address.
pub fn peer_id(text: &str) -> Result<PeerId, Problem> {
    let clean = clean(text);
    let id = clean.rsplit_once("/p2p/").map_or(clean.as_str(), |(_, id)| id);
    id.trim_end_matches('/').parse().map_err(|_| {
        Problem::new(format!(
            "{clean:?} is not a peer id: it has 52 characters, starts with 12D3KooW, and your partner \
             sends it to you"
        ))
    })
}

/// Reads an address of a kind that a peer can use.
pub fn address(text: &str) -> Result<Multiaddr, Problem> {
    let clean = clean(text);
    let refuse = |why: String| {
        Problem::new(format!(
            "{clean:?} is not a usable address ({why}): write it like /ip4/192.0.2.1/tcp/4001 or \
             /dns/cusp.example.com/tcp/4001"
        ))
    };
    let address: Multiaddr =
        clean.trim_end_matches('/').parse().map_err(|error| refuse(format!("{error}")))?;
    use Protocol::{Dns, Dns4, Dns6, Ip4, Ip6, P2p, P2pCircuit, Tcp};
    let parts: Vec<_> = address.iter().collect();
    let rest = match parts.as_slice() {
        [P2p(_)] => &[][..],
        [Ip4(_) | Ip6(_) | Dns(_) | Dns4(_) | Dns6(_), Tcp(_), rest @ ..] => rest,
        _ => return Err(refuse("it needs a host and a TCP port".into())),
    };
    match rest {
        [] | [P2p(_)] | [P2p(_), P2pCircuit] | [P2p(_), P2pCircuit, P2p(_)] => Ok(address),
        [P2pCircuit, ..] => Err(refuse("the relay's /p2p/ID goes before /p2p-circuit".into())),
        _ => Err(refuse("only /p2p/ID and /p2p-circuit may follow the port".into())),
    }
}

/// Reads a peer's id and, unless it is a bare id or `/p2p/ID`, the address to dial it at.
pub fn peer(text: &str) -> Result<(PeerId, Option<Multiaddr>), Problem> {
    if !text.contains('/') {
        return Ok((peer_id(text)?, None));
    }
    let mut address = address(text)?;
    match address.pop() {
        Some(Protocol::P2p(id)) => Ok((id, (!address.is_empty()).then_some(address))),
        _ => Err(Problem::new(format!(
            "{:?} does not end in /p2p/ID: use the whole line that the supplier sent you",
            clean(text)
        ))),
    }
}

/// Reads the address at which to dial `peer`, which may end in that peer's id but in no other.
pub fn address_of(peer: PeerId, text: &str) -> Result<Multiaddr, Problem> {
    let mut address = address(text)?;
    if let Some(Protocol::P2p(id)) = address.iter().last() {
        if id != peer {
            return Err(Problem::new(format!(
                "the address ends in the peer id {id}, not {peer}: if that is a relay, add /p2p-circuit"
            )));
        }
        address.pop();
    }
    if address.is_empty() {
        return Err(Problem::new("the address to dial needs a host and a TCP port"));
    }
    Ok(address)
}

/// Drops what no id or address holds but mail and chat programs add.
fn clean(text: &str) -> String {
    let noise = |c: char| {
        c.is_whitespace()
            || "\"'`‘’‚“”„«»<>\\\u{ad}\u{200b}\u{200e}\u{200f}\u{2060}\u{feff}".contains(c)
    };
    text.replace(noise, "").trim_end_matches(['.', ',', ';']).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_from_a_mail_is_dropped() {
        let id = PeerId::random();
        let text = id.to_string();
        let (head, tail) = text.split_at(20);
        assert_eq!(peer_id(&format!(" “{head}\r\n> {tail}”.\n")), Ok(id));
        let pasted = format!("'/ip4/192.0.2.1/tcp/4001/ \\\n p2p/{id}\u{200b}' ");
        assert_eq!(peer(&pasted), Ok((id, "/ip4/192.0.2.1/tcp/4001".parse().ok())));
        assert_eq!(peer(&format!("/p2p/{id}")), Ok((id, None)));
    }

    #[test]
    fn what_cannot_be_dialled_is_refused_with_the_cause() {
        let (id, other) = (PeerId::random(), PeerId::random());
        let says = |problem: Problem, words| assert!(problem.message.contains(words), "{problem}");
        says(address("/ip4/192.0.2.1/udp/4001").unwrap_err(), "TCP port");
        says(address("example.com:4001").unwrap_err(), "/dns/");
        says(peer("/ip4/192.0.2.1/tcp/4001").unwrap_err(), "/p2p/ID");
        says(peer_id("12D3KooW").unwrap_err(), "52 characters");
        says(address_of(id, &format!("/ip4/192.0.2.1/tcp/1/p2p/{other}")).unwrap_err(), "relay");
    }
}
