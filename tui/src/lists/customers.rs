//! Who may ask about the service. What each has asked, and when, is kept nowhere.

use cusp_node::control::CustomerStatus;

use super::{Detail, Row, link};
use crate::app::App;
use crate::theme::{PLAIN, QUIET};
use crate::widgets::prose::Prose;
use crate::widgets::table::Column;

pub(super) const COLUMNS: &[Column] =
    &[Column::names("Name", 20), Column::whole("Link"), Column::elastic("Peer id", 20).optional()];

pub(super) fn rows(app: &App) -> Vec<Row> {
    let row = |(index, customer): (usize, &CustomerStatus)| {
        let link = link::cell(app, &customer.peer, customer.link.as_ref());
        let cells = vec![(customer.name.clone(), PLAIN), link, (customer.peer.clone(), QUIET)];
        Row { key: customer.name.clone(), index, entry: None, cells }
    };
    app.service.customers.iter().enumerate().map(row).collect()
}

pub(super) fn detail(app: &App, index: usize) -> Option<Detail> {
    let customer = app.service.customers.get(index)?;
    let mut prose = Prose::default();
    prose
        .field("Name", &customer.name)
        .field("Link", link::describe(app, &customer.peer, customer.link.as_ref()))
        .field("We dial", customer.dial.clone().unwrap_or_default())
        .field("Peer id", &customer.peer);
    Some(Detail::new("Customer", prose))
}
