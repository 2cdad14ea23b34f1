//! Rules, the register and the reports, driven through the public API.

mod changes;
mod model;
mod pia;
mod properties;
mod register;
mod reports;
mod rules;
