use cusp_dpia::register::Treatment;
use cusp_dpia::report::{Format, Report};
use scraper::{Html, Selector};
use serde_json::{Value, json};

use crate::model::{day, decide, observe, result};
use crate::reports::{AWKWARD, report_with};

fn export() -> Value {
    json!({
        "pia": {"id": 7, "name": "Bonus scheme", "status": 1, "from_a_later_version": [1.5, null]},
        "answers": [
            {"pia_id": 7, "id": 40, "reference_to": 226,
             "data": {"text": "<div>Hébergé\u{a0}par Alpha.</div>", "gauge": 0, "list": []}},
            {"pia_id": 7, "id": 44, "reference_to": "322",
             "data": {"text": null, "gauge": null, "list": ["Theft"]}},
            {"pia_id": 7, "id": 41, "reference_to": 325, "data": {"text": "Bad", "gauge": 3, "list": []}},
        ],
        "measures": [{"pia_id": 7, "id": 9, "title": "Encryption", "content": "TLS"}],
        "evaluations": [{"pia_id": 7, "id": 3, "reference_to": "3.1.9"}],
        "comments": [],
        "unknown": {"kept": true},
    })
}

fn merge(report: &Report, into: &Value) -> Value {
    serde_json::from_str(&report.pia(Some(into.to_string().as_bytes())).unwrap()).unwrap()
}

/// Whether `new` differs from `old` only by what was added at the end of objects, lists and texts.
fn extends(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            new.len() >= old.len()
                && new.iter().zip(old).all(|(n, o)| n.0 == o.0 && extends(n.1, o.1))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() >= old.len() && new.iter().zip(old).all(|(n, o)| extends(n, o))
        }
        (Value::String(new), Value::String(old)) => new.starts_with(old),
        _ => new == old,
    }
}

fn processors(export: &Value) -> &str {
    export["answers"][0]["data"]["text"].as_str().unwrap()
}

#[test]
fn a_merge_keeps_every_field_and_adds_findings_threats_and_measures() {
    let merged = merge(&report_with("Alpha"), &export());
    assert!(extends(&merged, &export()));
    let (providers, _) = processors(&merged).split_once("Candidate R1: Shared by Alpha").unwrap();
    assert!(providers.contains("Candidate P1: Alpha"));
    assert_eq!(merged["answers"][1]["data"]["list"].as_array().unwrap().len(), 2);
    assert_eq!(merged["answers"][2], export()["answers"][2], "ratings are the user's alone");
    let (measure, controls) = (&merged["measures"][1], &merged["answers"][4]);
    assert_eq!((&measure["id"], &measure["pia_id"]), (&json!(10), &json!(7)));
    assert_eq!((&controls["id"], &controls["reference_to"]), (&json!(46), &json!(324)));
    assert_eq!(controls["data"]["list"], json!([measure["title"]]));
}

#[test]
fn merging_twice_changes_nothing_and_users_text_stays_text() {
    for text in AWKWARD {
        let once = merge(&report_with(text), &export());
        assert_eq!(merge(&report_with(text), &once), once, "{text}");
        for html in [processors(&once), once["measures"][1]["content"].as_str().unwrap()] {
            let page = Html::parse_fragment(html);
            assert!(page.select(&Selector::parse("script, img").unwrap()).next().is_none());
            assert!(page.root_element().text().collect::<String>().contains(text), "{text}");
        }
    }
}

#[test]
fn a_later_merge_replaces_only_its_own_passage() {
    let mut other_service = report_with("Beta");
    other_service.service = "pay & perks".into();
    let mut edited = merge(&other_service, &merge(&report_with("Alpha"), &export()));
    edited["answers"][0]["data"]["text"] = json!(format!("{}<p>Mine.</p>", processors(&edited)));
    let merged = merge(&Report::new("Shop", result("AB", &[]), day(9)), &edited);
    let text = processors(&merged);
    assert!(text.starts_with(processors(&export())) && text.ends_with("<p>Mine.</p>"));
    assert!(text.contains("Verdict: clear") && text.contains("Beta") && !text.contains("by Alpha"));
    assert_eq!(merged["measures"], edited["measures"]);
}

