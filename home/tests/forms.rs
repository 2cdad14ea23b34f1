//! What a front end with forms relies on: revisions, previews, and names to confirm.

use cusp_dpia::list::{List, Options};
use cusp_home::Home;
use cusp_home::actions::{self, Error, ListImport, NewParty, OwnImport, Whose};
use tempfile::TempDir;

fn list(text: &str) -> List {
    List::parse(text.as_bytes(), Some("csv"), Options::default()).unwrap()
}

fn shop() -> (TempDir, Home) {
    let folder = tempfile::tempdir().unwrap();
    let (home, _) = actions::init(&folder.path().join("home"), NewParty::new("Shop")).unwrap();
    let own = list("Supplier,Website\nMail,mail.example\nVault,vault.example\n");
    actions::import_own(&home, None, &OwnImport::new(own, "own.csv")).unwrap();
    (folder, home)
}

#[test]
fn of_two_changes_to_one_revision_only_one_is_made() {
    let (_folder, home) = shop();
    let seen = home.unchanged_since(home.revision().unwrap());
    let label =
        |label: &str| actions::set_labels(&seen, None, &[("Mail".into(), vec![label.into()])]);
    let outcomes = std::thread::scope(|scope| {
        ["a", "b"]
            .map(|text| scope.spawn(move || (text, label(text))))
            .map(|one| one.join().unwrap())
    });
    let is_stale =
        |outcome: &Result<(), Error>| matches!(outcome, Err(Error::Home(cusp_home::Error::Stale)));
    assert_eq!(outcomes.iter().filter(|(_, outcome)| is_stale(outcome)).count(), 1);
    let (winner, _) = outcomes.iter().find(|(_, outcome)| outcome.is_ok()).unwrap();
    assert_eq!(home.settings().unwrap().services["default"].subprocessors["Mail"].data, [*winner]);
}

#[test]
fn a_preview_saves_nothing_and_says_what_the_import_then_does() {
    let (_folder, home) = shop();
    let before = home.revision().unwrap();
    let rows = list("Sub-processor,Website\nCloud,cloud.example\nPrinter,printer.example\n");
    let mut import = ListImport::new("Mail", rows, None);
    import.choices.insert("Printer".into(), false);

    let preview = actions::preview_lists(&home, std::slice::from_ref(&import)).unwrap();
    assert_eq!(preview.lists[0].changes.added, ["Cloud"]);
    assert_eq!(home.revision().unwrap(), before);

    assert_eq!(
        actions::import_list(&home, &import, false).unwrap().changes,
        preview.lists[0].changes
    );
    assert_ne!(home.revision().unwrap(), before);
    let again =
        actions::counted_rows(&home, Whose::Supplier("Mail"), &import.list, &Default::default());
    assert_eq!(again, ["Cloud".to_owned()].into());
}

#[test]
fn a_name_on_two_lists_waits_until_the_user_has_chosen() {
    let (_folder, home) = shop();
    for (supplier, rows) in [("Mail", "Paperkite GmbH\nLoneprint Ltd"), ("Vault", "Paperkite")] {
        let import = ListImport::new(supplier, list(&format!("Sub-processor\n{rows}\n")), None);
        actions::import_list(&home, &import, false).unwrap();
    }
    let [only] = &actions::namesakes(&home).unwrap()[..] else { panic!("one name stands twice") };
    assert_eq!((only.places.len(), only.is_one_company), (2, None));

    actions::choose_name(&home, &only.name, false).unwrap();
    assert_eq!(actions::namesakes(&home).unwrap()[0].is_one_company, Some(false));
}
