use cusp_lists::check::{check, ranking};
use cusp_lists::graph::Graph;
use cusp_protocol::{Assessment, Reason, Verdict};

fn checked(rows: &str) -> Assessment {
    let csv = format!("customer,supplier,listed\n{}", rows.replace(' ', "\n"));
    check(&Graph::parse(csv.as_bytes()).unwrap(), 0)
}

fn findings(result: &Assessment) -> Vec<(String, u64, u64)> {
    result.findings.iter().map(|f| (f.via.join("+"), f.focal_points, f.downstream)).collect()
}

#[test]
fn focal_points_are_named_and_ranked_by_their_users() {
    let result = checked("S,A S,B S,C A,X B,X A,Y B,Y C,Y Y,Z Outside,Z");
    assert_eq!(findings(&result), [("A+B".into(), 1, 0), ("A+B+C".into(), 1, 1)]);
    let ranked: Vec<_> = ranking(&result).into_iter().map(|r| (r.name, r.used_by)).collect();
    assert_eq!(ranked, [("Y".into(), 3), ("X".into(), 2)]);
    assert_eq!(result.branches.iter().map(|b| b.parties).collect::<Vec<_>>(), [4, 4, 3]);
    assert_eq!((result.parties, result.exact, result.mode), (6, true, None));
}

#[test]
fn a_tree_is_clear() {
    assert_eq!(checked("S,A S,B A,C").verdict, Verdict::Clear);
}

#[test]
fn parties_are_counted_and_services_followed() {
    assert_eq!(findings(&checked("S,A S,B A,C/eu B,C/us")), [("A+B".into(), 1, 0)]);
    // One user of two services makes no focal point, and an unused service is not followed.
    assert_eq!(findings(&checked("S,C/eu S,C/us C/asia,X")), [("C/eu+C/us".into(), 0, 1)]);
}

#[test]
fn a_loop_ends_at_the_source() {
    let result = checked("S,A S,B A,S B,C");
    assert_eq!((result.looped, result.parties, result.verdict), (true, 4, Verdict::Found));
    assert_eq!(findings(&result), []);
    assert_eq!(findings(&checked("S,A S,B A,S B,S/other")), [("A+B".into(), 1, 0)]);
}

#[test]
fn public_counts_once_a_party_and_opaque_once_an_edge() {
    let result = checked("S,A S,B A,P,public B,P,public A,O,opaque B,O,opaque");
    assert_eq!(result.blind_spots, [(Reason::Opaque, 2), (Reason::Public, 1)].into());
    assert_eq!((result.focal_points, result.exact), (2, false));
    assert_eq!(checked("S,A,opaque").verdict, Verdict::Unknown);
}

#[test]
fn rows_below_a_party_with_no_peer_are_followed_as_its_published_list() {
    let result = checked("S,A,public S,B S,C A,X B,X B,Y C,Y");
    let marks: Vec<_> = result.findings.iter().map(|f| (f.via.join("+"), f.published)).collect();
    assert_eq!(marks, [("A+B".into(), true), ("B+C".into(), false)]);
    assert_eq!(result.blind_spots, [(Reason::Public, 1)].into());
}
