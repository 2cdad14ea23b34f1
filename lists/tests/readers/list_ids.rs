//! How a row's name, links and LEI are weighed.

use cusp_lists::list::{List, Options};

use crate::support::{entries, list};

const LEI: &str = "506700GE1G29325QX363";

#[test]
fn a_row_is_identified_by_what_it_holds_or_not_at_all() {
    for (row, id) in [
        ("Some Firm,https://www.other.co.uk/privacy,", "other.co.uk"),
        ("Some Firm,,other.example", "other.example"),
        (&format!("Some Firm,,LEI: {LEI}"), LEI),
        (&format!("Some Firm,firm.example,{LEI}"), "firm.example"),
        ("Some Firm,506700GE1G29325QX364,", ""),
        ("Redmond Office,INR2EJN1ERAN0W5ZP974,", "microsoft.com"),
        ("Printworks,,write to privacy@printworks.example", "printworks.example"),
        ("Printworks,,printworks@gmail.com", ""),
        ("Printworks,,sends mail through sendgrid.com", ""),
        ("Printworks,,https://docs.google.com/document/d/1", ""),
        ("Printworks,https://github.com/printworks,", ""),
        ("Printworks,https://printworks.zendesk.com,", ""),
        ("Zendesk,https://support.zendesk.com,", "zendesk.com"),
        ("Our helpdesk,www.zendesk.com,", "zendesk.com"),
        ("Printworks,4.5,contract.pdf", ""),
        ("Zoom,https://zoom.us,", "zoom.com"),
        ("Databricks U.K. Limited,,", "databricks.com"),
        ("Microsoft Azure Form Recognizer,,", "microsoft.com"),
        ("HubSpot,hubspot.es,", "hubspot.com"),
        ("Slack,https://www.salesforce.com/legal,", "slack.com"),
        ("Clerk,clerk.io,", "clerk.io"),
        ("Stripe,adyen.com,", ""),
        ("Datadog,unrelated.example,", ""),
        ("Rackspace (AWS),,", ""),
        ("Rackspace (AWS),rackspace.com,", "rackspace.com"),
    ] {
        let list = list("csv", format!("Name,Website,Notes\n{row}\n"));
        let entry = &list.subprocessors[0];
        assert_eq!(entry.id.as_ref().map_or("", |id| id.as_str()), id, "{row}");
        assert_eq!(entry.doubt.is_some(), id.is_empty(), "{row}");
    }
}

#[test]
fn links_into_the_publishers_own_site_merge_no_companies() {
    let csv = "Name,Link\nAlpha,https://we.example/dpa/1\nBeta,https://we.example/dpa/2\n";
    assert_eq!(entries(&list("csv", csv)), ["Alpha=", "Beta="]);
}

#[test]
fn a_shared_host_in_another_column_merges_no_companies() {
    let csv = "Name,Hosted on\nAlpha,aws.amazon.com\nBeta,aws.amazon.com\n";
    assert_eq!(entries(&list("csv", csv)), ["Alpha=", "Beta="]);
}

#[test]
fn a_column_number_beyond_the_table_is_named_as_the_cause() {
    let mut options = Options::default();
    options.column = Some("9");
    let error = List::parse(b"Name,Purpose\nStripe,Cards\n", Some("csv"), options).unwrap_err();
    assert!(error.to_string().contains("no column \"9\""), "{error}");
}

#[test]
fn each_company_comes_once_and_every_repeat_is_accounted_for() {
    let list = list(
        "csv",
        "Name,Domain\nAWS,\nAmazon S3,\nAcme,\nacme,acme.example\nTwin,a.example\nTwin,b.example\n",
    );
    let expected =
        ["AWS=amazon.com", "Acme=acme.example", "Twin=a.example", "Twin (b.example)=b.example"];
    assert_eq!(entries(&list), expected);
    assert_eq!(list.skipped.iter().map(|s| &s.place).collect::<Vec<_>>(), ["line 3", "line 5"]);
}

#[test]
fn a_doubt_names_its_cause() {
    let list = list("csv", "Name\nDatadoc\nGoogle (Microsoft)\n");
    let doubts: Vec<_> = list.subprocessors.iter().flat_map(|e| e.doubt.as_deref()).collect();
    assert!(doubts[0].contains("like a name of datadoghq.com"), "{doubts:?}");
    assert!(doubts[1].contains("google.com and microsoft.com"), "{doubts:?}");
}
