//! The annex as a Word document, to edit or to paste into a DPIA.

use std::io::Cursor;

use docx_rs as word;
use docx_rs::{AlignmentType, Docx, LineSpacing, Paragraph, Run, Style, StyleType, WidthType};

use super::card::Card;
use super::document::{Block, Cell, Document, Fact, KICKER, TITLE, Table, Tone, or_blank};
use super::format::{Rendered, Write, Writer};
use super::{Error, annex, chains};
use crate::view::View;

pub(super) const WRITER: Writer = Writer {
    names: &["docx"],
    ending: "docx",
    media_type: "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    description: "The annex as a Word document, to edit or to paste into your DPIA",
    write: Write::Fresh(write),
};

/// The width of the text on an A4 page, in twentieths of a point.
pub(super) const WIDTH: usize = 9900;
/// The list whose items have bullets. The writer keeps number 1 for itself.
const BULLETS: usize = 2;

pub(super) const BLUE: &str = "1F4E79";
pub(super) const SOFT: &str = "566173";

fn write(view: &View) -> Result<Rendered, Error> {
    let made = view.report.generated.strftime("%Y-%m-%dT%H:%M:%SZ").to_string();
    let docx = fill(blank().created_at(&made).updated_at(&made), &annex::document(view));
    let mut file = Cursor::new(Vec::new());
    docx.build().pack(&mut file).map_err(Error::layout)?;
    deflated(file).map(Rendered::new).map_err(Error::layout)
}

/// The writer stores its parts as they are, which makes a file too large to send by e-mail.
fn deflated(file: Cursor<Vec<u8>>) -> zip::result::ZipResult<Vec<u8>> {
    let mut stored = zip::ZipArchive::new(file)?;
    let mut packed = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default()
        .compression_method(zip::CompressionMethod::Deflated);
    let names = stored.file_names().map(|name| name.map(String::from));
    for name in names.collect::<Result<Vec<_>, _>>()?.iter().filter(|name| !name.ends_with('/')) {
        packed.start_file(name, options)?;
        std::io::copy(&mut stored.by_name(name)?, &mut packed)?;
    }
    Ok(packed.finish()?.into_inner())
}

/// An empty document with the page, the styles and the footer.
fn blank() -> Docx {
    let style = |id: &str, name: &str, half_points: usize, (before, after): (u32, u32)| {
        let spacing = LineSpacing::new().before(before).after(after);
        let style = Style::new(id, StyleType::Paragraph).name(name).based_on("Normal");
        style.size(half_points).line_spacing(spacing)
    };
    let styles = [
        style("Title", "Title", 36, (0, 20)).bold(),
        style("Subtitle", "Subtitle", 26, (0, 80)),
        style("Heading1", "heading 1", 25, (320, 100)).bold().color(BLUE).outline_lvl(0),
        style("Heading2", "heading 2", 20, (220, 60)).bold().outline_lvl(1),
        style("BodyText", "Body Text", 19, (60, 80)),
        style("ListBullet", "List Bullet", 19, (0, 40)),
        style("TableText", "Table Text", 17, (0, 0)),
        style("Caption", "caption", 16, (40, 40)).color(SOFT),
    ];
    let bullet = word::Level::new(
        0,
        word::Start::new(1),
        word::NumberFormat::new("bullet"),
        word::LevelText::new("•"),
        word::LevelJc::new("left"),
    );
    let bullet = bullet.indent(Some(300), Some(word::SpecialIndentType::Hanging(240)), None, None);
    let footer = paragraph("Caption", "DPIA annex: shared sub-processors. Page ");
    let docx = Docx::new()
        .page_size(11906, 16838)
        .page_margin(
            word::PageMargin::new().top(900).bottom(1050).left(1003).right(1003).footer(500),
        )
        .default_fonts(word::RunFonts::new().ascii("Arial").hi_ansi("Arial").cs("Arial"))
        .default_size(19)
        .add_abstract_numbering(word::AbstractNumbering::new(BULLETS).add_level(bullet))
        .add_numbering(word::Numbering::new(BULLETS, BULLETS))
        .footer(word::Footer::new().add_paragraph(footer.add_page_num(word::PageNum::new())));
    styles.into_iter().fold(docx, Docx::add_style)
}

fn fill(docx: Docx, document: &Document) -> Docx {
    let docx = docx
        .add_paragraph(paragraph("Caption", KICKER))
        .add_paragraph(paragraph("Title", TITLE))
        .add_paragraph(paragraph("Subtitle", &document.subject));
    document.blocks.iter().fold(add_table(docx, facts(&document.facts)), add_block)
}

fn add_block(docx: Docx, block: &Block) -> Docx {
    let heading = |style, text| paragraph(style, text).keep_next(true);
    match block {
        Block::Heading(text) => docx.add_paragraph(heading("Heading1", text)),
        Block::PageHeading(text) => {
            docx.add_paragraph(heading("Heading1", text).page_break_before(true))
        }
        Block::Subheading(text) => docx.add_paragraph(heading("Heading2", text)),
        Block::Paragraph(text) => docx.add_paragraph(paragraph("BodyText", text)),
        Block::Lead(text) => docx.add_paragraph(heading("BodyText", text)),
        Block::Caution(text) => docx.add_paragraph(styled("BodyText", toned(text, Tone::Alarm))),
        Block::Verdict { word, headline, text } => add_table(docx, verdict(word, headline, text)),
        Block::Figures(all) | Block::Facts(all) => add_table(docx, facts(all)),
        Block::List(items) => items.iter().fold(docx, |docx, item| {
            let (list, level) = (word::NumberingId::new(BULLETS), word::IndentLevel::new(0));
            docx.add_paragraph(paragraph("ListBullet", item).numbering(list, level))
        }),
        Block::Table(one) => add_table(docx, table(one, false)),
        Block::Form(one) => add_table(docx, table(one, true)),
        Block::Card(one) => add_card(docx, one),
        Block::Drawing { panels, caption } => {
            let docx = panels.iter().map(chains::word::draw).fold(docx, add_table);
            docx.add_paragraph(paragraph("Caption", caption))
        }
    }
}

