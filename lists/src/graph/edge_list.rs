//! The CSV form of a graph: `customer,supplier`, and optionally `data` and `listed`.

use super::builder::Builder;
use super::remarks::Scope;
use super::{Graph, GraphError, Listed};
use crate::delimited::Rows;
use crate::text::{self, quoted};

const COLUMNS: [&str; 4] = ["customer", "supplier", "data", "listed"];

/// Words in the header of a column that says nothing on who uses whom.
const ASIDES: &str = "note notes comment comments remark remarks description purpose country \
                      location region date source contract owner category url website link";

struct Columns {
    customer: usize,
    supplier: usize,
    data: Option<usize>,
    listed: Option<usize>,
    names: Vec<String>,
}

pub(super) fn parse(bytes: &[u8]) -> Result<Graph, GraphError> {
    let mut warnings = Vec::new();
    let text = text::decode_noting(bytes, &mut warnings)?;
    let (mut rows, columns) =
        Rows::after_header(&text, Columns::find).ok_or_else(|| no_header(&text))?;
    let mut builder = Builder::default();
    warnings.into_iter().for_each(|warning| builder.remarks.note(warning));
    let at = |line, cause| GraphError::Row { line, cause };
    let header_line = rows.line();
    columns.check().map_err(|cause| at(header_line, cause))?;
    let mut ignored = columns.ignored();
    while rows.advance()? {
        add_row(&rows, &columns, &mut builder).map_err(|cause| at(rows.line(), cause))?;
        ignored.iter_mut().for_each(|column| column.see(&rows));
    }
    ignored.iter().for_each(|column| column.remark(header_line, &mut builder));
    builder.review();
    // The first row's customer is the first name to be interned.
    builder.finish(0)
}

fn no_header(text: &str) -> GraphError {
    let is_codes = |line: &str| line.contains("c0010") || line.contains(".0010");
    if text.lines().take(10).any(|line| is_codes(&text::fold(line))) {
        return GraphError::OneTemplate;
    }
    match text.lines().enumerate().find(|(_, line)| !line.trim().is_empty()) {
        Some((index, line)) => GraphError::NoHeader { line: index + 1, found: quoted(line) },
        None => GraphError::Empty,
    }
}

impl Columns {
    fn find(row: &Rows) -> Option<Self> {
        let mut names: Vec<String> = row.cells().map(text::fold).collect();
        while names.pop_if(|name| name.is_empty()).is_some() {}
        let [customer, supplier, data, listed] =
            COLUMNS.map(|column| names.iter().position(|name| name == column));
        Some(Self { customer: customer?, supplier: supplier?, data, listed, names })
    }

    fn check(&self) -> Result<(), String> {
        for column in COLUMNS {
            if self.names.iter().filter(|name| *name == column).count() > 1 {
                return Err(format!("two columns are called {column}: rename or remove one"));
            }
        }
        Ok(())
    }

    fn ignored(&self) -> Vec<Ignored<'_>> {
        let others =
            self.names.iter().enumerate().filter(|(_, it)| !COLUMNS.contains(&it.as_str()));
        let ignored = others.map(|(at, name)| {
            let is_aside =
                name.split([' ', '_']).any(|w| ASIDES.split_whitespace().any(|a| a == w));
            Ignored { at, name, is_aside: is_aside || name.is_empty(), may_matter: false }
        });
        ignored.take(100).collect()
    }
}

/// A column that is none of a graph's own. It may be a misspelt `listed`, or hold more suppliers.
struct Ignored<'a> {
    at: usize,
    name: &'a str,
    is_aside: bool,
    may_matter: bool,
}

impl Ignored<'_> {
    fn see(&mut self, row: &Rows) {
        let cell = row.cell(self.at);
        let is_blind_spot = || listed(cell).is_ok_and(|listed| listed != Listed::Peer);
        let has_words = || cell.contains(char::is_alphabetic);
        self.may_matter =
            self.may_matter || if self.is_aside { is_blind_spot() } else { has_words() };
    }

    fn remark(&self, line: usize, builder: &mut Builder) {
        let remark = format!(
            "line {line}: the column {} is ignored: a graph has the columns customer, supplier, \
             data and listed",
            if self.name.is_empty() { "with no header".to_owned() } else { quoted(self.name) }
        );
        if self.may_matter {
            let doubt = format!("{remark}. Rename it to one of them, or to notes");
            builder.remarks.doubt(Scope::Whole, doubt);
        } else if !self.name.is_empty() {
            builder.remarks.note(remark);
        }
    }
}

fn add_row(row: &Rows, columns: &Columns, builder: &mut Builder) -> Result<(), String> {
    row.check_width(columns.names.len())?;
    let (customer, supplier) = (name(row, columns.customer)?, name(row, columns.supplier)?);
    for (column, name, other) in
        [("customer", &customer, &supplier), ("supplier", &supplier, &customer)]
    {
        if name.is_empty() {
            let beside =
                if other.is_empty() { String::new() } else { format!(" for {}", quoted(other)) };
            return Err(format!(
                "there is no {column}{beside}: fill it in, with the header's separator between \
                 the cells, or remove the row"
            ));
        }
    }
    if customer.eq_ignore_ascii_case("customer") && supplier.eq_ignore_ascii_case("supplier") {
        builder.remarks.note(format!("line {}: skipped, as it repeats the header", row.line()));
        return Ok(());
    }
    let listed = listed(columns.listed.map_or("", |column| row.cell(column)))?;
    let labels = labels(columns.data.map_or("", |column| row.cell(column)));
    let ends = (builder.vertex(&customer)?, builder.vertex(&supplier)?);
    if builder.skip_if_inner(ends, row.line()) {
        return Ok(());
    }
    builder.edge(ends, listed, labels)
}

fn name<'a>(row: &'a Rows, column: usize) -> Result<std::borrow::Cow<'a, str>, String> {
    let cell = row.cell(column);
    if cell.contains(['\r', '\n']) {
        return Err(format!(
            "{} runs over several lines: give each name a row, and check the quotes",
            quoted(cell)
        ));
    }
    Ok(text::clean(cell))
}

fn listed(cell: &str) -> Result<Listed, String> {
    match text::fold(cell).as_str() {
        "" | "peer" => Ok(Listed::Peer),
        "public" => Ok(Listed::Public),
        "opaque" => Ok(Listed::Opaque),
        _ => Err(format!("listed is {}: use peer, public or opaque", quoted(cell))),
    }
}

fn labels(cell: &str) -> Vec<String> {
    cell.split([';', ',', '\n'])
        .map(|label| text::clean(label).to_lowercase())
        .filter(|label| !label.is_empty())
        .collect()
}
