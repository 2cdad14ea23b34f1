//! The two keys: the libp2p identity, and the secret from which all pseudonyms derive.
//!
//! Each file is one line: a label with the format's version, a space and 32 bytes in hex.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use libp2p_identity::Keypair;
use rand::TryRng;
use rand::rngs::SysRng;
use zeroize::Zeroizing;

use crate::platform;
use crate::{Error, files};

struct Key {
    file: &'static str,
    label: &'static str,
}

const IDENTITY: Key = Key { file: "identity.key", label: "cusp-identity-1" };
const SECRET: Key = Key { file: "secret.key", label: "cusp-secret-1" };

pub(crate) fn identity(home: &Path) -> Result<Keypair, Error> {
    Keypair::ed25519_from_bytes(IDENTITY.read(home)?.as_mut_slice())
        .map_err(|_| Error::DamagedKey(home.join(IDENTITY.file)))
}

pub(crate) fn secret(home: &Path) -> Result<Zeroizing<[u8; 32]>, Error> {
    SECRET.read(home)
}

/// Makes the keys that are not there. The caller holds the edit lock.
///
/// `set_up` says that the home has had both keys. So has one with an identity key, as that comes second.
pub(crate) fn create_missing(home: &Path, set_up: bool) -> Result<(), Error> {
    if !SECRET.exists(home)? {
        if set_up || IDENTITY.exists(home)? {
            crate::identity::note_lost_secret(home)?;
        }
        SECRET.create(home)?;
    }
    if IDENTITY.exists(home)? { Ok(()) } else { IDENTITY.create(home) }
}

impl Key {
    fn exists(&self, home: &Path) -> Result<bool, Error> {
        let path = home.join(self.file);
        match path.symlink_metadata() {
            Ok(_) => Ok(true),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            Err(error) => Err(Error::io("read", &path)(error)),
        }
    }

    fn create(&self, home: &Path) -> Result<(), Error> {
        let path = home.join(self.file);
        let mut bytes = Zeroizing::new([0; 32]);
        SysRng
            .try_fill_bytes(bytes.as_mut_slice())
            .map_err(std::io::Error::other)
            .map_err(Error::io("draw random bytes for", &path))?;
        let digits = Zeroizing::new(hex::encode(bytes.as_slice()));
        let line = Zeroizing::new([self.label, " ", &digits, "\n"].concat());
        files::replace(&path, line.as_bytes())
    }

    fn read(&self, home: &Path) -> Result<Zeroizing<[u8; 32]>, Error> {
        let path = home.join(self.file);
        let file = File::open(&path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => Error::MissingKey(path.clone()),
            _ => Error::io("read", &path)(error),
        })?;
        if platform::is_exposed(&file, home).map_err(Error::io("read", &path))? {
            return Err(Error::ExposedKey(path));
        }
        // Room to spare, so that the buffer never moves and leaves a copy behind.
        let mut line = Zeroizing::new(Vec::with_capacity(512));
        file.take(256).read_to_end(&mut line).map_err(Error::io("read", &path))?;
        let mut bytes = Zeroizing::new([0; 32]);
        line.strip_prefix(self.label.as_bytes())
            .and_then(|digits| hex::decode_to_slice(digits.trim_ascii(), bytes.as_mut_slice()).ok())
            .ok_or(Error::DamagedKey(path))?;
        Ok(bytes)
    }
}
