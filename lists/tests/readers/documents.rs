//! Contracts and their annexes, as DOCX and PDF.

use lopdf::{Document, Object, Stream, dictionary};

use crate::support::{entries, is_in_doubt, left_out, list, list_error, names, zip};

pub const DOCX_BODY: &str = r#"
    <w:p><w:pPr><w:pStyle w:val="Titre1"/></w:pPr><w:r><w:t>Sub-processors</w:t></w:r></w:p>
    <w:tbl>
    <w:tr><w:tc><w:p><w:r><w:t>Purpose</w:t></w:r></w:p></w:tc><w:tc><w:p><w:r><w:t>Company</w:t></w:r></w:p></w:tc></w:tr>
    <w:tr><w:tc><w:tcPr><w:vMerge w:val="restart"/></w:tcPr><w:p><w:r><w:t>Hosting</w:t></w:r></w:p></w:tc>
      <w:tc><w:p><w:r><w:t>Hetz</w:t></w:r><w:r><w:t>ner</w:t></w:r><w:del><w:r><w:delText> Cloud</w:delText></w:r></w:del></w:p></w:tc></w:tr>
    <w:tr><w:tc><w:tcPr><w:vMerge/></w:tcPr><w:p/></w:tc>
      <w:tc><w:p><w:hyperlink r:id="r1"><w:r><w:t>A &amp; B</w:t></w:r></w:hyperlink></w:p></w:tc></w:tr>
    <w:tr><w:tc><w:p/></w:tc><w:tc><w:p><w:r><w:rPr><w:strike/></w:rPr><w:t>Mailgun</w:t></w:r></w:p></w:tc></w:tr>
    </w:tbl>
    <w:p><w:pPr><w:pStyle w:val="Titre1"/></w:pPr><w:r><w:t>Former sub-processors</w:t></w:r></w:p>
    <w:p><w:pPr><w:numPr><w:ilvl w:val="0"/><w:numId w:val="1"/></w:numPr></w:pPr><w:r><w:t>Twilio</w:t></w:r></w:p>"#;

pub fn docx(body: &str) -> Vec<u8> {
    let style = r#"<w:style w:styleId="Titre1"><w:pPr><w:outlineLvl w:val="0"/></w:pPr></w:style>"#;
    let link = r#"<Relationship Id="r1" Target="https://ab.example/"/>"#;
    zip(&[
        ("word/document.xml", &format!("<w:document><w:body>{body}</w:body></w:document>")),
        ("word/styles.xml", &format!("<w:styles>{style}</w:styles>")),
        ("word/_rels/document.xml.rels", &format!("<Relationships>{link}</Relationships>")),
    ])
}

#[test]
fn a_word_document_gives_its_tables_under_their_headings() {
    let list = list("docx", docx(DOCX_BODY));
    assert_eq!(entries(&list), ["Hetzner=hetzner.com", "A & B=ab.example"]);
    assert_eq!(left_out(&list), ["Mailgun", "Twilio"]);
    let second = &list.subprocessors[1];
    assert_eq!(
        (&*second.place, second.details.purpose.as_deref()),
        ("table 1, row 3", Some("Hosting"))
    );
}

#[test]
fn a_word_document_that_is_cut_short_or_too_deep_is_refused() {
    assert!(
        list_error("docx", zip(&[("word/document.xml", "<w:document><w:p>")])).contains("damaged")
    );
    assert!(list_error("docx", docx(&"<w:tbl>".repeat(1000))).contains("nested"));
}

/// A PDF with one page for each of `contents`. `/F` is Helvetica, `/B` its bold, `/Scan` a picture,
/// and `/Loop` a form that draws itself ten times.
pub fn pdf(contents: &[&str]) -> Vec<u8> {
    let mut file = Document::with_version("1.5");
    let (pages, form) = (file.new_object_id(), file.new_object_id());
    let font = |name| dictionary! {"Type" => "Font", "Subtype" => "Type1", "BaseFont" => name, "Encoding" => "WinAnsiEncoding"};
    let scan = file.add_object(Stream::new(dictionary! {"Subtype" => "Image"}, vec![0]));
    file.set_object(
        form,
        Stream::new(dictionary! {"Subtype" => "Form"}, "/Loop Do ".repeat(10).into()),
    );
    let resources = file.add_object(dictionary! {
        "Font" => dictionary! {"F" => font("Helvetica"), "B" => font("Helvetica-Bold")},
        "XObject" => dictionary! {"Scan" => scan, "Loop" => form},
    });
    let mut kids = Vec::new();
    for content in contents {
        let content = file.add_object(Stream::new(dictionary! {}, content.as_bytes().to_vec()));
        let page = dictionary! {"Type" => "Page", "Parent" => pages, "Contents" => content, "Resources" => resources};
        kids.push(Object::from(file.add_object(page)));
    }
    file.set_object(
        pages,
        dictionary! {"Type" => "Pages", "Count" => kids.len() as i64, "Kids" => kids},
    );
    let catalog = file.add_object(dictionary! {"Type" => "Catalog", "Pages" => pages});
    file.trailer.set("Root", catalog);
    file.compress();
    let mut bytes = Vec::new();
    file.save_to(&mut bytes).unwrap();
    bytes
}

