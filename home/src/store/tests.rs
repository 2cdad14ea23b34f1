use cusp_dpia::register::{Decision, Status, Treatment};
use cusp_protocol::{Assessment, Branch, Finding, Mode, Reason};
use jiff::Timestamp;

use super::*;
use crate::Settings;

const SERVICE: &str = "a'; --";

fn home() -> (tempfile::TempDir, Home) {
    let folder = tempfile::tempdir().unwrap();
    let home = Home::init(folder.path(), &Settings::new("Shop")).unwrap();
    (folder, home)
}

fn day(n: i64) -> Timestamp {
    Timestamp::from_second(n * 86_400).unwrap()
}

fn record(n: i64, shared: bool) -> Record {
    let via = vec!["A".to_owned(), "B".to_owned()];
    let mut result = Assessment::new(Some(Mode::Blinded));
    result.branches = via.iter().map(|name| Branch::new(name.clone(), 2)).collect();
    result.findings.extend(shared.then(|| Finding::new(via, 1, 0)));
    Record::new(SERVICE, day(n), result.concluded())
}

fn accept(store: &mut Store, owner: &str) {
    let decision = Decision::new(Treatment::Accept, owner, "only postcodes meet");
    store.decide(SERVICE, "R1".parse().unwrap(), decision).unwrap();
}

fn status(store: &Store) -> Status {
    store.register(SERVICE).unwrap().entries()[0].status()
}

#[test]
fn decisions_outlive_the_history_and_cannot_be_changed() {
    let (_folder, home) = home();
    let mut store = Store::open(&home).unwrap();
    store.record(record(0, true)).unwrap();
    accept(&mut store, "DPO");
    for n in 1..15 {
        store.record(record(n, false)).unwrap();
    }
    assert_eq!(store.prune(day(999), 1).unwrap(), 5);
    for sql in ["DELETE FROM risk_decisions", "UPDATE risk_decisions SET body = ''"] {
        assert!(store.connection.execute(sql, []).is_err());
    }
    let risks = Store::open(&home).unwrap().risks(SERVICE).unwrap();
    let entry = &risks.register.entries()[0];
    assert_eq!(entry.status(), Status::Closed);
    assert_eq!(risks.register.decisions(entry)[0].decision.owner, "DPO");
    assert_eq!(risks.previous.unwrap().at, day(13));
    assert_eq!(risks.last_change.unwrap().0, day(1));
    assert!(store.register("another").unwrap().entries().is_empty());
}

#[test]
fn an_older_standing_result_does_not_undo_a_fresher_run() {
    let (_folder, home) = home();
    let mut store = Store::open(&home).unwrap();
    store.record(record(5, true)).unwrap();
    store.record(Record { as_of: day(4), ..record(6, false) }).unwrap();
    assert_eq!(status(&store), Status::Open);
    assert_eq!(store.risks(SERVICE).unwrap().latest.unwrap().at, day(5));
    store.record(Record { as_of: day(6), ..record(7, false) }).unwrap();
    assert_eq!(status(&store), Status::Closed);
    // The clock has been set back.
    store.record(record(1, true)).unwrap();
    assert_eq!(status(&store), Status::Open);
}

#[test]
fn a_new_label_or_list_does_not_let_an_older_standing_result_close_a_finding() {
    let (_folder, home) = home();
    let mut store = Store::open(&home).unwrap();
    store.record(record(5, true)).unwrap();
    let mut older = Record { as_of: day(4), ..record(6, false) };
    older.labels = [("A".into(), vec!["key".into()]), ("B".into(), vec!["text".into()])].into();
    older.rules = vec![["key".into(), "text".into()]];
    store.record(older.clone()).unwrap();
    assert_eq!(status(&store), Status::Open);
    assert_eq!(store.register(SERVICE).unwrap().entries()[0].breaches.len(), 1);
    assert_eq!(store.freshest(SERVICE).unwrap().unwrap().as_of, day(5));

    older.ids_digest = Some("with another list".into());
    store.record(older.clone()).unwrap();
    assert_eq!(status(&store), Status::Open);
    older.ids_digest = Some("without B".into());
    older.assessment.branches.pop();
    store.record(older).unwrap();
    assert_eq!(status(&store), Status::Closed);
}

#[test]
fn decisions_made_at_once_are_all_kept() {
    let (_folder, home) = home();
    Store::open(&home).unwrap().record(record(0, true)).unwrap();
    std::thread::scope(|scope| {
        for n in 0..6 {
            let home = &home;
            scope.spawn(move || accept(&mut Store::open(home).unwrap(), &format!("owner {n}")));
        }
    });
    let register = Store::open(&home).unwrap().register(SERVICE).unwrap();
    assert_eq!(register.decisions(&register.entries()[0]).len(), 6);
}

