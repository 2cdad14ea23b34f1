//! All that ties a party's folder to Linux: file modes, owners, and the host's own addresses.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;
use rustix::process as sys;

/// The party's folder when none is named.
pub(crate) fn default_home() -> Option<PathBuf> {
    directories::ProjectDirs::from("", "", "cusp").map(|dirs| dirs.data_dir().to_owned())
}

/// Makes a folder, and any missing above it, that only the owner can enter.
pub(crate) fn create_private_dir(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}

/// Options that, if they create a file, make it the owner's alone.
///
/// They follow no link, which the peer's user could point at a file that only root may write.
pub(crate) fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true).mode(0o600).custom_flags(OFlags::NOFOLLOW.bits().cast_signed());
    options
}

/// Whether anyone but the owner may use the key `file` of the home `folder`.
///
/// One exception is how Kubernetes mounts a secret: root owns the file, nobody may write it, and a
/// group of the peer's own may read it. If root is asking, the peer's group is the folder's.
pub(crate) fn is_exposed(file: &File, folder: &Path) -> io::Result<bool> {
    let key = file.metadata()?;
    if key.mode() & 0o077 == 0 {
        return Ok(false);
    }
    let mut groups: Vec<_> = sys::getgroups()?.iter().map(|group| group.as_raw()).collect();
    groups.push(sys::getegid().as_raw());
    if sys::geteuid().is_root() {
        groups.push(fs::metadata(folder)?.gid());
    }
    Ok(!is_mounted_secret(key.uid(), key.gid(), key.mode(), &groups))
}

fn is_mounted_secret(owner: u32, group: u32, mode: u32, own_groups: &[u32]) -> bool {
    owner == 0 && mode & 0o777 == 0o440 && own_groups.contains(&group)
}

/// Whether the owner of `folder` could read `file` as well as this process can.
///
/// Root must not put into a back-up whatever the peer's user has pointed a link at.
pub(crate) fn owner_could_read(file: &fs::Metadata, folder: &fs::Metadata) -> bool {
    !sys::geteuid().is_root()
        || [0, file.uid()].contains(&folder.uid())
        || file.mode() & if file.gid() == folder.gid() { 0o040 } else { 0o004 } != 0
}

/// Whether the owner may run the file, as `on_change` might.
pub(crate) fn is_executable(file: &fs::Metadata) -> bool {
    file.mode() & 0o100 != 0
}

/// Lets the owner, and nobody else, run the file.
pub(crate) fn make_executable(file: &File) -> io::Result<()> {
    file.set_permissions(fs::Permissions::from_mode(0o700))
}

/// Whether this process may write to a file or folder. It does not open it.
pub(crate) fn is_writable(path: &Path) -> bool {
    use rustix::io::Errno;
    let outcome = rustix::fs::access(path, rustix::fs::Access::WRITE_OK);
    !matches!(outcome, Err(Errno::ACCESS | Errno::ROFS | Errno::PERM))
}

/// Gives a new file to the owner of `folder`, so that a command run by root does not lock the peer out.
pub(crate) fn match_owner(file: &File, folder: &Path) -> io::Result<()> {
    if !sys::geteuid().is_root() {
        return Ok(());
    }
    let (owner, current) = (fs::metadata(folder)?, file.metadata()?);
    if owner.uid() == current.uid() {
        return Ok(());
    }
    std::os::unix::fs::fchown(file, Some(owner.uid()), Some(owner.gid()))
}

/// Makes a rename within `folder` survive a power cut.
pub(crate) fn sync_dir(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

/// Whether a process has the file at `path` open. Another user's is given the benefit of the doubt.
pub(crate) fn has_open(pid: u32, path: &Path) -> bool {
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
    fn only_a_read_only_file_of_roots_may_be_shared_with_the_peers_group() {
        assert!(is_mounted_secret(0, 2000, 0o100440, &[1000, 2000]));
        for (owner, group, mode) in [
            (1000, 2000, 0o440),
            (0, 100, 0o440),
            (0, 2000, 0o444),
            (0, 2000, 0o460),
            (0, 2000, 0o640),
        ] {
            assert!(
                !is_mounted_secret(owner, group, mode, &[1000, 2000]),
                "{owner}:{group} {mode:o}"
            );
        }
    }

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
