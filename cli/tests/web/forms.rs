//! The page's forms beside the terminal, with no browser.

use cusp_dpia::report::Format;

use crate::client::Server;
use crate::support::{Party, until};

const PAIRS: &str = "Supplier,Sub-processor,Country\nMail,Amazon Web Services,Germany\nMail,Twilio,Ireland\n\
    Vault,AWS,Germany\nVault,Twilio,United States\n";

/// A shop whose two suppliers both use Amazon and Twilio.
fn assessed_shop() -> (Party, Server) {
    let shop = Party::with("Shop", &[]);
    shop.ok(&["add", "Mail", "--opaque", "--data", "names"]);
    shop.ok(&["add", "Vault", "--opaque", "--data", "keys"]);
    let server = Server::start(&shop);
    let review =
        server.submit(&server.open("/").form("Drop their lists here").with_file("all.csv", PAIRS));
    server.submit(&review.form("Save")).says(200, "Saved 2 lists");
    shop.ok(&["assess"]);
    (shop, server)
}

fn labels(party: &Party, name: &str) -> Vec<String> {
    party.home().settings().unwrap().services["default"].subprocessors[name].data.clone()
}

#[test]
fn a_stale_form_never_overwrites_the_terminal_and_keeps_what_was_typed() {
    let (shop, server) = assessed_shop();
    let stale = server.open("/suppliers").form("Save the labels").with("labels", "names, letters");
    shop.ok(&["label", "Vault", "passwords"]);

    let refused = server.submit(&stale);
    refused.says(409, "changed elsewhere");
    assert_eq!(labels(&shop, "Mail"), ["names"]);

    server.submit(&refused.form("Save the labels")).says(200, "labels of 1 supplier");
    assert_eq!(
        [labels(&shop, "Mail"), labels(&shop, "Vault")],
        [["names", "letters"], ["keys", "passwords"]]
    );
    server.open("/providers").says(200, "Out of date");
}

#[test]
fn a_decision_is_stale_only_if_its_own_entry_has_changed() {
    let (shop, server) = assessed_shop();
    let form = |id: &str| {
        let form = server.open(&format!("/provider?id={id}")).form("Record the decision");
        form.with("treatment", "accept").with("owner", "DPO").with("reason", "Typed on the page")
    };
    let (amazon, twilio) = (form("amazon.com"), form("twilio.com"));
    shop.ok(&["decide", "Amazon", "mitigate", "--owner", "CISO", "--reason", "From the terminal"]);
    shop.ok(&["assess"]);

    server.submit(&amazon).says(409, "From the terminal").says(409, "Typed on the page");
    server.submit(&twilio.clone().with("review", "2001-01-01")).says(422, "has passed");
    server.submit(&twilio).says(200, "The decision on Twilio is recorded");
    let providers = shop.json(&["providers"]);
    assert_eq!([0, 1].map(|at| &providers["providers"][at]["status"]), ["mitigating", "accepted"]);
}

#[test]
fn filters_narrow_the_table_and_a_search_never_rules_a_company_out() {
    let (shop, server) = assessed_shop();
    let found = |query: &str| server.open(&format!("/providers?{query}")).texts("tbody th");
    assert_eq!(found(""), ["Amazon", "Twilio"]);
    assert_eq!(found("q=aws"), ["Amazon"]);
    assert_eq!(found("country=outside&data=keys&tier=2"), ["Twilio"]);
    assert!(found("tier=1").is_empty() && found("data=cards").is_empty());
    server.open("/providers?q=Stripe").says(200, "does not rule it out");

    server.submit(&server.open("/activities").form("Add the activity").with("name", "payroll"));
    server.open("/providers?service=").says(200, "payroll Not assessed");
    shop.ok(&["add", "Stripe", "--public", "stripe.com"]);
    shop.ok(&["add", "Stripe", "--public", "stripe.com", "--service", "payroll"]);
    for service in ["default", "payroll"] {
        shop.ok(&["assess", "--service", service]);
    }
    assert_eq!(found("service=&q=stripe"), ["Stripe"]);
    assert!(found("service=default&q=stripe").is_empty());
}

#[test]
fn a_list_is_saved_only_after_its_review_and_a_much_shorter_one_only_if_confirmed() {
    let (shop, server) = assessed_shop();
    let paste = |text: &str| {
        server
            .submit(&server.open("/supplier?name=Mail").form("Read the text").with("pasted", text))
    };
    let before = shop.home().revision().unwrap();
    let review = paste("Sub-processor\nAWS\nTwilio\nStripe\nDatadog\n");
    review.says(200, "Mail added Stripe and Datadog");
    assert_eq!(shop.home().revision().unwrap(), before);
    let save = review.form("Save").with("choice", "drop:Datadog").with("date", "2020-02-03");
    server
        .submit(&save)
        .says(200, "saved, with 3 companies")
        .says(200, "dated 2020-02-03")
        .says(200, "1 row left out");

    let shorter = paste("Sub-processor\nStripe\n").form("Save");
    server.submit(&shorter).says(422, "lacks 2 of the 3");
    server.submit(&shorter.with("may-shrink", "yes")).says(200, "with 1 company");
}

