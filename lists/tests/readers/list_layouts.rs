//! Where the names are, in each text format.

use cusp_lists::list::{List, Options};

use crate::support::{as_saved, entries, list, list_error};

fn with(column: Option<&str>, of: Option<&str>, csv: &str) -> Result<Vec<String>, String> {
    let mut options = Options::default();
    (options.column, options.of) = (column, of);
    let list = List::parse(csv.as_bytes(), None, options);
    list.map(|list| entries(&list)).map_err(|error| error.to_string())
}

#[test]
fn a_list_reads_the_same_however_it_was_saved() {
    for csv in ["Zweck,FIRMA\nDruck,Müller\nCDN,Cloudflare\n", "Supplier\nMüller\nCloudflare\n"] {
        for bytes in as_saved(csv) {
            let text = String::from_utf8_lossy(&bytes);
            assert_eq!(
                entries(&list("csv", &bytes)),
                ["Müller=", "Cloudflare=cloudflare.com"],
                "{text}"
            );
        }
    }
}

#[test]
fn the_usual_headers_are_known_in_three_languages() {
    let headers = "Name of Sub-processor|Subprocessors|Third-party service provider|Legal entity name|\
                   vendor_name|Company (address)|Unterauftragsverarbeiter|Name und Anschrift des \
                   Dienstleisters|Firmenname|Nom du sous-traitant ultérieur|Société|Raison sociale";
    for header in headers.split('|') {
        let csv = format!("Service;Entity country;{header}\nMail;DE;Acme\n");
        assert_eq!(entries(&list("csv", csv)), ["Acme="], "{header}");
    }
}

