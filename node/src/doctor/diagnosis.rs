//! From what a partner said, or why it said nothing, to the problem and its remedy.

use cusp_protocol::hello::Hello;
use cusp_protocol::{Mode, Modes};

use super::commands::Commands;
use super::{Check, Checkup, Listed, Problem};
use crate::home::Settings;
use crate::peer::{Cause, Fault, Link, LinkState};

/// A clock that is further off than this, in seconds, is not being kept in time.
const CLOCK_TOLERANCE: f64 = 30.0;
/// The checks that a connection passes, in the order in which it does.
const HANDSHAKE: [Check; 4] = [Check::Reachable, Check::Identity, Check::Allowed, Check::Version];

pub(super) struct Doctor<'a> {
    pub(super) settings: &'a Settings,
    pub(super) commands: Commands<'a>,
    pub(super) listed: &'a [Listed<'a>],
}

impl Doctor<'_> {
    pub(super) fn answered(
        &self,
        found: &mut Checkup,
        partner: &Listed,
        hello: &Hello,
        offset: f64,
    ) {
        found.version = Some(hello.version.clone());
        found.epoch_seconds = Some(hello.epoch.as_secs_f64());
        found.clock_offset_seconds = Some((offset * 100.0).round() / 100.0 + 0.0);
        found.passed.extend(HANDSHAKE.into_iter().chain([Check::Epoch, Check::Clock]));
        match (partner.their_service, hello.modes) {
            (Some(service), None) => found.problems.push(self.no_customer(partner, service)),
            (Some(_), Some(modes)) => {
                found.passed.push(Check::Modes);
                found.problems.extend(missing_modes(partner, modes));
            }
            (None, _) => {}
        }
        found.problems.extend(self.epoch(hello));
        found.problems.extend(self.clock(offset));
        found.passed.retain(|check| found.problems.iter().all(|problem| problem.check != *check));
    }

    fn no_customer(&self, partner: &Listed, service: &str) -> Problem {
        let detail = format!(
            "it knows this peer, but has not allowed it for the service {service:?}, or has no \
             service of that name"
        );
        let remedy = format!(
            "Check the name given to --their-service. If it is right, ask {} to run:",
            partner.name
        );
        Problem::error(Check::Allowed, detail, remedy).with_command(self.commands.allow_us(service))
    }

    fn epoch(&self, hello: &Hello) -> Option<Problem> {
        let (ours, theirs) = (self.settings.epoch().as_secs_f64(), hello.epoch.as_secs_f64());
        (self.settings.epoch() != hello.epoch).then(|| {
            Problem::error(
                Check::Epoch,
                format!(
                    "its epoch is {theirs} s long and this peer's {ours} s, so queries are refused"
                ),
                "Set the same epoch_seconds in both settings files. The whole network must agree.",
            )
        })
    }

    /// A peer serves its own epoch and the two beside it, so a whole epoch is where refusals begin.
    fn clock(&self, offset: f64) -> Option<Problem> {
        let epoch = self.settings.epoch().as_secs_f64();
        let way = if offset > 0.0 { "ahead of" } else { "behind" };
        let detail = format!("its clock is {} {way} this host's", span(offset.abs()));
        let remedy = "Compare `date -u` on both hosts, and have the wrong one keep time by NTP \
                      (`timedatectl set-ntp true`).";
        if offset.abs() > epoch {
            let detail =
                format!("{detail}, more than an epoch of {epoch} s, so queries are refused");
            Some(Problem::error(Check::Clock, detail, remedy))
        } else if offset.abs() > CLOCK_TOLERANCE.min(epoch / 2.0) {
            let detail = format!("{detail}; beyond an epoch of {epoch} s, queries will be refused");
            Some(Problem::error(Check::Clock, detail, remedy).only_a_warning())
        } else {
            None
        }
    }

    pub(super) fn unanswered(&self, found: &mut Checkup, partner: &Listed, fault: &Fault) {
        let name = partner.name;
        let with = |remedy: String| Problem::error(check_of(fault.cause), &fault.detail, remedy);
        let problem = match fault.cause {
            Cause::NotDialledIn => self.not_dialled_in(partner, fault),
            Cause::WrongPeerId => with(format!(
                "The settings expect {}. Ask {name} what `cusp id` prints, over a channel that you \
                 trust. If it has a new key, {} it and pair again. If not, the address is wrong.",
                partner.peer,
                if partner.their_service.is_some() { "`cusp remove`" } else { "`cusp revoke`" },
            )),
            Cause::NotAllowed => match partner.their_service {
                Some(service) => with(format!("Ask {name} to run:"))
                    .with_command(self.commands.allow_us(service)),
                None => with(format!("Ask {name} to run:"))
                    .with_command(self.commands.add_us(partner.service)),
            },
            Cause::Twins => with(format!(
                "Ask {name} to run `cusp doctor`, and to stop all of its peers but one. Until then \
                 this party takes no answer from any of them."
            )),
            Cause::Relay => with("Mend the relay first, as its own entry says.".into()),
            Cause::NotAtRelay => with(format!(
                "Ask {name} to start its peer and run `cusp doctor`. The relay must list it, and \
                 its `listen` setting must hold the relay's address."
            )),
            _ => with(general_remedy(fault.cause, name, "cusp run")),
        };
        found.passed.extend(HANDSHAKE.into_iter().filter(|check| *check < problem.check));
        found.problems.push(Problem { cause: Some(fault.cause), ..problem });
    }

    fn not_dialled_in(&self, partner: &Listed, fault: &Fault) -> Problem {
        let name = partner.name;
        let with = |remedy| Problem::error(Check::Reachable, &fault.detail, remedy);
        if self.settings.listen.is_empty() {
            let how = match partner.their_service {
                Some(_) => "add it again with its address",
                None => "allow it again with --dial and its address",
            };
            return with(format!(
                "This peer listens nowhere, so neither side can dial. If {name} has an open port, \
                 {how}. Otherwise set `listen` to a port, or to a place at a relay."
            ));
        }
        match partner.their_service {
            Some(service) => with(format!(
                "Check that this host's firewall lets {name} in. Ask it to check that its peer \
                 runs, and that it has allowed you with this peer's address:"
            ))
            .with_command(self.commands.dial_us(service)),
            // A customer need not keep a peer running.
            None => with(format!(
                "That is fine if {name} runs no peer just now. Otherwise check that this host's \
                 firewall lets it in, and ask it to run `cusp doctor`."
            ))
            .only_a_warning(),
        }
    }

    /// `reserved` is none if this party only dials through the relay.
    pub(super) fn relay(&self, found: &mut Checkup, link: &Link, reserved: Option<bool>) {
        let detail = link.last_error.as_ref().map_or("it has not answered", |fault| &fault.detail);
        let cause = link.last_error.as_ref().map_or(Cause::Silence, |fault| fault.cause);
        let with = |remedy: &str| Problem::error(check_of(cause), detail, remedy);
        let problem = match (link.state, reserved, cause) {
            (LinkState::Connected, None | Some(true), _) => None,
            (LinkState::Connected, Some(false), _) => Some(Problem::error(
                Check::Reservation,
                detail,
                "Ask its operator whether `cusp relay`, and not `cusp run`, runs at that address.",
            )),
            (.., Cause::NotAllowed) => Some(
                with("Ask its operator to run, in the relay's home:")
                    .with_command(self.commands.relay_allow_us()),
            ),
            (.., Cause::WrongPeerId) => Some(with(
                "Ask its operator for the address that `cusp relay` prints, and use that.",
            )),
            _ => Some(with(&general_remedy(cause, "its operator", "cusp relay"))),
        };
        let made = HANDSHAKE[..3].iter().copied().chain(reserved.map(|_| Check::Reservation));
        found.passed.extend(made.filter(|check| problem.as_ref().is_none_or(|p| *check < p.check)));
        found.problems.extend(problem.map(|problem| Problem { cause: Some(cause), ..problem }));
    }
}

