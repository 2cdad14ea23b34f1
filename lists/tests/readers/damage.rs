//! Seeded damage to good files. Each reader must keep its promises or refuse.

use std::collections::HashSet;

use cusp_lists::catalogue::Catalogue;
use cusp_lists::check::check;
use cusp_lists::graph::Graph;
use cusp_lists::list::{List, ListError, Options};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::documents::{DOCX_BODY, annex, docx, pdf};
use crate::support::{entries, zip};
use crate::workbooks::{XLSX_ROWS, xls, xlsx};

const PIECES: [&str; 24] = [
    ",", ";", "\n", "\"", "|", "/", "／", "(", ")", "é", "ß", "\u{ad}", "<", ">", "*", " ", ". ",
    ": ", "0", "AWS", "Inc.", "Name", "a.io", "<td>",
];

fn damaged(text: &str, rng: &mut StdRng) -> String {
    let mut chars: Vec<char> = text.chars().collect();
    for _ in 0..rng.random_range(1..6) {
        let from = rng.random_range(0..=chars.len());
        let to = (from + rng.random_range(0..6)).min(chars.len());
        chars.splice(from..to, PIECES[rng.random_range(0..PIECES.len())].chars());
    }
    chars.into_iter().collect()
}

/// Set `CUSP_DAMAGE_ROUNDS` for a longer run.
fn rounds() -> impl Iterator<Item = StdRng> {
    let rounds = std::env::var("CUSP_DAMAGE_ROUNDS").ok().and_then(|rounds| rounds.parse().ok());
    (0..rounds.unwrap_or(120)).map(StdRng::seed_from_u64)
}

/// Overwrites a few bytes, which reaches a binary format's own structure.
fn corrupted(mut bytes: Vec<u8>, rng: &mut StdRng) -> Vec<u8> {
    for _ in 0..rng.random_range(1..4) {
        let at = rng.random_range(0..bytes.len());
        bytes[at] = [0, 0xFF, b'9', rng.random()][rng.random_range(0..4)];
    }
    bytes
}

/// Damages a file in each round. A reader that refused or lost every one would be no use, so an
/// eighth of them must still give Fastly, which each sample names.
fn survives(extension: &str, damage: impl Fn(&mut StdRng) -> Vec<u8>) {
    let mut found = 0;
    for (seed, mut rng) in rounds().enumerate() {
        let bytes = damage(&mut rng);
        let mut options = Options::default();
        options.column = [Some("2"), Some("Name")].get(rng.random_range(0..10)).copied().flatten();
        options.of = rng.random_bool(0.1).then_some("Acme");
        let by_supplier =
            List::parse_by_supplier(&bytes, Some(extension), options).unwrap_or_default();
        let list = List::parse(&bytes, Some(extension), options);
        assert!(
            !matches!(list, Err(ListError::ReaderFailed)),
            "a panic in {extension}, seed {seed}"
        );
        for list in list.iter().chain(by_supplier.iter().map(|(_, list)| list)) {
            let names: HashSet<&str> = list.subprocessors.iter().map(|e| e.name.trim()).collect();
            assert!(names.len() == list.subprocessors.len() && !names.contains(""), "{list:?}");
        }
        found +=
            usize::from(list.is_ok_and(|list| entries(&list).concat().contains("=fastly.com")));
    }
    assert!(8 * found > rounds().count(), "{extension}: {found}");
}

