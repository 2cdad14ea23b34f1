//! The commands that the manual tells a newcomer to type, run as they stand.

use crate::support::Party;

/// Runs a page's shell blocks that use the first day's files or follow on from them, and returns
/// all that they print.
fn follow(page: &str) -> String {
    let blocks = page.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    let blocks = blocks.skip_while(|block| !block.contains("first-day"));
    let lines = blocks.take_while(|block| !block.contains("testnet")).flat_map(str::lines);
    let script: Vec<&str> = lines.filter(|line| !line.starts_with("export CUSP_HOME")).collect();

    let party = Party::at("Clinic", "home");
    let examples = party.scratch("examples");
    std::os::unix::fs::symlink(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples"), &examples)
        .unwrap();
    let folder = examples.parent().unwrap().display();
    let output = party.shell(&format!("set -e; exec 2>&1; cd '{folder}'\n{}", script.join("\n")));
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && !text.contains("doubt"), "{text}");
    text
}

#[test]
fn the_readme_finds_its_provider() {
    assert!(follow(include_str!("../../../README.md")).contains("Example Archive → Amazon"));
}

#[test]
fn the_walk_through_prints_what_it_quotes_and_closes_its_risk() {
    let page = include_str!("../../../docs/dpia.md");
    let text = follow(page);
    let quotes = page.split("```text\n").skip(2).filter_map(|rest| rest.split("```").next());
    assert_eq!(
        quotes.inspect(|quote| assert!(text.contains(quote), "{quote}\nis not in\n{text}")).count(),
        2
    );
    assert!(text.contains("P1  closed"), "{text}");
}
