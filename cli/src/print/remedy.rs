//! The command line's own next step for each kind of error. The libraries name no command or flag.

use std::error::Error;

use cusp_dpia::list::ListError;
use cusp_dpia::{register, report};
use cusp_node::actions::{self, Refusal};
use cusp_node::home::{self, ProblemKind, backup};
use cusp_node::{control, daemon, relay};
use cusp_testnet::processes;

/// What to do about `error`, as a sentence.
pub(super) fn of(error: &(dyn Error + 'static)) -> Option<&'static str> {
    // An error that only passes on another does not count that one among its causes.
    None.or_else(|| action(error.downcast_ref()?))
        .or_else(|| refusal(error.downcast_ref()?))
        .or_else(|| peer(error.downcast_ref()?))
        .or_else(|| socket(error.downcast_ref()?))
        .or_else(|| folder(error.downcast_ref()?))
        .or_else(|| archive(error.downcast_ref()?))
        .or_else(|| relay_list(error.downcast_ref()?))
        .or_else(|| entry(error.downcast_ref()?))
        .or_else(|| layout(error.downcast_ref()?))
        .or_else(|| list(error.downcast_ref()?))
        .or_else(|| testnet(error.downcast_ref()?))
}

fn action(error: &actions::Error) -> Option<&'static str> {
    match error {
        actions::Error::Refused(error) => refusal(error),
        actions::Error::Peer(error) => peer(error),
        actions::Error::StandingOff => Some("`cusp assess --mode blinded` needs none."),
        actions::Error::NoStanding => {
            Some("Try again with a longer --timeout, or use --mode blinded.")
        }
        _ => None,
    }
}

fn refusal(error: &Refusal) -> Option<&'static str> {
    match error {
        Refusal::Home(error) => folder(error),
        Refusal::Register(error) => entry(error),
        Refusal::List { error, .. } => list(error),
        Refusal::NoResult => Some("Run `cusp assess` first."),
        Refusal::NoSuchResult(_) => Some("`cusp history` lists the results."),
        Refusal::NoSuchEdition(_) => Some("`cusp report --list` lists the editions."),
        Refusal::UnknownSupplier(_) => {
            Some("That name goes after --of or, in a folder, is the file's name.")
        }
        _ => None,
    }
}

fn peer(error: &daemon::Error) -> Option<&'static str> {
    match error {
        daemon::Error::Home(error) => folder(error),
        daemon::Error::Control(error) => socket(error),
        _ => None,
    }
}

fn socket(error: &control::Error) -> Option<&'static str> {
    matches!(error, control::Error::NotRunning | control::Error::Closed)
        .then_some("`cusp run` starts the peer.")
}

fn folder(error: &home::Error) -> Option<&'static str> {
    Some(match error {
        home::Error::NoDefault => "Name a folder with --home or CUSP_HOME.",
        home::Error::Missing(_) => {
            "Run `cusp init --name NAME`, or name another folder with --home."
        }
        home::Error::Exists(_) => "Edit its cusp.toml, or name another folder with --home.",
        home::Error::MissingKey(_) => "`cusp init --new-keys` makes a new one.",
        home::Error::Refused(problem) => match problem.kind() {
            ProblemKind::WhichService => "Name one with --service.",
            ProblemKind::UnknownName => "`cusp status` lists the names.",
            ProblemKind::UnknownRule => "`cusp rule list` lists the rules.",
            ProblemKind::UnknownList => {
                "`cusp lists` shows the lists, and `cusp lists show SUPPLIER` the rows of one."
            }
            ProblemKind::ServiceExists => "`cusp service set` changes it.",
            ProblemKind::ServiceInUse => "Add --force to delete it all the same.",
            _ => return None,
        },
        _ => return None,
    })
}

fn archive(error: &backup::Error) -> Option<&'static str> {
    match error {
        backup::Error::Home(error) => folder(error),
        backup::Error::FileExists(_) => Some("Choose a new name, such as one with the date."),
        backup::Error::FolderNotEmpty(_) => Some("Name a new folder with --home."),
        backup::Error::Newer(_) => Some("Upgrade cusp on this host."),
        _ => None,
    }
}

fn relay_list(error: &relay::AllowError) -> Option<&'static str> {
    match error {
        relay::AllowError::Home(error) => folder(error),
        relay::AllowError::PartysHome => Some("`cusp relay -h` shows how to set one up."),
        relay::AllowError::NoPort => Some("Set `listen` in this home's cusp.toml."),
        _ => None,
    }
}

fn entry(error: &register::Error) -> Option<&'static str> {
    matches!(error, register::Error::NoSuchEntry(_)).then_some("`cusp risks` lists the entries.")
}

fn list(error: &ListError) -> Option<&'static str> {
    matches!(error, ListError::NoNameColumn(_)).then_some("Name it with --column.")
}

fn layout(error: &report::Error) -> Option<&'static str> {
    match error {
        report::Error::NotResult(_) => Some("Give what `cusp check --json` prints."),
        report::Error::NoLabels => {
            Some("For a result of `cusp assess`, run `cusp report` without --from.")
        }
        _ => None,
    }
}

fn testnet(error: &processes::Error) -> Option<&'static str> {
    match error {
        processes::Error::TooLarge(_) => Some("`cusp testnet run` needs only one process."),
        processes::Error::Missing(_) | processes::Error::Occupied(_) => {
            Some("Name the testnet's folder with --dir.")
        }
        processes::Error::AlreadyUp(_) => {
            Some("End it with `cusp testnet down`, or choose another --dir.")
        }
        _ => None,
    }
}
