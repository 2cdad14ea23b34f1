//! What supervisors and containers expect of a service.

use std::fs::{self, Permissions};
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

use cusp_node::platform::Signal;
use portable_pty::{CommandBuilder, PtySize, native_pty_system};

use crate::party;
use crate::support::{
    CUSP, Party, Process, eventually, refusal, require_namespaces, stdout, until,
};

fn break_settings(party: &Party) -> String {
    let sound = fs::read_to_string(party.home().settings_path()).unwrap();
    fs::write(party.home().settings_path(), format!("broken\n{sound}")).unwrap();
    sound
}

#[test]
fn sighup_reloads_even_a_file_whose_size_and_time_are_unchanged() {
    let mut shop = party("Shop");
    shop.start();
    let path = shop.home().settings_path();
    let (text, time) = (fs::read_to_string(&path).unwrap(), path.metadata().unwrap().modified());
    let mut draft = fs::File::create(shop.scratch("draft")).unwrap();
    draft.write_all(text.replace("\"Shop\"", "\"Mall\"").as_bytes()).unwrap();
    draft.set_modified(time.unwrap()).unwrap();
    fs::rename(shop.scratch("draft"), &path).unwrap();

    shop.signal(Signal::Reload);
    until("the log line", || shop.log(), |log| log.contains("reloaded"));
    assert_eq!(shop.status().name, "Mall");

    break_settings(&shop);
    shop.signal(Signal::Reload);
    until("the warning", || shop.log(), |log| log.contains("asked to reload, but"));
    assert!(shop.stop().success());
}

#[test]
fn a_peer_still_stops_when_its_terminal_closes() {
    let shop = party("Shop");
    let terminal = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = CommandBuilder::new(CUSP);
    command.args(["run", "--home", shop.path.to_str().unwrap()]);
    let mut peer = terminal.slave.spawn_command(command).unwrap();
    until("the peer start", || shop.status().running, |running| *running);
    drop(terminal);
    let exit = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        eventually("the peer exit", || peer.try_wait().unwrap().ok_or("still running"))
    }));
    assert!(exit.inspect_err(|_| drop(peer.kill())).unwrap().success());
}

#[test]
fn the_health_flag_tells_down_from_faulty_from_sound() {
    let mut shop = party("Shop");
    let exits = |shop: &Party| {
        ["down", "fault"]
            .map(|state| shop.output(&["status", "--fail-on", state]).status.code().unwrap())
    };
    shop.ok(&["status"]);
    assert_eq!(exits(&shop), [3, 3]);
    shop.start();
    assert_eq!(exits(&shop), [0, 0]);
    let sound = break_settings(&shop);
    until("the fault", || exits(&shop), |exits| *exits == [0, 3]);
    fs::write(shop.home().settings_path(), sound).unwrap();
    until("health", || exits(&shop), |exits| *exits == [0, 0]);
}

#[test]
fn metrics_leave_loopback_only_by_explicit_choice() {
    let mut shop = party("Shop");
    let path = shop.home().settings_path();
    let sound = fs::read_to_string(&path).unwrap();
    fs::write(&path, format!("metrics = \"0.0.0.0:0\"\n{sound}")).unwrap();
    assert!(shop.fails(&["run"]).contains("metrics_beyond_loopback = true"));

    fs::write(&path, format!("metrics = \"127.0.0.1:0\"\n{sound}")).unwrap();
    shop.start();
    let local: SocketAddr = shop.status().metrics.unwrap().parse().unwrap();
    let everywhere = SocketAddr::from(([0, 0, 0, 0], local.port()));
    shop.edit(|settings| {
        (settings.metrics, settings.metrics_beyond_loopback) = (Some(everywhere), true)
    });
    assert_eq!(shop.status().metrics, Some(everywhere.to_string()));
    let (mut stream, mut text) = (TcpStream::connect(local).unwrap(), String::new());
    write!(stream, "GET /metrics HTTP/1.1\r\nHost: cusp.pod.example\r\n\r\n").unwrap();
    stream.read_to_string(&mut text).unwrap();
    assert!(text.starts_with("HTTP/1.1 200") && text.contains("cusp_twin_seen 0"), "{text}");
}

/// In its own user namespace the test is root, and so are its files' owner and group.
#[test]
fn keys_as_kubernetes_mounts_them_are_taken_in_a_namespace() {
    require_namespaces(&[]);
    let shop = party("Shop");
    let id = shop.ok(&["id"]);
    let with_mode = |mode| {
        fs::set_permissions(shop.scratch("secret.key"), Permissions::from_mode(mode)).unwrap();
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", CUSP, "id"]).env("CUSP_HOME", &shop.path).output().unwrap()
    };
    for key in ["identity.key", "secret.key"] {
        fs::rename(shop.path.join(key), shop.scratch(key)).unwrap();
        fs::set_permissions(shop.scratch(key), Permissions::from_mode(0o440)).unwrap();
        symlink(shop.scratch(key), shop.path.join(key)).unwrap();
    }
    assert_eq!(stdout(with_mode(0o440)), id);
    for mode in [0o444, 0o460] {
        assert!(refusal(with_mode(mode)).contains("secret.key"));
    }
}

#[test]
fn as_the_first_process_the_peer_leaves_no_zombie_in_a_namespace() {
    require_namespaces(&["--pid", "--fork"]);
    let shop = party("Shop");
    // One orphan ends while the command runs and one after it. The command's own status must survive.
    let command = "(touch early &); (sh -c 'sleep 1; touch late' &); sleep 0.3; exit 7";
    shop.edit(|settings| settings.on_change = Some(command.into()));
    let mut container = Command::new("unshare");
    container.args(["--map-root-user", "--pid", "--fork", "--kill-child", CUSP, "run"]);
    container.env("CUSP_HOME", &shop.path).stdin(Stdio::null());
    let container =
        Process(container.stderr(fs::File::create(shop.scratch("log")).unwrap()).spawn().unwrap());
    until("the orphans' end", || shop.path.join("late").exists(), |ended| *ended);
    until("the command's status", || shop.log(), |log| log.contains("exit status: 7"));

    let peer = children_of(container.0.id())[0];
    until("no child left", || children_of(peer), Vec::is_empty);
}

/// Zombies included.
fn children_of(parent: u32) -> Vec<u32> {
    let child = |process: fs::DirEntry| {
        let stat = fs::read_to_string(process.path().join("stat")).ok()?;
        let its_parent = stat.rsplit_once(") ")?.1.split(' ').nth(1)?;
        process.file_name().to_str()?.parse().ok().filter(|_| its_parent == parent.to_string())
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(child).collect()
}
