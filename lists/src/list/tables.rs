//! Finds each table's header, and the rows below it that name a company.

use super::document::{Cell, MAX_ROWS, Mention, Row, Table};
use super::headers::{self, Header};
use super::{Column, List, ListError, Options, Role, identify};
use crate::catalogue;
use crate::delimited::HEADER_SEARCH;
use crate::text::{self, quoted};

/// A header in force.
struct Layout<'a> {
    header: Header,
    /// None if the table has no header, and its first column was taken.
    row: Option<&'a Row>,
}

pub(super) fn mentions<'a>(
    tables: &'a [Table],
    options: Options,
    list: &mut List,
) -> Vec<Mention<'a>> {
    let mut reader = Reader { options, list, vendor: None, mentions: Vec::new() };
    let mut last: Option<Layout> = None;
    for table in tables.iter().filter(|table| !table.is_empty()) {
        reader.vendor = options.of.filter(|of| reader.has_vendor(table, of));
        if let Some(row) = card(table, options) {
            let others = table.iter().flat_map(|row| row.cells.get(1)).map(|cell| (cell, false));
            let (name, others) = (row.cells[1].clone(), others.collect());
            reader.mentions.push(Mention { place: &row.place, name, others });
            continue;
        }
        let start = find_header(table, options);
        let layout = match start {
            Some(at) => header(&table[at], options).map(|header| reader.begin(header, &table[at])),
            None => last.take().filter(|last| continues(last, table, options)),
        };
        let start = start.unwrap_or(0);
        let Some(mut layout) = layout.or_else(|| reader.without_header(table)) else {
            for row in table {
                reader.list.skip(&row.place, &row.summary(), "its table has no column of names");
            }
            continue;
        };
        for row in &table[..start] {
            reader.above_header(row);
        }
        for row in &table[start..] {
            reader.row(row, &mut layout);
        }
        last = Some(layout);
    }
    reader.mentions
}

/// The error for a file in which no company was found.
pub(super) fn why_none(tables: &[Table], options: Options) -> ListError {
    let top = tables.iter().flat_map(|table| table.iter().take(5));
    let widest = top.rev().max_by_key(|row| row.filled().count());
    let has_column = |table: &Table, at: usize| {
        header(&table[at], options).is_some_and(|header| header.name < table[at].cells.len())
    };
    let has_header = (tables.iter())
        .any(|table| find_header(table, options).is_some_and(|at| has_column(table, at)));
    let Some(row) = widest.filter(|_| !has_header) else { return ListError::Empty };
    let found: Vec<String> = row.filled().take(20).map(|cell| quoted(&cell.text)).collect();
    match options.column {
        Some(wanted) => ListError::NoSuchColumn { wanted: quoted(wanted), found: found.join(", ") },
        None => ListError::NoNameColumn(found.join(", ")),
    }
}

fn header(row: &Row, options: Options) -> Option<Header> {
    let cells: Vec<&str> = row.cells.iter().map(|cell| cell.text.as_str()).collect();
    Header::of(&cells, options.column)
}

/// The first row with two headers in it, or else the widest with one. A title has one at most.
fn find_header(table: &Table, options: Options) -> Option<usize> {
    let top = &table[..table.len().min(HEADER_SEARCH)];
    let known: Vec<usize> =
        top.iter().map(|row| header(row, options).map_or(0, |header| header.known)).collect();
    // Below a row that names a known company, a word such as "Software" is a cell and no header.
    let names_company =
        |row: &Row| row.filled().any(|c| options.catalogue.id_of(&c.text).is_some());
    let width = |at: usize| top[at].filled().count();
    let widest = (0..top.len()).map(width).max()?;
    let sure = known.iter().position(|&known| known > 1).unwrap_or(top.len());
    let mut unsure =
        (0..sure).take_while(|&at| !names_company(&top[at])).filter(|&at| known[at] == 1);
    // "Company: | Our Shop" just above a sure header is a title, however wide.
    let as_wide =
        unsure.clone().find(|&at| width(at) >= widest && (sure == top.len() || sure > at + 3));
    let fallback = || unsure.find(|&at| width(at) > 1 || 2 * singles(top) > top.len());
    as_wide.or((sure < top.len()).then_some(sure)).or_else(fallback)
}

