//! The one entry point for front ends: every action on a home, and on its running peer.
//!
//! An action that only reads is [`cusp_home::actions`]' own. One that changes the settings returns once
//! a running peer has the change in force.

mod assess;
pub(crate) mod pairing;

use std::path::Path;

use cusp_dpia::rules::Rule;
use cusp_home::actions as on_files;
pub use cusp_home::actions::{
    Added, Allowed, AllowedMany, Batch, Confirmed, DoraImport, DoraImported, Edition,
    Error as Refusal, Labelled, ListImport, ListImported, ListsImported, NamePlace, Namesakes,
    NewParty, NewSupplier, OwnImport, OwnImported, Record, RowChoices, RuleAdded, Rules,
    ServiceChange, ServiceUsed, Shrink, Whose, catalogue, counted_rows, coverage, decide, edition,
    editions, export, held_list, history, init, is_own_file, keep_edition, namesakes, parse_batch,
    preview_dora, preview_lists, preview_own, read_batch, register, report, result, rules, view,
    view_of, view_revision, views,
};

pub use self::assess::{Assessed, RunOptions, assess, finish_run};
pub use self::pairing::{add_line, letter, parse_add_line};
use crate::home::{Customer, Home};
use crate::{control, daemon};

/// What a change did, now that it is in force.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Applied<T> {
    /// What the action says of it.
    pub outcome: T,
    /// Whether a peer is running in the home.
    pub running: bool,
}

/// Why an action failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// It was refused, and nothing has changed.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// The settings have changed, but the running peer does not have them yet.
    #[error("the change is saved, but not yet in force: {0}")]
    NotInForce(control::Error),
    /// No peer could be reached or started.
    #[error(transparent)]
    Peer(#[from] daemon::Error),
    /// A `standing` result was asked for, and the party keeps none.
    #[error("{}", daemon::STANDING_OFF)]
    StandingOff,
    /// A `standing` result was needed, and none came in time.
    #[error("{}", daemon::NO_STANDING)]
    NoStanding,
    /// An assessment gave no result, for this reason.
    #[error("{0}")]
    RunFailed(String),
    /// Someone cancelled the assessment.
    #[error("the run was cancelled")]
    Cancelled,
}

/// The state of the peer that is running in the home, if one is and it answers.
pub fn running_peer(home: &Home) -> Option<control::Status> {
    control::Client::connect(home).and_then(|mut client| client.status()).ok()
}

/// Puts in force what an action has saved.
pub(crate) fn apply<T>(home: &Home, saved: Result<T, Refusal>) -> Result<Applied<T>, Error> {
    Ok(Applied { outcome: saved?, running: control::apply(home).map_err(Error::NotInForce)? })
}

/// Offers each of these actions on the files together with [`apply`].
macro_rules! applied {
    ($($name:ident($($argument:ident: $type:ty),*) -> $outcome:ty;)*) => {$(
        #[doc = concat!("As [`cusp_home::actions::", stringify!($name), "`], and puts the change in force.")]
        pub fn $name(home: &Home, $($argument: $type),*) -> Result<Applied<$outcome>, Error> {
            apply(home, on_files::$name(home, $($argument),*))
        }
    )*};
}

applied! {
    add_supplier(service: Option<&str>, new: NewSupplier) -> Added;
    remove_supplier(service: Option<&str>, name: &str) -> (String, String);
    confirm(service: Option<&str>) -> Confirmed;
    allow(service: Option<&str>, name: &str, customer: Customer, replace: bool) -> Allowed;
    allow_from(service: Option<&str>, path: &Path, replace: bool) -> AllowedMany;
    revoke(service: Option<&str>, customer: &str) -> Vec<(String, String)>;
    create_service(name: &str, change: &ServiceChange) -> String;
    set_service(name: &str, change: &ServiceChange) -> ();
    delete_service(name: &str, even_in_use: bool) -> String;
    label(service: Option<&str>, name: &str, add: &[String], remove: &[String]) -> Labelled;
    set_labels(service: Option<&str>, labels: &[(String, Vec<String>)]) -> ();
    add_rule(service: Option<&str>, rule: &Rule) -> RuleAdded;
    remove_rule(service: Option<&str>, rule: &Rule) -> ();
    import_own(service: Option<&str>, import: &OwnImport) -> OwnImported;
    import_dora(service: Option<&str>, import: &DoraImport) -> DoraImported;
    import_list(import: &ListImport, may_shrink: bool) -> ListImported;
    import_lists(imports: &[ListImport], may_shrink: bool) -> ListsImported;
    remove_list(supplier: &str) -> String;
    keep_rows(whose: Whose, rows: &[String]) -> Vec<String>;
    drop_rows(whose: Whose, rows: &[String]) -> Vec<String>;
    choose_name(name: &str, is_one_company: bool) -> ();
}
