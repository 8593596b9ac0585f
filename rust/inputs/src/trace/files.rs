//! The bytes behind the path of a trace: a file, a pipe, a folder or a pattern.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;

use super::folder::Listing;
use crate::files::Digest;
use crate::scratch::Scratch;
use crate::text::{Columns, Text, open_file};
use crate::{Error, Result};

pub struct Files {
    pub path: PathBuf,
    pub listing: Option<Listing>,
    pub columns: Columns,
    /// A pipe can be read only once, and so is copied.
    copy: Option<Scratch>,
}

impl Files {
    pub fn open(path: &Path, columns: Columns) -> Result<Self> {
        let listing = Listing::of(path)?;
        let is_pipe = listing.is_none() && path.exists() && !path.is_file();
        let copy = is_pipe.then(|| copy_of(path)).transpose()?;
        Ok(Self { path: path.to_owned(), listing, columns, copy })
    }

    pub fn digest(&self) -> Result<Digest> {
        self.all().iter().try_fold(Digest::new(), |digest, file| match &self.listing {
            // A name may be a vehicle's id, or a date.
            Some(listing) => {
                digest.with(listing.name(file).as_os_str().as_encoded_bytes()).with_file(file)
            }
            None => digest.with_file(&self.stored(file)),
        })
    }

    pub fn all(&self) -> &[PathBuf] {
        self.listing.as_ref().map_or(std::slice::from_ref(&self.path), |it| &it.files)
    }

    /// Where the bytes of one of its files are.
    fn stored(&self, file: &Path) -> PathBuf {
        self.copy.as_ref().map_or(file.to_owned(), |folder| folder.path().join("pipe"))
    }

    pub fn bytes(&self) -> u64 {
        self.all()
            .iter()
            .filter_map(|file| fs::metadata(self.stored(file)).ok())
            .map(|it| it.len())
            .sum()
    }

    pub fn text(&self, file: &Path) -> Result<Text> {
        Text::new(file, open_file(&self.stored(file))?)
    }

    pub fn text_with_progress(&self, file: &Path, bar: &ProgressBar) -> Result<Text> {
        Text::new(file, bar.wrap_read(open_file(&self.stored(file))?))
    }
}

fn copy_of(pipe: &Path) -> Result<Scratch> {
    let (mut source, folder) = (open_file(pipe)?, Scratch::folder()?);
    let copy = folder.path().join("pipe");
    let copied = File::create(&copy).and_then(|mut file| std::io::copy(&mut source, &mut file));
    copied.map(|_| folder).map_err(|error| Error::writing(&copy, error))
}
