//! The examples, on real peers and in memory alike.

use cusp_protocol::{Mode, Verdict};
use cusp_testnet::Outcome;

use crate::oracle::findings;
use crate::rig::{PAPER, graph, options};

fn on_both_networks(text: &str, mode: Mode, check: impl Fn(&Outcome<'_>)) {
    let graph = graph(text);
    for in_memory in [true, false] {
        let mut options = options(mode);
        options.in_memory = in_memory;
        check(&cusp_testnet::run(&graph, &options, &mut |_| {}).unwrap());
    }
}

/// For S and A to L in turn.
fn column(outcome: &Outcome<'_>, pick: impl Fn(&cusp_protocol::Assessment) -> u64) -> Vec<u64> {
    "SABCDEFGHIJKL".chars().map(|name| pick(outcome.result(&name.to_string()).unwrap())).collect()
}

#[test]
fn paper_mode_reproduces_table_1() {
    on_both_networks(PAPER, Mode::Paper, |outcome| {
        assert_eq!(column(outcome, |r| r.parties), [12, 11, 6, 3, 4, 2, 2, 1, 0, 0, 3, 2, 1]);
        assert_eq!(column(outcome, |r| r.focal_points), [4, 4, 3, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0]);
        assert_eq!(column(outcome, |r| r.looped.into()), [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0]);
        assert_eq!(column(outcome, |r| r.exact.into()), [0; 13]);
    });
}

#[test]
fn blinded_and_standing_count_exactly() {
    for mode in [Mode::Blinded, Mode::Standing] {
        on_both_networks(PAPER, mode, |outcome| {
            assert_eq!(
                column(outcome, |r| r.focal_points),
                [3, 3, 2, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0]
            );
            assert_eq!(
                findings(outcome.result("B").unwrap()),
                [(vec!["C".into(), "D".into()], 2, 1)]
            );
            assert!(outcome.result("S").unwrap().exact);
        });
    }
}

#[test]
fn a_result_from_answering_a_walk_is_clear_only_at_a_leaf() {
    on_both_networks(PAPER, Mode::Blinded, |outcome| {
        let verdicts = ["K", "L", "G", "H"].map(|name| outcome.result(name).unwrap().verdict);
        assert_eq!(
            verdicts,
            [Verdict::Unknown, Verdict::Unknown, Verdict::Unknown, Verdict::Clear]
        );
        assert_eq!(outcome.queries, 18);
    });
}

#[test]
fn the_other_examples_give_what_their_names_say() {
    let examples = [
        (include_str!("../../../examples/online-shop.csv"), Verdict::Found, 7, 1),
        (include_str!("../../../examples/no-focal-point.csv"), Verdict::Clear, 8, 0),
        (include_str!("../../../examples/cyclic.csv"), Verdict::Found, 100, 12),
    ];
    for (text, verdict, parties, focal_points) in examples {
        let graph = graph(text);
        for mode in [Mode::Blinded, Mode::Standing] {
            let outcome = cusp_testnet::run(&graph, &options(mode), &mut |_| {}).unwrap();
            let result = outcome.result(outcome.source).unwrap();
            assert_eq!(
                (result.verdict, result.parties, result.focal_points),
                (verdict, parties, focal_points)
            );
        }
    }
}

#[test]
fn each_spelling_of_a_name_has_its_result() {
    on_both_networks("S>A S>B A>cloud B>Cloud.", Mode::Standing, |outcome| {
        assert_eq!((outcome.peers, outcome.result("S").unwrap().focal_points), (4, 1));
        assert_eq!(outcome.result("Cloud.").unwrap(), outcome.result("cloud").unwrap());
    });
}
