//! The dashboard as its user meets it.

use std::time::{Duration, Instant};

use cusp_node::platform::{self, Signal};

use crate::network::Network;
use crate::terminal::{Terminal, command, dashboard};
use crate::{CUSP, NONE, SHOP, eventually, processes_in};

const LEFT: &str = "\x1b[D";
const RIGHT: &str = "\x1b[C";
const DOWN: &str = "\x1b[B";

#[test]
fn a_run_shows_the_finding_and_then_a_stopped_party_as_a_blind_spot() {
    let network = Network::up(SHOP, &[]);
    let mut shop = Terminal::open(dashboard(&network.home("Online Shop")));
    shop.see(&["Online Shop", "peer running", "standing"]);
    assert!(shop.look(vt100::Screen::alternate_screen));

    shop.press("r");
    shop.see(&["blinded", "took", "FOUND", "1 focal point among 7 parties", "count is exact"]);
    shop.see(&["Billing, Database, Shipping", "unnamed"]);
    let screen = shop.look(vt100::Screen::contents);
    assert!(!screen.contains("Cloud") && !screen.contains("Postal"), "the shop may not know them");

    network.succeed(&["testnet", "stop", "Database"]);
    shop.press("r");
    shop.see(&["FOUND", "1 blind spot (unreachable) may hide more", "✗ down", "✗ unreachable"]);
    shop.press(&format!("{LEFT}{DOWN}"));
    shop.see(&["No whole answer"]);

    shop.press("q");
    shop.assert_restored();
    assert_eq!(processes_in(network.top()).len(), 7, "closing it leaves the peers running");
    network.succeed(&["testnet", "down"]);
    assert_eq!(processes_in(network.top()), NONE);
}

#[test]
fn progress_shows_and_a_run_can_be_cancelled() {
    let network = Network::up("customer,supplier\nA,B\nA,C\nC,D\n", &["--delay", "600"]);
    network.succeed(&["testnet", "stop", "B"]);
    let mut terminal = Terminal::open(dashboard(&network.home("A")));
    terminal.see(&["peer running"]);
    terminal.press("r");
    terminal.see(&["RUNNING", "→ asked", "✗ unreachable", "0 of 2 answered, 1 failed"]);
    terminal.press("c");
    terminal.see(&["The run was cancelled.", "standing"]);
    terminal.press("\x03");
    terminal.assert_restored();
}

#[test]
fn it_outlives_its_peer_and_records_a_decision_meanwhile() {
    let network = Network::up("customer,supplier,data\nA,B,key\nA,C,text\nB,D,\nC,D,\n", &[]);
    let home = network.home("A");
    let mut terminal = Terminal::open(dashboard(&home));
    terminal.see(&["FOUND", "R1 open"]);
    network.succeed(&["rule", "add", "key", "text", "--home", home.to_str().unwrap()]);
    terminal.see(&["Possible breach"]);

    network.succeed(&["testnet", "stop", "A"]);
    terminal.see(&["disconnected", "The peer has gone away", "FOUND"]);
    terminal.press(&format!("2d{RIGHT}{RIGHT}\rDPO\r\x1b[200~wrap the\rkey\x1b[201~\r\r3\r\r\r"));
    terminal.see(&["The decision is recorded.", "mitigating", "wrap the key"]);
    let risks = network.json("A", &["risks"]).to_string();
    assert!(risks.contains("wrap the key") && risks.contains("significant"), "{risks}");

    network.succeed(&["testnet", "start", "A"]);
    terminal.see(&["peer running"]);
    terminal.press("r");
    terminal.see(&["blinded", "took", "count is exact"]);
    assert!(!terminal.look(vt100::Screen::contents).contains("Out of date"));

    // The same name, listed another way, is no longer what the result was about.
    network.succeed(&["testnet", "stop", "A"]);
    network.succeed(&["add", "C", "--opaque", "--home", home.to_str().unwrap()]);
    terminal.see(&["Out of date", "? opaque"]);
    platform::signal(terminal.pid(), Signal::Terminate).unwrap();
    terminal.assert_restored();
}

