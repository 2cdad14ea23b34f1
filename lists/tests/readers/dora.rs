use cusp_lists::check::{check, ranking};
use cusp_lists::graph::Graph;
use cusp_protocol::{Assessment, Reason, Verdict};

use crate::support::{as_saved, zip};

const ENTITY: &str = "c0020,c0010\nSmall Bank,BANK\n";
const PROVIDERS: &str = "c0110,c0050,c0010,c0030\n0,Core A/S,A,\n0,Cards,B,\nX,Cloud,X,X-VAT\n\
                         G,Giant Europe,G1,\nG,Giant Asia,G2,\nBANK,Bank IT,IT,\n";
const DIAMOND: &str = "c0050,c0030,c0060,c0010\n1,A,,k1\n1,B,B,k2\n2,X,A,k1\n2,x-vat,B,k2\n";

/// The rows of `PROVIDERS` that `chain` mentions, since any other would be a doubt.
fn providers_in(chain: &str) -> String {
    let is_mentioned =
        |row: &&str| chain.contains(&format!(",{},", row.split(',').nth(2).unwrap()));
    let rows = PROVIDERS.lines().take(1).chain(PROVIDERS.lines().skip(1).filter(is_mentioned));
    rows.map(|row| format!("{row}\n")).collect()
}

fn register(rows: &str) -> Graph {
    let chain = format!("c0050,c0030,c0060,c0010\n{}", rows.replace(' ', "\n"));
    Graph::parse_any(&zip(&[
        ("r/reports/b_01.01.csv", ENTITY),
        ("r/reports/b_05.01.csv", &providers_in(&chain)),
        ("r/reports/b_05.02.csv", &chain),
        ("__MACOSX/r/reports/._b_05.02.csv", "\0"),
    ]))
    .unwrap()
}

fn checked(rows: &str) -> Assessment {
    check(&register(rows), 0)
}

#[test]
fn a_folder_reads_the_same_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("B_01_01.csv"), ENTITY).unwrap();
    std::fs::write(folder.path().join("B_05_01.csv"), providers_in(DIAMOND)).unwrap();
    for bytes in as_saved(DIAMOND) {
        std::fs::write(folder.path().join("B_05_02.CSV"), bytes).unwrap();
        let graph = Graph::read_any(folder.path()).unwrap();
        assert_eq!(graph.vertices()[graph.default_source()].name(), "Small Bank");
        let result = check(&graph, graph.default_source());
        let top = &ranking(&result)[0];
        assert_eq!((top.name.as_str(), top.via.join("+")), ("Cloud", "Cards+Core A/S".into()));
        assert_eq!((result.parties, result.exact), (3, true));
    }
}

#[test]
fn a_missing_code_is_a_blind_spot_and_never_shared() {
    let result = checked("1,A,0,k1 1,B,0,k2 2,0,A,k1 2,0,B,k2");
    assert_eq!((result.verdict, result.focal_points), (Verdict::Unknown, 0));
    assert_eq!(result.blind_spots, [(Reason::Opaque, 2)].into());
}

#[test]
fn a_missing_recipient_is_taken_from_the_contract_only_if_that_leaves_no_choice() {
    assert_eq!(checked("1,A,,k1 1,B,,k2 2,X,0,k1 2,X,,k2").findings[0].via, ["Cards", "Core A/S"]);
    assert_eq!(checked("1,A,,k1 1,B,,k1 2,X,0,k1").verdict, Verdict::Unknown);
}

#[test]
fn rows_that_do_not_join_never_look_clear() {
    let graph = register("1,A,,k1 7,P,Q,k2");
    assert_eq!(check(&graph, 0).verdict, Verdict::Unknown);
    assert!(graph.warnings().iter().any(|w| w.contains("no chain leads") && w.contains("\"Q\"")));
    assert_eq!(checked("2,P,Q,k 3,Q,P,k").parties, 2);
}

#[test]
fn companies_with_one_ultimate_parent_are_one_party() {
    let result = checked("1,A,,k1 1,B,,k2 2,G1,A,k1 2,G2,B,k2");
    assert_eq!(ranking(&result)[0].name, "The group of Giant Europe");
    // A chain within the group is followed, and the bank's own subsidiary makes no loop.
    let result = checked("1,IT,,k 2,G1,IT,k 3,G2,G1,k 4,X,G2,k");
    assert_eq!((result.verdict, result.parties), (Verdict::Clear, 3));
}

#[test]
fn a_broken_register_gets_its_file_and_cause() {
    let error = |files: &[(&str, &str)]| Graph::parse_any(&zip(files)).unwrap_err().to_string();
    assert!(error(&[("b_05.01.csv", PROVIDERS)]).contains("b_05.02.csv"));
    assert!(
        error(&[("a/b_05.02.csv", DIAMOND), ("b/b_05.02.csv", DIAMOND)]).contains("one register")
    );
    assert!(error(&[("b_05.02.csv", "c0030,c0050\nA,1\n")]).contains("c0060"));
    let rank = error(&[("b_05.02.csv", "c0030,c0050,c0060\nA,first,\n")]);
    assert!(rank.starts_with("\"b_05.02.csv\": line 2: the rank"), "{rank}");
}
