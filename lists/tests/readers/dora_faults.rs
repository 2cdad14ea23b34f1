//! Registers as they are really filed: old layouts, missing rows, ended contracts and shared numbers.

use cusp_lists::check::check;
use cusp_lists::graph::Graph;
use cusp_protocol::{Assessment, PublicId, Reason, Verdict};

use crate::support::zip;

const ENTITY: &str = "c0010,c0020,c0060\nBANK,Small Bank,2025-12-31";
const PROVIDERS: &str = "c0010,c0020,c0030,c0050,c0080,c0110\nA,,,Core,DE,A\nB,,,Cards,DE,B";
const DIRECT: &str = "c0010,c0050,c0030,c0060\nk1,1,A,A\nk2,1,B,B";
const FUNCTIONS: &str = "c0010,c0030,c0050\nF1,Payments,eba_BT:x28\nF2,Ledger,Yes\nF3,Canteen,No";

/// A made-up LEI with fitting check digits.
fn lei(word: &str) -> String {
    let mut codes = (2..99).map(|digits| format!("9845{word:0<14}{digits:02}"));
    codes.find(|code| PublicId::new(code).unwrap().is_lei()).unwrap()
}

/// The bank with its providers Core and Cards, and further rows, which `|` separates.
fn register(providers: &str, links: &str, contracts: &str) -> Graph {
    let with = |start: &str, rows: &str| format!("{start}\n{}\n", rows.replace('|', "\n"));
    let files = [
        ("b_01.01.csv", ENTITY),
        ("b_05.01.csv", &with(PROVIDERS, providers)),
        ("b_05.02.csv", &with(DIRECT, links)),
        ("b_02.02.csv", &with("c0010,c0030,c0050,c0070,c0080", contracts)),
        ("b_06.01.csv", FUNCTIONS),
    ];
    Graph::parse_any(&zip(&files)).unwrap()
}

/// The result when Core uses the code `one` and Cards the code `other`.
fn below(providers: &str, one: &str, other: &str) -> Assessment {
    check(&register(providers, &format!("k1,2,{one},A|k2,2,{other},B"), ""), 0)
}

fn assert_doubts(result: &Assessment, words: &str) {
    assert_eq!((result.verdict, result.exact), (Verdict::Unknown, false), "{result:?}");
    assert!(result.doubts.iter().any(|doubt| doubt.contains(words)), "{:?}", result.doubts);
}

#[test]
fn a_whole_register_with_nothing_shared_is_clear() {
    let result = below("X,,,Cloud,DE,P|P,,,Holding,US,P|Y,,,Mail,FR,", "X", "Y");
    assert_eq!((result.verdict, result.exact, result.parties), (Verdict::Clear, true, 4));
}

#[test]
fn one_group_is_found_however_its_rows_refer_to_each_other() {
    let (lei, euid) = (lei("CLOUD"), "DEK1101R.HRB1");
    for (providers, one, other) in [
        ("X,,,Git,US,Y|Y,,,Soft IE,IE,Z|Z,,,Soft,US,Z", "X", "Y"),
        ("X,,,Git,US,Y|Y,,,Soft,US,X", "X", "Y"),
        ("X,,,Git,US,P|X,,,Git,US,Q|Y,,,Soft,US,Q", "X", "Y"),
        (&format!("X,,,Cloud IE,IE,{euid}|{lei},,{euid},Cloud,DE,{lei}"), "X", &lei),
        (&format!("{lei},,{euid},Cloud,DE,|{euid},,{lei},Wolke,DE,"), &lei, euid),
        (&format!("X,,{lei},Cloud,DE,|Y,,{lei},Wolke,AT,"), "X", "Y"),
        (&format!("{lei},,,Cloud,DE,"), &lei, &format!("{} {}", &lei[..4], &lei[4..])),
    ] {
        let result = below(providers, one, other);
        assert_eq!((result.focal_points, result.exact), (1, true), "{providers}: {result:?}");
    }
}

#[test]
fn a_code_that_is_not_among_the_providers_is_a_blind_spot() {
    let lei = lei("CLOUD");
    let result = below(&format!("{lei},,,Cloud,DE,"), &lei, &lei.replace("LO", "L0"));
    assert_doubts(&result, "wrong check digits");
    assert_eq!(result.blind_spots, [(Reason::Opaque, 1)].into());

    let result = check(&Graph::parse_any(&zip(&[("b_05.02.csv", DIRECT)])).unwrap(), 0);
    assert_doubts(&result, "no row of B_05.01");
    assert_eq!(result.blind_spots, [(Reason::Opaque, 2)].into());
}

