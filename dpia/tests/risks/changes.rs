use cusp_dpia::register::Changes;
use cusp_protocol::Reason;

use crate::model::{blind, on_paper, result};

#[test]
fn a_new_supplier_reads_as_growth_and_not_as_one_gone_and_one_new() {
    let changes =
        Changes::between(&result("AB", &[("AB", 1, 0)]), &result("ABC", &[("ABC", 1, 0)]));
    assert_eq!(
        changes.sentences(),
        ["Grew to 1 focal point via A, B and C: it is now also reached through C.", "Added: C."]
    );
    assert!(changes.worse());
}

#[test]
fn a_finding_behind_a_blind_spot_is_not_called_gone() {
    let found = result("AB", &[("AB", 1, 1)]);
    assert_eq!(
        Changes::between(&found, &blind(result("AB", &[]), "A", Reason::Unreachable)).sentences(),
        [
            "The verdict went from found to unknown.",
            "Not seen, but may be hidden: 1 focal point and 1 downstream via A and B.",
            "Now 1 unreachable blind spot (was 0).",
        ]
    );
    let mended = Changes::between(&found, &result("AB", &[]));
    assert_eq!(mended.sentences()[1], "Gone: 1 focal point and 1 downstream via A and B.");
    assert!(!mended.worse());
}

#[test]
fn a_change_of_mode_is_no_change() {
    let exact = result("AB", &[("AB", 2, 1)]);
    assert_eq!(Changes::between(&exact, &on_paper(exact.clone())), Changes::default());
    assert_eq!(Changes::between(&on_paper(exact.clone()), &exact), Changes::default());
}
