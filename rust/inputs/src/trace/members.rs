//! Which files of a folder hold samples, and what their names add to their rows.

use std::path::{Path, PathBuf};

use super::doubts::Doubts;
use super::fcd;
use super::files::Files;
use super::folder::{day_in, stem};
use super::format::Format;
use super::gpx::{self, Gpx};
use super::layouts::{Layout, is_geolife};
use super::observation::Units;
use super::reports::Reports;
use crate::text::{DAY_S, Start, canonical_text};
use crate::{Error, Result};

/// A file of samples, and how it is read.
pub type Member = (PathBuf, Reader);

pub enum Reader {
    Fcd,
    Gpx(Gpx),
    Table(Box<Reports>),
}

impl Reader {
    pub fn table(&self) -> Option<&Reports> {
        if let Self::Table(reports) = self { Some(reports) } else { None }
    }

    fn table_mut(&mut self) -> Option<&mut Reports> {
        if let Self::Table(reports) = self { Some(reports) } else { None }
    }

    /// The units that the file names.
    pub fn units(&self) -> Option<Units> {
        match self {
            Self::Fcd => None,
            Self::Gpx(_) => Some(Units::Degrees),
            Self::Table(reports) => reports.layout.units,
        }
    }

    pub fn is_measured(&self) -> bool {
        match self {
            Self::Fcd => false,
            Self::Gpx(_) => true,
            Self::Table(reports) => !reports.layout.is_simulated,
        }
    }
}

impl Files {
    /// The files that hold samples, of which there is at least one.
    pub(super) fn members(&self, doubts: &mut Doubts) -> Result<Vec<Member>> {
        let (mut members, mut others) = (Vec::<Member>::new(), Vec::new());
        for file in self.all() {
            match self.member(file) {
                Ok(Ok(Some(member))) => members.push(member),
                Ok(Ok(None)) => {
                    doubts.count("empty files are left out", || file.display().to_string())
                }
                Ok(Err(why)) => others.push((file, why, false)),
                Err(why) => others.push((file, why, true)),
            }
        }
        for (file, why, is_damaged) in others {
            // A file that is named as the others are is one of them, and must not be lost.
            let is_alike = |(other, _): &Member| {
                if is_damaged {
                    other.extension() == file.extension()
                } else {
                    without_digits(other) == without_digits(file)
                }
            };
            if members.is_empty() || members.iter().any(is_alike) {
                return Err(why);
            }
            doubts.count("files that hold no trace are left out", || file.display().to_string());
        }
        let kind = |(_, reader): &Member| (matches!(reader, Reader::Fcd), reader.units());
        let first = members
            .first()
            .ok_or_else(|| Error::in_file(&self.path, "its files hold no vehicle"))?;
        if let Some((other, _)) = members.iter().find(|it| kind(it) != kind(first)) {
            let problem = format!(
                "it has another format or other units than {}; give a pattern that matches one kind",
                first.0.display()
            );
            return Err(Error::in_file(other, problem));
        }
        self.settle_days(&mut members, doubts)?;
        self.settle_lanes(&mut members, doubts)?;
        Ok(members)
    }

    /// The inner error is that of a file of another kind. An empty file is `None`.
    fn member(&self, file: &Path) -> Result<Result<Option<Member>>> {
        let open = || self.text(file);
        let (text, refuse) = (open()?, |problem: &str| Ok(Err(Error::in_file(file, problem))));
        if text.is_empty() {
            return Ok(Ok(None));
        }
        match Format::of(&text) {
            Format::Xml(root) if root.eq_ignore_ascii_case(gpx::ROOT) => {
                let id = self.id_in_path(file).or_else(|| self.stem_in_listing(file));
                let gpx = Gpx::new(id.map(|id| canonical_text(&id).into_owned()), &self.columns);
                let gpx = gpx.map_err(|problem| Error::in_file(file, problem))?;
                return Ok(Ok(Some((file.to_owned(), Reader::Gpx(gpx)))));
            }
            Format::Xml(root) if root.eq_ignore_ascii_case(fcd::ROOT) || self.listing.is_none() => {
                return Ok(Ok(Some((file.to_owned(), Reader::Fcd))));
            }
            Format::Xml(root) => return refuse(&fcd::refusal(&root)),
            Format::SumoConfiguration | Format::Ns2 => {
                return refuse(
                    "this cannot be one of several files; name it in place of the folder",
                );
            }
            Format::Table => {}
        }
        let start = Start::of(&text, &self.columns)?;
        let (id_from, date_from) = (self.columns.name_of("id"), self.columns.name_of("date"));
        let mut found = Layout::find(&start, &self.columns);
        // These words stand for the file's path, unless it has such a column.
        if found.is_err() {
            let mut columns = self.columns.clone();
            for (field, word) in [("id", id_from), ("date", date_from)] {
                if matches!(word, Some("file" | "folder")) {
                    columns = columns.without(field);
                }
            }
            found = Layout::find(&start, &columns);
        }
        let mut assumes_one_vehicle = false;
        if found.is_err()
            && self.listing.is_some()
            && !self.columns.has("id")
            && let Ok(without_id) = Layout::find(&start, &self.columns.without("id"))
        {
            (found, assumes_one_vehicle) = (Ok(without_id), true);
        }
        let (header, layout) = match found {
            Ok(found) => found,
            Err(problem) => return refuse(&problem),
        };
        let id = match self.id_in_path(file) {
            Some(id) => id,
            None if self.listing.is_none() => "0".into(),
            None if is_geolife(&start) && folder(file, 1).eq_ignore_ascii_case("trajectory") => {
                folder(file, 2)
            }
            None => self.stem_in_listing(file).unwrap_or_default(),
        };
        let id = canonical_text(&id).into_owned();
        let mut reports = Reports { header, layout, id, day_s: 0.0, is_mesoscopic: false };
        let has_rows = start.rows(&reports.header).next().is_some();
        if self.listing.is_some() && has_rows && reports.first_time(open()?)?.is_none() {
            let problem = "its first row has no time where the columns say";
            // Its header shows that it is one of the trace's files.
            let is_named = reports.header.lines > 0 && self.columns.least_cells() == 0;
            return if is_named { Err(Error::in_file(file, problem)) } else { refuse(problem) };
        }
        if reports.layout.date.is_none()
            && !self.columns.has("date")
            && let Some(column) = reports.column_of_days(open()?)?
        {
            let layout = &mut reports.layout;
            (layout.date, layout.unread_start) = (Some(column), None);
            layout.notes.push(format!("column {} is read as the date of each row; date=none in the columns leaves it unread", column.index + 1));
        }
        if assumes_one_vehicle && let Some(index) = reports.changing_label(open()?)? {
            let number = index + 1;
            return Err(Error::in_file(
                file,
                format!(
                    "column {number} is not read, and may tell vehicles apart; add id={number} to the \
                 columns if it does, or id=file if each file is one vehicle"
                ),
            ));
        }
        Ok(Ok(Some((file.to_owned(), Reader::Table(Box::new(reports))))))
    }

