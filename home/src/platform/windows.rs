//! Private files on Windows, by access control lists.
//!
//! "Private" means open to this user, the home's owner, the system and the administrators. The last
//! two are what root is elsewhere: they can take any file, so leaving them out would protect nothing.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::time::Duration;

use tempfile::NamedTempFile;
use windows_permissions::constants::SeObjectType::{SE_FILE_OBJECT, SE_KERNEL_OBJECT};
use windows_permissions::constants::{AceType, SecurityInformation as Part};
use windows_permissions::{LocalBox, SecurityDescriptor, Sid, utilities, wrappers};
use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, GENERIC_READ, GENERIC_WRITE,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT, FILE_WRITE_DATA, READ_CONTROL,
    WRITE_DAC,
};

/// Where a peer writes its process id. Nobody could read it from the file that the peer holds locked.
pub(crate) const PID_FILE: &str = "peer.pid";

const SYSTEM: &str = "S-1-5-18";
const ADMINISTRATORS: &str = "S-1-5-32-544";

/// Makes a folder, and any missing above it, that only the owner can enter. What is made in it is
/// private too. A folder that already holds something keeps the access that it has.
pub(crate) fn create_private_dir(path: &Path, home: Option<&Path>) -> io::Result<()> {
    fs::create_dir_all(path)?;
    if fs::read_dir(path)?.next().is_some() {
        return Ok(());
    }
    let mut options = OpenOptions::new();
    options.access_mode(READ_CONTROL | WRITE_DAC).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
    // OI and CI hand the entries down to the files and folders within.
    make_private(&mut options.open(path)?, &trusted(home)?, "OICI")?;
    if home.is_some() {
        return Ok(());
    }
    // An elevated process makes folders that belong to all administrators, which would hide whose home it is.
    let user = utilities::current_process_sid()?;
    wrappers::SetNamedSecurityInfo(path, SE_FILE_OBJECT, Part::Owner, Some(&user), None, None, None)
}

/// Makes a file that is its owner's alone, and fails if there is one already.
///
/// Within a `home`, that home's owner may use it too, so that a command run by an administrator does
/// not lock the peer out.
pub fn create_private_file(path: &Path, home: Option<&Path>) -> io::Result<File> {
    let trusted = trusted(home)?;
    let mut options = OpenOptions::new();
    options.write(true).create_new(true).access_mode(GENERIC_READ | GENERIC_WRITE | WRITE_DAC);
    // It is shared with nobody until it is private, or another user could open it first and read on.
    let outcome = make_private(&mut options.share_mode(0).open(path)?, &trusted, "");
    if outcome.is_err() {
        let _ = fs::remove_file(path);
    }
    outcome.and_then(|()| open_private_file(path))
}

/// Opens a file or folder to the `trusted` accounts alone, and checks that the drive has done so.
fn make_private(object: &mut File, trusted: &[String], inheritance: &str) -> io::Result<()> {
    let access: LocalBox<SecurityDescriptor> = access_list(trusted, inheritance).parse()?;
    let (part, list) = (Part::Dacl | Part::ProtectedDacl, access.dacl());
    // Wine adds the parent's entries to a file's list even so, but not to that of a bare object.
    for kind in [SE_FILE_OBJECT, SE_KERNEL_OBJECT] {
        let set = wrappers::SetSecurityInfo(object, kind, part, None, None, list, None);
        if set.is_ok() && !admits_others(object, trusted)? {
            return Ok(());
        }
    }
    let advice = "its drive cannot keep it from other users, so choose a folder on an NTFS drive";
    Err(io::Error::new(io::ErrorKind::Unsupported, advice))
}

/// Opens a file of a home for reading and writing. It follows no link.
pub(crate) fn open_private_file(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.read(true).write(true).custom_flags(FILE_FLAG_OPEN_REPARSE_POINT);
    patiently(&[ERROR_SHARING_VIOLATION], || options.open(path))
}

/// Puts `bytes` in place of a home's private file, whole or not at all.
///
/// Removing it first would not do: while anyone reads a removed file, its name stays taken.
pub fn replace_private_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    crate::files::replace(path, bytes).map_err(io::Error::other)
}