#[test]
fn a_file_that_names_no_supplier_can_be_given_one() {
    let (_shop, server) = assessed_shop();
    let upload = server.open("/suppliers").form("Drop their lists here");
    let upload = upload
        .with_file("Untitled 3.csv", "Sub-processor\nStripe\n")
        .with_file("Vault.csv", "Sub-processor\nStripe\n");
    let review = server.submit(&upload);
    review.says(200, "1 list will not be saved");
    let review = server.submit(&review.form("Read them again").with("supplier", "Mail"));
    server.submit(&review.form("Save")).says(200, "Saved 2 lists");
    server.open("/supplier?name=Mail").says(200, "from Untitled 3.csv");
}

#[test]
fn a_dora_register_is_known_for_one_and_brings_its_chains() {
    let bank = Party::with("Bank", &[]);
    let server = Server::start(&bank);
    let register = crate::client::zipped(&[
        ("b_05.01.csv", "c0010,c0050\nA,Core\nB,Cards\nX,Cloud\n".into()),
        ("b_05.02.csv", "c0010,c0030,c0050,c0060\nC1,A,1,\nC2,B,1,\nC1,X,2,A\nC2,X,2,B\n".into()),
    ]);
    let review = server
        .submit(&server.open("/").form("Drop your workbook here").with_file("dora.zip", register));
    review.says(200, "2 suppliers will be added");
    assert!(bank.status().services[0].subprocessors.is_empty());
    server.submit(&review.form("Save")).says(200, "The register is saved");
    bank.ok(&["assess"]);
    assert_eq!(server.open("/providers").texts("tbody th"), ["Cloud"]);
}

#[test]
fn two_parties_pair_by_the_letter_and_the_line_and_part_again() {
    let (shop, server) = assessed_shop();
    let mail = Party::new("Mail Ltd");
    let theirs = Server::start(&mail);
    let invitation = server.open("/supplier?name=Mail");
    invitation.says(200, &format!("cusp allow Shop {}", shop.id()));

    let allow = theirs.open("/customers").form("Allow").with("name", "Shop");
    theirs.submit(&allow.clone().with("peer", "12D3KooW")).says(422, "is not a peer id");
    let line = theirs.submit(&allow.with("peer", &shop.id())).texts("#line-to-send").remove(0);
    let paste =
        invitation.form("Save the line").with("line", &format!("Here it is:\n\n{line}\n\nRegards"));
    server.submit(&paste).says(200, &mail.id());
    assert_eq!(labels(&shop, "Mail"), ["names"]);
    assert_eq!(shop.status().services[0].subprocessors.len(), 2);

    theirs.submit(&theirs.open("/customers").form("Revoke")).says(200, "Nobody may ask");
}

#[test]
fn a_slow_run_can_be_cut_short_and_its_verdict_goes_out_of_date() {
    let (shop, mut slow) = (Party::with("Shop", &[]), Party::new("Slow"));
    shop.uses(&slow);
    shop.ok(&["confirm"]);
    slow.ok(&["confirm"]);
    slow.edit(|settings| settings.answer_delay_seconds = 500.0);
    slow.start();
    let server = Server::start(&shop);
    server
        .submit(&server.open("/assess").form("Assess").with("mode", "blinded").with("wait", "600"));
    let shows = |words| {
        until(words, || server.open("/assess").texts("main").concat(), |text| text.contains(words))
    };
    shows("Slow Asked");

    server.submit(&server.open("/assess").form("Stop waiting, and use what has arrived"));
    // A peer that is alive hands over what it has when it is told to.
    assert!(shows("It has finished").contains("Nothing is shared"));
    shop.ok(&["add", "Another", "--opaque"]);
    assert!(!shows("Out of date").contains("Nothing is shared"));
}

#[test]
fn the_example_has_every_download_and_leaves_no_trace() {
    let nobody = Party::at("Nobody", "home");
    let server = Server::start(&nobody);
    server.submit(&server.open("/review").form("Open the example")).says(200, "Stratoline Cloud");
    let review = server.open("/review");
    review
        .says(200, "Helpnest added Wordforge AI")
        .says(200, "Review due")
        .says(200, "Possible breach");
    let links = review.all("a.file");
    assert_eq!(links.len(), Format::ALL.len());
    for link in links {
        let file = server.fetch(link.attr("href").unwrap());
        assert!(file.header("content-disposition").unwrap().starts_with("attachment"));
        assert!(file.body.starts_with(b"PK") || file.text().contains("Stratoline Cloud"));
    }
    server
        .submit(&server.open("/names").form("Different companies"))
        .says(200, "another company on each list");

    let in_the_example =
        server.open("/suppliers").form("Add the supplier").with("new-name", "Made up");
    server.submit(&review.form("Leave the example")).says(200, "Set up your organisation");
    assert_eq!(std::fs::read_dir(nobody.scratch("")).unwrap().count(), 0);
    nobody.ok(&["init", "--name", "Real"]);
    server.submit(&in_the_example).says(409, "nothing has been saved");
}
