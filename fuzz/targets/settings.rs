//! The reader and editor of the settings file: what opens can be edited, and keeps all else.

#![no_main]

use std::sync::LazyLock;

use cusp_node::home::{Error, Home, Settings};

static HOME: LazyLock<Home> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap().keep();
    Home::init(&folder.join("home"), &Settings::new("Fuzz")).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    std::fs::write(HOME.settings_path(), bytes).unwrap();
    let Ok(mut expected) = HOME.settings() else { return };
    let change = |settings: &mut Settings| {
        settings.services.values_mut().for_each(|service| service.confirmed ^= true);
        Ok::<_, Error>(())
    };
    if HOME.edit(change).is_ok() {
        change(&mut expected).unwrap();
    }
    assert_eq!(HOME.settings().unwrap(), expected);
});
