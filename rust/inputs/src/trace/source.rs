//! Streams the files of a trace.

use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::builder::TraceBuilder;
use super::doubts::Doubts;
use super::files::Files;
use super::folder::is_named_as_day;
use super::format::Format;
use super::members::{Member, Reader};
use super::midnight::PastMidnight;
use super::observation::{Sink, Units};
use super::overlaps::Overlaps;
use super::part::{Begin, Part};
use super::survey::{Outline, Survey};
use super::{Trace, fcd, gpx, ns2};
use crate::files::Digest;
use crate::text::{Columns, DAY_S};
use crate::{Error, Result};

/// From this size on, reading takes long enough to need a progress bar.
const LARGE_BYTES: u64 = 4 << 20;

/// A file, a folder or a pattern.
pub struct TraceSource {
    files: Files,
    activity: Option<PathBuf>,
    /// It is known only for a single file.
    format: Option<Format>,
}

impl TraceSource {
    pub fn open(path: &Path, activity: Option<&Path>, columns: Columns) -> Result<Self> {
        let mut source = Self { files: Files::open(path, columns)?, activity: None, format: None };
        if source.files.listing.is_none() {
            let text = source.files.text(path)?;
            if text.is_empty() {
                return Err(Error::in_file(path, "it is empty, and so holds no vehicle"));
            }
            source.format = Some(Format::of(&text));
        }
        let is_ns2 = source.format == Some(Format::Ns2);
        if activity.is_some() && !is_ns2 {
            let problem = "this is no ns-2 movement file, and an activity file goes with no other";
            return Err(Error::in_file(path, problem));
        }
        let takes_columns = |format: &Format| match format {
            Format::Xml(root) => root.eq_ignore_ascii_case(gpx::ROOT),
            _ => *format == Format::Table,
        };
        if !source.files.columns.is_empty() && !source.format.as_ref().is_none_or(takes_columns) {
            return Err(Error::in_file(path, "this is no table; leave its columns unnamed"));
        }
        source.activity =
            activity.map(Path::to_owned).or_else(|| activity_beside(path)).filter(|_| is_ns2);
        Ok(source)
    }

    pub fn columns(&self) -> &Columns {
        &self.files.columns
    }

    pub fn is_sumo_configuration(&self) -> bool {
        self.format == Some(Format::SumoConfiguration)
    }

    /// Whether it takes a while to read.
    pub fn is_large(&self) -> bool {
        self.files.bytes() >= LARGE_BYTES
    }

    pub fn digest(&self) -> Result<Digest> {
        let files = self.files.digest()?;
        self.activity.iter().try_fold(files, |digest, activity| digest.with_file(activity))
    }

    /// Nodes of an ns-2 file that never stop stay to the end of the part.
    pub fn read(&self, part: &Part) -> Result<Trace> {
        let bar = self.progress_bar();
        if self.format == Some(Format::Ns2) {
            let open = || self.files.text_with_progress(&self.files.path, &bar);
            return ns2::read(&open, self.activity.as_deref(), part)?.finish(&self.files.path);
        }
        let mut doubts = Doubts::default();
        let members = self.files.members(&mut doubts)?;
        let reader = &members[0].1;
        let new_survey = || Survey::new(part, matches!(reader, Reader::Fcd));
        let mut survey = new_survey();
        self.stream(&members, None, &mut survey, &mut doubts, &bar)?;
        let mut overlaps = survey.take_overlaps();
        let may_lack_dates = reader.is_measured() && !self.columns().has("date");
        let morning_ends_s = overlaps.end_of_night_s().filter(|_| may_lack_dates);
        if morning_ends_s.is_some() {
            doubts.note("the times have no date and pass midnight, so those after it are on the next day; date=none in the columns keeps them on one day".into());
            survey = new_survey();
            self.stream(
                &members,
                morning_ends_s,
                &mut survey,
                &mut Doubts::default(),
                &ProgressBar::hidden(),
            )?;
            overlaps = survey.take_overlaps();
        }
        let all_start_near_0 = survey.all_start_near_0();
        self.doubt_overlaps(&members, &overlaps, &mut doubts)?;
        let outline = survey.finish(reader.units(), reader.is_measured(), &mut doubts);
        let outline = outline.map_err(|problem| Error::in_file(&self.files.path, problem))?;
        self.doubt_clock(&members[0], (&outline, all_start_near_0), part, &mut doubts)?;
        bar.set_position(self.files.bytes());
        let mut builder = TraceBuilder::new(part, outline, doubts);
        self.stream(&members, morning_ends_s, &mut builder, &mut Doubts::default(), &bar)?;
        builder.finish(&self.files.path)
    }