fn missing_modes(partner: &Listed, modes: Modes) -> Option<Problem> {
    let missing = Modes::default().iter().filter(|mode| !modes.contains(*mode));
    let missing = missing.map(Mode::as_str).collect::<Vec<_>>().join(" or ");
    (!missing.is_empty()).then(|| {
        let detail = format!("it does not answer {missing} queries, and is a blind spot in those");
        let remedy = format!("Ask {} to add that to its service's `modes` setting.", partner.name);
        Problem::error(Check::Modes, detail, remedy).only_a_warning()
    })
}

fn check_of(cause: Cause) -> Check {
    match cause {
        Cause::WrongPeerId | Cause::Twins => Check::Identity,
        Cause::NotAllowed => Check::Allowed,
        Cause::Version | Cause::Invalid => Check::Version,
        _ => Check::Reachable,
    }
}

/// What to do about the faults that partners and relays share. `command` runs the other end.
fn general_remedy(cause: Cause, who: &str, command: &str) -> String {
    match cause {
        Cause::Address => "Check the spelling of the address, and this host's DNS.".into(),
        Cause::ConnectionRefused => {
            format!("Ask {who} to start `{command}`, and to check that it listens on that port.")
        }
        Cause::NoRoute => format!(
            "Check the address, and that this host may connect out to it. Ask {who} to open that \
             TCP port in its firewall. A partner that cannot may dial you, or use a relay."
        ),
        Cause::Handshake => format!(
            "Ask {who} whether `{command}` is what listens on that port, and to restart it if so. \
             A proxy that inspects traffic has this effect too."
        ),
        Cause::Version | Cause::Invalid => format!(
            "Compare `cusp --version` with {who}, and upgrade the older. This is version {}.",
            env!("CARGO_PKG_VERSION")
        ),
        Cause::Proxy => "Check `proxy` in the settings. Ask the proxy's administrator to allow \
                         this host and port. Many allow only port 443, at which a partner or a \
                         relay can listen."
            .into(),
        Cause::Twins => format!("Ask {who} to stop every `{command}` with that key but one."),
        Cause::Local => "Mend that on this host, and restart the peer.".into(),
        _ => format!("Try again. If it lasts, ask {who} to look at the log of `{command}`."),
    }
}

fn span(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.1} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} minutes", seconds / 60.0),
        ..172_800.0 => format!("{:.0} hours", seconds / 3600.0),
        _ => format!("{:.0} days", seconds / 86_400.0),
    }
}
