//! Rules, the register and the reports, driven through the public API.

mod annex;
mod changes;
mod formats;
mod listed;
mod model;
mod pia;
mod properties;
mod register;
mod reports;
mod rules;
