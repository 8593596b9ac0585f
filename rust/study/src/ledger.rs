//! What vndn has written into a results folder, so that it never removes or replaces anything else.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use vndn_inputs::files::Digest;
use vndn_world::{Error, Result};

/// A line `DIGEST NAME` for each content that a file has had. It is added before the file is
/// written, so that a crash leaves no file of ours unlisted.
const LEDGER: &str = ".written-by-vndn";

pub struct Ledger {
    folder: PathBuf,
    entries: BTreeSet<(String, String)>,
}

impl Ledger {
    pub fn open(folder: &Path) -> Self {
        let text = fs::read(folder.join(LEDGER)).unwrap_or_default();
        let entry =
            |line: &str| line.split_once(' ').map(|(digest, name)| (name.into(), digest.into()));
        Self {
            folder: folder.to_owned(),
            entries: String::from_utf8_lossy(&text).lines().filter_map(entry).collect(),
        }
    }

    pub fn names(&self) -> BTreeSet<String> {
        self.entries.iter().map(|(name, _)| name.clone()).collect()
    }

    /// Whether there is a file of this name that is not, byte for byte, one that we wrote.
    pub fn is_foreign(&self, name: &str) -> bool {
        let path = self.folder.join(name);
        fs::symlink_metadata(&path).is_ok_and(|it| {
            !it.is_file()
                || !fs::read(&path).is_ok_and(|bytes| self.entries.contains(&entry(name, &bytes)))
        })
    }

    pub fn note(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let (entry, path) = (entry(name, bytes), self.folder.join(LEDGER));
        if !self.entries.contains(&entry) {
            // It starts a line, in case a full disk cut the last one short.
            let line = format!("\n{} {name}", entry.1);
            let file = File::options().create(true).append(true).open(&path);
            let written = file.and_then(|mut file| file.write_all(line.as_bytes()));
            written.map_err(|error| Error::writing(&path, error))?;
            self.entries.insert(entry);
        }
        Ok(())
    }
}

fn entry(name: &str, bytes: &[u8]) -> (String, String) {
    (name.to_owned(), Digest::new().with(bytes).hex())
}
