//! A made-up company to explore, in a temporary home of its own.
//!
//! It is built by the same actions as a real one. It has no partners, so it talks to nobody.

use cusp_dpia::list::{List, Options};
use cusp_dpia::register::{Decision, Level, Treatment};
use cusp_dpia::rules::Rule;
use cusp_node::actions::{self, ListImport, NewParty, OwnImport, RunOptions};
use cusp_node::home::Home;
use jiff::ToSpan;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use tempfile::TempDir;

use crate::failure::Failure;

/// The example's home, which is removed when this is dropped.
pub(crate) struct Example {
    home: Home,
    _folder: TempDir,
}

impl Example {
    /// A company that has assessed twice, with one list changed in between, and has begun to decide.
    pub(crate) fn new() -> Result<Self, Failure> {
        let folder = tempfile::Builder::new().prefix("cusp-example-").tempdir();
        let folder =
            folder.map_err(|error| Failure::broken(format!("cannot make the example: {error}")))?;
        let (home, _) =
            actions::init(&folder.path().join("home"), NewParty::new("Juniper Clinic"))?;
        let today = TimeZone::system().to_datetime(jiff::Timestamp::now()).date();

        let mut own = OwnImport::new(read(include_str!("suppliers.csv"))?, "suppliers.csv");
        own.data_as_labels = true;
        actions::import_own(&home, None, &own)?;
        actions::confirm(&home, None)?;
        actions::add_rule(&home, None, &Rule::new("encrypted back-ups", "encryption keys")?)?;
        import_and_assess(&home, include_str!("lists.txt"), today)?;

        let reason = "It gets only error reports, from which names and numbers are removed.";
        decide(&home, "Beaconwatch", Treatment::Accept, reason, today.saturating_add(300.days()))?;
        let reason = "Reminders will no longer say what the appointment is for.";
        decide(&home, "Textferry", Treatment::Mitigate, reason, today)?;
        let reason = "Both suppliers have agreed that it keeps no recordings.";
        decide(&home, "Wordforge AI", Treatment::Accept, reason, today.saturating_add(180.days()))?;
        import_and_assess(&home, include_str!("news.txt"), today)?;
        Ok(Self { home, _folder: folder })
    }

    pub(crate) fn home(&self) -> Home {
        self.home.clone()
    }
}

/// In `lists`, each paragraph starts with a supplier's name and the age of its list in days.
fn import_and_assess(home: &Home, lists: &str, today: Date) -> Result<(), Failure> {
    let mut imports = Vec::new();
    for paragraph in lists.replace('\r', "").split("\n\n") {
        let (head, rows) = paragraph.split_once('\n').unwrap_or_default();
        let (supplier, age) = head.split_once(", ").unwrap_or_default();
        let list = read(&format!("Sub-processor,Website,Purpose,Country\n{rows}"))?;
        let source = format!("{}.example/legal", supplier.to_lowercase().replace(' ', "-"));
        let mut import = ListImport::new(supplier, list, Some(source));
        import.date = age.parse::<i64>().ok().map(|age| today.saturating_sub(age.days()));
        imports.push(import);
    }
    if let Some(failure) = actions::import_lists(home, &imports, true)?.outcome.failures.pop() {
        return Err(failure.into());
    }
    actions::assess(home, None, RunOptions::default(), |_| {})?;
    Ok(())
}

fn decide(
    home: &Home,
    provider: &str,
    treatment: Treatment,
    reason: &str,
    review: Date,
) -> Result<(), Failure> {
    let mut decision = Decision::new(treatment, "Data protection officer", reason);
    (decision.severity, decision.likelihood) = (Some(Level::Limited), Some(Level::Negligible));
    decision.review = Some(review);
    actions::decide(home, None, &[provider.to_owned()], &decision)?;
    Ok(())
}

fn read(table: &str) -> Result<List, Failure> {
    Ok(List::parse(table.as_bytes(), Some("csv"), Options::default())?)
}
