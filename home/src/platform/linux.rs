//! What Linux tells through `/proc`: who has a file open, and the host's own addresses.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::{fs, io};

/// Whether the process is the one that wrote its id to `path`, going by its having that file open.
///
/// Another user's process is given the benefit of the doubt.
pub(crate) fn wrote_pid_file(pid: u32, path: &Path) -> bool {
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    let Some(wanted) = identity(path) else { return false };
    match fs::read_dir(format!("/proc/{pid}/fd")) {
        Ok(open) => open.flatten().any(|entry| identity(&entry.path()) == Some(wanted)),
        Err(error) => error.kind() == io::ErrorKind::PermissionDenied,
    }
}

/// The address by which others most likely reach this host, or loopback if it has no other.
pub(crate) fn host_address(ipv6: bool) -> IpAddr {
    let table = |name: &str| fs::read_to_string(format!("/proc/net/{name}")).unwrap_or_default();
    if ipv6 {
        global_ipv6(&table("if_inet6")).unwrap_or(Ipv6Addr::LOCALHOST).into()
    } else {
        nearest_ipv4(&table("fib_trie"), &table("route")).unwrap_or(Ipv4Addr::LOCALHOST).into()
    }
}

fn global_ipv6(interfaces: &str) -> Option<Ipv6Addr> {
    interfaces.lines().find_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [address, _, _, "00", ..] => u128::from_str_radix(address, 16).ok().map(Ipv6Addr::from),
        _ => None,
    })
}

/// The local address nearest the default gateway, which passes over container bridges.
fn nearest_ipv4(trie: &str, routes: &str) -> Option<Ipv4Addr> {
    let gateway = routes.lines().find_map(|line| match line.split('\t').collect::<Vec<_>>()[..] {
        [_, "00000000", gateway, ..] => u32::from_str_radix(gateway, 16).ok().map(u32::from_be),
        _ => None,
    });
    let mut leaf = None;
    let locals = trie.lines().map(str::trim).filter_map(|line| {
        if let Some(address) = line.strip_prefix("|-- ") {
            leaf = address.parse::<Ipv4Addr>().ok();
        }
        leaf.filter(|ip| line == "/32 host LOCAL" && !ip.is_loopback())
    });
    locals.min_by_key(|ip| ip.to_bits() ^ gateway.unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_host_address_is_the_one_beside_the_gateway() {
        let local = |ip| format!("  |-- {ip}\n     /32 host LOCAL\n");
        let trie = ["127.0.0.1", "172.17.0.1", "192.168.1.20"].map(local).concat()
            + "  |-- 192.168.1.0\n     /24 link UNICAST\n";
        let gateway = u32::from_ne_bytes([192, 168, 1, 1]);
        let routes = format!("Iface\tDestination\tGateway\neth0\t00000000\t{gateway:08X}\t0003\n");
        assert_eq!(nearest_ipv4(&trie, &routes), Some(Ipv4Addr::new(192, 168, 1, 20)));
        assert_eq!(nearest_ipv4(&local("127.0.0.1"), ""), None);
    }
}