#[test]
fn records_come_back_by_service_and_mode() {
    let (_folder, home) = home();
    let mut store = Store::open(&home).unwrap();
    let mut record = |service: &str, mode| {
        store.record(Record::new(service, day(1), Assessment::new(Some(mode)))).unwrap()
    };
    let first = record("a'; --", Mode::Standing);
    let other = record("b", Mode::Standing);
    let last = record("a'; --", Mode::Blinded);
    let store = Store::open(&home).unwrap();
    assert_eq!(store.history(None, 2).unwrap(), [last.clone(), other]);
    assert_eq!(store.latest("a'; --", Some(Mode::Standing)).unwrap().as_ref(), Some(&first));
    assert_eq!(store.previous(&last).unwrap(), Some(first));
}

#[test]
fn pruning_drops_the_old_but_leaves_each_service_its_last_ten() {
    let (_folder, home) = home();
    let mut store = Store::open(&home).unwrap();
    for (service, days) in [("quiet", 0..12), ("busy", 80..100)] {
        for n in days {
            store.record(Record::new(service, day(n), Assessment::new(None))).unwrap();
        }
    }
    assert_eq!(store.prune(day(100), 15).unwrap(), 2 + 5);
    assert_eq!(store.history(Some("quiet"), 99).unwrap().last().unwrap().at, day(2));
    assert_eq!(store.history(Some("busy"), 99).unwrap().last().unwrap().at, day(85));
}

#[test]
fn a_newer_or_damaged_file_is_refused() {
    let (_folder, home) = home();
    Store::open(&home).unwrap().connection.pragma_update(None, "user_version", 3).unwrap();
    let newer = std::fs::read(home.path().join(FILE)).unwrap();
    assert!(matches!(Store::open(&home), Err(Error::Newer { version: 3, .. })));
    assert_eq!(std::fs::read(home.path().join(FILE)).unwrap(), newer);
    std::fs::write(home.path().join(FILE), [7; 4096]).unwrap();
    assert!(Store::open(&home).unwrap_err().to_string().contains("every decision"));
}

#[test]
fn a_clock_that_is_years_ahead_deletes_nothing() {
    let (_folder, home) = home();
    let mut store = Store::open(&home).unwrap();
    for n in (0..31).chain(3_700..3_730).chain(31..45) {
        store.record(record(n, false)).unwrap();
        assert_eq!(store.prune_steadily(100).unwrap(), 0, "on day {n}");
    }
    for n in (50..200).step_by(5) {
        store.record(record(n, false)).unwrap();
    }
    assert!(store.prune_steadily(100).unwrap() >= 45);
}

#[test]
fn a_standing_result_that_saw_more_counts_after_a_walk_that_met_an_outage() {
    let (_folder, home) = home();
    let mut store = Store::open(&home).unwrap();
    let mut walk = record(5, false);
    walk.assessment.blind_spots.insert(Reason::Unreachable, 1);
    store.record(walk).unwrap();
    let standing = Record { as_of: day(4), ..record(6, true) };
    assert!(store.is_news(&standing).unwrap());
    store.record(standing.clone()).unwrap();
    assert_eq!(status(&store), Status::Open);
    assert!(!store.is_news(&standing).unwrap());
}

#[test]
fn a_standing_result_closes_what_a_walk_found_only_from_the_next_epoch_on() {
    let (_folder, home) = home();
    let mut store = Store::open(&home).unwrap();
    store.record(record(5, true)).unwrap();
    let standing =
        |began| Record { epoch: Some(1), epoch_began: Some(day(began)), ..record(7, false) };
    assert!(!store.is_news(&standing(4)).unwrap());
    store.record(standing(4)).unwrap();
    assert_eq!(status(&store), Status::Open);
    store.record(standing(6)).unwrap();
    assert_eq!(status(&store), Status::Closed);
}

#[test]
fn a_flapping_result_leaves_a_bounded_number_of_events() {
    let (_folder, home) = home();
    let mut store = Store::open(&home).unwrap();
    store.connection.execute_batch("PRAGMA synchronous = OFF").unwrap();
    for n in 0..150 {
        store.record(record(n, n % 2 == 0)).unwrap();
    }
    let events = store.register(SERVICE).unwrap().entries()[0].events.clone();
    assert_eq!((events.len(), events[0].at, events[99].at), (100, day(0), day(149)));
    assert_eq!(events[1].kind.to_string(), "51 older events left out here.");
}
