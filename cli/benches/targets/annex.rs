//! The way from files to the annex, through the commands that a user runs.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fmt::Write;

use anyhow::ensure;
use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::graphs;
use crate::measure::{self, CUSP, Measured};

const ROWS: usize = 50;

/// Runs in the folder `$1`, with `$0` as cusp.
const COMMANDS: &str = r#"set -e; cd "$1"; rm -rf home; export CUSP_HOME=home
"$0" init --name Bench
"$0" import suppliers.csv
"$0" confirm
"$0" import lists --lists
"$0" assess
"$0" report --output annex.html"#;

pub fn row() -> anyhow::Result<()> {
    let (few, many) = (time(200)?, time(2000)?);
    let ratio = many.cpu_seconds / few.cpu_seconds;
    measure::row(
        "From import to annex for 2,000 suppliers, each with a list of 50 rows",
        &format!("{many}, {:.0} MiB", many.peak_mib),
        &format!("200 suppliers, {few}"),
        &format!("{ratio:.1}× in CPU time"),
        "≤ 12×, ≤ 512 MiB",
        ratio <= 12.0 && many.peak_mib <= 512.0,
    );
    Ok(())
}

/// The lists draw on five companies for each supplier, a few of which are on nearly every list.
fn time(suppliers: usize) -> anyhow::Result<Measured> {
    let rng = &mut StdRng::seed_from_u64(1);
    let mut own = String::from("Name,Domain\n");
    let folder = measure::scratch(&format!("annex-{suppliers}"));
    std::fs::create_dir_all(folder.join("lists"))?;
    let mut users = vec![0; suppliers * 5];
    for supplier in 0..suppliers {
        writeln!(own, "Alder {supplier},alder{supplier}.com")?;
        let mut rows = BTreeSet::new();
        while rows.len() < ROWS {
            rows.insert(graphs::popular(rng, users.len()));
        }
        let mut list = String::from("Sub-processor,Domain,Purpose,Country\n");
        for n in rows {
            users[n] += 1;
            let country = ["Germany", "United States", "Ireland"][n % 3];
            writeln!(list, "Birch {n},birch{n}.com,Hosting,{country}")?;
        }
        std::fs::write(folder.join(format!("lists/Alder {supplier}.csv")), list)?;
    }
    std::fs::write(folder.join("suppliers.csv"), own)?;

    let args: [&OsStr; 4] = ["-c".as_ref(), COMMANDS.as_ref(), CUSP.as_ref(), folder.as_ref()];
    let measured = measure::process("sh".as_ref(), &args)?;
    let shared = users.iter().filter(|&&users| users > 1).count();
    let annex = std::fs::read_to_string(folder.join("annex.html"))?;
    ensure!(
        annex.contains(&format!(" of {shared} shared providers")),
        "the annex does not have {shared} shared providers"
    );
    Ok(measured)
}
