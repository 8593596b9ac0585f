//! Digests of inputs, and files that are either whole or absent.

use std::fs::{self, DirEntry, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use sha2::{Digest as _, Sha256};

use crate::scratch::Scratch;
use crate::{Error, Result};

/// Starts the name of a file that is still being written.
pub const PARTIAL_PREFIX: &str = ".partial-vndn-";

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
        format!("{:.32x}", self.0.finalize())
    }
}

/// Writes beside `path` and renames, so that a crash or a full disk leaves no part of a file.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        let mut partial = Partial::beside(path)?;
        write(&mut partial.file)?;
        partial.finish()
    };
    attempt().map_err(|error| Error::writing(path, error))
}

/// A file that gets its name once it is whole, and is removed if it never is.
pub struct Partial {
    pub file: File,
    scratch: Scratch,
    name: PathBuf,
}

impl Partial {
    pub fn beside(path: &Path) -> io::Result<Self> {
        let folder = path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
        let (file, scratch) = Scratch::make(|| Ok(partial(0o666).tempfile_in(folder)?.keep()?))?;
        Ok(Self { file, scratch, name: path.to_owned() })
    }

    pub fn path(&self) -> &Path {
        self.scratch.path()
    }

    pub fn name(&self) -> &Path {
        &self.name
    }

    pub fn finish(&self) -> io::Result<()> {
        self.file.sync_data()?;
        fs::rename(self.path(), &self.name)
    }
}

/// A new folder within `parent`, which is removed unless it is renamed first.
pub fn partial_folder(parent: &Path) -> io::Result<Scratch> {
    fs::create_dir_all(parent)?;
    Ok(Scratch::make(|| Ok(((), partial(0o777).tempdir_in(parent)?.keep())))?.1)
}

/// `mode` is that of any other file or folder, since `tempfile` would keep it from other users.
fn partial(mode: u32) -> tempfile::Builder<'static, 'static> {
    tempfile::Builder::new()
        .prefix(PARTIAL_PREFIX)
        .permissions(Permissions::from_mode(mode))
        .clone()
}

/// What a folder holds, as far as it can be read.
pub fn entries(folder: PathBuf) -> impl Iterator<Item = DirEntry> {
    fs::read_dir(folder).into_iter().flatten().flatten()
}
