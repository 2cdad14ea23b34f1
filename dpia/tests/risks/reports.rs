use cusp_dpia::register::{Decision, Level, Register, Treatment, Way};
use cusp_dpia::report::Report;
use cusp_dpia::rules::{Policy, Rule};
use cusp_protocol::{Assessment, Branch, Finding, Mode, Named, PublicId, Reason};
use pulldown_cmark::{Event, Options, Parser, Tag};
use scraper::{Html, Selector};
use serde_json::Value;

use crate::listed::shop;
use crate::model::{blind, day, decide, observe, on_paper, policy, result};

pub const AWKWARD: [&str; 7] = [
    "<script>alert(1)</script>",
    "=SUM(A1)",
    "a|b",
    "x;=1+1",
    "[link](https://example.org) *b* `c`",
    "\"><img src=x> {{ 7 * 7 }} &amp;",
    "1. [end of cusp: default]",
];

/// A report in which `text` stands wherever a user can write.
pub fn report_with(text: &str) -> Report {
    let mut via = vec![text.to_owned(), "Zeta".to_owned()];
    via.sort();
    let mut result = Assessment::new(Some(Mode::Blinded));
    result.branches = via.iter().map(|name| Branch::new(name.clone(), 2)).collect();
    let mut finding = Finding::new(via, 1, 0);
    finding.named.push(Named::new(PublicId::new("cloud.example").unwrap(), text.into(), true));
    result.findings.push(finding);
    let result = blind(result, text, Reason::Public);

    let mut report = Report::new(text, result, day(3));
    let labels = [(text.into(), vec![text.into()]), ("Zeta".into(), vec!["key".into()])];
    report.policy = Policy::new(labels.into(), vec![Rule::new(text, "key").unwrap()]);
    report.register.observe(&report.result, &report.policy, day(3));
    let mut decision = Decision::new(Treatment::Eliminate(Way::ApplyPet), text, text);
    decision.severity = Some(Level::Significant);
    report.register.decide("R1".parse().unwrap(), decision, day(3)).unwrap();
    report.assessed = Some(day(3));
    report.previous = Some((day(1), Assessment::new(None)));
    report
}

pub fn texts(page: &Html, selector: &str) -> Vec<String> {
    page.select(&Selector::parse(selector).unwrap()).map(|e| e.text().collect()).collect()
}

fn rows(report: &Report) -> Vec<csv::StringRecord> {
    let text = report.csv().unwrap();
    assert!(text.starts_with("ref_id,name,description,severity,status,filtering_labels,asset\n"));
    csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect()
}

#[test]
fn users_text_stays_text_in_html_and_nothing_is_fetched() {
    let elements = |page: &Html| texts(page, ":not(text)").len();
    let plain = elements(&Html::parse_document(&report_with("Alpha").html().unwrap()));
    for text in AWKWARD {
        let page = Html::parse_document(&report_with(text).html().unwrap());
        assert_eq!(texts(&page, ".subject"), [text]);
        assert!(texts(&page, "td").iter().any(|cell| cell == text), "{text}");
        assert!(texts(&page, "td p").iter().any(|line| line == text), "{text}");
        assert!(texts(&page, "script, img, link, [src], a:not([href^='#'])").is_empty(), "{text}");
        assert_eq!(elements(&page), plain, "{text}");
    }
}

#[test]
fn users_text_stays_text_in_markdown() {
    let parse = |text: &str| {
        let markdown = report_with(text).markdown().unwrap();
        let (mut structure, mut cells) = (Vec::new(), vec![String::new()]);
        for event in Parser::new_ext(&markdown, Options::all() - Options::ENABLE_SMART_PUNCTUATION)
        {
            match event {
                Event::Text(part) => cells.last_mut().unwrap().push_str(&part),
                Event::Start(Tag::TableCell) => cells.push(String::new()),
                other => structure.push(format!("{other:?}")),
            }
        }
        (structure, cells)
    };
    for text in AWKWARD {
        let (structure, cells) = parse(text);
        assert_eq!(structure, parse("Alpha").0, "{text}");
        assert!(cells.iter().any(|cell| cell == text), "{text}");
    }
}

#[test]
fn no_csv_cell_is_a_formula_whichever_separator_is_assumed() {
    for text in AWKWARD.into_iter().chain(["+1", "-1", "@a", "\t=1"]) {
        let rows = rows(&report_with(text));
        assert_eq!(rows.len(), 2);
        for part in rows.iter().flatten().flat_map(|cell| cell.split(';')) {
            assert!(!part.trim_start().starts_with(['=', '+', '-', '@']), "{part}");
        }
        assert!(rows[0][1].replace('\'', "").contains(text.trim()), "{text}");
    }
}

#[test]
fn control_characters_reach_no_output() {
    let mut report = report_with("Alpha");
    report.organisation = "a\u{1b}[2J\u{202e}b\n# c".into();
    for text in [report.html(), report.markdown(), report.csv()].map(Result::unwrap) {
        assert!(!text.contains(['\u{1b}', '\u{202e}']) && !text.contains("\n# c"));
    }
    let json: Value = serde_json::from_str(&report.json().unwrap()).unwrap();
    assert_eq!(json["organisation"], report.organisation);
}

#[test]
fn csv_has_only_the_users_rating_and_keeps_ended_entries_for_a_reimport() {
    let mut report = Report::new("Shop", result("ABCD", &[("AB", 1, 0), ("CD", 1, 0)]), day(0));
    let brief = |report: &Report| -> Vec<String> {
        rows(report).iter().map(|row| [&row[0], &row[3], &row[4]].join(" ")).collect()
    };
    assert_eq!(brief(&report), ["cusp-default-R1  identified", "cusp-default-R2  identified"]);
    decide(&mut report.register, "R2", Treatment::Mitigate);
    observe(&mut report.register, &result("ABCD", &[("CD", 1, 0)]));
    assert_eq!(brief(&report), ["cusp-default-R2  in_progress", "cusp-default-R1  mitigated"]);
    let named = ["cusp-default-P1 high in_progress", "cusp-default-R1 high in_progress"];
    assert_eq!(brief(&report_with("Alpha")), named);
}