#[test]
fn an_unusual_column_is_asked_for_and_then_taken() {
    let csv = "Where,Whence\nUS,Acme\nUS,Beta\n";
    let error = with(None, None, csv).unwrap_err();
    assert!(error.contains(r#""Where", "Whence""#), "{error}");
    assert_eq!(with(Some("whence"), None, csv).unwrap(), ["Acme=", "Beta="]);
    let guessed = list("csv", csv.replace("Beta", "Fastly"));
    assert_eq!(entries(&guessed), ["Acme=", "Fastly=fastly.com"]);
    assert!(guessed.warnings[0].ends_with("so \"Whence\" was taken"), "{:?}", guessed.warnings);
    assert!(with(Some("Whom"), None, csv).unwrap_err().contains("no column \"Whom\""));
    assert_eq!(with(Some("2"), None, "US,Acme\nUS,Beta\n").unwrap(), ["Acme=", "Beta="]);
    assert_eq!(with(None, None, "Box, Inc.\nAcme\n").unwrap(), ["Box, Inc.=box.com", "Acme="]);
}

#[test]
fn a_register_gives_its_vendors_or_one_vendors_own_list() {
    let csv = "Vendor,Sub-processors\nAlpha,\"aws.amazon.com, Box, Inc., Acme\"\nBeta,Fastly\n";
    assert_eq!(with(None, None, csv).unwrap(), ["Alpha=", "Beta="]);
    let own = ["aws.amazon.com=amazon.com", "Box, Inc.=box.com", "Acme="];
    assert_eq!(with(None, Some("alpha"), csv).unwrap(), own);
    assert_eq!(with(None, Some("Publisher"), csv).unwrap(), ["Alpha=", "Beta="]);
    assert_eq!(with(None, None, "Sub-processors,Vendor\nFastly,Beta\n").unwrap(), ["Beta="]);
}

#[test]
fn no_row_vanishes() {
    let list = list(
        "csv",
        "Spring edition\nCompany:,Our Shop\nVendor,Purpose\nAcme\n,Hosting\nSupport sub-processors\n\
         Country,Supplier\nUS,Zendesk\nLast updated in May\n",
    );
    assert_eq!(entries(&list), ["Acme=", "Zendesk=zendesk.com"]);
    let places: Vec<_> = list.skipped.iter().map(|skipped| skipped.place.as_str()).collect();
    assert_eq!(places, ["line 2", "line 5", "line 6", "line 9"]);
    assert!(list.warnings[0].starts_with("line 1: read as a title"));
}

#[test]
fn markdown_tables_are_found_within_a_contract() {
    let text = "---\ntags:\n  - stripe\n---\n* Badge check\n\n| Hosting Sub-processors | |\n|---|---|\n\
                | Com\u{ad}pany | Location |\n| |\n| **Hetz\u{ad}ner**<br>1 Some Street | DE |\n\
                | <script> | US |\n| a\\|b | US |\n\n| [Acme](https://acme.example) | FR |\n\
                | =SUM(A1), 5 High Street | UK |\n";
    let expected = ["Hetzner=hetzner.com", "<script>=", "a|b=", "Acme=acme.example", "=SUM(A1)="];
    assert_eq!(entries(&list("md", text)), expected);
    assert_eq!(entries(&list("txt", text)), expected);
}

#[test]
fn bullets_with_links_are_a_list() {
    let list = list(
        "md",
        "* [Contents](#list)\n\n# List\n\n* [Acme](https://docs.acme.example/gdpr). Logs.\n\
         * Mail: [Postmark](https://postmarkapp.com/)\n* Printworks Ltd. Prints letters.\n\
         * Beta Tools - https://beta.example\n  * Location: Ireland\n",
    );
    let expected = [
        "Acme=acme.example",
        "Postmark=postmarkapp.com",
        "Printworks Ltd.=",
        "Beta Tools=beta.example",
    ];
    assert_eq!(entries(&list), expected);
    assert_eq!(list.subprocessors[3].details.countries, ["IE"]);
}

#[test]
fn a_page_gives_its_tables_and_not_its_menus() {
    let list = list(
        "html",
        "<nav><ul><li><a href='https://github.com/us'>GitHub</a></ul></nav>\
         <script>var row = '<table><tr><td>Stripe'</script>\
         <table><tr><th>Purpose<th>Entity<tr><td colspan=2>Core\
         <tr><td rowspan=2>Hosting<td>Fastly<sup>1</sup><tr><td>R&amp;D &lt;b&gt;</table>\
         <table><tr><td>Name<td>Acme<tr><td>Purpose<td>Mail<tr><td>Website<td>acme.example</table>\
         <table><tr><th>Cookie<th>Expiry<th>Size<tr><td>sid<td>1 day<td>4</table>",
    );
    assert_eq!(entries(&list), ["Fastly=fastly.com", "R&D <b>=", "Acme=acme.example"]);
    let skipped: Vec<_> = list.skipped.iter().map(|skipped| skipped.text.as_str()).collect();
    assert_eq!(skipped, ["Core", "GitHub", "Cookie, Expiry, Size"]);
}

#[test]
fn links_to_the_publishers_profiles_are_no_sub_processors() {
    let list = list(
        "html",
        "<h1>Sub-processors</h1><ul><li><a href='https://stripe.com/dpa'>Stripe</a>\
         <li><a href='https://github.com/security'>GitHub</a></ul>\
         <div class=bottom><ul><li><a href='https://linkedin.com/company/us'>LinkedIn</a>\
         <li><a href='https://youtube.com/us'>YouTube</a></ul></div>",
    );
    assert_eq!(entries(&list), ["Stripe=stripe.com", "GitHub=github.com"]);
    assert_eq!(list.skipped.len(), 2);
}

#[test]
fn what_is_no_list_is_refused_with_its_cause() {
    assert!(list_error("csv", "").contains("no company"));
    assert!(list_error("csv", "Name,Purpose\n").contains("no company"));
    assert!(list_error("rtf", "{\\rtf1").contains("an RTF document: save the list as"));
    assert!(list_error("csv", "Name\n\"Acme\nBeta\n").starts_with("line 2"));
    assert!(list_error("csv", "x\n".repeat(50_001)).contains("50000 rows"));
    assert!(list_error("html", "<div>".repeat(100_000)).contains("nested"));
    assert!(list_error("md", ">".repeat(100_000)).contains("nested"));
}
