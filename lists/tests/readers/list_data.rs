//! JSON and YAML.

use crate::support::{entries, list, list_error, names};

#[test]
fn records_are_found_however_they_are_nested() {
    for (extension, text) in [
        (
            "json",
            r#"[{"name": "Fastly", "purpose": "CDN"}, {"name": "Acme", "url": "https://acme.example"}]"#,
        ),
        (
            "json",
            r#"{"data": {"subProcessors": [{"id": 1, "companyName": "Fastly"}, {"id": 2, "companyName": "Acme", "website": "acme.example"}]}}"#,
        ),
        ("json", r#"{"Fastly": {"purpose": "CDN"}, "Acme": {"domain": "acme.example"}}"#),
        (
            "json",
            "{\"vendor\": \"Fastly\"}\n{\"vendor\": \"Acme\", \"domain\": \"acme.example\"}\n",
        ),
        (
            "json",
            r#"[{"category": "Edge", "vendors": [{"name": "Fastly"}, {"name": "Acme", "domain": "acme.example"}]}]"#,
        ),
        (
            "yaml",
            "subprocessors:\n  - &a {name: Fastly, country: NO}\n  - <<: *a\n    name: Acme\n    url: acme.example\n",
        ),
        (
            "yaml",
            "current:\n- name: Fastly\n- name: Acme\n  url: acme.example\nformer:\n- name: Twilio\n",
        ),
    ] {
        for extension in [extension, "txt"] {
            assert_eq!(
                entries(&list(extension, text)),
                ["Fastly=fastly.com", "Acme=acme.example"],
                "{text}"
            );
        }
    }
    assert_eq!(names(&list("json", r#"["Fastly", "Acme"]"#)), ["Fastly", "Acme"]);
    assert_eq!(
        names(&list("yml", "- name: Fastly\n  active: true\n- name: Twilio\n  active: false\n")),
        ["Fastly"]
    );
}

#[test]
fn a_fault_is_named_with_its_line() {
    let json = list_error("json", "[\n{\"name\": }]");
    assert!(json.contains("not valid JSON") && json.contains("line 2"), "{json}");
    let yaml = list_error("yaml", "a: 1\n b: [\n");
    assert!(yaml.contains("not valid YAML") && yaml.contains("line 2"), "{yaml}");
    assert_eq!(list_error("yaml", "port: 80\n"), list_error("md", "Nothing here.\n"));
}

#[test]
fn values_that_multiply_or_nest_without_end_are_refused() {
    let level = |n: usize| format!("l{n}: &l{n} [{}]\n", vec![format!("*l{}", n - 1); 9].join(","));
    let laughs: String =
        ["l0: &l0 lol\n".to_owned()].into_iter().chain((1..12).map(level)).collect();
    assert!(list_error("yaml", laughs).contains("500000 values"));
    assert!(list_error("yaml", "- ".repeat(100_000)).contains("levels of nesting"));
    assert!(list_error("json", "[".repeat(100_000)).contains("recursion limit"));
    assert!(list_error("json", format!("[{}0]", "0,".repeat(1_100_000))).contains("500000 values"));
}
