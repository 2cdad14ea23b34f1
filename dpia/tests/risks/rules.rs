use cusp_dpia::rules::{Outcome, Policy, Rule};
use cusp_protocol::{Assessment, Reason};

use crate::model::{blind, letters, policy, result};

fn outcome(policy: &Policy, result: &Assessment) -> Outcome {
    policy.check(result)[0].outcome
}

#[test]
fn a_party_reached_through_both_labels_is_a_possible_breach() {
    let breaches = policy("A", "C").breaches(&result("ABC", &[("AB", 1, 0), ("ABC", 1, 1)]));
    assert_eq!(breaches.len(), 1);
    assert_eq!(breaches[0].via, letters("ABC"));
    assert_eq!(
        breaches[0].to_string(),
        "\"ciphertext\" (through C) and \"key\" (through A) may meet at 2 parties that they share."
    );
}

#[test]
fn a_finding_that_is_all_downstream_breaches_too() {
    assert_eq!(outcome(&policy("A", "B"), &result("AB", &[("AB", 0, 1)])), Outcome::Breached);
}

#[test]
fn one_sub_processor_given_both_labels_is_one_breach_whatever_lies_below() {
    let breaches = policy("A", "A").breaches(&result("AB", &[("A", 1, 0), ("AB", 1, 0)]));
    assert_eq!(breaches.len(), 1);
    assert!(breaches[0].direct);
}

#[test]
fn a_rule_is_kept_only_if_every_labelled_branch_was_seen_in_full() {
    let (policy, apart) = (policy("A", "C"), result("ABC", &[("AB", 1, 0)]));
    assert_eq!(outcome(&policy, &apart), Outcome::Kept);
    for reason in Reason::ALL {
        assert_eq!(outcome(&policy, &blind(apart.clone(), "B", reason)), Outcome::Kept);
        assert_eq!(outcome(&policy, &blind(apart.clone(), "C", reason)), Outcome::Unverified);
        assert_eq!(outcome(&policy, &blind(apart.clone(), "self", reason)), Outcome::Unverified);
    }
}

#[test]
fn a_loop_or_a_result_older_than_a_sub_processor_verifies_nothing() {
    let mut looped = result("AB", &[]);
    looped.looped = true;
    assert_eq!(outcome(&policy("A", "B"), &looped.concluded()), Outcome::Unverified);
    assert_eq!(outcome(&policy("A", "C"), &result("AB", &[])), Outcome::Unverified);
}

#[test]
fn a_label_that_nobody_has_is_pointed_out() {
    let check = &policy("A", "").check(&result("AB", &[]))[0];
    assert_eq!(check.outcome, Outcome::Unused);
    assert!(check.to_string().contains("no sub-processor has the label \"ciphertext\""));
}

#[test]
fn order_case_and_spaces_do_not_make_another_rule() {
    assert_eq!(Rule::new(" Card  Start", "key").unwrap(), Rule::new("KEY", "card start").unwrap());
    assert!(Rule::new("key", "KEY").is_err());
    assert!(Rule::new("key", " ").is_err());
    assert!(serde_json::from_str::<Rule>(r#"["a", "a"]"#).is_err());
}