#[test]
fn csv_leads_with_providers_and_a_finding_that_holds_only_them_follows_them() {
    let mut report = shop("Cloud");
    decide(&mut report.register, "P1", Treatment::Mitigate);
    let rows = rows(&report);
    assert_eq!([&rows[0][1], &rows[1][1]], ["Candidate P1: Cloud", "Candidate P2: Formless"]);
    let status_of = |name: &str| &rows[2..].iter().find(|row| row[2].contains(name)).unwrap()[4];
    assert_eq!([status_of("Cloud"), status_of("Formless")], ["in_progress", "identified"]);
}

#[test]
fn csv_keeps_within_what_ciso_assistant_imports() {
    let row_of = |service: String| {
        let mut report = Report::new("Acme, Inc.", result("AB", &[("AB", 1, 0)]), day(0));
        report.service = service;
        rows(&report).remove(0)
    };
    let fits = "é".repeat(92);
    assert_eq!(row_of(fits.clone())[0], format!("cusp-{fits}-R1"));
    let [one, other] = ["a", "b"].map(|end| row_of(fits.repeat(3) + end));
    assert!(one[0].chars().count() <= 100 && one[0].ends_with("-R1") && one[0] != other[0]);
    assert!(one[6].chars().count() <= 200);
    assert_eq!(&row_of("pay,perks".into())[6], "Acme Inc.: pay perks");
}

#[test]
fn every_format_calls_findings_candidates_and_keeps_the_duty_to_list() {
    let report = report_with("Alpha");
    let all = [report.html(), report.markdown(), report.json(), report.csv(), report.pia(None)];
    for text in all.map(Result::unwrap) {
        assert!(text.contains("Findings are candidates"));
        assert!(
            text.contains("does not replace the list of sub-processors that the GDPR requires")
        );
        assert!(text.contains("may meet at Alpha") || text.contains("\"outcome\": \"breached\""));
    }
}

#[test]
fn the_annex_has_every_section_and_tells_a_hidden_finding_from_none() {
    let mut report = Report::new("Shop", result("AB", &[("AB", 1, 0)]), day(0));
    let dark = blind(result("AB", &[]), "B", Reason::Unreachable);
    report.previous = Some((day(0), std::mem::replace(&mut report.result, dark)));
    report.policy = policy("A", "B");
    report.register.observe(&report.result, &report.policy, day(1));
    let page = Html::parse_document(&report.html().unwrap());
    let sections = "Where things stand, Findings, Data rules and possible breaches, Blind spots, \
                    Decisions, Changes, Sources, Coverage, Method and limits, Sign-off";
    assert!(texts(&page, "h2").join(", ").starts_with(sections));
    assert_eq!(texts(&page, ".verdict b"), ["unknown"]);
    assert_eq!(texts(&page, "td .waiting"), ["not verified"]);
    assert!(texts(&page, "#R1")[0].contains("A blind spot may hide it. Last seen 2026-01-01."));
    assert!(texts(&page, "svg").is_empty(), "what was not seen is not drawn");
}

#[test]
fn an_upper_bound_is_never_shown_as_a_count() {
    let report = Report::new("Shop", on_paper(result("AB", &[("AB", 2, 1)])), day(0));
    for text in [report.html(), report.markdown(), report.csv()].map(Result::unwrap) {
        let text = text.to_lowercase();
        assert_eq!(text.matches("3 focal points").count(), text.matches("up to 3 focal").count());
        assert!(text.contains("up to 3 focal points"));
    }
}

#[test]
fn a_large_result_loses_no_finding_and_no_name() {
    let mut result = Assessment::new(None);
    let names: Vec<String> = (0..60).map(|n| format!("Supplier {n:02}")).collect();
    result.branches = names.iter().map(|name| Branch::new(name.clone(), 5)).collect();
    result.findings = names.windows(21).map(|via| Finding::new(via.to_vec(), 20, 0)).collect();
    result.findings[0].named = (0..20)
        .map(|n| Named::new(PublicId::new(&format!("{n}.example")).unwrap(), format!("P{n}"), true))
        .collect();
    let report = Report::new("Shop", result.concluded(), day(0));
    let page = Html::parse_document(&report.html().unwrap());
    assert_eq!(texts(&page, "article[id^=R]").len(), 39);
    let cells = texts(&page, "td");
    for n in 0..20 {
        let chains = format!("{} → (somewhere below) P{n}", names[..21].join(", "));
        assert!(cells.contains(&chains), "{chains}");
    }
}

#[test]
fn an_empty_result_and_one_read_back_from_json_both_render() {
    let mut empty = Report::new("", result("", &[]), day(0));
    empty.register = Register::default();
    assert!(empty.html().unwrap().contains("There is no finding."));
    assert!(rows(&empty).is_empty());

    let saved =
        br#"{"mode": null, "verdict": "found", "exact": true, "parties": 3, "focal_points": 1,
        "loop": false, "findings": [{"via": [], "focal_points": 1, "downstream": 0}],
        "blind_spots": {}, "source": "Shop"}"#;
    assert!(Report::from_result(saved, day(0)).unwrap().markdown().unwrap().contains("of Shop"));
    let refusal = Report::from_result(b"{}", day(0)).unwrap_err().to_string();
    assert!(refusal.contains("not a result"), "{refusal}");
}
