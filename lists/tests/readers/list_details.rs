//! What a list says beside its names: columns, dates, several suppliers' lists, and the export.

use cusp_lists::list::{Company, Details, List, ListError, Options, Role, export};
use cusp_protocol::PublicId;
use jiff::civil::date;
use serde_json::{Value, json};

use crate::support::{entries, list, names};

fn details(list: &List) -> Value {
    serde_json::to_value(&list.subprocessors[0].details).unwrap()
}

#[test]
fn the_columns_of_details_are_known_in_the_main_languages() {
    for header in [
        "Sub-processor;Purpose of processing;Data location;Categories of personal data;Criticality;Transfer mechanism",
        "Vendor;What it does;Where;Data shared;Risk level;Safeguards",
        "Unterauftragnehmer;Verarbeitungszweck;Serverstandort;Datenkategorien;Kritikalität;Drittlandübermittlung",
        "Sous-traitant;Finalité;Pays;Données traitées;Criticité;Garanties",
        "Subverwerker;Doel;Land;Persoonsgegevens;Risico;Doorgifte",
        "Subencargado;Finalidad;Ubicación;Categorías de datos;Criticidad;Garantías",
        "Sub-responsabile;Finalità;Paese;Dati trattati;Criticità;Garanzie",
        "Subcontratante;Finalidade;Localização;Dados pessoais;Criticidade;Transferência",
        "Podwykonawca;Cel przetwarzania;Kraj;Kategorie danych;Krytyczność;Zabezpieczenia",
        "Underbiträde;Ändamål;Land;Personuppgifter;Risk;Överföringsmekanism",
    ] {
        let list = list(
            "csv",
            format!("{header}\nAcme;Mail;USA, Ireland;Name, Address (post, mail);High;SCC\n"),
        );
        let expected = json!({
            "purpose": "Mail", "countries": ["US", "IE"], "location": "USA, Ireland",
            "data": ["Name", "Address (post, mail)"], "criticality": "High", "transfer_basis": "SCC",
        });
        assert_eq!((names(&list), details(&list)), (vec!["Acme"], expected), "{header}");
        assert!(list.unused_columns().is_empty() && list.warnings.is_empty(), "{header}");
    }
}

#[test]
fn the_rows_about_one_company_add_up() {
    let list = list(
        "csv",
        "Vendor,Purpose,Country\nAWS,Hosting,DE\nAmazon S3,Backups,US\nAWS,Hosting,DE\n",
    );
    let expected =
        json!({"purpose": "Hosting; Backups", "countries": ["DE", "US"], "location": "DE; US"});
    assert_eq!(details(&list), expected);
}

#[test]
fn entries_and_addresses_give_details_too() {
    let expected = json!({"purpose": "servers", "countries": ["FI"], "location": "Finland"});
    for text in [
        "## Hetzner\n\n* Country: Finland\n* Purpose: servers\n\n## Stripe\n",
        "* Hetzner (Finland) – servers\n",
        "<dl><dt>Company<dd>Hetzner<dt>Purpose<dd>servers<dt>Location<dd>Finland</dl>",
        "| Vendor | Purpose |\n|-|-|\n| Hetzner<br>Finland | servers |\n",
    ] {
        assert_eq!(details(&list("md", text)), expected, "{text}");
    }
}

#[test]
fn a_column_that_was_not_understood_is_named_and_can_be_given_a_role() {
    let csv = "Vendor,Brand,Pen,Owner,Purpose\nAcme,Stripe,Cards,Ann,Unsure\n";
    assert_eq!(list("csv", csv).unused_columns(), ["Brand", "Pen", "Owner"]);
    let roles = [("brand", "name"), ("Pen", "Purpose"), ("Purpose", "")];
    let roles = roles.map(|(header, role)| (header.to_owned(), role.parse::<Role>().ok()));
    let mut options = Options::default();
    options.roles = &roles;
    let list = List::parse(csv.as_bytes(), Some("csv"), options).unwrap();
    assert_eq!((names(&list), details(&list)), (vec!["Stripe"], json!({"purpose": "Cards"})));
    assert_eq!(list.unused_columns(), ["Vendor", "Owner", "Purpose"]);
    assert!(Role::ALL.iter().all(
        |role| json!(role) == role.as_str() && role.as_str().parse::<Role>().unwrap() == *role
    ));
}