/// Word joins two tables that touch, so a thin paragraph follows each.
fn add_table(docx: Docx, table: word::Table) -> Docx {
    let gap = LineSpacing::new().line_rule(word::LineSpacingType::Exact).line(120);
    docx.add_table(table).add_paragraph(Paragraph::new().line_spacing(gap))
}

fn add_card(docx: Docx, card: &Card) -> Docx {
    let id = or_blank(card.id.map(|id| format!("{id}: ")));
    let status = or_blank(card.id.map(|_| format!(" ({})", card.status)));
    let title = paragraph("Heading2", &format!("{id}{}", card.title));
    let mut docx = docx
        .add_paragraph(title.add_run(toned(&status, card.tone)).keep_next(true))
        .add_paragraph(paragraph("BodyText", &card.meaning).keep_next(true));
    for breach in &card.breaches {
        let text = toned(&format!("Possible breach: {breach}"), Tone::Alarm);
        docx = docx.add_paragraph(styled("BodyText", text));
    }
    if card.facts.is_empty() { docx } else { add_table(docx, facts(&card.facts)) }
}

/// All the user's text reaches the document through this.
pub(super) fn run(text: &str) -> Run {
    Run::new().add_text(super::xml_text(text))
}

fn toned(text: &str, tone: Tone) -> Run {
    match tone {
        Tone::Plain => run(text),
        Tone::Strong => run(text).bold(),
        Tone::Good => run(text).color("1D6B3C"),
        Tone::Waiting => run(text).color("8A5200"),
        Tone::Alarm => run(text).bold().color("A82020"),
    }
}

pub(super) fn styled(style: &str, run: Run) -> Paragraph {
    Paragraph::new().style(style).add_run(run)
}

fn paragraph(style: &str, text: &str) -> Paragraph {
    styled(style, run(text))
}

pub(super) fn cell(width: usize, lines: impl IntoIterator<Item = Paragraph>) -> word::TableCell {
    let cell = word::TableCell::new().width(width, WidthType::Dxa);
    lines.into_iter().fold(cell, word::TableCell::add_paragraph)
}

pub(super) fn shade(colour: &str) -> word::Shading {
    word::Shading::new().fill(colour)
}

/// A table with no lines, whose columns have these widths.
pub(super) fn grid(rows: Vec<word::TableRow>, widths: Vec<usize>) -> word::Table {
    word::Table::without_borders(rows)
        .set_grid(widths)
        .layout(word::TableLayoutType::Fixed)
        .width(WIDTH, WidthType::Dxa)
        .margins(word::TableCellMargins::new().margin(25, 80, 25, 80))
}

fn verdict(word: &str, headline: &str, text: &str) -> word::Table {
    let (tone, fill) = match word {
        "found" => (Tone::Waiting, "FDF3E0"),
        "clear" => (Tone::Good, "E8F5EC"),
        _ => (Tone::Plain, "F3F5F8"),
    };
    let lines = [
        styled("TableText", toned(&word.to_uppercase(), tone).bold()),
        styled("TableText", run(headline).bold().size(22)),
        paragraph("BodyText", text),
    ];
    grid(vec![word::TableRow::new(vec![cell(WIDTH, lines).shading(shade(fill))])], vec![WIDTH])
}

fn facts(facts: &[Fact]) -> word::Table {
    let widths = [2000, WIDTH - 2000];
    let row = |(label, text): &Fact| {
        word::TableRow::new(vec![
            cell(widths[0], [styled("TableText", run(label).color(SOFT))]),
            cell(widths[1], [paragraph("TableText", text)]),
        ])
    };
    grid(facts.iter().map(row).collect(), widths.into())
}

fn table(table: &Table, is_form: bool) -> word::Table {
    let widths = table.widths(WIDTH);
    let draw = |at: usize, content: &Cell, keep_next: bool| {
        let line = |(n, text): (usize, &String)| {
            let tone = if n == 0 { content.tone } else { Tone::Plain };
            let line = styled("TableText", toned(text, tone));
            let line = if keep_next { line.keep_next(true) } else { line };
            if table.columns[at].numeric { line.align(AlignmentType::Right) } else { line }
        };
        cell(widths[at], content.lines.iter().enumerate().map(line))
    };
    let titles = table.columns.iter().enumerate().map(|(at, column)| {
        draw(at, &Tone::Strong.on(column.title), true).shading(shade("F3F5F8"))
    });
    let rows = table.rows.iter().enumerate().map(|(n, cells)| {
        let keep_next = is_form && n + 1 < table.rows.len();
        let cells = cells.iter().enumerate().map(|(at, content)| draw(at, content, keep_next));
        let row = word::TableRow::new(cells.collect());
        if is_form { row.row_height(720.0) } else { row }
    });
    let rows = [word::TableRow::new(titles.collect())].into_iter().chain(rows).collect();
    use word::TableBorderPosition::{Bottom, InsideH, InsideV, Left, Right, Top};
    let sides = [Bottom, InsideH, InsideV, Left, Right, Top].into_iter();
    sides.take(if is_form { 6 } else { 2 }).fold(grid(rows, widths.clone()), |table, side| {
        table.set_border(word::TableBorder::new(side).size(4).color("C4CAD4"))
    })
}
