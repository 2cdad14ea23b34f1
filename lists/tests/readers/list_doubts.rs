//! What must not count, and how the user learns of whatever is left out.

use cusp_lists::list::{List, Options};

use crate::support::{entries, is_in_doubt, left_out, list, list_error, names, suspects};

const TABLE: &str = "| Vendor | Purpose |\n|-|-|\n| Hetzner | Servers |\n";
const OLD_TABLE: &str = "| Vendor | Purpose |\n|-|-|\n| Mailgun | Mail |\n";

#[test]
fn a_section_of_former_sub_processors_does_not_count() {
    for lead in [
        "## Former sub-processors",
        "## Historical",
        "## No longer in use",
        "## Removed in 2024",
        "## Archive\n\n### Sub-processors",
        "## Ehemalige Unterauftragnehmer",
        "## Anciens sous-traitants",
        "## Ne sont plus utilisés",
        "Phased out:",
        "**Previous vendors**",
        "We no longer use the following providers:",
        "## Services that we do not use",
    ] {
        for old in [OLD_TABLE, "* Mailgun: mail\n"] {
            let list = list("md", format!("# Sub-processors\n\n{TABLE}\n{lead}\n\n{old}"));
            assert_eq!(
                (names(&list), left_out(&list)),
                (vec!["Hetzner"], vec!["Mailgun".into()]),
                "{lead}"
            );
        }
    }
}

#[test]
fn words_of_the_past_in_another_sense_drop_nobody() {
    for lead in [
        "## Archive storage",
        "## Current and former sub-processors",
        "## Former\n\nNone.\n\n## Mail",
        "We tell you when one of the following is no longer used:",
        "These vendors delete data once it is no longer needed for the purposes that we give below:",
        "The following providers do not use your data to train models:",
        "## Planned sub-processors",
    ] {
        let list = list("md", format!("# Sub-processors\n\n{TABLE}\n{lead}\n\n{OLD_TABLE}"));
        assert_eq!(names(&list), ["Hetzner", "Mailgun"], "{lead}");
    }
    let list =
        list("csv", "Vendor,Purpose,DPA status\nBrevo (formerly Sendinblue),Archive,Expired\n");
    assert_eq!((names(&list).len(), suspects(&list).len()), (1, 0));
}

#[test]
fn a_status_an_end_date_or_a_remark_ends_a_row() {
    for (header, current, former) in [
        ("Status", "Active", "Terminated"),
        ("Status", "Used", "Not used"),
        ("Statut", "Actif", "Résilié"),
        ("Status", "Active, to be removed in 2099", "Removed in May 2020"),
        ("Active", "yes", "no"),
        ("Used until", "2099-01-01", "March 2020"),
        ("Date removed", "", "2020-03-01"),
        ("Notes", "Replaced Mailgun", "No longer used"),
    ] {
        let list = list("csv", format!("Vendor;{header}\nHetzner;{current}\nMailgun;{former}\n"));
        assert_eq!(
            (names(&list), left_out(&list)),
            (vec!["Hetzner"], vec!["Mailgun".into()]),
            "{header}"
        );
    }
    let sheet = "Vendor,Purpose\nHetzner,Servers\nFormer sub-processors,\nMailgun,Mail\nCurrent,\nStripe,Cards\n";
    assert_eq!(names(&list("csv", sheet)), ["Hetzner", "Stripe"]);
}

#[test]
fn a_planned_company_or_a_lapsed_contract_counts_with_a_suspicion() {
    let csv = "Vendor,Status,Contract end\nHetzner,Live,\nStripe,Planned,\nTwilio,,2020-01-31\n";
    assert_eq!(suspects(&list("csv", csv)), ["Stripe", "Twilio"]);
}

#[test]
fn struck_out_text_does_not_count() {
    let table =
        list("md", format!("{TABLE}| ~~Mailgun~~ | Mail |\n| ~~Zendesk~~ Intercom | Chat |\n"));
    assert_eq!(
        (names(&table), left_out(&table)),
        (vec!["Hetzner", "Intercom"], vec!["Mailgun".into(), "Zendesk".into()])
    );
    let page = "<ul><li>Hetzner<li><del>Mailgun</del> (mail)<li style='text-decoration: line-through'>Twilio</ul>";
    assert_eq!(names(&list("html", page)), ["Hetzner"]);
}

