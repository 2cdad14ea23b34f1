use cusp_dpia::register::{Decision, Error, EventKind, Presence, Register, Treatment, Way};
use cusp_protocol::{Assessment, Named, PublicId, Reason};

use crate::model::{blind, day, decide, observe, on_paper, policy, result};

/// Each entry as "id via status", with a question mark on one that is hidden.
fn lines(register: &Register) -> Vec<String> {
    let entries = register.entries().iter().map(|entry| {
        let hidden = if entry.presence == Presence::Hidden { "?" } else { "" };
        format!("{} {} {}{hidden}", entry.id, entry.finding.via.concat(), entry.status().as_str())
    });
    entries.collect()
}

/// A register in which all that `first` shows is accepted.
fn accepted(first: &Assessment) -> Register {
    let mut register = Register::default();
    observe(&mut register, first);
    for n in 1..=register.entries().len() {
        decide(&mut register, &format!("R{n}"), Treatment::Accept);
    }
    register
}

fn after(register: &mut Register, result: &Assessment) -> Vec<String> {
    observe(register, result);
    lines(register)
}

#[test]
fn a_new_supplier_in_every_via_keeps_the_ids_and_reopens() {
    let mut register = accepted(&result("ABC", &[("AB", 1, 0), ("ABC", 2, 0)]));
    let grown = result("ABCX", &[("ABX", 1, 0), ("ABCX", 2, 0)]);
    assert_eq!(after(&mut register, &grown), ["R1 ABCX reopened", "R2 ABX reopened"]);
    let entry = &register.entries()[0];
    assert_eq!(register.decisions(entry).len(), 1);
    assert_eq!(register.decision(entry), None);
}

#[test]
fn long_titles_lead_with_what_sets_them_apart() {
    let register =
        accepted(&result("ABCDEXY", &[("ABCDE", 9, 0), ("ABCDEX", 1, 0), ("ABCDEY", 1, 0)]));
    let titles: Vec<String> = register.entries().iter().map(|entry| entry.title()).collect();
    assert_eq!(
        titles,
        ["Shared by A, B and 3 others", "Shared by X and 5 others", "Shared by Y and 5 others"]
    );
}

#[test]
fn more_parties_reopen_and_fewer_do_not() {
    let mut register = accepted(&result("AB", &[("AB", 3, 0)]));
    assert_eq!(after(&mut register, &result("AB", &[("AB", 1, 0)])), ["R1 AB accepted"]);
    assert_eq!(after(&mut register, &result("AB", &[("AB", 1, 1)])), ["R1 AB reopened"]);
}

#[test]
fn one_named_party_in_place_of_another_reopens_but_learning_a_name_does_not() {
    let naming = |id: &str| {
        let mut result = result("AB", &[("AB", 1, 0)]);
        result.findings[0].named.push(Named::new(PublicId::new(id).unwrap(), id.into(), true));
        result
    };
    let mut register = accepted(&result("AB", &[("AB", 1, 0)]));
    assert_eq!(after(&mut register, &naming("one.example")), ["R1 AB accepted"]);
    assert_eq!(after(&mut register, &naming("two.example")), ["R1 AB reopened"]);
}

#[test]
fn a_new_breach_reopens() {
    let shared = result("AB", &[("AB", 1, 0)]);
    let mut register = accepted(&shared);
    register.observe(&shared, &policy("A", "B"), day(1));
    assert_eq!(lines(&register), ["R1 AB reopened"]);
    assert_eq!(register.entries()[0].breaches.len(), 1);
}

#[test]
fn a_split_inherits_the_decision_unless_it_brings_more_parties() {
    let whole = result("ABC", &[("ABC", 3, 0)]);
    let split = result("ABC", &[("AB", 1, 0), ("ABC", 2, 0)]);
    let mut register = accepted(&whole);
    assert_eq!(after(&mut register, &split), ["R1 ABC accepted", "R2 AB accepted"]);
    decide(&mut register, "R1", Treatment::Mitigate);
    assert_eq!(register.decisions(&register.entries()[1]).len(), 1, "later ones are not shared");

    let more = result("ABC", &[("AB", 1, 0), ("ABC", 3, 0)]);
    assert_eq!(after(&mut accepted(&whole), &more), ["R1 ABC accepted", "R2 AB reopened"]);
}

#[test]
fn a_merge_keeps_both_histories() {
    let mut register = accepted(&result("ABC", &[("AB", 1, 0), ("ABC", 1, 0)]));
    let merged = result("AB", &[("AB", 2, 0)]);
    assert_eq!(after(&mut register, &merged), ["R1 AB accepted", "R2 ABC merged"]);
    assert_eq!(register.decisions(&register.entries()[0]).len(), 2);
    let decision = Decision::new(Treatment::Accept, "DPO", "too late");
    let refusal = register.decide("R2".parse().unwrap(), decision, day(1)).unwrap_err();
    assert_eq!(refusal.to_string(), "R2 has merged into R1: decide on that one");
}

#[test]
fn a_merge_reopens_if_the_parts_were_treated_differently_or_never_met() {
    let mut register = accepted(&result("ABC", &[("AB", 1, 0), ("ABC", 1, 0)]));
    decide(&mut register, "R2", Treatment::Eliminate(Way::RemoveFlow));
    assert_eq!(after(&mut register, &result("AB", &[("AB", 2, 0)]))[0], "R1 AB reopened");

    let mut register = accepted(&result("ABC", &[("AB", 1, 0), ("BC", 1, 0)]));
    assert_eq!(after(&mut register, &result("ABC", &[("ABC", 2, 0)]))[0], "R1 ABC reopened");
}

