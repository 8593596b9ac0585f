//! Signs that rows which belong apart have been laid over each other: two days without dates, or
//! two vehicles that have one id in two files.

use crate::text::DAY_S;

const HOUR_S: f64 = 3600.0;
/// The first hour of the day and the last, as bits.
const AROUND_MIDNIGHT: u32 = 1 | 1 << 23;
const WHOLE_DAY: u32 = (1 << 24) - 1;
/// A way over a row of another file that is this many times the direct way is no vehicle's.
const DETOUR: f64 = 3.0;

/// What the survey has seen of the hours and the files.
#[derive(Default)]
pub struct Overlaps {
    /// A bit for each hour of the first day that has a row.
    hours: u32,
    has_later_rows: bool,
    /// Two rows of a vehicle follow each other, and stand at the two ends of the day.
    wraps: bool,
    /// The earliest and the latest time in each file.
    spans_s: Vec<[f64; 2]>,
    /// The vehicle and the time of the last row in this file.
    last: Option<(u64, f64)>,
    has_file_of_several: bool,
    /// How often a row stood between two of another file, and lay on their way or off it.
    on_the_way: usize,
    off_the_way: usize,
}

impl Overlaps {
    pub fn begin_file(&mut self) {
        self.spans_s.push([f64::MAX, f64::MIN]);
        self.last = None;
    }

    /// The number of the file that is being read.
    pub fn file(&self) -> usize {
        self.spans_s.len()
    }

    #[inline]
    pub fn add(&mut self, vehicle: u64, time_s: f64) {
        if (0.0..DAY_S).contains(&time_s) {
            self.hours |= 1 << (time_s / HOUR_S) as u32
        } else {
            self.has_later_rows = true
        }
        if let Some([first_s, last_s]) = self.spans_s.last_mut() {
            (*first_s, *last_s) = (first_s.min(time_s), last_s.max(time_s));
        }
        if let Some((other, other_s)) = self.last.replace((vehicle, time_s)) {
            self.has_file_of_several |= other != vehicle;
            self.wraps |= other_s - time_s > DAY_S - 60.0;
        }
    }

    /// A vehicle's row from one file stands between two from another.
    pub fn add_detour(&mut self, over_it: f64, direct: f64) {
        if over_it > DETOUR * direct { self.off_the_way += 1 } else { self.on_the_way += 1 }
    }

    pub fn seem_to_pass_midnight(&self) -> bool {
        !self.has_later_rows
            && self.hours & AROUND_MIDNIGHT == AROUND_MIDNIGHT
            && (self.hours != WHOLE_DAY || self.wraps)
    }

    /// If the rows lie around midnight and leave half a day empty, they are of one night. This is
    /// when that empty time begins.
    pub fn end_of_night_s(&self) -> Option<f64> {
        const HALF_DAY: u32 = (1 << 12) - 1;
        let empty_from = (1..12).find(|hour| self.hours >> hour & HALF_DAY == 0)?;
        self.seem_to_pass_midnight().then_some(f64::from(empty_from) * HOUR_S)
    }

    pub fn seem_to_share_ids(&self) -> bool {
        self.off_the_way > self.on_the_way
    }

    /// Whether files without dates cover the same time, and may be days or recordings. A file for
    /// each vehicle is none, unless its name says so.
    pub fn seem_to_be_days(&self, are_named_as_days: bool) -> bool {
        let mut spans_s = self.spans_s.clone();
        spans_s.sort_by(|a, b| a[0].total_cmp(&b[0]));
        !self.has_later_rows
            && self.on_the_way == 0
            && (self.has_file_of_several || are_named_as_days)
            && spans_s.windows(2).any(|pair| pair[1][0] < pair[0][1])
    }
}
