use cusp_node::PeerId;
use cusp_node::home::{Home, SubProcessor};
use serde_json::{Value, json};

use crate::Desk;

const LIST: &str = "Vendor,Purpose\nAmazon Web Services,Hosting\nStripe,Cards\nAcme,Print\n";

/// Each sub-processor of `service` as `name listing id`.
fn listed(desk: &Desk, service: &str) -> Vec<String> {
    let settings = Home::open(&desk.0.path().join("home")).unwrap().settings().unwrap();
    let show = |(name, child): (&String, &SubProcessor)| {
        let id = child.id.as_ref().map_or("-", |id| id.as_str());
        format!("{name} {} {id}", child.listing.as_str())
    };
    settings.services[service].subprocessors.iter().map(show).collect()
}

fn focal_names(result: &Value) -> Vec<&str> {
    let findings = result["findings"].as_array().unwrap();
    let named = findings.iter().flat_map(|finding| finding["named"].as_array().unwrap());
    let mut names: Vec<_> =
        named.filter(|n| n["focal"] == true).flat_map(|n| n["name"].as_str()).collect();
    names.sort_unstable();
    names
}

#[test]
fn a_dry_run_needs_no_home_and_makes_none() {
    let desk = Desk::empty();
    desk.write("list.csv", LIST);
    let output = desk.json(&["import", "list.csv", "--dry-run"]);
    assert_eq!(output["subprocessors"][1], json!({"name": "Stripe", "id": "stripe.com"}));
    assert_eq!(output["subprocessors"][2], json!({"name": "Acme", "id": null}));
    assert_eq!(output["skipped"], json!([]));
    assert_eq!(output["unresolved"][0]["name"], "Acme");
    assert!(!desk.0.path().join("home").exists());
    assert!(desk.error(&["import", "list.csv"]).contains("cusp init"));
}

#[test]
fn importing_twice_changes_nothing_and_downgrades_nobody() {
    let desk = Desk::with_party();
    desk.write("list.csv", LIST);
    desk.ok(&["add", "AWS", &format!("/ip4/127.0.0.1/tcp/9/p2p/{}", PeerId::random())]);
    desk.ok(&["import", "list.csv"]);
    let opaque = ["AWS peer amazon.com", "Acme opaque -", "Stripe opaque stripe.com"];
    assert_eq!(listed(&desk, "default"), opaque);
    desk.ok(&["import", "list.csv", "--public"]);
    let public = ["AWS peer amazon.com", "Acme opaque -", "Stripe public stripe.com"];
    assert_eq!(listed(&desk, "default"), public);
    let before = desk.settings();
    desk.ok(&["import", "list.csv", "--public"]);
    desk.ok(&["import", "list.csv"]);
    assert_eq!(desk.settings(), before);
}

#[test]
fn a_failed_import_or_a_dry_run_changes_nothing() {
    let desk = Desk::with_party();
    let before = desk.settings();
    desk.write("list.csv", LIST);
    desk.write("broken.csv", &format!("{LIST}\"Beta,Mail\n"));
    assert!(desk.error(&["import", "broken.csv"]).contains("line 5"));
    assert!(desk.error(&["import", "list.csv", "--of", "Nobody"]).contains("domain or LEI"));
    desk.ok(&["import", "list.csv", "--dry-run"]);
    assert_eq!(desk.settings(), before);
}

#[test]
fn one_id_is_listed_one_way_and_never_disclosed_unasked() {
    let desk = Desk::with_party();
    desk.write("list.csv", "Vendor\nStripe\nFastly\n");
    desk.ok(&["add", "Stripe", "--public", "stripe.com"]);
    desk.ok(&["add", "Fastly", "--opaque", "--id", "fastly.com"]);
    desk.ok(&["import", "list.csv", "--service", "own", "--public"]);
    assert_eq!(listed(&desk, "own"), ["Fastly opaque fastly.com", "Stripe public stripe.com"]);
    desk.ok(&["allow", "Customer", &PeerId::random().to_string(), "--service", "sold"]);
    desk.ok(&["import", "list.csv", "--service", "sold"]);
    assert_eq!(listed(&desk, "sold"), ["Fastly opaque fastly.com", "Stripe opaque -"]);
}

#[test]
fn the_users_catalogue_gives_a_kept_row_its_id_and_its_list_follows() {
    let desk = Desk::with_party();
    desk.write("list.csv", LIST);
    desk.write("acme.csv", "Name\nAWS\n");
    desk.ok(&["import", "list.csv"]);
    desk.ok(&["import", "acme.csv", "--of", "acme"]);
    assert_eq!(focal_names(&desk.json(&["assess"])), ["Amazon Web Services"]);
    desk.write("home/catalogue.csv", "id,name\nacme.example,Acme\n");
    assert_eq!(desk.json(&["import", "list.csv"])["changes"]["updated"], json!(["Acme"]));
    assert_eq!(listed(&desk, "default")[0], "Acme opaque acme.example");
    assert_eq!(focal_names(&desk.json(&["assess"])), ["Amazon Web Services"]);
}

#[test]
fn a_lone_user_with_five_published_lists_gets_named_findings() {
    let desk = Desk::with_party();
    desk.write(
        "own.csv",
        "Supplier;Website\nMail;mail.example\nDesk;desk.example\nPay;pay.example\nSentry;\n",
    );
    desk.ok(&["import", "own.csv"]);
    desk.ok(&["confirm"]);
    for (supplier, file, text) in [
        ("Mail", "a.md", "| Sub-processor | Purpose |\n|-|-|\n| AWS EMEA SARL | Hosting |\n"),
        ("desk.example", "b.html", "<ul><li><a href='https://relay.example'>Relay</a></ul>"),
        ("Relay", "c.tsv", "Anbieter\tZweck\nAmazon Web Services, Inc.\tHosting\n"),
        ("Pay", "d.csv", "Name\nGoogle Cloud\nPrintworks\n"),
        ("Sentry", "e.md", "* [GCP](https://cloud.google.com/)\n"),
    ] {
        desk.write(file, text);
        desk.ok(&["import", file, "--of", supplier]);
    }
    let result = desk.json(&["assess"]);
    assert_eq!(focal_names(&result), ["Amazon", "Google"]);
    assert_eq!(result["findings"][0]["via"], json!(["Desk", "Mail"]));
    assert_eq!(
        (&result["findings"][0]["published"], &result["exact"]),
        (&json!(true), &json!(false))
    );
    assert_eq!(result["blind_spots"], json!({"opaque": 4}));

    // A newer list takes the place of the older one.
    desk.write("d.csv", "Name\nHetzner\nPrintworks\n");
    let changes = &desk.json(&["import", "d.csv", "--of", "Pay"])["changes"];
    assert_eq!(
        (&changes["added"], &changes["removed"]),
        (&json!(["Hetzner"]), &json!(["Google Cloud"]))
    );
    assert_eq!(focal_names(&desk.json(&["assess"])), ["Amazon"]);
}
