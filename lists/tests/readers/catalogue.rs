use cusp_lists::catalogue::Catalogue;
use cusp_lists::ids;

use crate::support::as_saved;

fn id(catalogue: &Catalogue, name: &str) -> String {
    catalogue.id_of(name).map(String::from).unwrap_or_default()
}

#[test]
fn every_built_in_company_is_found_by_its_name_and_by_its_id() {
    let catalogue = Catalogue::built_in();
    assert!(catalogue.names().len() >= 200);
    assert_eq!(catalogue.warnings(), [""; 0]);
    for (id, name) in catalogue.names() {
        assert_eq!(catalogue.id_of(&name).as_ref(), Some(&id), "{name}");
        assert_eq!(ids::parse(id.as_str()).unwrap(), id);
    }
}

#[test]
fn spellings_resolve_by_rule() {
    for (name, expected) in [
        ("HETZNER ONLINE GMBH", "hetzner.com"),
        ("Oracle Deutschland B.V. & Co. KG", "oracle.com"),
        ("Amazon Web Services EMEA S.à r.l., 1 Main Street, Luxembourg", "amazon.com"),
        ("Stripe Payments Europe, Limited", "stripe.com"),
        ("Google Ireland Ltd, Some House, Dublin", "google.com"),
        ("Pager Duty™, Inc.600 Some Street", "pagerduty.com"),
        ("digital-ocean-llc", "digitalocean.com"),
        ("Some Holding Corp. d/b/a Airtable", "airtable.com"),
        ("Some Holding Corp. (“Figma”)", "figma.com"),
        ("Intuit Inc. (Mailchimp)", "mailchimp.com"),
        ("Segment, a Twilio company", "twilio.com"),
        ("Microsoft Azure OpenAI Service", "microsoft.com"),
        ("Zoom UK Ltd", "zoom.com"),
        ("Net\u{ad}lify (hosting)", "netlify.com"),
        ("aws.amazon.com", "amazon.com"),
        ("Google Cloud Vertex API", "google.com"),
        ("Google Safe Browsing API", "google.com"),
        ("Amazon Simple Storage Service", "amazon.com"),
        ("Amazon Elastic Compute Cloud", "amazon.com"),
        ("Azure Blob Storage", "microsoft.com"),
        ("Twilio Programmable Voice", "twilio.com"),
        ("Unheard-of.io, Inc.", "unheard-of.io"),
    ] {
        assert_eq!(id(Catalogue::built_in(), name), expected, "{name}");
    }
}

#[test]
fn look_alikes_and_pairs_of_companies_do_not_resolve() {
    let names = "Amazonia Logistics|Amazon Rainforest Tours|Googleplex Catering|Microsoftware|\
                 Sentry Insurance|Sentry Software|Stripe & Sons|Stripes Ltd|Box GmbH|Box 365|\
                 Box Office|Zoom Technologies|Salesforge|Cloudflair|Salesforce Consulting Ltd|\
                 Not Google|Acme Hosting (AWS)|Apple Tree Nursery|Oracle Bones Ltd|Rackspace (AWS)|\
                 Google / Microsoft|Stripe and Acme Pay|Stripe, Inc. & Acme Ltd|Stripe, Acme Pay Ltd|\
                 Amazon Shield Ltd|Google and Acme API|Sentry Vault|Orange Logic|\
                 Stripe, Adyen|Stripe, 3M|Hewlett-Packard|Zoom, Brown and Green|Inc.|Cloud Services|()|";
    for name in names.split('|') {
        assert_eq!(id(Catalogue::built_in(), name), "", "{name}");
    }
}

#[test]
fn users_extend_the_catalogue_however_they_save_it() {
    let csv = "Name,ID,ids\nMüller Druck,mueller.example,druck.example\nBig River,amazonaws.com,\n\
               Clerk,clerk.io,\n";
    for bytes in as_saved(csv) {
        let catalogue = Catalogue::parse(&bytes).unwrap();
        assert_eq!(id(&catalogue, "MULLER DRUCK GmbH"), "mueller.example");
        assert_eq!(catalogue.parse_id("www.druck.example").unwrap().as_str(), "mueller.example");
        assert_eq!(id(&catalogue, "Big River"), "amazon.com");
        assert_eq!(id(&catalogue, "Clerk"), "clerk.io");
    }
}