fn singles(rows: &[Row]) -> usize {
    rows.iter().filter(|row| row.filled().count() == 1).count()
}

/// The row with the name, if the table is about one company and has its headers down the side.
fn card<'a>(table: &'a Table, options: Options) -> Option<&'a Row> {
    let sideways = options.column.is_none()
        && table.len() > 1
        && table.iter().all(|row| row.cells.len() == 2)
        && 2 * table[1..].iter().filter(|row| headers::is_other(row.text(0))).count()
            >= table.len() - 1;
    let first = table.first().filter(|_| sideways)?;
    header(first, options).filter(|header| header.name == 0 && header.known == 1).map(|_| first)
}

/// Whether a table with no header carries on from the one before, as after a page break.
fn continues(last: &Layout, table: &Table, options: Options) -> bool {
    let width = table.iter().map(|row| row.cells.len()).max();
    let same_sheet = !table[0].place.starts_with("sheet");
    let names_company = options.catalogue.id_of(table[0].text(last.header.name)).is_some();
    let starts_with_header = table[0].filled().filter(|c| headers::is_other(&c.text)).count() > 1;
    names_company
        || (same_sheet
            && !starts_with_header
            && last.row.is_some_and(|row| Some(row.cells.len()) == width))
}

struct Reader<'a, 'b> {
    options: Options<'b>,
    list: &'b mut List,
    /// The name given to `--of`, if the table is a register with a row for it.
    vendor: Option<&'b str>,
    mentions: Vec<Mention<'a>>,
}

