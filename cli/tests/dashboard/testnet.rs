//! `cusp testnet up`, `down`, `stop` and `start`.

use std::fs;
use std::process::{Command, Stdio};

use cusp_node::platform::{self, Signal};
use serde_json::json;

use crate::network::Network;
use crate::{NONE, SHOP, eventually, processes_in};

const DIAMOND: &str = "customer,supplier\nA,B\nA,C\nB,D\nC,D\n";

#[test]
fn the_first_standing_result_is_whole_even_on_a_cycle() {
    let network = Network::up("customer,supplier\nA,B\nA,C\nB,D\nC,D\nD,E\nE,B\n", &[]);
    for party in ["A", "B", "C", "D", "E"] {
        let result = network.json(party, &["assess", "--mode", "standing"]);
        assert_eq!(
            (&result["blind_spots"], &result["exact"]),
            (&json!({}), &json!(true)),
            "{party}"
        );
    }
}

#[test]
fn services_listings_and_labels_are_honoured_in_every_mode() {
    let graph = "customer,supplier,listed,data\n\
        A/shop,B,,key\nA/shop,C,,\nA/shop,Quiet,opaque,\nA/staff,B,,\n\
        B,Cloud/disk,,\nC,Cloud/mail,,\nB,cdn.example,public,\nC,cdn.example,public,\n";
    let network = Network::up(graph, &[]);
    assert_eq!(processes_in(network.top()).len(), 4, "Quiet and cdn.example run no peer");
    for mode in ["paper", "blinded", "standing"] {
        let result = network.json("A", &["assess", "--service", "shop", "--mode", mode]);
        assert_eq!(result["focal_points"], 2, "{result}");
        assert_eq!(result["blind_spots"], json!({ "opaque": 1, "public": 1 }), "{result}");
    }
    assert_eq!(network.json("A", &["assess", "--service", "staff"])["focal_points"], 0);
    let status = network.json("A", &["status"]);
    assert_eq!(status["services"][0]["subprocessors"][0]["data"], json!(["key"]));
}

#[test]
fn a_party_stops_and_starts_again() {
    let network = Network::up(DIAMOND, &[]);
    assert!(network.succeed(&["testnet", "stop", "b"]).contains("B has stopped"));
    assert!(network.succeed(&["testnet", "stop", "B"]).contains("was not running"));
    assert_eq!(network.json("A", &["assess", "--mode", "blinded"])["verdict"], "unknown");
    network.succeed(&["testnet", "start", "B"]);
    assert!(network.succeed(&["testnet", "start", "B"]).contains("already"));
    let result = network.json("A", &["assess", "--mode", "blinded"]);
    assert_eq!((&result["focal_points"], &result["exact"]), (&json!(1), &json!(true)), "{result}");
    network.fail(&["testnet", "stop", "Z"], "choose from A, B, C and D");
}

#[test]
fn down_ends_a_frozen_peer_and_spares_all_others() {
    let (network, neighbour) = (Network::up(DIAMOND, &[]), Network::up(DIAMOND, &[]));
    platform::signal(network.pid("C"), Signal::Stop).unwrap();
    let dead = network.pid("D");
    platform::signal(dead, Signal::Kill).unwrap();
    assert!(eventually(|| !platform::is_alive(dead)));
    // As if the dead peer's pid had gone to another program.
    let mut stranger = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    fs::write(network.home("D").join("peer.lock"), stranger.id().to_string()).unwrap();

    network.succeed(&["testnet", "down"]);
    assert_eq!(processes_in(network.top()), NONE);
    assert_eq!(processes_in(neighbour.top()).len(), 4);
    assert!(stranger.wait().unwrap().success(), "it must end at its end of input, not by a signal");
    assert!(network.succeed(&["testnet", "down"]).contains("0 peers"));
}

#[test]
fn up_again_refuses_while_running_and_later_keeps_the_history() {
    let network = Network::up(DIAMOND, &[]);
    network.fail(&["testnet", "up", "graph.csv"], "already up");
    assert_eq!(network.json("A", &["assess"])["verdict"], "found");
    network.succeed(&["testnet", "down"]);

    fs::write(network.top().join("graph.csv"), DIAMOND.replace("C,D", "C,E")).unwrap();
    let printed = network.succeed(&["testnet", "up", "graph.csv"]);
    assert!(printed.contains("cusp dashboard --home cusp-testnet/A"), "{printed}");
    assert_eq!(network.json("A", &["assess"])["verdict"], "clear");
    assert!(network.json("A", &["history"]).to_string().contains("found"));
}

#[test]
fn names_stay_inside_the_folder() {
    let network =
        Network::up("customer,supplier\n..,.hidden\n..,_..\n..,.testnet.json\n..,a\\b\n", &[]);
    assert_eq!(processes_in(network.top()).len(), 5);
    assert_eq!(
        fs::read_dir(network.top()).unwrap().count(),
        2,
        "the graph and the testnet's folder"
    );
    network.succeed(&["testnet", "stop", ".."]);
    assert_eq!(processes_in(network.top()).len(), 4);
}

#[test]
fn a_folder_that_is_not_the_testnets_is_left_alone() {
    let network = Network::new(DIAMOND);
    network.succeed(&["init", "--name", "Real", "--home", "cusp-testnet/C"]);
    let before = fs::read(network.home("C").join("cusp.toml")).unwrap();
    network.fail(&["testnet", "up", "graph.csv"], "is no testnet's home");
    assert_eq!(fs::read(network.home("C").join("cusp.toml")).unwrap(), before);
    network.fail(&["testnet", "down"], "there is no testnet");
}

#[test]
fn a_failed_up_leaves_nothing_running() {
    let network = Network::up(DIAMOND, &[]);
    network.succeed(&["testnet", "down"]);
    // The last peer cannot open its log, by which time the others have been started.
    let log = network.home("D").join("peer.log");
    fs::remove_file(&log).and_then(|()| fs::create_dir(&log)).unwrap();
    network.fail(&["testnet", "up", "graph.csv"], "peer.log");
    assert_eq!(processes_in(network.top()), NONE);
}

#[test]
fn an_interrupted_up_leaves_nothing_running() {
    let network = Network::up(SHOP, &[]);
    network.succeed(&["testnet", "down"]);
    // Holding this lock keeps `up` from finishing before the signal has come.
    let turn = fs::File::open(network.home("Cloud").join("edit.lock")).unwrap();
    turn.lock().unwrap();
    let manifest = network.home(".testnet.json");
    fs::remove_file(&manifest).unwrap();
    let up =
        network.command(&["testnet", "up", "graph.csv"]).stderr(Stdio::piped()).spawn().unwrap();
    assert!(eventually(|| manifest.exists()));
    platform::signal(up.id(), Signal::Terminate).unwrap();
    drop(turn);
    let output = up.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted"));
    assert_eq!(processes_in(network.top()), NONE);
}
