//! From parties' names, which a file gave, to folder names that are safe and all different.

use std::collections::HashSet;

/// The longest folder name before a number is added, in bytes. File systems take 255.
const LONGEST: usize = 120;

/// The characters that lead out of a folder, or that the system allows in no name.
const FORBIDDEN: &[char] = if cfg!(windows) {
    &['/', '\\', '\0', ':', '<', '>', '"', '|', '?', '*']
} else {
    &['/', '\\', '\0']
};

/// A folder name for each of `names`: the name itself wherever that is safe.
pub(super) fn assign(names: &[&str]) -> Vec<String> {
    // Letter case is folded because some file systems fold it.
    let mut taken = HashSet::new();
    let own: Vec<bool> =
        names.iter().map(|name| safe(name) == *name && taken.insert(name.to_lowercase())).collect();
    let folder = |(name, own): (&&str, bool)| {
        let stem = safe(name);
        let (mut folder, mut number) = (stem.clone(), 1);
        while !own && !taken.insert(folder.to_lowercase()) {
            number += 1;
            folder = format!("{stem}-{number}");
        }
        folder
    };
    names.iter().zip(own).map(folder).collect()
}

/// Whether `folder` names an entry of the testnet's folder, and not one of the testnet's own files.
pub(super) fn stays_inside(folder: &str) -> bool {
    !folder.is_empty() && !folder.starts_with('.') && !folder.contains(FORBIDDEN)
}

fn safe(name: &str) -> String {
    let name = cusp_dpia::words::printable(name);
    let name = name[..name.floor_char_boundary(LONGEST)].trim();
    let name = name.replace(FORBIDDEN, "_").replace(char::REPLACEMENT_CHARACTER, "_");
    // Windows drops a final dot, so that "Acme Inc." and "Acme Inc" would share a folder.
    let name = if cfg!(windows) && name.ends_with('.') { name + "_" } else { name };
    if stays_inside(&name) && !is_device(&name) { name } else { format!("_{name}") }
}

/// Whether Windows takes the name for a device, as it does "nul" and "con.example".
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_lowercase();
    let numbered = stem.strip_suffix(|c: char| c.is_ascii_digit());
    cfg!(windows)
        && (["con", "prn", "aux", "nul"].contains(&&*stem)
            || matches!(numbered, Some("com" | "lpt")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_names_are_their_own_folders() {
        let names = ["Online Shop", "O'Brien & Söhne", "雲", "example.com"];
        assert_eq!(assign(&names), names);
    }

    #[test]
    #[cfg(windows)]
    fn names_that_windows_would_refuse_or_confuse_are_changed() {
        let names = ["C:x", "What?", "Acme Inc.", "Acme Inc", "NUL", "com1.example"];
        assert_eq!(
            assign(&names),
            ["C_x", "What_", "Acme Inc._", "Acme Inc", "_NUL", "_com1.example"]
        );
    }

    #[test]
    fn no_name_leaves_the_folder_or_shares_one() {
        let (long, longer) = ("雲".repeat(200), "雲".repeat(201));
        let names = ["..", ".", "", "../x", "/etc", "a\\b", "a\0b", "a_b", "A_B", &long, &longer];
        let folders = assign(&names);
        assert!(folders.iter().all(|folder| stays_inside(folder) && folder.len() < 255));
        let different: HashSet<_> = folders.iter().map(|folder| folder.to_lowercase()).collect();
        assert_eq!(different.len(), names.len());
        assert_eq!(folders[7], "a_b", "a safe name keeps its folder");
    }
}
