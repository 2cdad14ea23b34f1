//! Rules, the register and the reports, driven through the public API.

mod changes;
mod model;
mod properties;
mod register;
mod rules;