#[test]
fn a_file_of_former_sub_processors_alone_is_refused() {
    let error = list_error("md", format!("# Former sub-processors\n\n{OLD_TABLE}"));
    assert!(error.contains("\"Mailgun\" at line 5 is left out"), "{error}");
}

#[test]
fn a_record_of_changes_adds_nobody_but_may_raise_a_doubt() {
    let log = "## Change log\n\n| Date | Vendor | Change |\n|-|-|-|\n| 2024 | Hetzner | Added |\n\
               | 2023 | Mailgun | Removed |\n| 2022 | Mailgun | Added |\n| 2021 | Twilio | Added |\n";
    let list = list("md", format!("# Sub-processors\n\n{TABLE}\n{log}"));
    assert_eq!(names(&list), ["Hetzner"]);
    assert_eq!(left_out(&list), ["Hetzner", "Mailgun", "Mailgun", "Twilio?"]);
}

#[test]
fn a_menu_is_never_the_list() {
    let menu = "<div><ul><li><a href='https://docs.shop.example'>Manual</a><li><a href='/plans'>Plans</a>\
                <li><a href='https://github.com/shop'>GitHub</a></ul></div><h1>Sub-processors</h1>";
    assert_eq!(names(&list("html", format!("{menu}<p><b>Twilio</b><br>Country: USA"))), ["Twilio"]);
    assert!(list_error("html", format!("{menu}<script src=a.js></script>")).contains("by script"));
}

#[test]
fn cookies_totals_and_flags_are_no_companies() {
    let cookies = "| Name | Provider | Expiry |\n|-|-|-|\n| NID | Google | 2 years |\n";
    let page = list("md", format!("{TABLE}\n{cookies}"));
    assert_eq!((names(&page), is_in_doubt(&page)), (vec!["Hetzner"], false));

    let sheet = list("csv", "Name,Sub-processor,Cost\nHetzner,Yes,1\nFigma,No,2\nGrand total,,3\n");
    assert_eq!((names(&sheet), suspects(&sheet)), (vec!["Hetzner", "Figma"], vec!["Figma"]));
    assert!(!is_in_doubt(&sheet) && sheet.skipped[0].reason == "it is a total");
}

#[test]
fn a_link_on_other_words_gives_no_id() {
    for row in [
        "| Marrow Ltd | [Terms](https://stripe.com/) | |",
        "| Marrow Ltd<br>[How we use it](https://help.asana.com/a) | | |",
        "| Marrow Ltd | | https://stripe.com/legal/partners |",
        "| [Marrow Ltd](https://stripe.com/partners/1) | | |",
        "| Marrow Ltd | stripe.com | |",
    ] {
        let list = list("md", format!("| Vendor | More | Website |\n|-|-|-|\n{row}\n"));
        assert_eq!(entries(&list), ["Marrow Ltd="], "{row}");
    }
}

#[test]
fn companies_outside_the_table_count_or_are_reported() {
    let text = format!(
        "# Sub-processors of Asana\n\nAsana is hosted by **Amazon Web Services**.\n\n{TABLE}\n\
         We also use Twilio and Pinefold Print Ltd. We do not use Mixpanel. Follow us on LinkedIn.\n\n\
         ## Optional\n\n### OpenAI Ireland Ltd\n\nWrites summaries.\n"
    );
    let list = list("md", text);
    let outside = ["Amazon Web Services", "Twilio", "Pinefold Print Ltd", "OpenAI Ireland Ltd"];
    assert_eq!(suspects(&list), outside);
    assert_eq!(names(&list).len(), 1 + outside.len());
    assert_eq!(left_out(&list), ["Asana", "Mixpanel", "LinkedIn"]);

    let text = format!("# Sub-processors\n\n{TABLE}\nTwilio may get phone numbers too.\n");
    let list = crate::support::list("md", text);
    assert_eq!((names(&list), left_out(&list)), (vec!["Hetzner"], vec!["Twilio?".to_owned()]));
    let twilio = list.skipped[0].company.as_ref().unwrap();
    assert_eq!((twilio.id.as_ref().unwrap().as_str(), &*twilio.place), ("twilio.com", "line 7"));
}