/// The instructions that show each text at its position, in one font.
fn show(font: &str, texts: &[(u32, u32, &str)]) -> String {
    texts.iter().map(|(x, y, text)| format!("BT {font} Tf {x} {y} Td ({text}) Tj ET\n")).collect()
}

/// A table with a wrapped name, an address, an empty cell, and a row that is struck out.
pub fn annex() -> String {
    show("/B 16", &[(50, 760, "Annex 3: Sub-processors")])
        + &show("/B 10", &[(50, 720, "Company"), (170, 720, "Purpose"), (300, 720, "Country")])
        + &show(
            "/F 10",
            &[
                (50, 700, "Amazon Web Services"),
                (50, 688, "EMEA SARL"),
                (170, 700, "Hosting"),
                (300, 700, "Ireland"),
            ],
        )
        + &show("/F 10", &[(50, 668, "Pinefold Ltd"), (50, 656, "1 High Street"), (300, 668, "UK")])
        + &show(
            "/F 10",
            &[(50, 636, "Mailgun"), (170, 636, "Mail"), (300, 636, "USA"), (280, 30, "Page 1")],
        )
        + "50 639 m 90 639 l S\n"
}

#[test]
fn a_pdf_gives_a_table_that_runs_over_two_pages() {
    let second = show(
        "/F 10",
        &[(50, 760, "Quenby"), (170, 760, "Forms"), (300, 760, "France"), (280, 30, "Page 2")],
    );
    let list = list("pdf", pdf(&[&annex(), &second]));
    assert_eq!(
        entries(&list),
        ["Amazon Web Services EMEA SARL=amazon.com", "Pinefold Ltd=", "Quenby="]
    );
    assert_eq!((left_out(&list), is_in_doubt(&list)), (vec!["Mailgun".into()], false));
    let pinefold = &list.subprocessors[1].details;
    assert_eq!((&pinefold.purpose, &pinefold.countries[..]), (&None, &["GB".to_owned()][..]));
}

#[test]
fn a_pdf_gives_bullets_that_stand_apart_from_their_text() {
    let bullets = [
        (50, 700, "\\225"),
        (70, 700, "Hetzner: servers"),
        (50, 686, "\\225"),
        (70, 686, "Quenby: forms"),
    ];
    assert_eq!(names(&list("pdf", pdf(&[&show("/F 10", &bullets)]))), ["Hetzner", "Quenby"]);
}

#[test]
fn a_scan_is_refused_and_a_scanned_page_is_a_doubt() {
    let scan = "q 595 0 0 842 0 0 cm /Scan Do Q";
    assert!(list_error("pdf", pdf(&[scan])).contains("scanned"));
    let list = list("pdf", pdf(&[&annex(), scan]));
    assert!(list.skipped.iter().any(|skipped| skipped.doubtful && skipped.place == "page 2"));
}

#[test]
fn a_pdf_that_blows_up_or_is_cut_short_is_refused() {
    assert!(list_error("pdf", pdf(&[&" ".repeat(9 << 20)])).contains("8 MiB a page"));
    assert!(list_error("pdf", pdf(&["/Loop Do"])).contains("more than the limit"));
    assert!(list_error("pdf", pdf(&[""; 501])).contains("500 pages"));
    assert!(list_error("pdf", "%PDF-1.7\n").contains("damaged"));
}

#[test]
fn a_justified_line_is_no_table() {
    let words = (0..8).map(|at| (50 + 44 * at, 700, ["Vendor", "Purpose"][at as usize % 2]));
    let below = (0..8).map(|at| (50 + 44 * at, 688, "Quenby"));
    let page = show("/F 10", &words.chain(below).collect::<Vec<_>>());
    assert!(list_error("pdf", pdf(&[&page])).contains("no table"));
}
