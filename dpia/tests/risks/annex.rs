//! What the annex says of providers, their chains and their evidence.

use cusp_dpia::register::{Decision, Treatment};
use cusp_dpia::report::{Report, chains_svg};
use cusp_dpia::view::View;
use cusp_protocol::Reason;
use scraper::{Html, Selector};

use crate::listed::{report_on, shop};
use crate::model::{blind, day, decide, result};
use crate::reports::{AWKWARD, texts};

fn page(report: &Report) -> Html {
    Html::parse_document(&report.html().unwrap())
}

fn drawing(report: Report) -> String {
    let view = View::of(report);
    chains_svg(&view, &[&view.providers.shared()[0]])
}

/// `n` suppliers that all list Cloud.
fn crowd(n: usize) -> Report {
    let names: Vec<String> = (0..n).map(|n| format!("Supplier {n:03}")).collect();
    let own: Vec<&str> = names.iter().map(String::as_str).collect();
    report_on(&own, &own.iter().map(|&name| (name, vec!["Cloud"])).collect::<Vec<_>>())
}

#[test]
fn it_opens_on_the_providers_and_their_chains_and_ends_in_a_sign_off() {
    let page = page(&shop("Cloud"));
    assert_eq!(texts(&page, ".headline"), ["Cloud and Formless are shared."]);
    let top = texts(&page, ".verdict + table tr:first-child td");
    assert_eq!(top, ["P1", "Cloud", "Archive, Billing", "3", "US (outside the EEA)", "open"]);
    let rows = texts(&page, ".verdict + table + figure .company text");
    assert_eq!(rows, ["Archive", "Billing", "Courier", "Relay", "Archive", "Billing"]);
    let sections = "Where things stand, The leading providers, Data rules and possible breaches, \
                    Blind spots, Decisions, Changes, Sources, Coverage, All shared providers, \
                    Method and limits, Sign-off, Appendix";
    assert_eq!(texts(&page, "h2").join(", "), sections);
    let markdown = shop("Cloud").markdown().unwrap();
    assert!(markdown.contains("Archive ───────────┬─▶ Cloud\n"), "{markdown}");
    assert!(markdown.contains("Courier ─▶ Relay ──┘\n"), "{markdown}");
}

#[test]
fn it_shows_what_the_lists_say_and_who_decided_what() {
    let mut report = shop("Cloud");
    let mut decision = Decision::inspected("DPO", "Only hashes get there.");
    decision.author = Some("Legal".into());
    report.register.decide("P1".parse().unwrap(), decision, day(0)).unwrap();
    report.edition = Some(7);
    for text in [report.html(), report.markdown()].map(Result::unwrap) {
        let facts = "Edition 7|Hosting|C-7|Payments|matched by name|Decided by: Legal|\
                     Inspected: the data cannot be linked|Relay/legal|2025-12-01|Loner|\
                     Courier → Relay → Cloud|one company with two peers counts as two parties";
        facts.split('|').for_each(|fact| assert!(text.contains(fact), "{fact}"));
        assert!(
            !text.contains("Stranger"),
            "a list that no chain reaches may be another service's"
        );
    }
}

#[test]
fn the_basis_and_the_method_claim_answers_only_if_a_supplier_gave_one() {
    let claims = |report: Report| {
        let text = report.markdown().unwrap();
        ["answers of", "mode, used here", "followed that list"].map(|claim| text.contains(claim))
    };
    assert_eq!(claims(shop("Cloud")), [false, false, true]);
    assert_eq!(claims(Report::new("Shop", result("AB", &[]), day(0))), [true, true, false]);
}

#[test]
fn a_result_with_no_finding_says_how_much_was_seen() {
    let mut dark = blind(result("AB", &[]), "B", Reason::Unreachable);
    dark.doubts = (0..30).map(|n| format!("Row {n} was left out.")).collect();
    let text = Report::new("Shop", dark.clone(), day(0)).markdown().unwrap();
    assert!(text.contains("There is no finding in the part of the chain that was seen."));
    assert!(dark.doubts.iter().all(|doubt| text.contains(doubt)));
}

#[test]
fn what_is_cut_short_is_whole_in_the_appendix() {
    let text = crowd(70).markdown().unwrap();
    let (body, appendix) = text.split_once("## Appendix").unwrap();
    assert!(body.contains("more chains") && !body.contains("Supplier 069 ─"));
    let chains = appendix.lines().find(|line| line.contains("→ Cloud")).unwrap();
    assert!((0..70).all(|n| chains.contains(&format!("Supplier {n:03}"))));
}

#[test]
fn a_decision_on_a_finding_is_superseded_once_its_providers_have_their_own() {
    let mut report = crowd(2);
    let forces = |report: &Report| -> Vec<&str> {
        View::of(report.clone()).decisions().iter().map(|(_, force)| force.phrase()).collect()
    };
    decide(&mut report.register, "R1", Treatment::Mitigate);
    assert_eq!(forces(&report), ["in force"]);
    decide(&mut report.register, "P1", Treatment::Accept);
    assert_eq!(forces(&report), ["superseded", "in force"]);
}

#[test]
fn the_drawing_suits_a_strict_policy_and_gives_each_link_its_source() {
    for name in AWKWARD {
        let svg = Html::parse_fragment(&drawing(shop(name)));
        let forbidden = Selector::parse("script, style, img, a, [style], [id], [href]").unwrap();
        assert_eq!(svg.select(&forbidden).count(), 0, "{name}");
        let evidence = texts(&svg, ".arrow title");
        assert_eq!(evidence.len(), 4);
        assert_eq!(
            evidence[3],
            format!("{name} is on the list of Relay (Relay/legal, 2025-12-01), as \"{name}\".")
        );
    }
}

#[test]
fn the_drawing_stays_within_bounds_for_many_chains_and_for_long_ones() {
    let svg = Html::parse_fragment(&drawing(crowd(50)));
    assert_eq!(texts(&svg, ".row").len(), 50);
    let svg = drawing(crowd(300));
    assert!(svg.contains("and 251 more chains") && svg.len() < 60_000);

    let steps = ["A", "C", "D", "E", "F", "G", "Cloud"];
    let mut lists: Vec<_> = steps.windows(2).map(|pair| (pair[0], vec![pair[1]])).collect();
    lists.push(("B", vec!["Cloud"]));
    let svg = Html::parse_fragment(&drawing(report_on(&["A", "B"], &lists)));
    assert_eq!(texts(&svg, ".deep .company text"), ["A", "C", "3 others", "G"]);
    assert!(texts(&svg, ".company title").contains(&"D, E and F".into()));
}