#[test]
fn a_page_gives_its_date_and_address() {
    let page = list(
        "html",
        "<link rel=canonical href='https://shop.example/subs'><p>Under the standard clauses of 4 June 2021.\
         <p>Last updated: 8 March 2025<ul><li>Stripe</ul>",
    );
    assert_eq!(
        (page.date, page.source.as_deref()),
        (Some(date(2025, 3, 8)), Some("https://shop.example/subs"))
    );
    assert_eq!(list("csv", "Vendor,Updated\nStripe,2025-01-01\n").date, None);
}

fn by_supplier(extension: &str, text: &str) -> Result<Vec<String>, ListError> {
    let lists = List::parse_by_supplier(text.as_bytes(), Some(extension), Options::default())?;
    let show = |(supplier, list): &(Company, List)| {
        let id = supplier.id.as_ref().map_or("", PublicId::as_str);
        format!("{}={id}: {}", supplier.name, entries(list).join(" "))
    };
    Ok(lists.iter().map(show).collect())
}

#[test]
fn one_table_gives_a_list_for_each_supplier() {
    let expected = ["Alpha=: AWS=amazon.com Acme=", "Beta=: Fastly=fastly.com"];
    for (extension, text) in [
        ("csv", "supplier,sub-processor\nAlpha,AWS\nBeta,Fastly\nalpha,Acme\n"),
        ("csv", "Subprocessor,Supplier\nAWS,Alpha\nAcme,\nFastly,Beta\n"),
        ("csv", "customer,supplier\nAlpha,AWS\nAlpha,Acme\nBeta,Fastly\n"),
        (
            "csv",
            "Vendor,Purpose,Sub-processors\nAlpha,Mail,\"AWS, Acme\"\nBeta,Desk,Fastly\nGamma,Print,none\n",
        ),
        (
            "yaml",
            "- name: Alpha\n  subprocessors: [AWS, Acme]\n- name: Beta\n  subprocessors:\n    - name: Fastly\n",
        ),
    ] {
        assert_eq!(by_supplier(extension, text).unwrap(), expected, "{text}");
    }
    assert!(matches!(by_supplier("csv", "Vendor\nAlpha\n"), Err(ListError::NotBySupplier)));
}

#[test]
fn in_a_table_of_pairs_each_column_is_about_the_right_company() {
    let csv =
        "Supplier,Website,Sub-processor,Domain,Country\nAlpha,alpha.example,Acme,acme.example,FR\n";
    assert_eq!(by_supplier("csv", csv).unwrap(), ["Alpha=alpha.example: Acme=acme.example"]);
    let mut options = Options::default();
    options.of = Some("alpha.example");
    let list = List::parse(csv.as_bytes(), None, options).unwrap();
    assert_eq!((names(&list), &details(&list)["countries"]), (vec!["Acme"], &json!(["FR"])));
}

#[test]
fn an_export_reads_back_as_it_was_and_runs_no_formula() {
    let mut full = Details::default();
    full.purpose = Some("-1; \"mail\", and more".into());
    (full.countries, full.location) = (vec!["DE".into(), "US".into()], Some("Global".into()));
    full.data = vec!["@name, first".into(), "mail".into()];
    (full.criticality, full.transfer_basis) = (Some("'high".into()), Some("SCC".into()));
    (full.contracts, full.critical_functions) = (vec!["+C1".into()], vec!["Payments".into()]);
    let names =
        ["=SUM(A1)", "Stripe", "Total", "Mailjet / Twilio", "Acme, 1 High Street", "'=x", "雲"];
    let mut companies = names.map(|name| Company::new(name.into(), None));
    (companies[0].details, companies[0].id) = (full, PublicId::new("acme.example").ok());

    let csv = export("=Our shop", date(2025, 6, 18), &companies);
    assert!(
        !csv.contains(",=")
            && ["\"=", "\"+", "\"-", "\"@"].iter().all(|start| !csv.contains(start)),
        "{csv}"
    );
    for extension in [Some("csv"), Some("md"), Some("json"), None] {
        let list = List::parse(csv.as_bytes(), extension, Options::default()).unwrap();
        let kept =
            |company: &Company| (company.name.clone(), company.id.clone(), company.details.clone());
        assert!(list.subprocessors.iter().map(kept).eq(companies.iter().map(kept)), "{list:?}");
        assert_eq!(
            (list.date, list.skipped.len(), list.warnings.len()),
            (Some(date(2025, 6, 18)), 0, 0)
        );
    }
    assert!(list("csv", export("Shop", date(2025, 6, 18), &[])).subprocessors.is_empty());
}
