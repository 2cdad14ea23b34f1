//! What Linux reads from `/proc`, for the systems that have none.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::path::Path;
use std::time::UNIX_EPOCH;

use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

/// The beginnings of the names of adapters that lead to virtual machines or containers on this host.
const VIRTUAL: [&str; 6] = ["vethernet", "virtualbox", "vmware", "vmnet", "bridge", "docker"];

/// Some file systems keep a file's time to two seconds, and a process's start is kept to one.
const SLACK_SECONDS: u64 = 2;

/// Whether the process is the one that wrote its id to `path`.
///
/// A stranger that was given a dead peer's id started after the file was written.
pub(crate) fn wrote_pid_file(pid: u32, path: &Path) -> bool {
    let written = path.metadata().and_then(|file| file.modified()).ok();
    let Some(written) = written.and_then(|at| at.duration_since(UNIX_EPOCH).ok()) else {
        return false;
    };
    let (Ok(mut system), pid) = (System::new(), Pid::from_u32(pid)) else { return false };
    let only = ProcessesToUpdate::Some(&[pid]);
    system.refresh_processes_specifics(only, true, ProcessRefreshKind::nothing());
    system.process(pid).is_some_and(|found| found.start_time() <= written.as_secs() + SLACK_SECONDS)
}

/// The address by which others most likely reach this host, or loopback if it has no other.
pub(crate) fn host_address(ipv6: bool) -> IpAddr {
    let loopback = if ipv6 { Ipv6Addr::LOCALHOST.into() } else { Ipv4Addr::LOCALHOST.into() };
    let usable = if_addrs::get_if_addrs().unwrap_or_default().into_iter().filter(|adapter| {
        adapter.ip().is_ipv6() == ipv6
            && adapter.is_oper_up()
            && !adapter.is_loopback()
            && !adapter.is_link_local()
    });
    let best = usable.min_by_key(|adapter| {
        let name = adapter.name.to_lowercase();
        (VIRTUAL.iter().any(|start| name.starts_with(start)), adapter.is_p2p())
    });
    best.map_or(loopback, |adapter| adapter.ip())
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, SystemTime};

    use super::*;

    #[test]
    fn a_process_that_is_younger_than_the_file_did_not_write_it() {
        let file = tempfile::NamedTempFile::new().unwrap();
        assert!(wrote_pid_file(std::process::id(), file.path()));
        file.as_file().set_modified(SystemTime::now() - Duration::from_secs(86_400)).unwrap();
        assert!(!wrote_pid_file(std::process::id(), file.path()));
    }
}
