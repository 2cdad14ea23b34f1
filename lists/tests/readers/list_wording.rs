//! Names and headings whose words could be taken in another sense.

use cusp_lists::list::{List, Options};

use crate::support::{is_in_doubt, list, names};

#[test]
fn a_name_that_starts_with_total_is_not_a_sum() {
    let csv = "Vendor,Purpose,Cost\nHetzner,Servers,5\nTotal Payroll,Wages,7\nTotal hosting,,5\n\
               Subtotaal,,12\nTotaal generaal,,12\nTotal cost,all vendors,12\n";
    let read = list("csv", csv);
    assert_eq!((names(&read), is_in_doubt(&read)), (vec!["Hetzner", "Total Payroll"], false));
    assert!(is_in_doubt(&list("csv", "Vendor,Cost\nHetzner,5\nTotal Payroll,7\n")));
}

#[test]
fn a_supplier_called_total_keeps_its_list() {
    let csv = b"Supplier,Sub-processor\nNorvik AB,Stripe\nTotal Payroll,Hetzner\n";
    let lists = List::parse_by_supplier(csv, Some("csv"), Options::default()).unwrap();
    let lists: Vec<_> = lists.iter().map(|(of, list)| (of.name.as_str(), names(list))).collect();
    assert_eq!(lists, [("Norvik AB", vec!["Stripe"]), ("Total Payroll", vec!["Hetzner"])]);
}

#[test]
fn a_legal_form_of_single_letters_makes_a_company() {
    for name in ["Cookie Information A/S", "Data Archive S.A.", "Wisła Dane sp. z o.o."] {
        let page = format!("# Sub-processors\n\n## Stripe\nCards.\n\n## {name}\nBackups.\n");
        assert_eq!(names(&list("md", page)), ["Stripe", name]);
    }
}

#[test]
fn a_provider_of_cookie_consent_is_no_cookie() {
    let page =
        |heading| format!("# Sub-processors\n\n- Stripe\n- Hetzner\n\n## {heading}\n\n- Twilio\n");
    assert_eq!(names(&list("md", page("Cookie consent"))), ["Stripe", "Hetzner", "Twilio"]);
    assert_eq!(names(&list("md", page("Cookies"))), ["Stripe", "Hetzner"]);
}

#[test]
fn two_companies_are_parted_by_and_in_other_languages() {
    let csv = "Vendor,Purpose\nHetzner en Scaleway,Servers\nTwilio y Stripe,Other\nRuiz y Vega S.L.,Law\n";
    let expected = ["Hetzner", "Scaleway", "Twilio", "Stripe", "Ruiz y Vega S.L."];
    assert_eq!(names(&list("csv", csv)), expected);
}

#[test]
fn a_label_of_former_companies_does_not_end_the_one_above_it() {
    for label in ["Former:", "Phased out:", "No longer used"] {
        let text = format!(
            "Our subprocessors\n\nStripe\nHetzner\nNorvik AB\n\n{label}\nZendesk\nMixpanel\n"
        );
        assert_eq!(names(&list("txt", text)), ["Stripe", "Hetzner", "Norvik AB"], "{label}");
    }
}

#[test]
fn an_unknown_name_in_a_row_of_known_ones_is_a_company_of_its_own() {
    let read = list("txt", "Stripe, Hetzner, Quillbase, Norvik AB, Twilio\n");
    assert_eq!(names(&read), ["Stripe", "Hetzner", "Quillbase", "Norvik AB", "Twilio"]);
}
