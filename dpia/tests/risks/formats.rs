//! The choice of a format, and the two that are not text.

use std::io::{Cursor, Read};
use std::path::Path;

use calamine::{Data, Reader, Xlsx};
use cusp_dpia::register::{Decision, Treatment};
use cusp_dpia::report::{Error, Format, Report};
use scraper::Html;

use crate::listed::shop;
use crate::model::{day, result};
use crate::reports::{AWKWARD, report_with};

fn workbook(report: &Report) -> Xlsx<Cursor<Vec<u8>>> {
    Xlsx::new(Cursor::new(report.render(Format::Xlsx, None).unwrap().bytes)).unwrap()
}

fn column(book: &mut Xlsx<Cursor<Vec<u8>>>, sheet: &str, title: &str) -> Vec<Data> {
    let sheet = book.worksheet_range(sheet).unwrap();
    let at = sheet.headers().unwrap().iter().position(|one| one == title).unwrap();
    sheet.rows().skip(1).map(|row| row[at].clone()).collect()
}

fn strings(values: &[&str]) -> Vec<Data> {
    values.iter().map(|text| Data::String(text.to_string())).collect()
}

/// The text of a Word document, which must be well-formed XML with no field in its body.
fn word_text(report: &Report) -> String {
    let bytes = report.render(Format::Docx, None).unwrap().bytes;
    let (mut archive, mut xml) = (zip::ZipArchive::new(Cursor::new(bytes)).unwrap(), String::new());
    archive.by_name("word/document.xml").unwrap().read_to_string(&mut xml).unwrap();
    let mut reader = quick_xml::Reader::from_str(&xml);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    assert!(!xml.contains(['\u{1b}', '\u{ffff}']) && !xml.contains("instrText"));
    Html::parse_fragment(&xml).root_element().text().collect()
}

#[test]
fn an_ending_picks_the_format_or_is_refused_if_the_content_would_belie_it() {
    let pick = |name: &str, asked| Format::for_file(Path::new(name), asked);
    let cases = [
        ("a.DOCX", Format::Docx),
        ("a.xlsx", Format::Xlsx),
        ("a.htm", Format::Html),
        ("a.json", Format::Json),
        ("a.txt", Format::Markdown),
        ("annex.2026", Format::Markdown),
        ("annex", Format::Markdown),
    ];
    for (name, format) in cases {
        assert_eq!(pick(name, None).unwrap(), format, "{name}");
    }
    assert_eq!(pick("a.json", Some(Format::Pia)).unwrap(), Format::Pia);
    for name in ["a.odt", "a.ods", "a.doc", "a.xls", "a.PDF", "a.rtf"] {
        assert!(matches!(pick(name, None), Err(Error::UnwrittenEnding(_))), "{name}");
        assert!(pick(name, Some(Format::Html)).is_err(), "{name}");
    }
    for (name, asked) in [("a.docx", Format::Markdown), ("a.csv", Format::Xlsx)] {
        assert!(matches!(pick(name, Some(asked)), Err(Error::WrongEnding { .. })), "{name}");
    }
}

#[test]
fn every_format_renders_an_empty_result_and_passes_on_its_cautions() {
    let mut report = Report::new("", result("", &[]), day(0));
    report.mark_outdated();
    for &format in Format::ALL {
        assert_eq!(Format::named(format.name()), Some(format));
        let rendered = report.render(format, None).unwrap();
        assert_eq!(rendered.warnings, report.cautions, "{format}");
        assert_eq!(String::from_utf8(rendered.bytes).is_ok(), format.is_text(), "{format}");
        let merged = report.render(format, Some(br#"{"pia": {}}"#));
        assert_eq!(merged.is_ok(), format == Format::Pia, "{format}");
    }
}

#[test]
fn the_workbook_has_each_fact_in_its_own_column() {
    let mut report = shop("Cloud");
    let mut decision = Decision::new(Treatment::Mitigate, "IT", "We encrypt.");
    decision.review = "2030-06-30".parse().ok();
    report.register.decide("P2".parse().unwrap(), decision, day(0)).unwrap();
    let book = &mut workbook(&report);
    assert_eq!(book.sheet_names()[..3], ["Providers", "Links", "Action plan"]);
    assert_eq!(column(book, "Providers", "Provider"), strings(&["Cloud", "Formless"]));
    assert_eq!(column(book, "Providers", "Via (number)"), [Data::Float(3.0), Data::Float(2.0)]);
    assert_eq!(column(book, "Providers", "Outside the EEA"), strings(&["US", "US"]));
    assert_eq!(column(book, "Providers", "Matched by name"), strings(&["no", "yes"]));
    let sources = column(book, "Links", "Source");
    assert_eq!(sources[..3], strings(&["Archive/legal", "Billing/legal", "Relay/legal"]));
    assert_eq!(sources.len(), 10);
    assert_eq!(column(book, "Action plan", "Owner"), [Data::Empty, Data::String("IT".into())]);
    let Data::DateTime(review) = &column(book, "Action plan", "Review by")[1] else { panic!() };
    assert_eq!(review.as_f64(), 47_664.0);
}

#[test]
fn users_text_stays_text_in_the_workbook_and_in_word() {
    for text in AWKWARD.into_iter().chain(["{=1+1}", "https://example.org"]) {
        let book = &mut workbook(&report_with(text));
        assert_eq!(column(book, "Providers", "Provider"), strings(&[text]));
        for sheet in book.sheet_names() {
            assert!(book.worksheet_formula(&sheet).unwrap().is_empty(), "{text} in {sheet}");
        }
        assert!(word_text(&report_with(text)).contains(&format!("P1: {text}")), "{text}");
    }
    let mut report = report_with("Alpha");
    report.organisation = "a\u{1b}b\u{ffff}c".into();
    assert!(word_text(&report).contains("a\u{fffd}b\u{fffd}c"));
}

#[test]
fn text_that_no_cell_can_hold_is_cut_with_a_warning() {
    let mut report = shop("Cloud");
    report.result.doubts.push("𝒳".repeat(20_000));
    let warnings = report.render(Format::Xlsx, None).unwrap().warnings;
    assert!(warnings[0].contains("too long for a cell"));
    let cells = column(&mut workbook(&report), "Summary", "Text");
    assert!(cells.iter().all(|cell| cell.to_string().encode_utf16().count() <= 32_767));
}

#[test]
fn the_word_document_has_the_annex_with_its_chains() {
    let text = word_text(&shop("Cloud"));
    for part in ["Cloud and Formless are shared.", "Archive/legal, 2025-12-01", "Sign-off"] {
        assert!(text.contains(part), "{part}");
    }
}
