//! Digests of inputs, and files that are either whole or absent.

use std::fs::File;
use std::io;
use std::path::Path;

use sha2::{Digest as _, Sha256};

use crate::{Error, Result};

/// A digest of all the source that a result depends on, policies included.
pub const FINGERPRINT: &str = env!("VNDN_FINGERPRINT");

/// Starts the name of a file that is still being written.
pub const PARTIAL_PREFIX: &str = ".partial-";

#[derive(Clone, Default)]
pub struct Digest(Sha256);

impl Digest {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn with(mut self, part: impl AsRef<[u8]>) -> Self {
        self.0.update((part.as_ref().len() as u64).to_le_bytes());
        self.0.update(part);
        self
    }

    pub fn with_file(self, path: &Path) -> Result<Self> {
        let mut contents = Sha256::new();
        File::open(path)
            .and_then(|mut file| io::copy(&mut file, &mut contents))
            .map_err(|error| Error::in_file(path, format!("cannot read it: {error}")))?;
        Ok(self.with(contents.finalize()))
    }

    pub fn hex(self) -> String {
        self.0.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

/// Writes beside `path` and renames, so that a crash or a full disk leaves no part of a file.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        let mut file = temporary_beside(path)?;
        write(file.as_file_mut())?;
        file.as_file().sync_data()?;
        file.persist(path).map(drop).map_err(|error| error.error)
    };
    attempt().map_err(|error| Error::writing(path, error))
}

/// A file that can be renamed to `path`, and is removed if it is not.
pub fn temporary_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    use std::os::unix::fs::PermissionsExt;
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let like_any_file = std::fs::Permissions::from_mode(0o666);
    tempfile::Builder::new().prefix(PARTIAL_PREFIX).permissions(like_any_file).tempfile_in(folder)
}
