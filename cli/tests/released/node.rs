//! What `cusp_node` made public in the first release.

use cusp_node::control::{
    AssessRequest as _, ChildProgress as _, Client as _, Closer as _, CustomerStatus as _,
    Error as _, Event as _, Events as _, LinkState as _, LinkStatus as _, Listed as _,
    Progress as _, RunEnd as _, RunStatus as _, ServiceStatus as _, Status as _,
    SubProcessorStatus as _, apply as _, status as _,
};
use cusp_node::daemon::{Daemon as _, Error as _, Session as _};
use cusp_node::doctor::{
    Check as _, Checkup as _, Problem as _, Report as _, Role as _, Severity as _, examine as _,
};
use cusp_node::home::pasted::{address as _, address_of as _, peer as _, peer_id as _};
use cusp_node::home::{
    Customer as _, Error as _, Home as _, LimitSettings as _, ListRow as _, Listing as _,
    PeerLock as _, Problem as _, PublishedList as _, Reach as _, ServiceSettings as _,
    Settings as _, SubProcessor as _,
};
use cusp_node::import::{
    Changes as _, UnknownSupplier as _, identify as _, own as _, published as _,
};
use cusp_node::peer::{
    Cause as _, Change as _, Error as _, Fault as _, Keypair as _, Link as _, LinkState as _,
    Multiaddr as _, Partner as _, Peer as _, PeerConfig as _, PeerId as _, Run as _, Step as _,
    check_dial_address as _, check_listen_address as _, peer_key as _, reserve_descriptors as _,
};
use cusp_node::platform::{
    Signal as _, detach as _, is_alive as _, on_exit_request as _, quote as _,
    raise_descriptor_limit as _, signal as _, survive_file_size_limit as _, termination as _,
};
use cusp_node::relay::{HostedRelay as _, Relay as _, RelayConfig as _, place as _};
use cusp_node::risks::{DecideError as _, Risks as _};
use cusp_node::store::{Error as _, Record as _, Store as _, Summary as _};
use cusp_node::{Multiaddr as _, PeerId as _};

