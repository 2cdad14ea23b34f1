use std::io::{Cursor, Write};

use crate::support::{entries, left_out, list, list_error, names, zip};

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// The second style strikes a cell out.
const STYLES: &str = r#"<fonts><font><sz val="9"/></font><font><strike/></font></fonts>
    <cellXfs><xf fontId="0"/><xf fontId="1" applyFont="1"/></cellXfs>"#;

pub fn xlsx(rows: &str) -> Vec<u8> {
    let relation = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="r1" Type="{RELATIONS}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let book = r#"<sheets><sheet name="List" sheetId="1" r:id="r1"/></sheets>"#;
    let sheet = format!(
        r#"<worksheet xmlns:r="{RELATIONS}"><sheetData>{rows}</sheetData>
           <hyperlinks><hyperlink ref="B4" r:id="r1"/></hyperlinks></worksheet>"#
    );
    zip(&[
        ("_rels/.rels", &relation("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", &format!(r#"<workbook xmlns:r="{RELATIONS}">{book}</workbook>"#)),
        ("xl/_rels/workbook.xml.rels", &relation("worksheet", "worksheets/sheet1.xml")),
        ("xl/sharedStrings.xml", "<sst><si><t>Vendor</t></si></sst>"),
        ("xl/styles.xml", &format!("<styleSheet>{STYLES}</styleSheet>")),
        ("xl/worksheets/sheet1.xml", &sheet),
        ("xl/worksheets/_rels/sheet1.xml.rels", &relation("hyperlink", "https://acme.example/")),
    ])
}

pub const XLSX_ROWS: &str = r#"<row r="3"><c r="B3" t="s"><v>0</v></c></row>
    <row r="4"><c r="B4" t="inlineStr"><is><t>Acme</t></is></c></row>
    <row r="5"><c r="B5" s="1" t="inlineStr"><is><t>Mailgun</t></is></c></row>
    <row r="1048576"><c r="B1048576" t="str"><f>A1</f><v>Fastly</v></c></row>"#;

fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        r#"<office:body><table:table table:name="List">{rows}</table:table></office:body>"#
    );
    zip(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("content.xml", &content),
    ])
}

#[test]
fn an_xlsx_gives_shared_inline_and_computed_text_and_links() {
    assert_eq!(entries(&list("xlsx", xlsx(XLSX_ROWS))), ["Acme=acme.example", "Fastly=fastly.com"]);
}

