//! The CSV form of a graph: `customer,supplier`, and optionally `data` and `listed`.

use super::builder::Builder;
use super::{Graph, GraphError, Listed};
use crate::delimited::Rows;
use crate::text::{self, quoted};

const COLUMNS: [&str; 4] = ["customer", "supplier", "data", "listed"];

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
    warnings.into_iter().for_each(|warning| builder.warn(warning));
    let at = |line, cause| GraphError::Row { line, cause };
    columns.check(rows.line(), &mut builder).map_err(|cause| at(rows.line(), cause))?;
    while rows.advance()? {
        add_row(&rows, &columns, &mut builder).map_err(|cause| at(rows.line(), cause))?;
    }
    // The first row's customer is the first name to be interned.
    builder.finish(0)
}

fn no_header(text: &str) -> GraphError {
    match text.lines().enumerate().find(|(_, line)| !line.trim().is_empty()) {
        Some((_, line)) if text::fold(line).contains("c0010") => GraphError::OneTemplate,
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

    fn check(&self, line: usize, builder: &mut Builder) -> Result<(), String> {
        for column in COLUMNS {
            if self.names.iter().filter(|name| *name == column).count() > 1 {
                return Err(format!("two columns are called {column}: rename or remove one"));
            }
        }
        // A misspelt `listed` would otherwise turn blind spots into a clear result unnoticed.
        for name in &self.names {
            if !name.is_empty() && !COLUMNS.contains(&name.as_str()) {
                builder.warn(format!(
                    "line {line}: the column {} is ignored: a graph has the columns customer, \
                     supplier, data and listed",
                    quoted(name)
                ));
            }
        }
        Ok(())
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
        builder.warn(format!("line {}: skipped, as it repeats the header", row.line()));
        return Ok(());
    }
    let listed = listed(columns.listed.map_or("", |column| row.cell(column)))?;
    let labels = labels(columns.data.map_or("", |column| row.cell(column)));
    let ends = (builder.vertex(&customer)?, builder.vertex(&supplier)?);
    if builder.same_party(ends.0, ends.1) {
        builder.warn(format!(
            "line {}: skipped, as {} and {} are one party",
            row.line(),
            quoted(&customer),
            quoted(&supplier)
        ));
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
