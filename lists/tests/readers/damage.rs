//! Seeded damage to good files. Each reader must keep its promises or refuse.

use std::collections::HashSet;

use cusp_lists::catalogue::Catalogue;
use cusp_lists::check::check;
use cusp_lists::graph::Graph;
use cusp_lists::list::{List, Options};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::support::zip;
use crate::workbooks::{XLSX_ROWS, xlsx};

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

fn rounds() -> impl Iterator<Item = StdRng> {
    (0..300).map(StdRng::seed_from_u64)
}

#[test]
fn a_damaged_list_has_distinct_named_entries_or_is_refused() {
    let samples = [
        ("csv", "Vendor,Sub-processors,Website\n\"Box, Inc. (AWS)\",\"A, B\",box.com\nAcme,,\n"),
        (
            "md",
            "| Name | Link |\n|---|---|\n| Zoom<br>1 Road | x |\n\n* Mail: [Acme](https://acme.io). Hi\n",
        ),
        (
            "html",
            "<table><tr><th>Name<th>Purpose<tr><td rowspan=2>A<td>B<tr><td>C</table><ul><li>AWS</ul>",
        ),
    ];
    let mut read = 0;
    for mut rng in rounds() {
        let texts =
            samples.map(|(extension, text)| (extension, damaged(text, &mut rng).into_bytes()));
        for (extension, bytes) in
            texts.into_iter().chain([("xlsx", xlsx(&damaged(XLSX_ROWS, &mut rng)))])
        {
            let mut options = Options::default();
            options.column = [None, None, Some("2"), Some("Name")][rng.random_range(0..4)];
            options.of = rng.random_bool(0.2).then_some("Acme");
            let Ok(list) = List::parse(&bytes, Some(extension), options) else { continue };
            let names: HashSet<&str> = list.subprocessors.iter().map(|e| e.name.trim()).collect();
            assert!(names.len() == list.subprocessors.len() && !names.contains(""), "{list:?}");
            read += 1;
        }
    }
    assert!(read > 300);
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
    assert!(read > 30);
}

#[test]
fn a_damaged_catalogue_keeps_the_built_in_companies_or_is_refused() {
    for mut rng in rounds().take(100) {
        let text =
            damaged("id,name,names\nacme.example,Acme Widgets and Tools,Acme Ltd\n", &mut rng);
        if let Ok(catalogue) = Catalogue::parse(text.as_bytes()) {
            assert_eq!(catalogue.parse_id("zoom.us").unwrap().as_str(), "zoom.com");
        }
    }
}
