//! Importing and looking after published lists.

use std::fs;

use serde_json::json;

use crate::providers::{company, names, publish};
use crate::support::{Party, stdout};

fn stderr(party: &Party, args: &[&str]) -> String {
    String::from_utf8(party.output(args).stderr).unwrap()
}

#[test]
fn a_folder_is_read_whole_even_if_one_file_fails_or_a_supplier_is_named_only_on_another_list() {
    let party = company(&["Mail", "Pay"]);
    let folder = party.scratch("lists");
    fs::create_dir(&folder).unwrap();
    for (file, text) in [
        ("Inkwell Print.csv", "Name\nHetzner\n"),
        ("Mail.csv", "Name\nInkwell Print Ltd\n"),
        ("pay.example.csv", "Name\nHetzner Online GmbH\n"),
        ("Nobody We Know.csv", "Name\nStripe\n"),
        (".hidden.csv", "\"broken"),
    ] {
        fs::write(folder.join(file), text).unwrap();
    }
    let said =
        party.fails(&["import", folder.to_str().unwrap(), "--lists", "--date", "2020-02-03"]);
    assert!(said.contains("\"Nobody We Know\"") && said.contains("1 list could not"), "{said}");
    party.assess("blinded");
    let chains = json!([["Mail", "Inkwell Print", "Hetzner"], ["Pay", "Hetzner"]]);
    assert_eq!(party.json(&["providers"])["providers"][0]["chains"], chains);
    let list = &party.json(&["lists"])["suppliers"][0]["list"];
    assert_eq!(
        (&list["source"], &list["date"], &list["old"]),
        (&json!("Mail.csv"), &json!("2020-02-03"), &json!(true))
    );
}

#[test]
fn a_choice_about_a_row_holds_when_the_list_is_imported_again() {
    let party = company(&["Mail"]);
    let rows = |party: &Party| names(&party.json(&["lists", "show", "Mail"])["rows"]);
    publish(&party, "Mail", "Name\nStripe\nTwilio\n");
    party.ok(&["lists", "remove", "mail", "twilio.com"]);
    publish(&party, "Mail", "Name\nStripe\nTwilio\nHetzner\n");
    assert_eq!(rows(&party), ["Stripe", "Hetzner"]);
    party.ok(&["lists", "keep", "Mail", "Twilio"]);
    assert_eq!(rows(&party), ["Stripe", "Hetzner", "Twilio"]);
    assert!(party.fails(&["lists", "drop", "Mail", "Zoom"]).contains("no one row"));
    party.ok(&["lists", "remove", "Mail"]);
    assert!(party.fails(&["lists", "show", "Mail"]).contains("no list of"));
}

#[test]
fn a_new_list_names_its_changes_and_warns_if_most_of_the_old_one_is_gone() {
    let party = company(&["Mail"]);
    publish(&party, "Mail", "Name,Location\nStripe,Ireland\nTwilio,US\nZoom,US\nSentry,US\n");
    let file = party.scratch("new.csv");
    fs::write(&file, "Name,Location\nStripe,United States\nHetzner,Germany\n").unwrap();
    let said = stderr(&party, &["import", file.to_str().unwrap(), "--of", "Mail"]);
    for news in [
        "added Hetzner",
        "removed Twilio, Zoom and Sentry",
        "moved Stripe from IE to US",
        "lacks 3 of the 4",
    ] {
        assert!(said.contains(news), "{news} is not in {said}");
    }
}

#[test]
fn an_exported_list_is_read_without_loss_from_standard_input() {
    let supplier = company(&[]);
    let file = supplier.scratch("own.csv");
    fs::write(
        &file,
        "Name,Purpose,Location,Data\nStripe,Cards,Ireland,card numbers\nInkwell,Print,Austria,\n",
    )
    .unwrap();
    supplier.ok(&["import", file.to_str().unwrap(), "--data-as-labels"]);
    assert_eq!(supplier.json(&["rule"])["labels"], json!({"Stripe": ["card numbers"]}));
    supplier.ok(&["export", "--output", file.to_str().unwrap()]);

    let customer = company(&["Mail"]);
    let mut import = customer.command(&["import", "-", "--of", "Mail"]);
    stdout(import.stdin(fs::File::open(file).unwrap()).output().unwrap());
    assert_eq!(
        customer.json(&["lists", "show", "Mail"])["rows"],
        supplier.json(&["lists", "show"])["rows"]
    );
}

#[test]
fn no_output_replaces_a_file_of_a_home() {
    let party = company(&["Mail"]);
    publish(&party, "Mail", "Name\nStripe\n");
    party.assess("blinded");
    let (catalogue, link) = (party.home().catalogue_path(), party.scratch("link.csv"));
    fs::write(&catalogue, "id,name\n").unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(&catalogue, &link).unwrap();
    // There, a link takes an administrator's rights, but any spelling of a name is the same file.
    let link = if cfg!(windows) { party.path.join("CATALOGUE.CSV") } else { link };
    for path in [&catalogue, &link, &party.home().lists_path()] {
        for command in ["report", "export"] {
            assert!(
                party.fails(&[command, "--output", path.to_str().unwrap()]).contains("own files")
            );
        }
    }
    assert_eq!(fs::read_to_string(&catalogue).unwrap(), "id,name\n");
    party.ok(&["report", "--output", party.scratch("catalogue.csv").to_str().unwrap()]);
}

#[test]
fn lists_that_have_gone_missing_are_not_taken_for_none() {
    let party = company(&["Mail"]);
    publish(&party, "Mail", "Name\nStripe\n");
    fs::remove_file(party.home().lists_path()).unwrap();
    assert!(party.fails(&["assess"]).contains("lists.json"));
}

#[test]
fn a_table_loses_no_row_of_a_supplier_that_it_names_in_two_ways_or_that_has_no_name() {
    let party = company(&["Mail"]);
    let file = party.scratch("table.csv");
    let rows = "Mail,Stripe,stripe.com\nmail.example,Zoom,zoom.com\nMail,,quorvex.example\n";
    fs::write(&file, format!("supplier,sub-processor,id\n{rows}")).unwrap();
    party.ok(&["import", file.to_str().unwrap(), "--lists"]);
    let list = party.json(&["lists", "show", "Mail"]);
    assert_eq!(names(&list["rows"]), ["Stripe", "Zoom"]);
    assert_eq!(party.assess("blinded")["doubts"].as_array().unwrap().len(), 1);
    party.ok(&["lists", "drop", "Mail", "line 4"]);
    assert_eq!(party.assess("blinded").get("doubts"), None);
}

#[test]
fn a_dropped_row_goes_by_its_id_and_takes_no_settings_with_it() {
    let party = company(&["Mail"]);
    let rows = |csv: &str| {
        publish(&party, "Mail", &format!("Name,Website\nStripe,stripe.com\n{csv}\n"));
        names(&party.json(&["lists", "show", "Mail"])["rows"])
    };
    rows("Quorvex,quorvex.example");
    party.ok(&["lists", "drop", "Mail", "Quorvex"]);
    assert_eq!(rows("Quorvex GmbH,quorvex.example"), ["Stripe"]);
    assert_eq!(rows("Quorvex,other.example"), ["Stripe", "Quorvex"]);

    party.ok(&["label", "Mail", "key"]);
    assert!(party.fails(&["lists", "drop", "--own", "Mail"]).contains("would lose"));
}