#[test]
fn an_empty_home_says_what_to_do_and_follows_along() {
    let network = Network::new("");
    let home = network.top().join("new");
    let mut plain = dashboard(&home);
    plain.env("NO_COLOR", "1");
    let mut terminal = Terminal::open(plain);
    terminal.see(&["cusp init --name NAME"]);
    network.succeed(&["init", "--name", "株式会社", "--home", "new"]);
    terminal.see(&["株式会社", "cusp import FILE", "cusp run", "q quit"]);
    terminal.look(|screen| {
        let cells =
            (0..24).flat_map(|row| (0..80).filter_map(move |column| screen.cell(row, column)));
        assert!(cells.clone().all(|cell| cell.fgcolor() == vt100::Color::Default));
        assert!(cells.clone().any(vt100::Cell::inverse));
    });

    terminal.resize(30, 10);
    terminal.see(&["too small"]);
    terminal.resize(160, 48);
    terminal.see(&["What to do next"]);
    terminal.press("q");
    terminal.assert_restored();
}

#[test]
fn idle_it_writes_nothing() {
    let network = Network::up(SHOP, &[]);
    let terminal = Terminal::open(dashboard(&network.home("Online Shop")));
    terminal.see(&["FOUND", "R1 open"]);
    // Longer than any of the dashboard's own timers. Real news only starts the count again.
    let (mut written, mut since) = (0, Instant::now());
    let fell_silent = eventually(|| {
        if terminal.bytes() != written {
            (written, since) = (terminal.bytes(), Instant::now());
        }
        since.elapsed() > Duration::from_secs(6)
    });
    assert!(fell_silent);
}

#[test]
fn the_demo_offers_the_dashboard_and_leaves_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    for closed_by_key in [true, false] {
        let mut terminal = Terminal::open(command(CUSP, &["demo"], folder.path()));
        terminal.see(&["in the dashboard? [Y/n]"]);
        terminal.press("\r");
        terminal.see(&["Online Shop", "peer running", "FOUND"]);
        match closed_by_key {
            true => terminal.press("q"),
            false => platform::signal(terminal.pid(), Signal::Terminate).unwrap(),
        }
        terminal.assert_restored();
        assert_eq!(processes_in(folder.path()), NONE);
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}

#[test]
fn with_no_terminal_there_is_only_text() {
    let network = Network::new("");
    network.fail(&["dashboard"], "needs a terminal");
    let demo = network.succeed(&["demo"]);
    assert!(!demo.contains('\x1b') && !demo.contains("[Y/n]"), "{demo}");
}

const RUN_SH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../testnet/run.sh");

#[test]
fn the_script_shows_three_parties_and_cleans_up() {
    let folder = tempfile::tempdir().unwrap();
    let mut script = command(RUN_SH, &[], folder.path());
    script.env("CUSP", CUSP);
    let mut terminal = Terminal::sized(script, 160, 48);
    if std::process::Command::new("tmux").arg("-V").output().is_ok() {
        terminal.see(&[
            "the controller",
            "a cusp",
            "a focal point",
            "FOUND",
            "CLEAR",
            "What this means",
        ]);
    } else {
        terminal.see(&["Press Enter"]);
        terminal.press("\r");
        terminal.see(&["FOUND"]);
    }
    terminal.press("q");
    terminal.assert_restored();
    assert!(eventually(|| processes_in(folder.path()).is_empty()));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn the_script_cleans_up_when_it_is_told_to_end() {
    let folder = tempfile::tempdir().unwrap();
    let mut script = command(RUN_SH, &[], folder.path());
    script.env("CUSP", CUSP);
    let mut terminal = Terminal::open(script);
    // Without tmux this answers the prompt; with it, it at most opens the details.
    terminal.press("\r");
    terminal.see(&["peer running"]);
    platform::signal(terminal.pid(), Signal::Terminate).unwrap();
    assert!(eventually(|| processes_in(folder.path()).is_empty()));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn with_no_terminal_the_script_prints_the_results() {
    let folder = tempfile::tempdir().unwrap();
    let mut script = std::process::Command::new(RUN_SH);
    let output = script.env("CUSP", CUSP).env("TMPDIR", folder.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let (above, focal) = text.split_once("== Cloud, a focal point").unwrap();
    assert!(
        above.contains("1 focal point among 7") && focal.contains("no sub-processors"),
        "{text}"
    );
    assert_eq!(processes_in(folder.path()), NONE);
}
