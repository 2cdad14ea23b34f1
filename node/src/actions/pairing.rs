//! The letter that a customer sends to its supplier, and the line that comes back.

use cusp_dpia::words::printable;
use cusp_protocol::{DEFAULT_SERVICE, PublicId};

use super::{Allowed, NewSupplier};
use crate::home::{Listing, Problem, pasted};
use crate::platform::quote;
use crate::{Multiaddr, PeerId};

/// The letter that asks a supplier to take part, from the party with this name and peer id.
pub fn letter(name: &str, peer: PeerId) -> String {
    let text = include_str!("letter.txt").replace("{our peer id}", &peer.to_string());
    text.replace("{our name}", &name_argument(name))
}

/// The command with which the customer that was just allowed lists this party, ready for a shell.
pub fn add_line(allowed: &Allowed) -> String {
    let address = allowed.address.as_ref().map(Multiaddr::to_string).unwrap_or_default();
    let address = format!("{address}/p2p/{}", allowed.peer);
    add_command(&allowed.name, &address, &allowed.service.name, allowed.public_id.as_ref())
}

pub(crate) fn add_command(
    name: &str,
    address: &str,
    service: &str,
    id: Option<&PublicId>,
) -> String {
    let (name, service) = (name_argument(name), service_flag("--their-service", service));
    let id = id.map(|id| format!(" --id {}", quote(id.as_str()))).unwrap_or_default();
    format!("cusp add {name} {}{service}{id}", quote(address))
}

/// A party's name for a shell. With a dash at its start, it would be read as a flag.
pub(crate) fn name_argument(name: &str) -> String {
    let name = printable(name);
    quote(Some(name.trim_start_matches('-')).filter(|name| !name.is_empty()).unwrap_or("_"))
}

/// A space and the `flag` that names `service`, unless that goes without saying.
pub(crate) fn service_flag(flag: &str, service: &str) -> String {
    if service == DEFAULT_SERVICE {
        return String::new();
    }
    format!(" {flag}{}{}", if service.starts_with('-') { '=' } else { ' ' }, quote(service))
}

/// Reads an [`add_line`] as it arrives in a mail: wrapped, quoted and with other text around it.
///
/// An address that ends in a peer id will do too, and gives a supplier with no name. Nothing in the text
/// is run, and it can say no more than where the peer is, which service it is and what id it has.
pub fn parse_add_line(text: &str) -> Result<NewSupplier, Problem> {
    let Some((_, line)) = text.rsplit_once("cusp add ") else {
        return Ok(supplier(String::new(), pasted::peer(text)?));
    };
    let lines = line.lines().map(|line| line.trim_start_matches(['>', ' ']).trim_end());
    let lines: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let line = lines.join(" ").replace(" \\ ", " ").replace('\u{a0}', " ");
    // A mail program may have curled the quotes. Where it has not, a curled one is part of a name.
    let line = match line.starts_with(['‘', '“']) {
        true => line.replace(['‘', '’'], "'").replace(['“', '”'], "\""),
        false => line,
    };
    let mut words = shlex::Shlex::new(&line).peekable();
    let name = words.next().unwrap_or_default();

    // The address may have been broken across lines.
    let mut address = words.next().unwrap_or_default();
    while pasted::peer(&address).is_err()
        && let Some(more) = words.next_if(|word| !word.starts_with("--"))
    {
        address += &more;
    }
    let mut new = supplier(name, pasted::peer(&address)?);
    while let Some(word) = words.next_if(|word| word.starts_with("--")) {
        let (flag, value) = match word.split_once('=') {
            Some((flag, value)) => (flag, Some(value.to_owned())),
            None => (word.as_str(), words.next()),
        };
        match (flag, value, &mut new.listing) {
            ("--id", Some(id), _) => new.id = Some(id),
            ("--their-service", Some(name), Listing::Peer { service, .. }) => *service = name,
            _ => return Err(Problem::new(format!("a supplier's line cannot have {word:?} there"))),
        }
    }
    Ok(new)
}

fn supplier(name: String, (peer, address): (PeerId, Option<Multiaddr>)) -> NewSupplier {
    NewSupplier::new(name, Listing::Peer { peer, address, service: DEFAULT_SERVICE.into() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::actions::{NewParty, allow, init};
    use crate::home::Customer;

    #[test]
    fn the_line_is_read_back_from_a_mail() {
        let folder = tempfile::tempdir().unwrap();
        let mut party = NewParty::new("O'Neil & Sons");
        party.listen = vec!["/ip4/127.0.0.1/tcp/4001".parse().unwrap()];
        party.public_id = PublicId::new("oneil.example").ok();
        let (home, _) = init(folder.path(), party).unwrap();
        let customer = Customer::new(PeerId::random(), None);
        let allowed = allow(&home, Some("mass mail"), "Shop", customer, false).unwrap().outcome;
        let line = add_line(&allowed);
        let wrapped = line.replace("/p2p/", "/p2p/\r\n> ");

        for text in [line, format!("Hello,\n\n> {wrapped}\nThat's all.\n\nRegards")] {
            let new = parse_add_line(&text).unwrap();
            assert_eq!((&*new.name, new.id.as_deref()), ("O'Neil & Sons", Some("oneil.example")));
            let (address, service) = (allowed.address.clone(), "mass mail".into());
            assert_eq!(new.listing, Listing::Peer { peer: home.id(), address, service });
        }
    }

    #[test]
    fn a_line_can_neither_replace_a_peer_nor_set_labels() {
        let line = format!("cusp add “Mail Ltd” /p2p/{}", PeerId::random());
        assert_eq!(parse_add_line(&line).unwrap().name, "Mail Ltd");
        for extra in ["--replace", "--data key", "--home /", "--id"] {
            let problem = parse_add_line(&format!("{line} {extra}")).unwrap_err();
            assert!(problem.to_string().contains("cannot have"), "{problem}");
        }
        assert!(parse_add_line("cusp add Mail").is_err() && parse_add_line("Thanks!").is_err());
    }

    #[test]
    fn the_letter_has_commands_that_are_ready_to_run() {
        let peer = PeerId::random();
        let text = letter("Shop", peer);
        assert!(text.contains(&format!("cusp allow Shop {peer}\n")) && !text.contains('{'));
    }
}
