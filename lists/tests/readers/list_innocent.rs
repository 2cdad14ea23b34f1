//! Words that end a company in one place say nothing of it in another.

use crate::support::{entries, left_out, list, names, suspects};

const HEAD: &str = "| Sub-processor | Purpose |\n|-|-|\n";
const TABLE: &str =
    "| Sub-processor | Purpose |\n|-|-|\n| Hetzner | Hosting |\n| Stripe | Cards |\n";

fn table(name: &str) -> String {
    format!("<table><tr><th>Sub-processor<th>Purpose<tr><td>{name}<td>Mail</table>")
}

#[test]
fn no_innocent_heading_or_sentence_drops_the_companies_below_it() {
    for above in [
        "## Sub-processors added in the past 12 months",
        "## Historical market data providers",
        "## AI providers (not used for training)",
        "## Optional sub-processors (not used by default)",
        "## Sub-processors (replaces all previous versions)",
        "## Issue tracker",
        "## Cookie management",
        "## Contact centre",
        "## Electronic signature",
        "We use no sub-processors other than these:",
        "This data no longer leaves the EU, and is with these companies:",
        "Two vendors have been removed, and the remaining ones are below.",
    ] {
        let text = format!("# Sub-processors\n\n{TABLE}\n{above}\n\n- Twilio\n- Quenby Ltd\n");
        assert_eq!(
            names(&list("md", text)),
            ["Hetzner", "Stripe", "Twilio", "Quenby Ltd"],
            "{above}"
        );
    }
}

#[test]
fn a_remark_about_something_else_that_has_ended_drops_nobody() {
    for header in ["Notes", "Status"] {
        for remark in ["Replaced Mailgun in March 2024", "US location removed"] {
            let list = list(
                "csv",
                format!("Vendor,{header}\nBrevo,{remark}\nTwilio,Removed in March 2024\n"),
            );
            assert_eq!(names(&list), ["Brevo"], "{header}: {remark}");
        }
    }
}

#[test]
fn a_column_can_end_a_company_in_many_words() {
    for (header, current, former) in [
        ("Active", "1", "0"),
        ("Active", "✅", "❌"),
        ("Status", "Active", "Exited"),
        ("Lifecycle stage", "Live", "Offboarded"),
        ("Noch im Einsatz?", "ja", "nein"),
        ("Estado", "Alta", "Baja"),
        ("Notes", "", "used until March 2024"),
        ("Valid to", "", "2023-06-30"),
        ("Period of use", "2021 – present", "2019 – 2023"),
        ("Purpose", "Hosting", "No longer used"),
    ] {
        let list = list("csv", format!("Vendor,{header}\nHetzner,{current}\nMailgun,{former}\n"));
        assert_eq!(names(&list), ["Hetzner"], "{header}");
    }
}

#[test]
fn a_footnote_or_a_later_sentence_makes_a_row_suspect() {
    for (row, after) in
        [("Mailgun †", "† No longer used."), ("Mailgun", "Since May we no longer use Mailgun.")]
    {
        let list = list("md", format!("{TABLE}| {row} | Mail |\n\n{after}\n"));
        assert_eq!(suspects(&list), ["Mailgun"], "{after}");
    }
}

#[test]
fn a_label_of_former_companies_holds_past_a_sentence() {
    let text = format!(
        "{TABLE}\n**Former sub-processors**\n\nThe following companies have deleted all our data.\n\n{HEAD}| Twilio | SMS |\n"
    );
    assert_eq!(names(&list("md", text)), ["Hetzner", "Stripe"]);
}

#[test]
fn a_part_of_the_page_is_no_menu_for_its_tag_alone() {
    for more in [
        format!("<section id=social>{}</section>", table("Twilio")),
        "<aside><p>We also use Twilio as a sub-processor.</aside>".to_owned(),
        "<ul><li><a href='https://twilio.com'><img alt='Twilio'></a> – SMS</ul>".to_owned(),
    ] {
        let list =
            list("html", format!("<main><h1>Sub-processors</h1>{}{more}</main>", table("Hetzner")));
        assert_eq!(names(&list), ["Hetzner", "Twilio"], "{more}");
    }
}

#[test]
fn a_well_known_company_is_not_the_publisher_on_a_mere_hint() {
    for (title, after) in [
        ("Larkbook for Twilio: sub-processors", ""),
        ("Sub-processors", "Write to privacy@twilio.com."),
        ("Sub-processors", "Numbers © Twilio"),
    ] {
        let list = list("md", format!("# {title}\n\n{TABLE}\nWe also use Twilio.\n\n{after}\n"));
        assert_eq!(names(&list), ["Hetzner", "Stripe", "Twilio"], "{title} {after}");
    }
}

#[test]
fn a_second_column_of_providers_is_a_doubt() {
    let list = list(
        "csv",
        "Purpose,Provider,Backup provider\nHosting,Hetzner,Scaleway\nSMS,Twilio,Quenby\n",
    );
    assert_eq!(names(&list), ["Hetzner", "Twilio"]);
    assert_eq!(left_out(&list), ["Scaleway?", "Quenby?"]);
}

#[test]
fn the_id_of_a_parent_a_host_or_a_directory_is_not_the_companys() {
    for (header, cell) in [
        ("Parent LEI", "529900D6BF99LW9R2E68"),
        ("Runs on", "racks.example"),
        ("Website", "https://pages.example/firms/quenby-leeds"),
    ] {
        let list = list("csv", format!("Vendor,{header}\nQuenby Ltd,{cell}\n"));
        assert_eq!(entries(&list), ["Quenby Ltd="], "{header}");
    }
}

#[test]
fn a_tab_or_an_old_version_holds_former_companies() {
    for (start, end) in [
        ("<div role=tabpanel aria-labelledby=old>", "</div>"),
        ("<details><summary>Version of 1 January 2023 (superseded)</summary>", "</details>"),
    ] {
        let page = format!(
            "<button role=tab id=old>Former</button><h1>Sub-processors</h1>{}{start}{}{end}",
            table("Hetzner"),
            table("Mailgun")
        );
        assert_eq!(names(&list("html", page)), ["Hetzner"], "{start}");
    }
}

#[test]
fn the_column_of_tools_is_taken_over_that_of_their_owners() {
    let list = list(
        "csv",
        "Name,Tool,Purpose\nIT Desk North,Hetzner,Hosting\nFinance West,Stripe,Cards\n",
    );
    assert_eq!(names(&list), ["Hetzner", "Stripe"]);
}

#[test]
fn a_name_may_be_followed_by_its_own_domain() {
    let list = list("csv", "Vendor\nStripe stripe.com\nQuenby quenby.example\n");
    assert_eq!(entries(&list), ["Stripe=stripe.com", "Quenby=quenby.example"]);
}
