//! A data protection officer's work, in real Chromium.

use std::fs;
use std::path::Path;

use cusp_node::platform::Signal;

use crate::client::{Server, zipped};
use crate::support::{Party, eventually};
use crate::webdriver::Browser;

/// The Enter key, as WebDriver writes it.
const ENTER: char = '\u{e007}';

#[test]
#[ignore = "left out: it needs Chromium and chromedriver; add `-- --ignored`"]
fn from_an_empty_home_to_a_downloaded_annex() {
    let clinic = Party::at("Clinic", "home");
    let (server, downloads, workbook) =
        (Server::start(&clinic), clinic.scratch("downloads"), clinic.scratch("ours.xlsx"));
    write_workbook(
        &workbook,
        &[
            ["Supplier", "Website", "Column C"],
            ["Archive", "archive.example", "Back-ups"],
            ["Key Vault", "vault.example", "Key management"],
        ],
    );
    let browser = Browser::start(&downloads);
    // It arrives from another site, as it does by the file that `cusp web` hands to the browser.
    browser.open(&format!("data:text/html,<a href='{}'>Go</a>", server.address));
    browser.click("Go");
    browser.fill("Name of your organisation", &format!("Clinic{ENTER}"));

    browser.fill("Drop your workbook here", workbook.to_str().unwrap());
    browser.choose("Column C", "Purpose");
    browser.click("Read it again");
    browser.sees("Key management");
    browser.click("Save");
    browser.click("Yes, the list is complete");
    browser.sees("2, confirmed as complete");

    browser.drop_files(
        "Drop their lists here",
        &[("Archive.md", "| Sub-processor |\n|---|\n| Amazon Web Services, Inc. |\n")],
    );
    browser.sees("1 list to save");
    browser.click("Save");
    browser.sees("Saved 1 list");
    browser.click("Key Vault");
    browser.click("Paste the list instead");
    browser.fill(
        "The list, as copied from its page",
        "Sub-processor,Country\nAWS,United States\nDatadog,France",
    );
    browser.click("Read the text");
    browser.sees("2 companies to save");
    browser.click("Save");
    browser.sees("The list of Key Vault is saved");

    browser.click("All suppliers");
    browser.fill("Data that Archive gets", "ciphertext");
    browser.fill("Data that Key Vault gets", &format!("key{ENTER}"));
    browser.sees("Saved the labels of 2 suppliers");
    browser.click("Review");
    browser.choose("Keep this data", "key");
    browser.choose("apart from this data", "ciphertext");
    browser.click("Add the rule");
    browser.sees("You now have the rule");

    browser.click("Assess now");
    browser.sees("Amazon is shared");
    browser.click("Amazon");
    browser.sees("Possible breach.");
    browser.click("Eliminate");
    browser.choose("How will you eliminate it?", "choose a different");
    browser.fill("Why?", "The keys move to another host.");
    browser.fill("Who answers for it?", &format!("The security officer{ENTER}"));
    browser.sees("The decision on Amazon is recorded");

    browser.click("Download the annex");
    browser.click("html");
    let annex = eventually("the annex", || fs::read_to_string(downloads.join("cusp-annex-1.html")));
    for words in ["Clinic", "Amazon", "Key Vault", "The keys move to another host."] {
        assert!(annex.contains(words), "the annex lacks {words:?}");
    }
    assert_eq!(clinic.json(&["providers"])["providers"][0]["status"], "eliminating");

    clinic.ok(&["add", "Mailer", "--opaque"]);
    browser.click("Show the change");
    browser.sees("Assess again before relying on it");
    browser.assert_no_errors();
}

#[test]
#[ignore = "left out: it needs Chromium and chromedriver; add `-- --ignored`"]
fn a_run_over_real_peers_shows_each_branch_and_a_frozen_one_as_a_blind_spot() {
    let [mut shop, mut billing, mut shipping, mut frozen, mut host] =
        ["Shop", "Billing", "Shipping", "Frozen", "Host"].map(Party::new);
    billing.uses(&host);
    shipping.uses(&host);
    [&billing, &shipping, &frozen].into_iter().for_each(|supplier| shop.uses(supplier));
    for party in [&mut host, &mut billing, &mut shipping, &mut frozen, &mut shop] {
        party.ok(&["confirm"]);
        party.start();
        party.await_suppliers();
    }
    let server = Server::start(&shop);
    let browser = Browser::start(&shop.scratch("downloads"));
    browser.open(&server.address);
    browser.click("Suppliers");
    browser.sees("Frozen Peer Connected");
    browser.open(&format!("http://127.0.0.1:{}/assess", server.port));
    browser.choose("How to ask", "Ask every peer now");

    frozen.signal(Signal::Stop);
    browser.click("Assess");
    browser.sees("Billing Answered Frozen Asked, no answer yet Shipping Answered");
    browser.sees("It has finished");
    browser.sees("Blind spot Shipping Answered");

    browser.click("See the result");
    browser.sees("1 blind spot may hide more");
    browser.click("Via Billing and Shipping");
    browser.click("Mitigate");
    browser.fill("Why?", "Both were asked.");
    browser.fill("Who answers for it?", &format!("DPO{ENTER}"));
    browser.sees("is recorded");
    browser.assert_no_errors();
}

fn write_workbook(path: &Path, rows: &[[&str; 3]]) {
    let row = |(cells, number): (&[&str; 3], usize)| {
        let cell = |(text, column)| {
            format!(r#"<c r="{column}{number}" t="inlineStr"><is><t>{text}</t></is></c>"#)
        };
        format!(
            r#"<row r="{number}">{}</row>"#,
            cells.iter().zip('A'..).map(cell).collect::<String>()
        )
    };
    let sheet = format!(
        "<worksheet><sheetData>{}</sheetData></worksheet>",
        rows.iter().zip(1..).map(row).collect::<String>()
    );
    let schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let leads_to = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="one" Type="{schema}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let workbook = zipped(&[
        ("_rels/.rels", leads_to("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", leads_to("worksheet", "worksheets/sheet1.xml")),
        (
            "xl/workbook.xml",
            format!(
                r#"<workbook xmlns:r="{schema}"><sheets><sheet name="All" sheetId="1" r:id="one"/></sheets></workbook>"#
            ),
        ),
        ("xl/worksheets/sheet1.xml", sheet),
    ]);
    fs::write(path, workbook).unwrap();
}
