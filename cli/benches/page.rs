//! How the time to serve each page grows from 200 suppliers to 2,000.
//!
//! Each supplier has a list of 10 providers. *First* is the first request after a change to the home,
//! and *again* is any later one. The two sizes take turns, and each figure is the least of its rounds.

// It shares the tests' helpers, and uses a part of them.
#![allow(dead_code)]

#[path = "../tests/web/client.rs"]
mod client;
#[path = "../tests/web/http.rs"]
mod http;
#[path = "../tests/support/mod.rs"]
mod support;

use std::fs::{self, File};
use std::io::Write;
use std::time::Instant;

use client::Server;
use support::Party;

const ROUNDS: usize = 5;
const PAGES: [&str; 6] = [
    "/suppliers",
    "/supplier?name=Firm+7",
    "/names",
    "/providers",
    "/provider?id=amazon.com",
    "/review",
];

fn main() {
    let sizes = [200, 2_000].map(party).map(|party| (Server::start(&party), party));
    println!(
        "{:<26}{:>27}{:>27}",
        "milliseconds", "first: 200, 2,000, ratio", "again: 200, 2,000, ratio"
    );
    for path in PAGES {
        let mut least = [[f64::MAX; 2]; 2];
        for _ in 0..ROUNDS {
            for (size, (server, party)) in sizes.iter().enumerate() {
                let settings = File::options().append(true).open(party.home().settings_path());
                writeln!(settings.unwrap(), "# A change.").unwrap();
                for least in &mut least {
                    let start = Instant::now();
                    assert_eq!(server.fetch(path).status, 200, "{path}");
                    least[size] = least[size].min(start.elapsed().as_secs_f64() * 1e3);
                }
            }
        }
        let columns =
            least.map(|[small, large]| format!("{small:>11.1}{large:>9.1}{:>7.1}", large / small));
        println!("{path:<26}{}", columns.concat());
    }
}

/// Every supplier uses Amazon. The other providers are a quarter as many as the suppliers.
fn party(suppliers: usize) -> Party {
    let party = Party::with("Shop", &[]);
    let mut own = String::from("Supplier,Website,Data categories\n");
    let (file, folder) = (party.scratch("own.csv"), party.scratch("lists"));
    fs::create_dir(&folder).unwrap();
    for n in 0..suppliers {
        own += &format!("Firm {n},firm{n}.example,kind {}\n", n % 7);
        let provider =
            |k: usize| format!("provider{}.example\n", (n * 7 + k * k) % (suppliers / 4));
        let list = format!("Sub-processor\nAmazon\n{}", (1..10).map(provider).collect::<String>());
        fs::write(folder.join(format!("firm{n}.example.csv")), list).unwrap();
    }
    fs::write(&file, own).unwrap();
    party.ok(&["import", file.to_str().unwrap(), "--data-as-labels"]);
    party.ok(&["import", folder.to_str().unwrap(), "--lists"]);
    party.ok(&["rule", "add", "kind 1", "kind 2"]);
    party.ok(&["assess"]);
    party
}
