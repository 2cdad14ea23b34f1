//! The reader of a user's catalogue, and of ids, names and countries as people type them.

#![no_main]

use cusp_dpia::catalogue::Catalogue;
use cusp_protocol::PublicId;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    if let Ok(id) = cusp_lists::ids::parse(&text) {
        // An id that changed when stored and read back would no longer match across peers.
        assert_eq!(PublicId::new(id.as_str()).unwrap(), id);
        // A domain that ends like a file's name, such as orange.md, must be typed as a link.
        let typed = if id.is_lei() { id.to_string() } else { format!("https://{id}") };
        assert_eq!(cusp_lists::ids::parse(&typed).unwrap(), id);
    }
    assert_eq!(cusp_lists::names::company_key(&text).is_empty(), text.is_empty());
    for code in cusp_lists::countries::find(&text) {
        assert!(cusp_lists::countries::name(&code).is_some());
    }
    if let Ok(catalogue) = Catalogue::parse(bytes)
        && let Some(id) = catalogue.id_of(text.lines().last().unwrap_or_default())
    {
        assert_ne!(catalogue.owner_of(&id), Some(&id));
    }
});