impl<'a> Reader<'a, '_> {
    fn begin(&mut self, mut header: Header, row: &'a Row) -> Layout<'a> {
        let called = |column| quoted(row.text(column));
        match (header.register, header.rival) {
            (Some((_, nested)), _) if self.vendor.is_some() && self.options.column.is_none() => {
                header.name = nested;
            }
            (Some((_, nested)), Some(_)) => self.list.warnings.push(format!(
                "{}: the names are taken from {}. To import what {} says of one of them, add \
                 --of NAME",
                row.place,
                called(header.name),
                called(nested)
            )),
            (_, Some(rival)) => self.list.warnings.push(format!(
                "{}: the names are taken from {}, not {}: --column chooses otherwise",
                row.place,
                called(header.name),
                called(rival)
            )),
            _ => {}
        }
        for (at, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.text.is_empty()) {
            let role = match header.register {
                Some((vendor, _)) if at == vendor => Some(Role::Supplier),
                Some((_, nested)) if at == nested => Some(Role::SubProcessors),
                _ if at == header.name => Some(Role::Name),
                _ => header.ids.contains(&at).then_some(Role::Id),
            };
            let column = Column { header: cell.text.clone(), role };
            if !self.list.columns.contains(&column) {
                self.list.columns.push(column);
            }
        }
        Layout { header, row: Some(row) }
    }

    /// The layout of a table with no known header, if its names can be told.
    fn without_header(&mut self, table: &'a Table) -> Option<Layout<'a>> {
        let catalogue = self.options.catalogue;
        let is_company = |row: &Row, column| catalogue.id_of(row.text(column)).is_some();
        let name = match self.options.column {
            Some(wanted) => headers::number(wanted),
            None => is_company(&table[0], 0).then_some(0),
        };
        let name = name.filter(|&name| table.iter().any(|row| name < row.cells.len()))?;
        let is_header = !is_company(&table[0], name)
            && table[0].filled().any(|cell| headers::is_other(&cell.text));
        if !is_header {
            self.list.warnings.push(format!(
                "{}: found no header, so column {} is read as names from here on",
                table[0].place,
                name + 1
            ));
        }
        let header = Header { name, rival: None, register: None, ids: Vec::new(), known: 0 };
        Some(Layout { header, row: is_header.then(|| &table[0]) })
    }

    fn above_header(&mut self, row: &Row) {
        if row.filled().count() > 1 {
            self.list.skip(&row.place, &row.summary(), "it stands above the header");
        } else if !headers::speaks_of_subprocessors(&row.summary()) {
            self.list.warnings.push(format!(
                "{}: read as a title: {}",
                row.place,
                quoted(&row.summary())
            ));
        }
    }

    fn row(&mut self, row: &'a Row, layout: &mut Layout<'a>) {
        if layout.row.is_some_and(|header| std::ptr::eq(header, row)) {
            return;
        }
        let name = row.text(layout.header.name);
        // A sheet may hold a second table below the first, with its columns in another order.
        let may_head = name.is_empty() || self.options.catalogue.id_of(name).is_none();
        let heads_names = |header: &Header| {
            let cell = row.text(header.name);
            headers::is_for_names(cell)
                || layout.row.is_some_and(|old| old.text(layout.header.name) == cell)
        };
        if may_head
            && let Some(header) = header(row, self.options).filter(heads_names)
            && header.known > 1
            && (header.name == layout.header.name || name.is_empty() || headers::is_other(name))
        {
            *layout = self.begin(header, row);
            return;
        }
        match reason_to_skip(row, layout).filter(|_| may_head) {
            Some(reason) => self.list.skip(&row.place, &row.summary(), reason),
            None => self.company(row, layout),
        }
    }

    fn company(&mut self, row: &'a Row, layout: &Layout) {
        let Header { name: column, register, ids, .. } = &layout.header;
        let (place, name) = (row.place.as_str(), &row.cells[*column]);
        if let Some((vendor, _)) = register.filter(|(_, nested)| nested == column) {
            if self.vendor.is_some_and(|of| !self.is_same(row.text(vendor), of)) {
                return self.list.skip(place, &row.summary(), "it is about another vendor");
            }
            // The rest of the row is about the vendor, and says nothing of these companies.
            let room = (MAX_ROWS + 1).saturating_sub(self.mentions.len());
            for name in identify::split(&name.text).into_iter().take(room) {
                self.mentions.push(Mention { place, name: Cell::new(&name), others: Vec::new() });
            }
            return;
        }
        if layout.row.is_some_and(|header| header.cells.len() < row.cells.len() && *column > 0) {
            self.list.warnings.push(format!(
                "{place}: the row has more cells than the header, so check that {} is the name",
                quoted(&name.text)
            ));
        }
        let is_about_it =
            |at: usize| at != *column && register.is_none_or(|(_, nested)| nested != at);
        let others = row.cells.iter().enumerate().filter(|&(at, _)| is_about_it(at));
        let others = others.map(|(at, cell)| (cell, ids.contains(&at))).collect();
        self.mentions.push(Mention { place, name: name.clone(), others });
    }

    fn has_vendor(&self, table: &Table, name: &str) -> bool {
        let header =
            find_header(table, self.options).and_then(|at| header(&table[at], self.options));
        let column = header.and_then(|header| header.register).map(|(vendor, _)| vendor);
        column.is_some_and(|column| table.iter().any(|row| self.is_same(row.text(column), name)))
    }

    fn is_same(&self, one: &str, other: &str) -> bool {
        let id = |name| self.options.catalogue.id_of(name);
        text::fold(one) == text::fold(other) || (id(one).is_some() && id(one) == id(other))
    }
}

fn reason_to_skip(row: &Row, layout: &Layout) -> Option<&'static str> {
    let name = row.text(layout.header.name);
    let alone = row.filled().count() == 1;
    let is_wide = layout.row.is_some_and(|header| header.filled().count() > 1);
    let first_line = &text::shortened(name.lines().next().unwrap_or(""), 1000);
    let is_prose = first_line.split(' ').count() > 10 && !first_line.contains(',');
    let has_legal_form =
        || catalogue::tokens(first_line).iter().any(|t| catalogue::is_legal_form(t));
    let is_sentence = is_prose && first_line.ends_with('.') && !has_legal_form();
    if identify::is_blank(name) {
        Some("it has no name")
    } else if alone
        && (row.cells[layout.header.name].spans || headers::speaks_of_subprocessors(name))
    {
        Some("it is a heading")
    } else if headers::is_for_names(name) && alone {
        Some("it repeats the header")
    } else if layout.header.register.is_some_and(|(_, nested)| nested == layout.header.name)
        && !alone
    {
        None
    } else if is_sentence || (alone && is_wide && (is_prose || is_footer(name))) {
        Some("it is a note")
    } else {
        None
    }
}

fn is_footer(text: &str) -> bool {
    let text = text::fold(text);
    let starts =
        ["last updated", "last revised", "updated", "stand:", "note:", "source:", "* ", "#"];
    starts.iter().any(|start| text.starts_with(start)) || text == "total"
}
