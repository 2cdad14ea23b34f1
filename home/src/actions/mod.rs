//! Everything that a user can do to a home, one typed function each.
//!
//! Each takes the service as the user named it: none means `default`, or else the only one. An action
//! that changes the settings is all or nothing. Front ends call these through `cusp_node::actions`,
//! which also puts the change in force in a running peer.

mod customers;
mod dora;
mod error;
mod importing;
mod lists;
mod many_customers;
mod namesakes;
mod party;
mod policy;
mod preview;
mod reading;
mod reports;
mod results;
mod services;
mod suppliers;

pub use self::customers::{Allowed, allow, revoke};
pub use self::dora::{DoraImport, DoraImported, import_dora};
pub use self::error::Error;
pub use self::importing::{
    ListImport, ListImported, ListsImported, OwnImport, OwnImported, Shrink, import_list,
    import_lists, import_own,
};
pub use self::lists::{
    Whose, choose_name, coverage, drop_rows, export, held_list, keep_rows, remove_list,
};
pub use self::many_customers::{AllowedMany, allow_from};
pub use self::namesakes::{NamePlace, Namesakes, namesakes};
pub use self::party::{NewParty, init};
pub use self::policy::{
    Labelled, RuleAdded, Rules, add_rule, label, remove_rule, rules, set_labels,
};
pub use self::preview::{RowChoices, counted_rows, preview_dora, preview_lists, preview_own};
pub use self::reading::{Batch, catalogue, parse_batch, read_batch};
pub use self::reports::{edition, editions, is_own_file, keep_edition, report};
pub use self::results::{decide, history, register, result, view, view_of, view_revision, views};
pub use self::services::{ServiceChange, create_service, delete_service, set_service};
pub use self::suppliers::{Added, Confirmed, NewSupplier, add_supplier, confirm, remove_supplier};
pub use crate::store::{Edition, Record};
use crate::{Home, ServiceSettings, Settings};

/// The service that an action went to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ServiceUsed {
    /// Its name.
    pub name: String,
    /// Whether the action made it, because the user named one that did not exist.
    pub created: bool,
    /// Whether its list of sub-processors is confirmed as complete.
    pub confirmed: bool,
}

impl ServiceUsed {
    fn pick_or_create(settings: &mut Settings, asked: Option<&str>) -> Result<Self, Error> {
        let (name, created) = settings.pick_or_create_service(asked)?;
        Ok(Self { confirmed: settings.service(&name)?.confirmed, name, created })
    }
}

/// Changes one existing service, which `change` is given with its name.
fn edit_service<T>(
    home: &Home,
    asked: Option<&str>,
    change: impl FnOnce(&str, &mut ServiceSettings) -> Result<T, Error>,
) -> Result<T, Error> {
    home.edit(|settings| {
        let name = settings.pick_service(asked)?;
        change(&name, settings.service_mut(&name)?)
    })
}

/// The user's date.
fn today() -> jiff::civil::Date {
    jiff::tz::TimeZone::system().to_datetime(jiff::Timestamp::now()).date()
}