#[test]
fn what_may_be_one_company_or_is_left_out_is_a_doubt() {
    let mistyped = lei("CLOUD").replace("LO", "L0");
    for (providers, words) in [
        ("X,,,Cloud AG,DE,X|Y,,,Cloud Ltd,IE,Y", "may be one company or group"),
        ("X,,,Microsoft Ireland Operations Ltd,IE,|Y,,,Microsoft Corp,US,", "may be one company"),
        ("X,,DE99,Cloud,DE,|Y,,DE99,Mail,DE,", "the same additional code"),
        ("X,,,Cloud,DE,|Y,,,Mail,DE,|Z,,,Idle,DE,", "\"Idle\" is in no chain"),
        ("X,,,Cloud,DE,|Y,,,Mail,DE,|n/a,,,Nameless,DE,", "\"Nameless\" is left out"),
        (&format!("X,,,Cloud,DE,{mistyped}|Y,,,Mail,DE,"), "its group may be incomplete"),
    ] {
        assert_doubts(&below(providers, "X", "Y"), words);
    }
}

#[test]
fn one_national_number_in_two_countries_is_two_companies() {
    let providers = "77,GB_CRN,,Alpha Ltd,GB,77|77,US_CRN,,Beta Inc,US,77";
    let result = below(providers, "77", "77");
    assert_doubts(&result, "Alpha Ltd or Beta Inc");
    assert_eq!((result.parties, result.focal_points), (4, 0));

    // The type of code can say which is meant.
    let links =
        "c0010,c0050,c0030,c0060,c0040\nk1,1,A,\nk2,1,B,\nk1,2,77,A,GB_CRN\nk2,2,77,B,US_CRN";
    let providers = format!("{PROVIDERS}\n{}", providers.replace('|', "\n"));
    let graph = Graph::parse_any(&zip(&[("b_05.01.csv", &providers), ("b_05.02.csv", links)]));
    let graph = graph.unwrap();
    assert_eq!(check(&graph, 0).verdict, Verdict::Clear);
    assert_ne!(graph.parties()[3].id(), graph.parties()[4].id());
}

#[test]
fn a_contract_with_no_chain_is_a_direct_provider_and_a_blind_spot() {
    let result = check(&register("X,,,Cloud,DE,", "", "k3,X,F1"), 0);
    assert_doubts(&result, "no chain for the contract \"k3\" with \"Cloud\"");
    assert_eq!(result.blind_spots, [(Reason::Opaque, 1)].into());
    let result = check(&register("X,,,Cloud,DE,", "k1,2,X,A", "k3,X,F1"), 0);
    assert_eq!(result.findings[0].via, ["Cloud", "Core"]);
}

#[test]
fn only_a_contract_that_has_surely_ended_is_left_out() {
    let verdict = |contracts: &str| {
        let graph = register("X,,,Cloud,DE,", "k1,2,X,A|k2,2,X,B", contracts);
        let is_noted = graph.notes(0).iter().any(|note| note.contains("\"k2\" ended on"));
        (check(&graph, 0).verdict, is_noted)
    };
    for end in
        ["2025-03-31", "31.03.2025", "3/31/2025", "2025-03-31T00:00:00", "45747", "31 March 2025"]
    {
        assert_eq!(verdict(&format!("k2,B,F1,2020-01-01,{end}")), (Verdict::Clear, true), "{end}");
    }
    for end in ["", "9999-12-31", "2025-12-31", "1900-01-01", "2019-01-01", "open", "01/02/2026"] {
        assert_eq!(verdict(&format!("k2,B,F1,2020-01-01,{end}")), (Verdict::Found, false), "{end}");
    }
    assert_eq!(verdict("k2,B,F1,,2025-03-31|k2,B,F2,,2027-01-01"), (Verdict::Found, false));
}

#[test]
fn the_registers_date_is_found_however_it_was_saved() {
    let date = |name: &str, text: &str| {
        let graph = Graph::parse_any(&zip(&[("b_05.02.csv", DIRECT), (name, text)])).unwrap();
        graph.date().unwrap().to_string()
    };
    assert_eq!(date("b_01.01.csv", &ENTITY.replace(',', "\t")), "2025-12-31");
    assert_eq!(date("parameters.csv", "name,value\nrefPeriod,2024-12-31\n"), "2024-12-31");
}

