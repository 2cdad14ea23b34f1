//! What was acknowledged survives `kill -9` and a full disk.

use std::collections::BTreeSet;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use cusp_node::control::{AssessRequest, Client, RunEnd};
use cusp_node::store::Store;
use cusp_protocol::Mode;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::party;
use crate::support::{CUSP, Party, Process, refusal, require_namespaces, stdout, until};

/// How many commands must have been killed, and how many must have finished.
const OF_EACH: usize = 25;

/// Runs commands and kills each at a random moment of its life, or just after. Returns the number and
/// output of those that acknowledged their work, by a line on either stream.
fn kill_at_random(mut command: impl FnMut(usize) -> Command) -> Vec<(usize, String)> {
    let mut rng = StdRng::seed_from_u64(3);
    let began = Instant::now();
    stdout(command(0).output().unwrap());
    let mut life = began.elapsed();
    let (mut acknowledged, mut killed) = (Vec::new(), 0);
    for n in 1.. {
        if acknowledged.len().min(killed) >= OF_EACH {
            break;
        }
        let (mut reader, writer) = std::io::pipe().unwrap();
        let child = command(n).stdout(writer.try_clone().unwrap()).stderr(writer).spawn();
        let child = Process(child.unwrap());
        // Not a wait for anything: this is the random moment. It homes in on the time of the write.
        std::thread::sleep(life.mul_f64(rng.random_range(0.6..1.4)));
        drop(child);
        let mut output = String::new();
        reader.read_to_string(&mut output).unwrap();
        assert!(!output.contains("error"), "{output}");
        if output.contains('\n') {
            acknowledged.push((n, output));
            life = life.mul_f64(0.9);
        } else {
            killed += 1;
            life = life.mul_f64(1.1);
        }
    }
    acknowledged
}

fn recorded(party: &Party) -> BTreeSet<i64> {
    let history = party.json(&["history", "--all"]);
    history["history"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| one["record"].as_i64().unwrap())
        .collect()
}

#[test]
fn killing_commands_loses_no_acknowledged_setting() {
    let shop = party("Shop");
    let acknowledged = kill_at_random(|n| shop.command(&["add", &format!("S{n}"), "--opaque"]));
    let listed = shop.home().settings().unwrap().services.remove("default").unwrap().subprocessors;
    for (n, _) in acknowledged {
        assert!(listed.contains_key(&format!("S{n}")), "S{n} was lost");
    }
    shop.ok(&["confirm"]);
}

#[test]
fn killing_assessments_loses_no_acknowledged_result() {
    let shop = party("Shop");
    shop.ok(&["add", "A", "--opaque", "--id", "same.example"]);
    shop.ok(&["add", "B", "--opaque", "--id", "same.example"]);
    let acknowledged = kill_at_random(|_| shop.command(&["assess", "--mode", "blinded", "--json"]));
    let recorded = recorded(&shop);
    for (_, output) in acknowledged {
        let number = serde_json::from_str::<Value>(&output).unwrap()["record"].as_i64().unwrap();
        assert!(recorded.contains(&number), "result {number} was lost");
    }
    // The register is written with the history, so it has kept step.
    let risks = Store::open(&shop.home()).unwrap().risks("default").unwrap();
    assert_eq!(risks.latest.map(|record| record.id).as_ref(), recorded.last());
}

#[test]
fn killing_the_peer_while_it_records_loses_no_acknowledged_result() {
    let mut shop = party("Shop");
    let (mut rng, mut acknowledged) = (StdRng::seed_from_u64(3), Vec::new());
    for _ in 0..10 {
        shop.start();
        let home = shop.home();
        let (tell, told) = std::sync::mpsc::channel();
        let writer = std::thread::spawn(move || {
            let request = AssessRequest::new("default", Some(Mode::Blinded));
            let assess = || Client::connect(&home)?.assess(request.clone(), |_| {});
            while let Ok(RunEnd::Recorded(record)) = assess() {
                tell.send(record.id).unwrap();
            }
        });
        acknowledged.push(told.recv().unwrap());
        std::thread::sleep(std::time::Duration::from_micros(rng.random_range(0..60_000)));
        shop.kill();
        writer.join().unwrap();
        acknowledged.extend(told);
    }
    let recorded = recorded(&shop);
    assert!(acknowledged.is_sorted_by(|a, b| a < b), "a number was given out twice");
    assert!(acknowledged.iter().all(|number| recorded.contains(number)));
}

#[test]
#[cfg_attr(windows, ignore = "it needs ulimit")]
fn a_file_size_limit_gives_a_clear_error_and_changes_nothing() {
    let shop = party("Shop");
    shop.assess("blinded");
    let before = std::fs::read(shop.home().settings_path()).unwrap();
    for command in ["add Mail --opaque", "assess"] {
        let message = refusal(shop.shell(&format!("ulimit -f 1; cusp {command}")));
        assert!(message.contains("the disk is full"), "{message}");
    }
    assert_eq!(std::fs::read(shop.home().settings_path()).unwrap(), before);
    assert_eq!(recorded(&shop).len(), 1);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it needs namespaces")]
fn a_peer_outlives_a_full_disk_in_a_namespace() {
    require_namespaces(&["--mount"]);
    let outside = Party::at("Shop", "disk");
    std::fs::create_dir(&outside.path).unwrap();
    let mut mount = Command::new("unshare");
    let script = r#"mount -t tmpfs -o size=1m tmpfs "$0" && echo mounted && exec cat"#;
    mount.args(["--map-root-user", "--mount", "sh", "-c", script]).arg(&outside.path);
    let mut holder = Process(mount.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
    let mounted = holder.0.stdout.as_mut().unwrap().read_exact(&mut [0; 8]);
    mounted.expect("a small disk should have been mounted");

    let inside = |program: &str, args: &[&str]| {
        let mut command = Command::new("nsenter");
        let target = holder.0.id().to_string();
        command.args(["--target", &target, "--user", "--mount", "--preserve-credentials", program]);
        command.args(args).env("CUSP_HOME", &outside.path);
        command
    };
    let cusp = |args: &[&str]| inside(CUSP, args).output().unwrap();
    let json = |args: &[&str]| serde_json::from_str::<Value>(&stdout(cusp(args))).unwrap();
    stdout(cusp(&["init", "--name", "Shop"]));
    let _peer = Process(inside(CUSP, &["run"]).stderr(Stdio::null()).spawn().unwrap());
    let status = || json(&["status", "--json"]);
    until("a first result", status, |status| status["services"][0]["latest"].is_object());

    let fill = inside("sh", &["-c", r#"cat /dev/zero > "$CUSP_HOME/filler""#]).output().unwrap();
    assert!(!fill.status.success());
    assert!(refusal(cusp(&["add", "Mail", "--opaque"])).contains("the disk is full"));
    let assessed = cusp(&["assess"]);
    assert!(assessed.stdout.starts_with(b"UNKNOWN"), "the result should still be shown");
    assert!(refusal(assessed).contains("the disk is full"));
    assert!(status()["store_error"].as_str().unwrap().contains("the disk is full"));

    stdout(inside("sh", &["-c", r#"rm "$CUSP_HOME/filler""#]).output().unwrap());
    assert_eq!(json(&["assess", "--json"])["record"], 2);
    assert_eq!(status()["store_error"], Value::Null);
}