/// Puts one file in another's place, once no reader or virus scanner stands in the way.
pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(&[ERROR_SHARING_VIOLATION, ERROR_ACCESS_DENIED], || fs::rename(from, to))
}

/// Repeats `attempt` for up to two seconds, while it fails with one of the `passing` errors.
fn patiently<T>(passing: &[u32], attempt: impl Fn() -> io::Result<T>) -> io::Result<T> {
    for _ in 0..100 {
        match attempt() {
            Err(error) if passing.iter().any(|code| has_code(&error, *code)) => {
                std::thread::sleep(Duration::from_millis(20));
            }
            outcome => return outcome,
        }
    }
    attempt()
}

fn has_code(error: &io::Error, code: u32) -> bool {
    error.raw_os_error() == Some(code.cast_signed())
}

/// Whether this process may write to a file, or add one to a folder.
pub(crate) fn is_writable(path: &Path) -> bool {
    use io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem};
    let mut options = OpenOptions::new();
    let opened =
        options.access_mode(FILE_WRITE_DATA).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path);
    !opened.is_err_and(|error| matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem))
}

/// The security descriptor, in its text form (SDDL), of a file or pipe that is private to `home`.
pub fn private_access(home: Option<&Path>) -> io::Result<String> {
    let user = utilities::current_process_sid()?.to_string();
    // By default the owner may be a group. An administrator's pipe must stay that group's, which the home's owner trusts.
    let is_own = home.map(owner_of).transpose()?.flatten().is_none_or(|owner| owner == user);
    let owner = if is_own { format!("O:{user}") } else { String::new() };
    Ok(owner + &access_list(&trusted(home)?, ""))
}

fn owner_of(folder: &Path) -> io::Result<Option<String>> {
    let found = wrappers::GetNamedSecurityInfo(folder, SE_FILE_OBJECT, Part::Owner)?;
    Ok(found.owner().map(ToString::to_string))
}

/// For example `D:P(A;;FA;;;S-1-5-18)`: a list that inherits nothing, and allows the system all.
fn access_list(trusted: &[String], inheritance: &str) -> String {
    let entries = trusted.iter().map(|who| format!("(A;{inheritance};FA;;;{who})"));
    format!("D:P{}", entries.collect::<String>())
}

/// The accounts to which private things are open.
fn trusted(home: Option<&Path>) -> io::Result<Vec<String>> {
    let user = utilities::current_process_sid()?.to_string();
    let mut accounts = vec![user, SYSTEM.to_owned(), ADMINISTRATORS.to_owned()];
    if let Some(home) = home {
        accounts.extend(owner_of(home)?.filter(|owner| !accounts.contains(owner)));
    }
    Ok(accounts)
}

/// Whether an open file or pipe was made by an account to which `home` is open.
pub fn has_trusted_owner(object: &impl AsRawHandle, home: &Path) -> io::Result<bool> {
    let (found, trusted) =
        (wrappers::GetSecurityInfo(object, SE_FILE_OBJECT, Part::Owner)?, trusted(Some(home))?);
    Ok(found.owner().is_some_and(|owner| trusted.contains(&owner.to_string())))
}

/// Whether anyone but the owner may use the key `file` of the home `folder`.
pub(crate) fn is_exposed(file: &File, folder: &Path) -> io::Result<bool> {
    admits_others(file, &trusted(Some(folder))?)
}

/// Whether a file or folder is open to any account but its owner and the `trusted` ones.
fn admits_others(object: &File, trusted: &[String]) -> io::Result<bool> {
    let found = wrappers::GetSecurityInfo(object, SE_FILE_OBJECT, Part::Owner | Part::Dacl)?;
    let Some(list) = list_as_text(&found)?.and_then(|_| found.dacl()) else { return Ok(true) };
    let is_allowed = |who: &Sid| found.owner() == Some(who) || trusted.contains(&who.to_string());
    let mut entries = (0..list.len()).filter_map(|index| list.get_ace(index));
    Ok(entries.any(|entry| {
        entry.ace_type() != AceType::ACCESS_DENIED_ACE_TYPE && !entry.sid().is_some_and(is_allowed)
    }))
}