#[test]
fn text_after_a_marker_that_lost_its_end_is_kept() {
    let mut damaged = export();
    damaged["answers"][0]["data"]["text"] = json!("<p>[cusp: default]</p><p>Mine.</p>");
    let report = report_with("Alpha");
    assert!(extends(&merge(&report, &merge(&report, &damaged)), &damaged));
}

#[test]
fn a_new_pia_has_all_four_lists_and_takes_a_merge() {
    let report = report_with("Alpha");
    let text = report.pia(None).unwrap();
    let fresh: Value = serde_json::from_str(&text).unwrap();
    assert!(["answers", "measures", "evaluations", "comments"].iter().all(|l| fresh[l].is_array()));
    assert_eq!(report.pia(Some(format!("\u{feff}{text}").as_bytes())).unwrap(), text);
}

#[test]
fn what_is_no_export_is_refused_with_the_cause() {
    let answer = |data: Value| json!({"pia": {}, "answers": [{"reference_to": 226, "data": data}]});
    let cases = [
        ("{\"pia\": ".to_owned(), "it is not JSON"),
        ("[]".to_owned(), "no \"pia\" object"),
        (json!({"pia": {}, "measures": [1]}).to_string(), "\"measures\" is not a list"),
        (answer(json!("text")).to_string(), "question 226"),
        (answer(json!({"text": 5})).to_string(), "question 226"),
    ];
    for (file, cause) in cases {
        let refusal = report_with("Alpha").pia(Some(file.as_bytes())).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

fn warnings(report: &Report, into: &Value) -> String {
    report.render(Format::Pia, Some(into.to_string().as_bytes())).unwrap().warnings.join(" ")
}

fn controls(export: &Value) -> &Value {
    let mut answers = export["answers"].as_array().unwrap().iter();
    &answers.find(|answer| answer["reference_to"] == 324).unwrap()["data"]["list"]
}

#[test]
fn a_superseded_decision_is_no_control_and_the_users_work_on_it_is_kept() {
    let mut report = report_with("Alpha");
    let first = merge(&report, &export());
    decide(&mut report.register, "P1", Treatment::Accept);
    let second = merge(&report, &first);
    assert_eq!((controls(&second), &second["measures"]), (&json!([]), &export()["measures"]));
    assert!(warnings(&report, &first).contains("no longer listed as controls"));

    let edits: [fn(&mut Value); 2] = [
        |pia| pia["measures"][1]["content"] = json!("Mine."),
        |pia| pia["evaluations"][0]["reference_to"] = json!("3.1.10"),
    ];
    for edit in edits {
        let mut edited = first.clone();
        edit(&mut edited);
        let merged = merge(&report, &edited);
        assert_eq!(controls(&merged), &json!([]));
        assert_eq!(merged["measures"][1]["content"], edited["measures"][1]["content"]);
        assert!(merged["measures"][1]["title"].as_str().unwrap().starts_with("No longer in force"));
        assert_eq!((warnings(&report, &merged), merge(&report, &merged)), (String::new(), merged));
    }
}

#[test]
fn a_measure_outlasts_its_risk_but_not_a_reopening() {
    let mut report = Report::new("Shop", result("AB", &[("AB", 1, 0)]), day(0));
    decide(&mut report.register, "R1", Treatment::Mitigate);
    let first = merge(&report, &export());
    let controls_after = |findings| {
        let mut report = report.clone();
        report.result = result("AB", findings);
        observe(&mut report.register, &report.result);
        controls(&merge(&report, &first)).clone()
    };
    assert_eq!(controls_after(&[]), json!(["Mitigate (cusp R1, decision 1)"]));
    assert_eq!(controls_after(&[("AB", 2, 0)]), json!([]));
}

#[test]
fn a_signed_pia_is_not_changed_without_a_word() {
    let report = report_with("Alpha");
    assert_eq!(warnings(&report, &export()), "");
    for (status, was) in [(2, "was validated"), (3, "was signed")] {
        let mut approved = export();
        approved["pia"]["status"] = json!(status);
        assert!(warnings(&report, &approved).contains(was));
        let merged = merge(&report, &approved);
        assert!(extends(&merged, &approved) && processors(&merged).contains(was));
        assert_eq!(warnings(&report, &merged), "", "nothing changes this time");
    }
}
