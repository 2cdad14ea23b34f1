//! Long tables, a page at a time.

use serde_json::{Value, json};

use crate::visit::Visit;

const ROWS: usize = 50;

/// The rows of the page that the address asks for, and what the template needs to lead to the others.
pub(crate) fn page<'a, T>(visit: &Visit, rows: &'a [T]) -> (&'a [T], Value) {
    let last = rows.len().div_ceil(ROWS).max(1);
    let number = visit.query.text("page").parse().unwrap_or(1).clamp(1, last);
    let (from, to) = ((number - 1) * ROWS, rows.len().min(number * ROWS));
    let link = |number: usize| visit.here_with("page", &number.to_string());
    let pager = json!({
        "from": from + 1, "to": to, "total": rows.len(),
        "previous": (number > 1).then(|| link(number - 1)),
        "next": (number < last).then(|| link(number + 1)),
    });
    (&rows[from..to], pager)
}

/// The first few of a long list, and how many more there are.
pub(crate) fn first<T>(
    most: usize,
    all: impl IntoIterator<Item = T>,
    draw: impl Fn(T) -> Value,
) -> Value {
    let mut all = all.into_iter();
    let shown: Vec<Value> = all.by_ref().take(most).map(draw).collect();
    json!({ "shown": shown, "more": all.count() })
}