#[test]
fn a_finding_that_vanishes_beside_an_unchanged_one_is_closed() {
    let mut register = accepted(&result("ABC", &[("AB", 1, 0), ("BC", 1, 0)]));
    let rest = result("ABC", &[("BC", 1, 0)]);
    assert_eq!(after(&mut register, &rest), ["R1 AB closed", "R2 BC accepted"]);
}

#[test]
fn only_a_run_with_no_blind_spot_on_its_branches_closes_a_finding() {
    for reason in Reason::ALL {
        let mut register = accepted(&result("ABC", &[("AB", 1, 0)]));
        let nothing = result("ABC", &[]);
        assert_eq!(after(&mut register, &blind(nothing.clone(), "B", reason)), ["R1 AB accepted?"]);
        assert_eq!(after(&mut register, &blind(nothing, "C", reason)), ["R1 AB closed"]);
    }
}

#[test]
fn a_branch_that_went_dark_is_still_watched_after_it_left_via() {
    let mut register = accepted(&result("ABC", &[("ABC", 1, 0)]));
    let dark = |findings| blind(result("ABC", findings), "C", Reason::Unreachable);
    assert_eq!(after(&mut register, &dark(&[("AB", 1, 0)])), ["R1 AB accepted"]);
    assert_eq!(after(&mut register, &dark(&[])), ["R1 AB accepted?"]);
}

#[test]
fn removing_a_supplier_closes_its_finding_once_the_list_is_confirmed() {
    let mut register = accepted(&result("AB", &[("AB", 1, 0)]));
    let unconfirmed = blind(result("A", &[]), "self", Reason::Unconfirmed);
    assert_eq!(after(&mut register, &unconfirmed), ["R1 AB accepted?"]);
    assert_eq!(after(&mut register, &result("A", &[])), ["R1 AB closed"]);
}

#[test]
fn a_result_that_claims_nothing_closes_nothing() {
    let mut register = accepted(&result("AB", &[("AB", 1, 0)]));
    assert_eq!(after(&mut register, &Assessment::new(None)), ["R1 AB accepted?"]);
}

#[test]
fn a_closed_finding_comes_back_under_its_id() {
    let mut register = accepted(&result("ABC", &[("AB", 1, 0)]));
    observe(&mut register, &result("ABC", &[]));
    assert_eq!(after(&mut register, &result("ABC", &[("ABC", 1, 0)])), ["R1 ABC reopened"]);
    assert!(register.entries()[0].events.iter().any(|event| event.kind == EventKind::Returned));
}

#[test]
fn an_upper_bound_neither_reopens_nor_masks_later_growth() {
    let exact = result("AB", &[("A", 1, 0), ("AB", 1, 2)]);
    let mut bound = on_paper(exact.clone());
    bound.findings[0].focal_points = 5;
    let mut register = accepted(&exact);
    assert_eq!(after(&mut register, &bound), ["R1 A accepted", "R2 AB accepted"]);
    let grown = result("AB", &[("A", 2, 0), ("AB", 2, 1)]);
    assert_eq!(after(&mut register, &grown), ["R1 A reopened", "R2 AB reopened"]);
}

#[test]
fn a_loop_has_an_entry_that_any_blind_branch_keeps() {
    let mut looped = result("AB", &[]);
    looped.looped = true;
    let mut register = accepted(&looped.concluded());
    assert_eq!(register.find("loop").unwrap().title(), "Loop back to this organisation");
    let dark = blind(result("AB", &[]), "B", Reason::Refused);
    assert_eq!(after(&mut register, &dark), ["R1  accepted?"]);
    assert_eq!(after(&mut register, &result("AB", &[])), ["R1  closed"]);
}

#[test]
fn a_sub_processor_given_both_labels_has_an_entry_until_one_is_taken_away() {
    let (mut register, opaque) =
        (Register::default(), blind(result("A", &[]), "A", Reason::Opaque));
    register.observe(&opaque, &policy("A", "A"), day(0));
    assert_eq!(lines(&register), ["R1 A open"]);
    register.observe(&opaque, &policy("A", ""), day(1));
    assert_eq!(lines(&register), ["R1 A closed"]);
}

#[test]
fn a_later_decision_takes_force_and_the_earlier_one_stays() {
    let mut register = accepted(&result("AB", &[("AB", 1, 0)]));
    decide(&mut register, "r1", Treatment::Eliminate(Way::ChangeProvider));
    let entry = register.find("b, a").unwrap();
    let made: Vec<_> = register.decisions(entry).iter().map(|d| d.decision.treatment).collect();
    assert_eq!(made, [Treatment::Accept, Treatment::Eliminate(Way::ChangeProvider)]);
    assert_eq!(register.decision(entry).unwrap().number, 2);
}

#[test]
fn a_refused_decision_changes_nothing() {
    let mut register = accepted(&result("AB", &[("AB", 1, 0)]));
    let before = register.clone();
    let mut attempt = |id: &str, owner: &str, reason: &str| {
        let decision = Decision::new(Treatment::Mitigate, owner, reason);
        register.decide(id.parse().unwrap(), decision, day(1)).unwrap_err()
    };
    assert!(matches!(attempt("R1", " ", "why"), Error::Blank("owner")));
    assert!(matches!(attempt("R1", "DPO", &"x".repeat(10_001)), Error::TooLong("reason")));
    assert!(matches!(attempt("R9", "DPO", "why"), Error::NoSuchEntry(_)));
    assert_eq!(register, before);
}