    fn doubt_overlaps(
        &self,
        members: &[Member],
        overlaps: &Overlaps,
        doubts: &mut Doubts,
    ) -> Result<()> {
        let may_lack_dates = !self.columns().has("date");
        if members[0].1.is_measured() && may_lack_dates && overlaps.seem_to_pass_midnight() {
            doubts.note("the times have no date and seem to pass midnight, so the end is read before the start; add a column `date`, or write 00:10 of the next day as 24:10".into());
        }
        let are_named_as_days = members.iter().all(|it| is_named_as_day(&it.0));
        if overlaps.seem_to_share_ids() {
            let problem = "an id is at different places in several files during the same time; run each file alone, or give --columns id=file if each file has one vehicle";
            if !self.columns().has("id") {
                return Err(Error::in_file(
                    &self.files.path,
                    format!("{problem}, or id=COLUMN if it really is one vehicle"),
                ));
            }
            doubts.note(problem.into());
        } else if may_lack_dates && overlaps.seem_to_be_days(are_named_as_days) {
            doubts.note("its files have no dates and cover the same time, so they are laid over each other, as with date=none in the columns; if they are days or recordings, put a date such as 2024-01-31 in their names, or run each alone".into());
        }
        Ok(())
    }

    /// Warns where a table says more about its times than was read.
    fn doubt_clock(
        &self,
        (file, reader): &Member,
        (outline, all_start_near_0): (&Outline, bool),
        part: &Part,
        doubts: &mut Doubts,
    ) -> Result<()> {
        let Some(reports) = reader.table() else { return Ok(()) };
        let first = reports.first_row(self.files.text(file)?)?;
        let fix = "name it, as in --columns date=COLUMN or 'date=COLUMN*86400'";
        let lacks_dates =
            outline.first_s.is_some_and(|it| it < DAY_S) && !self.columns().has("date");
        let start = reports.layout.unread_start.as_ref();
        let is_start = |name: &&String| outline.units == Units::Degrees || !name.contains("trip");
        let is_date = |name: &&String| name.contains("date") || name.contains("day");
        if let Some(name) = start.filter(is_start).filter(|_| all_start_near_0) {
            doubts.note(format!("all vehicles start near time 0, and the column `{name}` is not read; if each trip has its own clock, {fix}"));
        } else if let Some(name) =
            start.filter(is_date).or(first.unread_date.as_ref()).filter(|_| lacks_dates)
        {
            doubts.note(format!("the times have no date, and the column `{name}` is not read; if it holds the date, {fix}"));
        }
        if first.is_off_utc
            && matches!(part.begin, Begin::TimeOfDay(_) | Begin::Date { has_zone: false, .. })
        {
            doubts.note("its rows have a time zone and `mobility.begin` has none, so that is read as UTC; write it as in 2024-01-31 08:00:00+01:00".into());
        }
        Ok(())
    }

    fn stream(
        &self,
        members: &[Member],
        morning_ends_s: Option<f64>,
        sink: &mut dyn Sink,
        doubts: &mut Doubts,
        bar: &ProgressBar,
    ) -> Result<()> {
        let sink: &mut dyn Sink = match morning_ends_s {
            Some(morning_ends_s) => &mut PastMidnight { morning_ends_s, sink },
            None => sink,
        };
        members.iter().try_for_each(|(file, reader)| {
            sink.begin_file(file);
            let text = self.files.text_with_progress(file, bar)?;
            match reader {
                Reader::Fcd => fcd::read(text, sink),
                Reader::Gpx(gpx) => gpx.read(text, sink, doubts),
                Reader::Table(reports) => reports.read(text, sink, doubts),
            }
        })
    }

    /// For both passes. It shows on a terminal only.
    fn progress_bar(&self) -> ProgressBar {
        if !self.is_large() {
            return ProgressBar::hidden();
        }
        let style =
            ProgressStyle::with_template("{bar:40} {percent:>3}%  reading {msg}, {eta} left");
        ProgressBar::new(2 * self.files.bytes())
            .with_style(style.expect("the template is valid"))
            .with_message(
                self.files.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            )
            .with_finish(ProgressFinish::AndClear)
    }
}

/// The file beside `movement` that has `activity` for `mobility` in its name.
fn activity_beside(movement: &Path) -> Option<PathBuf> {
    let name = movement.file_name()?.to_str().filter(|name| name.contains("mobility"))?;
    Some(movement.with_file_name(name.replace("mobility", "activity"))).filter(|it| it.is_file())
}