    /// The id that `id=file` or `id=folder` asks for.
    fn id_in_path(&self, file: &Path) -> Option<String> {
        match self.columns.name_of("id")? {
            "file" => Some(stem(Path::new(file.file_name().unwrap_or_default()))),
            "folder" => Some(folder(file, 1)),
            _ => None,
        }
    }

    fn stem_in_listing(&self, file: &Path) -> Option<String> {
        self.listing.as_ref().map(|listing| stem(listing.name(file)))
    }

    /// Files for each day may have their date only in their names.
    fn settle_days(&self, members: &mut [Member], doubts: &mut Doubts) -> Result<()> {
        let day = |file: &Path| day_in(self.listing.as_ref().map_or(file, |it| it.name(file)));
        let is_asked = matches!(self.columns.name_of("date"), Some("file" | "folder"));
        let are_dated = members.iter().all(|it| day(&it.0).is_some())
            && members.iter().any(|it| day(&it.0) != day(&members[0].0));
        if is_asked && let Some((file, _)) = members.iter().find(|it| it.1.table().is_none()) {
            return Err(Error::in_file(
                file,
                "only a table takes its date from its name; convert it with SUMO's xml2csv.py, or run each day alone",
            ));
        }
        if !is_asked && self.columns.has("date") {
            return Ok(());
        }
        if !is_asked && !are_dated {
            let dated = members.iter().filter(|it| day(&it.0).is_some()).count();
            if 2 * dated >= members.len()
                && let Some((file, _)) = members.iter().find(|it| day(&it.0).is_none())
            {
                doubts.note(format!(
                    "the name of {} has no date, so the dates in the other names are not used",
                    file.display()
                ));
            }
            return Ok(());
        }
        for (file, reader) in &*members {
            let Some(reports) = reader.table().filter(|it| it.layout.date.is_none()) else {
                return Ok(());
            };
            if reports.first_time(self.text(file)?)?.is_some_and(|it| it >= DAY_S) {
                return Ok(());
            }
        }
        for (file, reader) in members {
            let day_s = day(file)
                .ok_or_else(|| Error::in_file(file, "its name has no date such as 2024-01-31"))?;
            reader.table_mut().into_iter().for_each(|it| it.day_s = day_s);
        }
        if !is_asked {
            doubts.note("the rows have no date, so that in each file's name is used; date=none in the columns lays the days over each other".into());
        }
        Ok(())
    }

    fn settle_lanes(&self, members: &mut [Member], doubts: &mut Doubts) -> Result<()> {
        for (file, reader) in members {
            if let Some(reports) = reader.table_mut().filter(|it| it.needs_lanes())
                && !reports.has_a_lane(self.text(file)?)?
            {
                reports.is_mesoscopic = true;
                doubts.note("no row has a lane, as in SUMO's mesoscopic model, so persons with types of their own pass for vehicles; `mobility.types` can leave them out".into());
            }
        }
        Ok(())
    }
}

/// The name of the folder that is this many levels above the file.
fn folder(file: &Path, levels: usize) -> String {
    let name = file.ancestors().nth(levels).and_then(Path::file_name);
    name.unwrap_or_default().to_string_lossy().into_owned()
}

fn without_digits(file: &Path) -> String {
    file.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .replace(|it: char| it.is_ascii_digit(), "")
}
