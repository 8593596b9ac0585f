//! The files that a folder or a pattern stands for, and what their names say.

use std::fs;
use std::path::{Path, PathBuf};

use crate::text::{is_word_of_calendar, moment};
use crate::{Error, Result};

/// Links may lead in a circle.
const MAX_DEPTH: usize = 12;
const MAX_FILES: usize = 1_000_000;
/// What data sets come with.
const NOTES: [&str; 5] = ["license", "licence", "copying", "citation", "thumbs"];
const NOTE_ENDINGS: [&str; 8] = ["md", "pdf", "doc", "docx", "html", "png", "jpg", "toml"];

pub struct Listing {
    /// The folder below which the names of the files tell them apart.
    root: PathBuf,
    /// In order of their names.
    pub files: Vec<PathBuf>,
}

impl Listing {
    /// `None` if `path` names one file.
    pub fn of(path: &Path) -> Result<Option<Self>> {
        let root = path.ancestors().find(|it| it.exists()).unwrap_or(Path::new(""));
        let pattern = path.strip_prefix(root).unwrap_or(path).to_string_lossy();
        let mut listing = Self { root: root.to_owned(), files: Vec::new() };
        if path.is_dir() {
            listing.add(path, 0)?;
        } else if pattern.contains(['*', '?', '[']) {
            let whole = Path::new(&glob::Pattern::escape(&root.to_string_lossy())).join(&*pattern);
            let options = glob::MatchOptions {
                require_literal_leading_dot: true,
                ..glob::MatchOptions::new()
            };
            let found = glob::glob_with(&whole.to_string_lossy(), options);
            for file in found.map_err(|error| {
                Error::in_file(path, format!("this is no pattern: {}", error.msg))
            })? {
                listing.add(&file.map_err(|error| Error::in_file(path, error))?, 0)?;
            }
        } else {
            return Ok(None);
        }
        listing.files.sort();
        listing.files.dedup();
        if !listing.files.is_empty() {
            Ok(Some(listing))
        } else if path.is_dir() {
            Err(Error::in_file(path, "the folder holds no file of a trace"))
        } else {
            Err(Error::in_file(path, "no file matches this pattern"))
        }
    }

    fn add(&mut self, path: &Path, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH || self.files.len() > MAX_FILES {
            return Err(Error::in_file(
                path,
                format!("the limit is {MAX_FILES} files, {MAX_DEPTH} folders deep"),
            ));
        }
        if !path.is_dir() {
            self.files.extend((!is_note(path)).then(|| path.to_owned()));
            return Ok(());
        }
        let unreadable = |error| Error::in_file(path, format!("cannot read it: {error}"));
        for entry in fs::read_dir(path).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let name = entry.file_name();
            if !name.as_encoded_bytes().starts_with(b".") && name != "__MACOSX" {
                self.add(&entry.path(), depth + 1)?;
            }
        }
        Ok(())
    }

    /// A file's path below the root.
    pub fn name<'a>(&self, file: &'a Path) -> &'a Path {
        file.strip_prefix(&self.root).unwrap_or(file)
    }
}

fn is_note(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let (stem, ending) = name.rsplit_once('.').unwrap_or((&name, "txt"));
    name.starts_with("readme")
        || NOTE_ENDINGS.contains(&ending)
        || ending != "csv" && NOTES.contains(&stem)
}

/// Without its ending, and that of its packing.
pub fn stem(name: &Path) -> String {
    let is_packed = name.extension().is_some_and(|it| it == "gz" || it == "zst");
    let plain = if is_packed { name.with_extension("") } else { name.to_owned() };
    // In `10.0.0.5`, the last number is no ending.
    let is_number =
        plain.extension().is_some_and(|it| it.as_encoded_bytes().iter().all(u8::is_ascii_digit));
    if is_number { plain } else { plain.with_extension("") }.to_string_lossy().into_owned()
}

/// The start of the day that a name gives as `2024-01-31`, `2024_01_31` or `20240131`.
pub fn day_in(name: &Path) -> Option<f64> {
    let name = name.to_string_lossy();
    let numbers: Vec<&str> =
        name.split(|it: char| !it.is_ascii_digit()).filter(|it| !it.is_empty()).collect();
    (0..numbers.len()).rev().find_map(|at| {
        let date = match numbers[at..] {
            [all, ..] if [8, 12, 14].contains(&all.len()) => all[..8].to_owned(),
            [year, month, day, ..] if [year.len(), month.len(), day.len()] == [4, 2, 2] => {
                [year, month, day].concat()
            }
            _ => return None,
        };
        Some(moment(&date).ok()?.seconds).filter(|it| (0.0..4e9).contains(it))
    })
}

/// Whether a file or its folder is named as a day in any form: `05-03-24`, `day5`, `Monday`.
pub fn is_named_as_day(file: &Path) -> bool {
    let folder = file.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy();
    let name = stem(Path::new(file.file_name().unwrap_or_default())).to_lowercase();
    let numbers = name.split(|it: char| !it.is_ascii_digit()).filter(|it| !it.is_empty());
    let whole = format!("{} {name}", folder.to_lowercase());
    numbers.count() == 3 || whole.split(|it: char| !it.is_alphabetic()).any(is_word_of_calendar)
}