#[test]
fn an_ods_gives_text_and_links_but_no_comments() {
    let row = |cell: &str| {
        format!(
            r#"<table:table-row><table:table-cell table:number-columns-repeated="2"/>
               <table:table-cell>{cell}</table:table-cell>
               <table:table-cell table:number-columns-repeated="16000"/></table:table-row>"#
        )
    };
    let rows = [
        row("<text:p>Fournisseur</text:p>"),
        r#"<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>"#.into(),
        row(r#"<text:p><text:a xlink:href="https://acme.example">A<text:s/>&amp; B</text:a></text:p>"#),
        row("<office:annotation><text:p>Ask</text:p></office:annotation><text:p>OVH SAS</text:p>"),
    ];
    assert_eq!(
        entries(&list("ods", ods(&rows.concat()))),
        ["A & B=acme.example", "OVH SAS=ovhcloud.com"]
    );
}

#[test]
fn workbooks_that_blow_up_are_refused() {
    let wide = r#"<table:table-row><table:table-cell table:number-columns-repeated="999999999">
                  <text:p>x</text:p></table:table-cell></table:table-row>"#;
    assert!(list_error("ods", ods(wide)).contains("columns"));

    let mut bomb = zip(&[("content.xml", "small")]);
    let directory = bomb.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    bomb[directory + 24..directory + 28].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    assert!(list_error("ods", bomb).contains("unpacks to more than the limit of 64 MiB"));
}

#[test]
fn other_archives_are_refused_with_their_cause() {
    let whole = xlsx(XLSX_ROWS);
    assert!(list_error("xlsx", &whole[..whole.len() / 2]).contains("damaged"));
    assert!(list_error("zip", zip(&[("a.txt", "")])).contains("no workbook or document"));
    assert!(list_error("doc", compound("WordDocument", b"")).contains("Word 97"));
    assert!(list_error("xlsx", compound("EncryptedPackage", b"")).contains("has a password"));
}

#[test]
fn hidden_and_unrelated_sheets_do_not_count() {
    let sheet = |name: &str, style: &str, cells: &[&str]| {
        let row = |text| format!("<table-row><table-cell><p>{text}</p></table-cell></table-row>");
        let rows: String = cells.iter().map(row).collect();
        format!(r#"<table name="{name}" style-name="{style}">{rows}</table>"#)
    };
    let content = [
        r#"<style name="hidden"><table-properties display="false"/></style>"#.to_owned(),
        sheet("Sheet1", "", &["Vendor", "Hetzner"]),
        sheet("Sheet2", "hidden", &["Vendor", "Hetzner", "Twilio"]),
        sheet("Archive", "", &["Vendor", "Mailgun"]),
        sheet("Contracts", "", &["Name", "Rack Rental"]),
    ];
    let list = list("ods", zip(&[("content.xml", &format!("<body>{}</body>", content.concat()))]));
    assert_eq!(names(&list), ["Hetzner"]);
    assert_eq!(left_out(&list), ["Hetzner", "Twilio?", "Mailgun?", "Rack Rental"]);

    let content = [
        sheet("Kitchen", "", &["Supplier", "Marrow Teas"]),
        sheet("Annex", "", &["Sub-processor", "Hetzner"]),
    ];
    let list = crate::support::list(
        "ods",
        zip(&[("content.xml", &format!("<body>{}</body>", content.concat()))]),
    );
    assert_eq!((names(&list), left_out(&list)), (vec!["Hetzner"], vec!["Marrow Teas?".into()]));
}

fn compound(stream: &str, content: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(stream).unwrap().write_all(content).unwrap();
    file.flush().unwrap();
    file.into_inner().into_inner()
}

/// An XLS of one sheet. Each cell is its row, column, format and text's index. Format 1 is struck out.
pub fn xls(texts: &[&str], cells: impl IntoIterator<Item = [u16; 4]>) -> Vec<u8> {
    let bytes = |numbers: &[u16]| numbers.iter().flat_map(|n| n.to_le_bytes()).collect::<Vec<u8>>();
    let record = |kind, data: &[u8]| [&bytes(&[kind, data.len() as u16]), data].concat();
    let start = |kind| record(0x809, &bytes(&[0x600, kind, 0, 0, 0, 0, 0, 0]));
    let mut strings = bytes(&[texts.len() as u16, 0, texts.len() as u16, 0]);
    for text in texts {
        strings.extend([&bytes(&[text.len() as u16]), &[0][..], text.as_bytes()].concat());
    }
    let fonts = [0, 8].map(|flags| record(0x31, &bytes(&[200, flags, 0, 0, 0, 0, 0, 0]))).concat();
    let formats =
        [0, 1].map(|font| record(0xE0, &bytes(&[font, 0, 0, 0, 0, 0, 0, 0, 0, 0]))).concat();
    let mut stream = [start(5), fonts, formats, record(0xFC, &strings)].concat();
    let offset = stream.len() as u16 + 17;
    stream.extend(
        [
            record(0x85, &[&bytes(&[offset, 0, 0]), &[1, 0, b'A'][..]].concat()),
            record(0xA, &[]),
            start(0x10),
        ]
        .concat(),
    );
    stream.extend(cells.into_iter().flat_map(|[row, column, format, text]| {
        record(0xFD, &bytes(&[row, column, format, text, 0]))
    }));
    stream.extend(record(0xA, &[]));
    compound("Workbook", &stream)
}

#[test]
fn an_xls_gives_its_cells_but_for_those_struck_out() {
    let list = list(
        "xls",
        xls(&["Vendor", "Fastly", "Mailgun"], [[1, 1, 0, 0], [2, 1, 0, 1], [3, 1, 1, 2]]),
    );
    assert_eq!((names(&list), left_out(&list)), (vec!["Fastly"], vec!["Mailgun".into()]));
    assert_eq!(list.subprocessors[0].place, "sheet \"A\", row 3");
}

#[test]
fn an_xls_that_blows_up_is_refused() {
    let repeated = xls(&[&"x".repeat(8000)], (0..5000).map(|row| [row, 0, 0, 0]));
    let far_apart = xls(&["x"], [[0, 0, 0, 0], [65_535, 255, 0, 0]]);
    for bytes in [repeated, far_apart] {
        assert!(list_error("xls", bytes).contains("2000000 cells or 32 MiB of text"));
    }
}
