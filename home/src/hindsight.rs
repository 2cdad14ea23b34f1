//! What each service knows from its latest `standing` epoch, kept so that a restart does not lose it.
//!
//! A peer that forgot whether it is on a loop would answer with too little patience for one epoch, and so
//! show its customers more than it must. No result depends on the file.

use std::collections::BTreeMap;
use std::io::ErrorKind;

use cusp_protocol::Hindsight;

use crate::{Error, Home, files};

pub(crate) const FILE: &str = "hindsight.json";

impl Home {
    /// What the peer last stored, by service. It is empty if no peer has finished an epoch here.
    pub fn hindsight(&self) -> Result<BTreeMap<String, Hindsight>, Error> {
        let path = self.path().join(FILE);
        match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(BTreeMap::new()),
            read => read.and_then(|bytes| Ok(serde_json::from_slice(&bytes)?)),
        }
        .map_err(Error::io("read", &path))
    }

    /// Replaces what is stored. Only the holder of the home's [lock](Home::lock) may call it.
    pub fn keep_hindsight(&self, services: &BTreeMap<String, Hindsight>) -> Result<(), Error> {
        let path = self.path().join(FILE);
        let bytes = serde_json::to_vec_pretty(services).map_err(std::io::Error::from);
        files::replace(&path, &bytes.map_err(Error::io("write", &path))?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;

    #[test]
    fn the_file_is_read_back_and_damage_is_an_error_that_names_it() {
        let folder = tempfile::tempdir().unwrap();
        let home = Home::init(&folder.path().join("home"), &Settings::new("Shop")).unwrap();
        assert!(home.hindsight().unwrap().is_empty());

        let stored = r#"{"default": {"loop": true, "parties": 3, "from_a_later_release": 1}}"#;
        std::fs::write(home.path().join(FILE), stored).unwrap();
        let read = home.hindsight().unwrap();
        assert_eq!((read["default"].looped, read["default"].parties), (true, 3));
        home.keep_hindsight(&read).unwrap();
        assert_eq!(home.hindsight().unwrap(), read);

        std::fs::write(home.path().join(FILE), &stored[..20]).unwrap();
        assert!(home.hindsight().unwrap_err().to_string().contains(FILE));
    }
}
