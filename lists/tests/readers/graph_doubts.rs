//! What may hide a shared party in an edge list never leaves a result clear or exact.

use cusp_lists::check::check;
use cusp_lists::graph::Graph;
use cusp_protocol::{Assessment, Verdict};

fn checked(header: &str, rows: &str) -> Assessment {
    let csv = format!("customer;supplier{header}\n{}", rows.replace('|', "\n"));
    check(&Graph::parse(csv.as_bytes()).unwrap(), 0)
}

/// The result when the shop's two suppliers each use one of these.
fn below(one: &str, other: &str) -> Assessment {
    checked("", &format!("Shop;Vault|Shop;Store|Vault;{one}|Store;{other}"))
}

#[test]
fn names_that_may_be_one_company_are_a_doubt() {
    for (one, other) in [
        ("Amazon Web Services, Inc.", "Amazon Web Services Inc."),
        ("Müller Druck GmbH", "Muller-Druck/eu"),
        ("AWS", "Amazon Web Services EMEA SARL"),
        ("Formspree", "formspree.io"),
        ("www.acme.example", "acme.example"),
    ] {
        let result = below(one, other);
        assert_eq!((result.verdict, result.exact, result.parties), (Verdict::Unknown, false, 4));
        assert!(
            result.doubts[0].contains(one) && result.doubts[0].contains("one company"),
            "{one}"
        );
    }
    for (one, other) in [("ab.example", "a-b.example"), ("Acme", "Acme Labs"), ("P1", "P11")] {
        assert_eq!(below(one, other).verdict, Verdict::Clear, "{one}");
    }
}

#[test]
fn two_domains_of_one_company_are_counted_as_written_but_never_clear() {
    assert_eq!(below("twilio.com", "sendgrid.com").verdict, Verdict::Unknown);
    let result = checked("", "Shop;twilio.com|Shop;sendgrid.com|twilio.com;X|sendgrid.com;X");
    assert_eq!((result.verdict, result.exact), (Verdict::Found, true));
}

#[test]
fn a_namesake_out_of_reach_matters_only_if_it_has_suppliers() {
    assert_eq!(checked("", "Shop;Acme|Other;Acme Ltd").verdict, Verdict::Clear);
    assert_eq!(checked("", "Shop;Vault|Acme;Cloud|Acme Ltd;Cloud").verdict, Verdict::Clear);
    assert_eq!(checked("", "Shop;Acme|Acme Ltd;Cloud").verdict, Verdict::Unknown);
    assert_eq!(checked("", "Shop;Acme|Shop Ltd;Cloud").verdict, Verdict::Unknown);
}

#[test]
fn a_slash_within_a_name_is_a_doubt_and_joins_no_parties() {
    for (one, other) in [
        ("A/B Tasty", "A/S Storebaelt"),
        ("Nets A/S", "Nets A/B/eu"),
        ("24/7", "24/365 Support"),
        ("Smith/Jones Ltd", "Smith/Brown GmbH"),
    ] {
        let result = below(one, other);
        assert_eq!((result.verdict, result.parties), (Verdict::Unknown, 4), "{one}");
        assert!(result.doubts[0].starts_with(&format!("{one:?} is read as one name")), "{one}");
    }
    for (one, other) in [("C/a", "C/b"), ("Big Cloud/eu", "Big Cloud/Object store"), ("C/se", "C")]
    {
        let result = below(one, other);
        assert_eq!((result.focal_points, result.exact), (1, true), "{one}");
    }
}

#[test]
fn an_ignored_column_is_a_doubt_unless_it_holds_notes() {
    assert_eq!(checked(";listing", "Shop;Vault;opaque").verdict, Verdict::Unknown);
    assert_eq!(
        checked(";subsupplier", "Shop;Vault;Cloud|Shop;Store;Cloud").verdict,
        Verdict::Unknown
    );
    assert_eq!(checked(";notes", "Shop;Vault;opaque").verdict, Verdict::Unknown);
    assert_eq!(checked(";notes;no.", "Shop;Vault;since May;1").verdict, Verdict::Clear);
}

#[test]
fn a_skipped_row_is_a_doubt_if_it_cuts_a_chain() {
    assert_eq!(checked("", "Shop;Vault|Vault;Vault/eu").verdict, Verdict::Clear);
    let result = checked("", "Shop;Vault|Shop;Cloud|Vault;Vault/eu|Vault/eu;Cloud");
    assert!(result.doubts[0].starts_with("Line 4: skipped"), "{result:?}");
}