fn parts() {
    variants!(cusp_node::control::Error: NotRunning Closed Silent Refused Incompatible Io);
    variants!(cusp_node::control::Event: Status RunStarted Progress RunEnded);
    variants!(cusp_node::control::LinkState: Connected Relayed Connecting Waiting Down);
    members!(cusp_node::control::LinkState: as_str is_up);
    variants!(cusp_node::control::Listed: Peer Public Opaque);
    variants!(cusp_node::control::Progress: Waiting Asked Answered Failed);
    variants!(cusp_node::control::RunEnd: Recorded Unrecorded Cancelled Failed);
    fields!(cusp_node::control::AssessRequest: service mode timeout);
    members!(cusp_node::control::AssessRequest: DEFAULT_TIMEOUT);
    fields!(cusp_node::control::ChildProgress: name state);
    members!(cusp_node::control::Client: connect status reload doctor start cancel finish
        subscribe);
    fields!(cusp_node::control::CustomerStatus: name peer dial link);
    members!(cusp_node::control::Events: closer);
    fields!(cusp_node::control::LinkStatus: state latency_ms error);
    fields!(cusp_node::control::RunStatus: id service mode started children);
    members!(cusp_node::control::RunStatus: advance);
    fields!(cusp_node::control::ServiceStatus: name confirmed modes default_mode rules
        subprocessors customers latest standing overheard runs);
    fields!(cusp_node::control::Status: name id running pid started version listen metrics
        epoch_seconds settings_error store_error services totals);
    members!(cusp_node::control::Status: offline service pick_service);
    fields!(cusp_node::control::SubProcessorStatus: name listed id data peer address their_service
        link);
    variants!(cusp_node::daemon::Error: Home Store Peer Control Metrics Io);
    members!(cusp_node::daemon::Daemon: start listen_addrs);
    members!(cusp_node::daemon::Session: new client is_temporary);
    variants!(cusp_node::doctor::Check: Reachable Identity Allowed Version Epoch Clock Modes
        Reservation Confirmed);
    variants!(cusp_node::doctor::Role: SubProcessor Customer Relay);
    variants!(cusp_node::doctor::Severity: Warning Error);
    fields!(cusp_node::doctor::Checkup: name role service peer passed problems version
        epoch_seconds clock_offset_seconds latency_ms relayed);
    members!(cusp_node::doctor::Checkup: severity);
    fields!(cusp_node::doctor::Problem: check severity detail remedy command);
    fields!(cusp_node::doctor::Report: ok problems partners);
    members!(cusp_node::doctor::Report: keep_service);
    variants!(cusp_node::home::Error: NoDefault Missing Exists Locked ExposedKey MissingKey
        KeysPresent DamagedKey Settings Refused DiskFull Io);
    variants!(cusp_node::home::Listing: Peer Public Opaque);
    members!(cusp_node::home::Listing: as_str);
    variants!(cusp_node::home::Reach: Anywhere Network Host);
    members!(cusp_node::home::Reach: of);
    fields!(cusp_node::home::Customer: peer dial);
    members!(cusp_node::home::Customer: new);
    members!(cusp_node::home::Home: default_path init open replace_missing_keys path settings_path
        catalogue_path id keypair settings lock peer_pid proven_peer_pid);
    fields!(cusp_node::home::LimitSettings: open_per_customer open_total query_burst
        queries_per_minute max_entries);
    fields!(cusp_node::home::ListRow: name id);
    fields!(cusp_node::home::PublishedList: name rows);
    fields!(cusp_node::home::ServiceSettings: confirmed modes default_mode rules customers
        subprocessors);
    members!(cusp_node::home::ServiceSettings: allow add remove labels policy);
    fields!(cusp_node::home::Settings: name listen announce public_id epoch_seconds standing
        on_change on_change_timeout_seconds metrics history_days answer_delay_seconds
        clock_offset_seconds limits services lists);
    members!(cusp_node::home::Settings: pick_service revoke dials service service_mut choose_ports
        address_for_partners epoch);
    fields!(cusp_node::home::SubProcessor: listing id data);
    members!(cusp_node::home::SubProcessor: new);
    fields!(cusp_node::import::Changes: added updated removed notes);
    variants!(cusp_node::peer::Cause: Address ConnectionRefused NoRoute Handshake WrongPeerId
        NotAllowed Version NotDialledIn Relay NotAtRelay Silence Closed Invalid Local);
    variants!(cusp_node::peer::Change: Standing Link Listening);
    variants!(cusp_node::peer::Error: Stopped PortBusy Listen BadAddress Descriptors Identity
        Walk);
    members!(cusp_node::peer::LinkState: Connected Dialling Waiting Down);
    members!(cusp_node::peer::LinkState: as_str);
    variants!(cusp_node::peer::Step: Progress Concluded);
    fields!(cusp_node::peer::Fault: cause detail);
    fields!(cusp_node::peer::Link: id state latency relayed last_error);
    fields!(cusp_node::peer::Partner: id addresses);
    members!(cusp_node::peer::Partner: new);
    members!(cusp_node::peer::Peer: start id listen_addrs reconfigure walk standing overheard
        totals links relays connected hello subscribe shutdown);
    fields!(cusp_node::peer::PeerConfig: protocol partners listen clock_offset_ms);
    members!(cusp_node::peer::Run: next finish result);
    variants!(cusp_node::platform::Signal: Terminate Kill Stop Continue);
    members!(cusp_node::relay::HostedRelay: start addresses listed serve);
    members!(cusp_node::relay::Relay: start addresses reconfigure serve);
    fields!(cusp_node::relay::RelayConfig: listen allowed reservation);
    variants!(cusp_node::risks::DecideError: Refused Store);
    fields!(cusp_node::risks::Risks: register latest previous last_change);
    members!(cusp_node::risks::Risks: report);
    variants!(cusp_node::store::Error: Newer DiskFull Damaged Database Home);
    fields!(cusp_node::store::Record: id service at as_of epoch assessment labels rules note);
    members!(cusp_node::store::Record: policy with_settings is_outdated summary);
    members!(cusp_node::store::Store: register risks decide open record history get latest
        previous prune);
}
