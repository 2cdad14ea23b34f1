//! Measures what a curious customer can tell from the shape of `standing` answers, on any graph file.
//!
//! ```sh
//! cargo run --release -p cusp-testnet --example attacks -- examples/cyclic.csv
//! ```
//!
//! Every service in the file is taken for a party that runs a peer. The real protocol runs in memory,
//! once with held layers and once without. `docs/privacy.md` explains the attacks.

mod attacks;
mod observe;
mod plain;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;

use cusp_dpia::graph::Graph;
use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

use attacks::Sight;
use observe::Answer;
use plain::Lists;

/// The most suppliers that are each given a secret addition. Each costs two runs of its chain.
const MOST_ADDITIONS: usize = 200;

fn main() -> ExitCode {
    let Some(path) = std::env::args_os().nth(1).map(PathBuf::from) else {
        eprintln!("usage: attacks GRAPH.csv");
        return ExitCode::from(2);
    };
    let lists = match Graph::read(&path) {
        Ok(graph) => Lists::of(&graph),
        Err(error) => {
            eprintln!("error: {}: {error}", path.display());
            return ExitCode::FAILURE;
        }
    };
    let mut table = Table::default();
    let mut rng = StdRng::seed_from_u64(0);
    test_known_lists(&lists, &mut rng, &mut table);
    test_secret_additions(&lists, &mut rng, &mut table);
    table.print();
    ExitCode::SUCCESS
}

/// What an attack tries, in the order of the table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Row {
    RightTotals,
    OneLayer,
    Count,
    DirectHit,
    DirectFalseHit,
    TimingHit,
    TimingFalseHit,
    Addition,
}

impl Row {
    fn title(self) -> &'static str {
        match self {
            Self::RightTotals => "Answers with the right totals",
            Self::OneLayer => "Answers in one layer",
            Self::Count => "Direct sub-processors counted right",
            Self::DirectHit => "Direct uses taken for direct",
            Self::DirectFalseHit => "Indirect uses taken for direct",
            Self::TimingHit => "Direct uses taken for direct, by timing",
            Self::TimingFalseHit => "Indirect uses taken for direct, by timing",
            Self::Addition => "Secret additions named",
        }
    }
}

/// A customer of every supplier that has a list attacks each of them.
fn test_known_lists(lists: &Lists, rng: &mut StdRng, table: &mut Table) {
    let suppliers = lists.suppliers();
    for (sight, answers) in Sight::ALL.into_iter().zip(answers(lists, &suppliers, rng)) {
        for (&supplier, answer) in &answers {
            let truth = lists.shape(supplier, None);
            let mut note = |row, hit| table.note(truth.looped, row, sight, hit);
            let direct = lists.direct(supplier);
            note(Row::RightTotals, answer.totals() == truth.totals());
            note(Row::Count, attacks::count_direct(answer, sight) == direct.len());
            if sight != Sight::Totals {
                note(Row::OneLayer, answer.layers.len() == 1);
            }
            for other in truth.reached.iter().filter(|other| **other != supplier) {
                let Some(theirs) = answers.get(other) else { continue };
                let [by_content, by_timing] = if direct.contains(other) {
                    [Row::DirectHit, Row::TimingHit]
                } else {
                    [Row::DirectFalseHit, Row::TimingFalseHit]
                };
                note(by_content, attacks::uses_directly(answer, theirs, sight));
                if sight == Sight::Held {
                    note(by_timing, attacks::waited_for(answer, theirs));
                }
            }
        }
    }
}

/// A supplier adds another that has a list, and its customer, who knows all other lists, tries to name it.
fn test_secret_additions(lists: &Lists, rng: &mut StdRng, table: &mut Table) {
    let suppliers = lists.suppliers();
    for &supplier in suppliers.sample(rng, MOST_ADDITIONS) {
        let is_new = |other: &usize| *other != supplier && !lists.direct(supplier).contains(other);
        let candidates: Vec<_> = suppliers.iter().copied().filter(is_new).collect();
        let Some(&added) = candidates.choose(rng) else { continue };
        let shapes: Vec<_> =
            candidates.iter().map(|&other| (other, lists.shape(supplier, Some(other)))).collect();
        let looped = lists.shape(supplier, Some(added)).looped;
        let observed = answers(&lists.with(supplier, added), &[supplier], rng);
        for (sight, answers) in Sight::ALL.into_iter().zip(observed) {
            let fitting =
                shapes.iter().filter(|(_, shape)| attacks::fits(&answers[&supplier], shape, sight));
            table.note(looped, Row::Addition, sight, fitting.map(|(other, _)| *other).eq([added]));
        }
    }
}

/// The answers for each of [`Sight::ALL`]. Totals are the same however the layers come.
fn answers(lists: &Lists, suppliers: &[usize], rng: &mut StdRng) -> [BTreeMap<usize, Answer>; 3] {
    let held = observe::answers(lists, suppliers, true, rng);
    [observe::answers(lists, suppliers, false, rng), held.clone(), held]
}

/// Hits and tries, by whether the supplier is on a loop, by attack, and by what the customer sees.
#[derive(Default)]
struct Table(BTreeMap<(bool, Row), [(u64, u64); 3]>);

impl Table {
    fn note(&mut self, looped: bool, row: Row, sight: Sight, hit: bool) {
        let (hits, tries) = &mut self.0.entry((looped, row)).or_default()[sight as usize];
        *hits += u64::from(hit);
        *tries += 1;
    }

    fn print(&self) {
        println!("| Supplier | Measure | Out of | Not held | Held | Totals alone |");
        println!("|---|---|--:|--:|--:|--:|");
        for ((looped, row), cells) in &self.0 {
            let place = if *looped { "On a loop" } else { "On no loop" };
            let tries = cells[Sight::Held as usize].1;
            let cells = cells.map(|cell| if cell.1 == 0 { "".into() } else { cell.0.to_string() });
            println!("| {place} | {} | {tries} | {} |", row.title(), cells.join(" | "));
        }
    }
}