#[test]
fn contracts_and_critical_functions_add_up_on_a_provider_and_on_its_group() {
    let sentences = |graph: Graph| -> Vec<String> {
        graph.concentrations(0).iter().map(|it| it.sentence()).collect()
    };
    assert_eq!(
        sentences(register("", "k3,1,A,|k4,1,A,", "k1,A,F1|k3,A,F2|k4,A,F3|k2,B,F1")),
        ["Core carries 3 contracts (k1, k3, k4) and 2 critical functions (Ledger, Payments)."]
    );
    let group = "X,,,Cloud IE,IE,P|Y,,,Cloud LU,LU,P|P,,,Cloud,US,P";
    assert_eq!(
        sentences(register(group, "k1,2,X,A|k2,2,Y,B", "k1,A,F1|k2,B,F3")),
        ["Cloud, as Cloud IE and Cloud LU, carries 2 contracts (k1, k2) and 1 critical function \
          (Payments) as a subcontractor."]
    );
}

/// The dry run's sheets, with their titles, captions and types, and a margin on the left.
const SHEETS: [(&str, &str); 2] = [
    (
        "b_05.01",
        ",TEMPLATE RT.05.01\n\n,b_05.01.0010,b_05.01.0030,b_05.01.0050,b_05.01.0080\n\
         ,Code of the provider,Name of the provider,Country of the provider,Code of its parent\n\
         ,Alphanumerical,Alphanumerical,Country,Alphanumerical\n\
         ,X,Cloud IE,IRELAND,P\n,Y,Cloud LU,eba_GA:LU,P\n,P,Cloud,US,P\n",
    ),
    (
        "b_05.02",
        ",TEMPLATE RT.05.02\n\n,b_05.02.0010,b_05.02.0030,b_05.02.0050,b_05.02.0060\n\
         ,Contract,Code of the provider,Rank,Code of the recipient\n\
         ,Alphanumerical,Alphanumerical,Natural number,Alphanumerical\n,k1,X,1,X\n,k2,Y,1,Y\n",
    ),
];

/// A workbook with these sheets, each given as CSV without quotes.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut names, mut relations, mut files) = (String::new(), String::new(), Vec::new());
    for (n, (name, csv)) in sheets.iter().enumerate() {
        names += &format!(r#"<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>"#);
        relations +=
            &format!(r#"<Relationship Id="r{n}" Type="{RELATIONS}/worksheet" Target="s{n}.xml"/>"#);
        let cell = |text: &str| match text.parse::<u32>() {
            Ok(number) => format!("<c><v>{number}</v></c>"),
            Err(_) => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
        };
        let row =
            |line: &str| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>());
        let rows: String = csv.lines().map(row).collect();
        files.push((
            format!("xl/s{n}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let root = format!(
        r#"<Relationship Id="r" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    files.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{names}</sheets></workbook>"#),
        ),
        (
            "xl/_rels/workbook.xml.rels".into(),
            format!("<Relationships>{relations}</Relationships>"),
        ),
    ]);
    zip(&files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect::<Vec<_>>())
}

#[test]
fn the_dry_run_reads_the_same_as_a_workbook_and_as_its_sheets() {
    let files = zip(&[("RoI-b_05.01.csv", SHEETS[0].1), ("RoI-b_05.02.csv", SHEETS[1].1)]);
    for bytes in [workbook(&SHEETS), files] {
        let graph = Graph::parse_any(&bytes).unwrap();
        let result = check(&graph, 0);
        assert_eq!((result.verdict, result.exact), (Verdict::Found, true), "{result:?}");
        let cloud = &graph.concentrations(0)[0];
        assert_eq!((cloud.name.as_str(), cloud.companies.len(), cloud.direct), ("Cloud", 2, true));
        assert_eq!(graph.details(&graph.edges()[0]).unwrap().countries, ["IE"]);
    }
}

#[test]
fn a_fault_in_a_workbook_gets_its_sheet_and_row() {
    let error =
        |sheets: &[(&str, &str)]| Graph::parse_any(&workbook(sheets)).unwrap_err().to_string();
    let rank = error(&[("b_05.02", &SHEETS[1].1.replace("Y,1", "Y,first"))]);
    assert!(rank.starts_with("\"b_05.02\": line 7: the rank"), "{rank}");
    assert!(error(&[("Vendors", "customer,supplier\nA,B")]).contains("save a graph as CSV"));
}

#[test]
fn a_broken_supplement_is_a_doubt_and_no_refusal() {
    let files = [("b_05.01.csv", PROVIDERS), ("b_05.02.csv", DIRECT), ("b_02.02.csv", "a,b\n1,2")];
    assert_doubts(
        &check(&Graph::parse_any(&zip(&files)).unwrap(), 0),
        "\"b_02.02.csv\" is left out",
    );
}