#[test]
fn a_damaged_list_in_text_has_distinct_named_entries_or_is_refused() {
    for (extension, text) in [
        (
            "csv",
            "Vendor,Sub-processors,Website\n\"Box, Inc. (AWS)\",\"A, B\",box.com\nAcme,,\nFastly,,\n",
        ),
        (
            "md",
            "| Name | Link |\n|---|---|\n| Zoom<br>1 Road | x |\n\n* Mail: [Acme](https://acme.io). Hi\n* Fastly / AWS\n",
        ),
        (
            "md",
            "# Vendors\n\n## Fastly (USA)\n\nPurpose: CDN\n\n## Former\n\nWe use **Acme Ltd** and ~~Box~~.\n",
        ),
        (
            "html",
            "<table><tr><th>Name<th>Purpose<tr><td rowspan=2>A<td>B<tr><td>C</table><ul><li>Fastly</ul>",
        ),
        (
            "html",
            "<dl><dt>Company<dd>Fastly<dt>Purpose<dd>CDN</dl><div><span>Acme Ltd</span><span>Mail</span></div>",
        ),
        ("txt", "Updated 1 May 2025\nName\nPurpose\nFastly\nCDN\n\n1. Acme Ltd, which prints\n"),
        (
            "json",
            r#"[{"name": "Fastly", "purpose": "Brings our pages and pictures near to those who read them, wherever in the world they happen to be at the time", "notes": "We have used it from the start, and the agreement with it is looked at again in the spring of each year"}]"#,
        ),
        (
            "yaml",
            "vendors:\n  - name: Fastly\n    purpose: &p Brings our pages and pictures near to those who read them, wherever in the world they happen to be, and has done so since the day on which we opened the shop to the public\n  - name: Acme\n    purpose: *p\n",
        ),
    ] {
        survives(extension, |rng| damaged(text, rng).into_bytes());
    }
}

#[test]
fn a_damaged_workbook_has_distinct_named_entries_or_is_refused() {
    let padded = XLSX_ROWS.replace("Acme", &"Acme ".repeat(200));
    survives("xlsx", |rng| xlsx(&damaged(&padded, rng)));
    let book = xls(&["Vendor", "Fastly", "Mailgun"], [[0, 0, 0, 0], [1, 0, 0, 1], [2, 0, 1, 2]]);
    // Most of so small a file is padding, so the damage goes to the bytes in use.
    let used: Vec<usize> = (0..book.len()).filter(|&at| !matches!(book[at], 0 | 0xFF)).collect();
    survives("xls", |rng| {
        let mut book = book.clone();
        book[used[rng.random_range(0..used.len())] + 1] = rng.random();
        corrupted(book, rng)
    });
}

#[test]
fn a_damaged_document_has_distinct_named_entries_or_is_refused() {
    let body = DOCX_BODY
        .replace("Mailgun", &"Mailgun ".repeat(300))
        .replace("A &amp; B", "Fastly")
        .replace("r1", "r2");
    survives("docx", |rng| docx(&damaged(&body, rng)));
    let page = annex().replace("Pinefold Ltd", "Fastly");
    survives("pdf", |rng| pdf(&[&damaged(&page, rng)]));
    survives("pdf", |rng| corrupted(pdf(&[&page]), rng));
}

#[test]
fn a_damaged_graph_can_be_checked_or_is_refused() {
    let mut read = 0;
    for mut rng in rounds() {
        let edges =
            damaged("customer,supplier,listed\nShop,A/eu,\nA/eu,Bé,public\nBé,Shop,\n", &mut rng);
        let chain =
            damaged("c0030,c0050,c0060\nAAAA,1,\nBBBB,2,AAAA\n0,3,BBBB\nCCCC,2,0\n", &mut rng);
        for bytes in [edges.into_bytes(), zip(&[("b_05.02.csv", &chain)])] {
            let Ok(graph) = Graph::parse_any(&bytes) else { continue };
            assert!(graph.vertices().iter().all(|vertex| !vertex.service().is_empty()));
            assert!(check(&graph, graph.default_source()).parties <= graph.parties().len() as u64);
            read += 1;
        }
    }
    assert!(10 * read > rounds().count());
}

#[test]
fn a_damaged_catalogue_keeps_the_built_in_companies_or_is_refused() {
    let mut read = 0;
    for mut rng in rounds().take(100) {
        let text =
            damaged("id,name,names\nacme.example,Acme Widgets and Tools,Acme Ltd\n", &mut rng);
        if let Ok(catalogue) = Catalogue::parse(text.as_bytes()) {
            assert_eq!(catalogue.parse_id("zoom.us").unwrap().as_str(), "zoom.com");
            read += 1;
        }
    }
    assert!(read > 5);
}
