//! Settings, peers and epochs that change under a run.

use cusp_protocol::wire::Request;
use cusp_protocol::{Mode, PublicId, Reason, Verdict};

use crate::rig::{AT_ONCE, DIAMOND, Rig, secs, spots};

#[test]
fn an_unconfirmed_list_is_one_blind_spot_even_on_a_loop() {
    for mode in Mode::ALL {
        for (edges, name) in [("S>A A>X", "X"), ("S>A", "S"), ("S>A A>S", "S"), (DIAMOND, "X")] {
            let mut rig = Rig::new(edges, mode);
            rig.config(name).services[0].confirmed = false;
            assert_eq!(
                spots(&rig.start().assess("S")),
                [(Reason::Unconfirmed, 1)],
                "{mode} {edges}"
            );
        }
    }
}

#[test]
fn revoking_ends_what_the_customer_has_open() {
    let mut rig = Rig::new("S>A A>X", Mode::Blinded);
    rig.config("X").answer_delay = secs(20);
    rig.start().begin_walk("S", secs(30));
    rig.wait(secs(1));
    rig.config("A").services[0].customers.clear();
    rig.apply("A");
    assert_eq!(rig.conclusion(secs(0)).unwrap().parties, 0);
    assert_eq!(spots(&rig.assess("S")), [(Reason::Refused, 1)]);
    assert_eq!(rig.total(|totals| totals.open_queries), 0);
}

#[test]
fn a_changed_list_shows_at_once_at_home_and_next_epoch_upstream() {
    let mut rig = Rig::new(&format!("R>S {DIAMOND}"), Mode::Standing);
    let b = rig.config("S").services[0].children.pop().unwrap();
    assert_eq!(rig.start().assess("S").verdict, Verdict::Clear);

    rig.config("S").services[0].children.push(b);
    rig.apply("S");
    let meanwhile = rig.standing("S").unwrap();
    assert_eq!((meanwhile.current, meanwhile.assessment.verdict), (false, Verdict::Unknown));
    rig.wait(secs(0));
    assert_eq!(rig.standing("S").unwrap().assessment.focal_points, 1);

    rig.restart(rig.host("R"));
    assert_eq!(rig.assess("R").focal_points, 0);
    assert_eq!(rig.assess("R").focal_points, 1);

    rig.config("S").services[0].children.pop();
    rig.apply("S");
    assert_eq!(rig.standing("S").unwrap().assessment.verdict, Verdict::Clear);
}

#[test]
fn a_list_that_nobody_has_pulled_is_served_as_it_is_now() {
    let mut rig = Rig::new("S>A A>X", Mode::Standing);
    rig.config("A").services[0].confirmed = false;
    rig.restart(rig.host("X"));
    rig.restart(rig.host("A"));
    rig.wait(secs(5));
    rig.config("A").services[0].confirmed = true;
    rig.apply("A");
    rig.restart(rig.host("S"));
    assert_eq!(rig.assess("S").verdict, Verdict::Clear);
}

#[test]
fn a_child_that_comes_up_late_mends_the_own_result_and_then_the_next_epoch() {
    let mut rig = Rig::new(&format!("R>S {DIAMOND}"), Mode::Standing);
    let late = rig.start().host("B");
    rig.net.stop(late);
    assert_eq!(spots(&rig.assess("S")), [(Reason::Unreachable, 1)]);
    rig.restart(late);
    assert!(rig.assess("S").exact);
    assert_eq!(spots(&rig.standing("R").unwrap().assessment), [(Reason::Unreachable, 1)]);
    assert!(rig.assess("R").exact);
}

#[test]
fn a_restart_in_mid_pull_is_a_blind_spot_until_the_next_epoch() {
    let mut rig = Rig::new("S>A A>B B>C C>D", Mode::Standing).unheld();
    rig.tap(|_| vec![secs(1) / 10]).start().wait(secs(1) / 4);
    rig.restart(rig.host("A"));
    let result = rig.assess("S");
    assert_eq!(
        (result.verdict, spots(&result)),
        (Verdict::Unknown, vec![(Reason::Unreachable, 1)])
    );
    assert!(result.branches[0].failure.as_ref().unwrap().detail.contains("restarted"));
    rig.wait(secs(400));
    assert_eq!(rig.standing("S").unwrap().assessment.verdict, Verdict::Clear);
}

#[test]
fn marks_of_a_lost_child_do_not_hide_a_longer_live_path() {
    // L serves the marks of X and Y and is then lost. The live way to them is three steps longer.
    let mut rig = Rig::new("R>S S>L L>M M>X X>Y Y>Z S>A A>B B>C C>M", Mode::Standing).unheld();
    let lost = rig.host("L");
    rig.tap(move |message| match Request::decode(message.bytes) {
        Ok(Request::Pull { layer: 4.., .. }) if message.to == lost => vec![],
        _ => vec![if message.is_request { AT_ONCE } else { secs(1) / 10 }],
    });
    let result = rig.start().assess("R");
    assert_eq!((result.parties, spots(&result)), (9, vec![(Reason::Unreachable, 1)]));
}

#[test]
fn clocks_one_epoch_apart_agree_and_two_apart_are_refused() {
    for mode in Mode::ALL {
        for (ahead, expected) in [(600, vec![]), (1200, vec![(Reason::Refused, 1)])] {
            let mut rig = Rig::new(DIAMOND, mode);
            rig.net.set_clock_ahead(rig.host("B"), secs(ahead));
            let result = rig.start().assess("S");
            assert_eq!(
                (result.focal_points, spots(&result)),
                (u64::from(ahead == 600), expected),
                "{mode}"
            );
        }
    }
}

#[test]
fn a_party_that_adopts_an_id_in_mid_epoch_keeps_one_pseudonym_in_all_services() {
    let mut rig = Rig::new("S>A S>B A>X/a B>X/b", Mode::Standing);
    ["X", "A"].into_iter().for_each(|name| rig.restart(rig.host(name)));
    rig.wait(secs(5));
    rig.config("X").adopted = Some(PublicId::new("x.example").unwrap());
    rig.apply("X");
    ["B", "S"].into_iter().for_each(|name| rig.restart(rig.host(name)));
    let result = rig.assess("S");
    assert_eq!((result.parties, result.focal_points), (3, 1));
}

#[test]
fn a_party_that_adopts_an_id_in_mid_epoch_still_knows_itself_on_a_loop() {
    let mut rig = Rig::new("S/a>A A>S/b", Mode::Standing);
    rig.restart(rig.host("S"));
    rig.wait(secs(5));
    rig.config("S").adopted = Some(PublicId::new("s.example").unwrap());
    rig.apply("S");
    rig.restart(rig.host("A"));
    assert!(rig.assess("S/a").looped);
}

#[test]
fn a_result_from_before_a_pause_is_not_shown() {
    for clock_jumps in [false, true] {
        let mut rig = Rig::new(DIAMOND, Mode::Standing);
        let x = rig.config("B").services[0].children.pop().unwrap();
        assert_eq!(rig.start().assess("S").verdict, Verdict::Clear);
        rig.config("B").services[0].children.push(x);
        rig.apply("B");

        if clock_jumps {
            (0..4).for_each(|host| rig.net.set_clock_ahead(host, secs(6000)));
        } else {
            rig.config("S").standing = false;
            rig.apply("S");
            rig.wait(secs(6000));
            rig.config("S").standing = true;
        }
        rig.apply("S");
        assert_eq!(rig.standing("S"), None);
        rig.wait(secs(1));
        let fresh = rig.standing("S").unwrap();
        assert_eq!((fresh.current, fresh.assessment.focal_points), (true, 1));
    }
}
