//! The report as a workbook, with each fact in a column of its own. No cell is ever a formula.

mod sheets;

use jiff::civil::Date;
use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatAlign, Workbook, Worksheet, XlsxError,
};

use super::format::{Rendered, Write, Writer};
use super::{Error, xml_text};
use crate::view::View;

pub(super) const WRITER: Writer = Writer {
    names: &["xlsx"],
    ending: "xlsx",
    media_type: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    description: "An Excel workbook of providers, links and the action plan, to sort and filter",
    write: Write::Fresh(|view| write(view).map_err(Error::layout)),
};

/// The most rows that a sheet has room for below its header.
const MOST_ROWS: usize = (1 << 20) - 1;
/// A cell holds 32,767 UTF-16 units. This leaves room to say that it was cut.
const MOST_UNITS: usize = 32_700;

/// The most lines that a row shows. A longer text shows whole when its cell is selected.
const MOST_LINES: usize = 8;

/// What one cell holds.
enum Value {
    Text(String),
    Number(Option<usize>),
    Date(Option<Date>),
}

impl Value {
    /// About how wide it is, in digits, with some room to spare.
    fn width(&self) -> usize {
        match self {
            Self::Text(text) => text.chars().count() * 6 / 5 + 1,
            Self::Number(_) => 7,
            Self::Date(_) => 12,
        }
    }
}

/// A column is as wide as its values, up to `widest`. Its title must fit in two lines beside the
/// filter's button.
fn width(title: &str, values: &[Value], widest: usize) -> usize {
    let word = title.split(' ').map(str::len).max().unwrap_or(0);
    let content = values.iter().map(Value::width).max().unwrap_or(0);
    content.min(widest).max(word.max(title.len() * 2 / 3) + 5)
}

/// A column: its title, its greatest width in digits, and its value for one row.
type Column<'a, T> = (&'static str, u8, &'a dyn Fn(&T) -> Value);

struct Book {
    workbook: Workbook,
    header: Format,
    text: Format,
    /// Keeps text such as `=SUM(A1)` from becoming a formula when the user edits the cell.
    quoted: Format,
    number: Format,
    date: Format,
    /// Whether some cell could not hold all its text.
    has_cut: bool,
}

fn write(view: &View) -> Result<Rendered, XlsxError> {
    let top = Format::new().set_align(FormatAlign::Top);
    let text = top.clone().set_text_wrap();
    let mut book = Book {
        workbook: Workbook::new(),
        header: text.clone().set_bold().set_font_color(0xFF_FFFF).set_background_color(0x1F_4E79),
        quoted: text.clone().set_quote_prefix(),
        text,
        date: top.clone().set_num_format("yyyy-mm-dd").set_align(FormatAlign::Left),
        number: top.set_align(FormatAlign::Left),
        has_cut: false,
    };
    sheets::add_all(&mut book, view)?;
    // A table with no rows must not pass for a clear result, nor an outdated one for a current one.
    if view.providers.shared().is_empty() || !view.report.cautions.is_empty() {
        book.workbook.worksheet_from_name(sheets::SUMMARY)?.set_active(true);
    }
    let made = ExcelDateTime::from_timestamp(view.report.generated.as_second())?;
    book.workbook.set_properties(&DocProperties::new().set_creation_datetime(&made));
    let mut rendered = Rendered::new(book.workbook.save_to_buffer()?);
    rendered.warnings.extend(book.has_cut.then(|| {
        "some text is too long for a cell, and was cut short. The annex has all of it.".into()
    }));
    Ok(rendered)
}

impl Book {
    /// Adds a sheet with one row for each of `rows`, or several sheets if one cannot hold them.
    fn add<T>(&mut self, name: &str, rows: &[T], columns: &[Column<T>]) -> Result<(), XlsxError> {
        let parts = rows.chunks(MOST_ROWS).chain(rows.is_empty().then_some(rows));
        for (part, rows) in (1..).zip(parts) {
            let mut sheet = Worksheet::new();
            sheet.set_name(if part == 1 { name.to_owned() } else { format!("{name} {part}") })?;
            // Not every program fits a row to its wrapped text, so the lines are counted here.
            let mut lines = vec![1; rows.len()];
            for (x, (title, widest, value)) in (0..).zip(columns) {
                let values: Vec<Value> = rows.iter().map(value).collect();
                let width = width(title, &values, usize::from(*widest));
                sheet.set_column_width(x, width as f64)?;
                sheet.write_string_with_format(0, x, *title, &self.header)?;
                for ((y, value), lines) in (1..).zip(values).zip(&mut lines) {
                    *lines = value.width().div_ceil(width).clamp(*lines, MOST_LINES);
                    self.put(&mut sheet, (y, x), value)?;
                }
            }
            for (y, lines) in (0..).zip([2].into_iter().chain(lines)).filter(|(_, n)| *n > 1) {
                sheet.set_row_height(y, 15.0 * lines as f64)?;
            }
            sheet.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
            sheet.autofilter(0, 0, rows.len() as u32, columns.len() as u16 - 1)?;
            sheet.set_landscape().set_paper_size(9).set_print_fit_to_pages(1, 0);
            self.workbook.push_worksheet(sheet);
        }
        Ok(())
    }

    fn put(
        &mut self,
        sheet: &mut Worksheet,
        at: (u32, u16),
        value: Value,
    ) -> Result<(), XlsxError> {
        let (y, x) = at;
        match value {
            Value::Text(text) if !text.is_empty() => {
                let text = self.fitted(xml_text(&text));
                let is_like_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
                let format = if is_like_formula { &self.quoted } else { &self.text };
                sheet.write_string_with_format(y, x, text, format).map(drop)
            }
            Value::Number(Some(number)) => {
                sheet.write_number_with_format(y, x, number as f64, &self.number).map(drop)
            }
            Value::Date(Some(date)) => match ExcelDateTime::parse_from_str(&date.to_string()) {
                Ok(day) => sheet.write_datetime_with_format(y, x, day, &self.date).map(drop),
                // A spreadsheet's calendar begins in 1900.
                Err(_) => self.put(sheet, at, Value::Text(date.to_string())),
            },
            _ => Ok(()),
        }
    }

    fn fitted(&mut self, mut text: String) -> String {
        if text.len() <= MOST_UNITS {
            return text;
        }
        let mut units = 0;
        let surplus = text.char_indices().find(|(_, letter)| {
            units += letter.len_utf16();
            units > MOST_UNITS
        });
        if let Some((end, _)) = surplus {
            text.replace_range(end.., "… (cut short: see the annex)");
            self.has_cut = true;
        }
        text
    }
}