#[test]
fn the_parties_to_a_contract_are_not_its_sub_processors() {
    let contract = format!(
        "# Agreement\n\n**Larkbook GmbH**, 1 Main Street\n\n**Customer Stores Ltd**, 2 High Street\n\n\
         ## Annex 3: Sub-processors\n\n{TABLE}\n## Contact\n\nLarkbook GmbH\n"
    );
    let list = list("md", contract);
    assert_eq!((names(&list), is_in_doubt(&list)), (vec!["Hetzner"], false));
}

#[test]
fn a_cell_is_cut_between_companies_and_nowhere_else() {
    for (cell, expected) in [
        ("Mailjet / Twilio", &["Mailjet", "Twilio"][..]),
        ("OpenAI, Anthropic and Mistral AI", &["OpenAI", "Anthropic", "Mistral AI"]),
        ("Stripe, Inc.<br>Adyen N.V.", &["Stripe, Inc.", "Adyen N.V."]),
        ("Acme GmbH; Beta Ltd", &["Acme GmbH", "Beta Ltd"]),
        ("Mailjet / Quenby", &["Mailjet", "Quenby"]),
        (", 1 High Street", &[", 1 High Street"]),
        ("Ernst & Young LLP", &["Ernst & Young LLP"]),
        ("Twilio / SendGrid", &["Twilio / SendGrid"]),
        ("Nordlys A/S, Havnegade 4, Aarhus", &["Nordlys A/S"]),
        ("Cloudflare, Inc., 1 Example Street, Springfield", &["Cloudflare, Inc."]),
    ] {
        assert_eq!(names(&list("md", format!("| Vendor |\n|-|\n| {cell} |\n"))), expected);
    }
}

#[test]
fn a_contract_that_has_no_list_is_refused() {
    let clause = "Where the customer asks for it in writing, Larkbook shall give it all the help that it needs.\n\n";
    let text = format!(
        "# Agreement\n\n## Sub-processors\n\n{}| Sub-processors | https://larkbook.example/list |\n|-|-|\n\
         | Location | EU |\n\nName: Jo Marrow\n",
        clause.repeat(100)
    );
    assert!(List::parse(text.as_bytes(), Some("md"), Options::default()).is_err());
}

#[test]
fn a_row_that_only_describes_a_company_is_a_doubt() {
    let list =
        list("csv", "Name,Data shared with sub-processor\nHetzner,Logs\nPayment provider,Cards\n");
    assert_eq!(
        (names(&list), left_out(&list)),
        (vec!["Hetzner"], vec!["Payment provider?".into()])
    );
}

#[test]
fn a_word_in_the_publishers_own_name_does_not_make_its_list_a_former_one() {
    let below = |heading: &str| {
        format!(
            "# {heading}\n\n| Name |\n|-|\n| Stripe |\n\n# Current\n\n| Name |\n|-|\n| Zoom |\n"
        )
    };
    for heading in [
        "Sub-processors of Example Archive",
        "Sub-processors of Legacy Systems",
        "Acme Archive sub-processors",
    ] {
        assert_eq!(names(&list("md", below(heading))), ["Stripe", "Zoom"], "{heading}");
    }
    for heading in [
        "Former sub-processors of Acme",
        "Sub-processors of Acme (archived)",
        "Sub-processor archive",
    ] {
        assert_eq!(names(&list("md", below(heading))), ["Zoom"], "{heading}");
    }
}

#[test]
fn a_name_of_ordinary_words_counts_if_it_is_written_as_a_name() {
    let own = list("csv", "Name\nCompany 0001\nVendor A\nHosting Provider\n");
    assert_eq!(names(&own), ["Company 0001", "Vendor A", "Hosting Provider"]);
    assert_eq!(suspects(&own), ["Hosting Provider"]);
    assert_eq!(
        names(&list("csv", "Supplier\nSupplier 1\nSupplier 2\n")),
        ["Supplier 1", "Supplier 2"]
    );

    let plain = list("csv", "Name\nsupplier-1\nArchive\nBilling\n");
    assert_eq!(names(&plain), ["supplier-1", "Archive", "Billing"]);

    let pairs = b"Supplier,Sub-processor\nAcme,Provider 12\nAcme,Cloud\nAcme,see their website\n";
    let lists = List::parse_by_supplier(pairs, Some("csv"), Options::default()).unwrap();
    assert_eq!(
        (names(&lists[0].1), suspects(&lists[0].1)),
        (vec!["Provider 12", "Cloud"], vec!["Cloud"])
    );
}