#[test]
fn a_broken_catalogue_gets_its_line_and_cause() {
    for (csv, cause) in [
        ("id,name\nacme,Acme\n", "line 2: \"acme\" is not an id"),
        ("id,name\nacme.example,\n", "line 2: acme.example has no name"),
        ("id,name,ids\na.test,A,\nb.test,B,a.test\n", "line 3: a.test already belongs to \"A\""),
        ("acme.example,Acme\n", "needs the columns id and name"),
    ] {
        let error = Catalogue::parse(csv.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn owners_are_followed_to_the_top_and_countries_are_optional() {
    let id = |text| cusp_protocol::PublicId::new(text).unwrap();
    let rows = "id,name,owner\nsub.example,Sub,mailjet.com\na.example,A,b.example\n\
                b.example,B,a.example\nc.example,C,b.example\n";
    let catalogue = Catalogue::parse(rows.as_bytes()).unwrap();
    let owner = |text| catalogue.owner_of(&id(text)).map(|owner| owner.as_str());
    assert_eq!(["mailgun.com", "sub.example"].map(owner), [Some("sinch.com"); 2]);
    assert_eq!(["sinch.com", "other.example", "a.example"].map(owner), [None; 3]);
    assert_eq!(["b.example", "c.example"].map(owner), [Some("a.example"); 2]);
    assert_eq!(catalogue.country_of(&id("hetzner.de")), Some("DE"));
    assert_eq!(catalogue.country_of(&id("sub.example")), None);

    let catalogue =
        Catalogue::parse(b"id,name,country\na.example,A,Irland\nb.example,B,?").unwrap();
    assert_eq!(catalogue.country_of(&id("a.example")), Some("IE"));
    assert!(catalogue.warnings()[0].starts_with("the country of \"B\" is ignored"));
}

#[test]
fn the_critical_providers_are_known_by_their_designated_names() {
    let names = "Accenture plc|Amazon Web Services EMEA Sarl|Bloomberg L.P.|Capgemini SE|\
                 Colt Technology Services|Deutsche Telekom AG|Equinix (EMEA) B.V.|\
                 Fidelity National Information Services, Inc.|Google Cloud EMEA Limited|\
                 International Business Machine Corporation|InterXion HeadQuarters B.V.|Kyndryl Inc.|\
                 LSEG Data and Risk Limited|Microsoft Ireland Operations Limited|NTT DATA Inc.|\
                 Oracle Nederland B.V.|Orange SA|SAP SE|Tata Consultancy Services Limited";
    let catalogue = Catalogue::built_in();
    let known = |name| catalogue.id_of(name).unwrap_or_else(|| panic!("{name}"));
    let ids: std::collections::BTreeSet<_> = names.split('|').map(known).collect();
    assert_eq!(ids.len(), 19);
    assert!(ids.iter().all(|id| catalogue.country_of(id).is_some()));
}

#[test]
fn a_file_that_took_an_id_before_the_built_in_catalogue_did_still_opens() {
    let csv = "id,name,ids\nour-colt.example,Our carrier,colt.net\nacme.corp,Acme,ovh.fr\n";
    let catalogue = Catalogue::parse(csv.as_bytes()).unwrap();
    let parsed = |text| String::from(catalogue.parse_id(text).unwrap());
    assert_eq!([parsed("colt.net"), id(&catalogue, "Colt Telecom")], ["our-colt.example"; 2]);
    assert!(catalogue.names().keys().all(|id| id.as_str() != "colt.net"));
    assert_eq!(
        ["ovh.fr", "acme.corp", "ovh.de"].map(parsed),
        ["acme.corp", "acme.corp", "ovhcloud.com"]
    );
    assert!(catalogue.warnings()[1].starts_with("ovh.fr already belongs to \"OVHcloud\""));
}

#[test]
fn a_column_of_ids_is_read_as_a_typed_id_is() {
    for text in [
        "linkedin.com/company/acme",
        "acme.zendesk.com",
        "https://search.gleif.org/#/record/506700GE1G29325QX363",
        "5067 00GE 1G29 325Q X363",
        "maps.googleapis.com",
        "www.gov.uk",
        "DEK1101R.HRB1234",
        "report.pdf",
    ] {
        let list = crate::support::list("csv", format!("Name,ID\nAcme,{text}\n"));
        assert_eq!(list.subprocessors[0].id, ids::parse(text).ok(), "{text}");
    }
}