/// An access list in its text form. A drive with no access control has none, and `dacl` would then panic.
fn list_as_text(found: &SecurityDescriptor) -> io::Result<Option<String>> {
    let text = wrappers::ConvertSecurityDescriptorToStringSecurityDescriptor(found, Part::Dacl)?;
    Ok(Some(text.to_string_lossy().into_owned()).filter(|text| !text.contains("NO_ACCESS_CONTROL")))
}

/// The command that makes a key private again.
pub(crate) fn command_to_protect(key: &Path) -> String {
    let user = utilities::current_process_sid().map_or("USER".into(), |user| format!("*{user}"));
    // The first drops the entries that were set on the file, and the second those that it inherits.
    let icacls = format!("icacls \"{}\"", key.display());
    format!("{icacls} /reset; {icacls} /inheritance:r /grant:r {user}:F")
}

/// Metadata does not tell here, so a back-up follows no link, and says which it left out.
pub(crate) fn owner_could_read(_file: &fs::Metadata, _folder: &fs::Metadata) -> bool {
    false
}

/// Windows goes by a file's name for this, so there is nothing to keep in a back-up.
pub(crate) fn is_executable(_: &fs::Metadata) -> bool {
    false
}

pub(crate) fn make_executable(_: &File) -> io::Result<()> {
    Ok(())
}

/// Makes a file's content survive a power cut.
pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// Opens the file `draft` to those who may use `old`, whose place it is about to take.
pub fn copy_access(old: &Path, draft: &NamedTempFile) -> io::Result<()> {
    let copy = || {
        let found = wrappers::GetNamedSecurityInfo(old, SE_FILE_OBJECT, Part::Dacl)?;
        let Some(text) = list_as_text(&found)? else { return Ok(()) };
        let inheritance =
            if text.starts_with("D:P") { Part::ProtectedDacl } else { Part::UnprotectedDacl };
        wrappers::SetNamedSecurityInfo(
            draft.path(),
            SE_FILE_OBJECT,
            Part::Dacl | inheritance,
            None,
            None,
            found.dacl(),
            None,
        )
    };
    // A stick has no lists, and a share may forbid changing them. The draft then stays as it was made.
    let _: io::Result<()> = copy();
    Ok(())
}

/// Makes a rename within `folder` survive a power cut, where the drive can be asked to.
pub(crate) fn sync_dir(folder: &Path) -> io::Result<()> {
    let opened =
        OpenOptions::new().write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(folder);
    // Network drives refuse, and the rename has been made all the same.
    let _ = opened.and_then(|folder| folder.sync_all());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open_to_everyone(path: &Path) {
        let sddl = format!("{}(A;OICI;FA;;;WD)", private_access(None).unwrap());
        let access: LocalBox<SecurityDescriptor> = sddl.parse().unwrap();
        let list = access.dacl();
        wrappers::SetNamedSecurityInfo(path, SE_FILE_OBJECT, Part::Dacl, None, None, list, None)
            .unwrap();
    }

    #[test]
    fn a_private_file_is_private_in_an_open_folder_until_it_is_shared() {
        let folder = tempfile::tempdir().unwrap();
        let (folder, key) = (folder.path(), folder.path().join("key"));
        open_to_everyone(folder);
        drop(create_private_file(&key, Some(folder)).unwrap());
        let exposed = || is_exposed(&File::open(&key).unwrap(), folder).unwrap();
        assert!(!exposed());
        let again = create_private_file(&key, Some(folder)).unwrap_err();
        assert_eq!(again.kind(), io::ErrorKind::AlreadyExists);
        open_to_everyone(&key);
        assert!(exposed());

        let draft = crate::platform::private_draft(folder).unwrap();
        copy_access(&key, &draft).unwrap();
        assert!(is_exposed(&File::open(&draft).unwrap(), folder).unwrap());
    }
}
