//! A party whose secret or adopted id changes is one party in every epoch.

use cusp_protocol::wire::Request;
use cusp_protocol::{Identities, Mode, PublicId, Reason, Secret, Verdict};

use crate::rig::{AT_ONCE, DIAMOND, Rig, secs, spots};

const EPOCH: u64 = 600;

fn id() -> Option<PublicId> {
    PublicId::new("x.example").ok()
}

fn secret(byte: u8) -> Secret {
    Secret::from_bytes([byte; 32])
}

/// Starts `name` with this secret from this record, in place of the party that runs.
fn start(rig: &mut Rig, name: &str, byte: u8, record: Identities) {
    rig.config(name).identities = record;
    let (host, config) = (rig.host(name), rig.config(name).clone());
    rig.net.start(host, secret(byte), config);
}

/// The record that is on disk after a kill, or after a stop in good order.
fn record(rig: &mut Rig, name: &str, killed: bool) -> Identities {
    let host = rig.host(name);
    rig.net.with(host, |party, _| if killed { party.identities() } else { party.retire() }).unwrap()
}

/// The diamond, with S assessing: X has answered A, and B has not asked X yet.
fn half_answered(mode: Mode) -> Rig {
    let mut rig = Rig::new(DIAMOND, mode);
    let (b, x) = (rig.host("B"), rig.host("X"));
    rig.tap(move |message| {
        let late = (message.from, message.to) == (b, x)
            && !matches!(Request::decode(message.bytes), Ok(Request::Collect { .. }));
        vec![if late { secs(2) } else { AT_ONCE }]
    });
    start(rig.start(), "X", 1, Identities::default());
    if mode != Mode::Standing {
        rig.begin_walk("S", secs(30));
    }
    rig.wait(secs(1));
    rig
}

fn outcome(rig: &mut Rig) -> cusp_protocol::Assessment {
    if rig.mode == Mode::Standing { rig.assess("S") } else { rig.conclusion(secs(33)).unwrap() }
}

/// Whether S knows X by its public id.
fn is_public(rig: &mut Rig) -> bool {
    let mut directory = cusp_protocol::Directory::default();
    directory.names.extend(id().map(|id| (id, "X".to_owned())));
    rig.config("S").directory = directory.into();
    rig.apply("S");
    let result = rig.assess("S");
    assert_eq!((result.parties, result.focal_points), (3, 1));
    !result.recognised.is_empty()
}

#[test]
fn an_id_adopted_between_two_answers_waits_for_a_new_epoch() {
    for mode in Mode::ALL {
        for restart in [None, Some(true), Some(false)] {
            let mut rig = half_answered(mode);
            rig.config("X").adopted = id();
            match restart {
                None => rig.apply("X"),
                Some(killed) => {
                    let record = record(&mut rig, "X", killed);
                    start(&mut rig, "X", 1, record);
                }
            }
            let result = outcome(&mut rig);
            assert_eq!((result.parties, result.focal_points), (3, 1), "{mode} {restart:?}");
            assert!(!is_public(&mut rig), "{mode} {restart:?}");
            rig.wait(secs(EPOCH) - rig.net.elapsed());
            // A party that was killed may have answered for the next epoch too.
            assert_eq!(is_public(&mut rig), restart != Some(true), "{mode} {restart:?}");
            rig.wait(secs(EPOCH));
            assert!(is_public(&mut rig), "{mode} {restart:?}");
        }
    }
}

#[test]
fn a_new_secret_between_two_answers_is_a_blind_spot_and_then_mends_itself() {
    for mode in Mode::ALL {
        for killed in [true, false] {
            let mut rig = half_answered(mode);
            let stored = record(&mut rig, "X", killed);
            start(&mut rig, "X", 2, stored);
            let result = outcome(&mut rig);
            assert_eq!(spots(&result), [(Reason::Refused, 1)], "{mode} {killed}");

            // A further restart does not forget the old secret's epochs.
            let stored = record(&mut rig, "X", killed);
            start(&mut rig, "X", 2, stored);
            assert_eq!(rig.assess("S").verdict, Verdict::Unknown, "{mode} {killed}");
            rig.wait(secs(if killed { 2 * EPOCH } else { EPOCH }) - rig.net.elapsed());
            let result = rig.assess("S");
            assert_eq!((result.focal_points, spots(&result)), (1, vec![]), "{mode} {killed}");
        }
    }
}

#[test]
fn without_its_record_a_new_secret_would_pass_for_a_second_party() {
    let mut rig = half_answered(Mode::Blinded);
    start(&mut rig, "X", 2, Identities::default());
    assert_eq!(outcome(&mut rig).parties, 4);
}

#[test]
fn an_identity_that_has_not_answered_gives_way_at_once() {
    let mut rig = Rig::new(DIAMOND, Mode::Blinded);
    let stored = record(rig.start(), "X", false);
    start(&mut rig, "X", 2, stored);
    rig.config("X").adopted = id();
    rig.apply("X");
    assert!(is_public(&mut rig));
}

#[test]
fn a_kill_in_the_middle_of_a_change_leaves_neither_identity_the_epochs_in_doubt() {
    let mut rig = half_answered(Mode::Blinded);
    let stored = record(&mut rig, "X", true).followed_by(&secret(1), id().as_ref());
    rig.config("X").adopted = id();
    start(&mut rig, "X", 1, stored);
    assert_eq!(spots(&outcome(&mut rig)), [(Reason::Refused, 1)]);
    rig.wait(secs(2 * EPOCH));
    assert!(is_public(&mut rig));
}

#[test]
fn a_source_that_adopts_an_id_in_mid_walk_still_sees_its_loop() {
    let mut rig = Rig::new("S>A A>S", Mode::Blinded);
    rig.tap(|_| vec![secs(1) / 2]).start().begin_walk("S", secs(30));
    rig.wait(secs(1) / 4);
    rig.config("S").adopted = id();
    rig.apply("S");
    assert!(rig.conclusion(secs(33)).unwrap().looped);
}

#[test]
fn a_party_on_a_loop_does_not_call_itself_clear_under_a_new_secret() {
    let mut rig = Rig::new("S>A A>S", Mode::Standing);
    assert!(rig.start().assess("S").looped);
    let stored = record(&mut rig, "S", false);
    start(&mut rig, "S", 2, stored);
    assert_eq!(rig.assess("S").verdict, Verdict::Unknown);
    rig.wait(secs(EPOCH));
    assert!(rig.assess("S").looped);
}

#[test]
fn a_clock_that_was_years_ahead_does_not_silence_a_new_secret_for_years() {
    let mut rig = Rig::new(DIAMOND, Mode::Blinded);
    let (x, stored) = (rig.host("X"), record(rig.start(), "X", true));
    rig.net.set_clock_ahead(x, secs(10 * 365 * 86_400));
    start(&mut rig, "X", 2, stored);
    let stored = record(&mut rig, "X", true);
    rig.net.set_clock_ahead(x, AT_ONCE);
    start(&mut rig, "X", 2, stored);
    let verdicts = [0; 7].map(|_| {
        let verdict = rig.assess("S").verdict;
        rig.wait(secs(EPOCH));
        verdict
    });
    assert_eq!((verdicts[0], verdicts[6]), (Verdict::Unknown, Verdict::Found));
}
