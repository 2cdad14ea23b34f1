use crate::support::{entries, list, list_error, zip};

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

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
        ("xl/worksheets/sheet1.xml", &sheet),
        ("xl/worksheets/_rels/sheet1.xml.rels", &relation("hyperlink", "https://acme.example/")),
    ])
}

pub const XLSX_ROWS: &str = r#"<row r="3"><c r="B3" t="s"><v>0</v></c></row>
    <row r="4"><c r="B4" t="inlineStr"><is><t>Acme</t></is></c></row>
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
    assert!(list_error("docx", zip(&[("word/document.xml", "")])).contains("Word"));
}
