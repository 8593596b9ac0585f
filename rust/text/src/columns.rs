//! `--columns`: which column of a table holds which field, as in `content=2,time=Stamp*0.001`.

use super::dates::DateOrder;
use super::header::column_name;
use super::separator::{NAMES, Separator};
use crate::unknown;

/// A column that holds a field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    /// From 0.
    pub index: usize,
    /// Turns its numbers into seconds, metres or degrees.
    pub factor: Option<f64>,
    pub(super) order: Option<DateOrder>,
    /// Its numbers are times of day, as `90040` is 09:00:40.
    pub(super) is_clock: bool,
    /// The user has named it.
    pub(super) is_named: bool,
}

impl Column {
    pub fn at(index: usize) -> Self {
        Self { index, factor: None, order: None, is_clock: false, is_named: false }
    }

    pub fn shifted(self, columns: usize) -> Self {
        Self { index: self.index + columns, ..self }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { factor: Some(factor), ..self }
    }
}

#[derive(Clone, Debug)]
enum Place {
    Named(String),
    Numbered(usize),
    /// The field is not to be read, whatever the header says.
    Nowhere,
}

/// The columns that the user has named.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    fields: Vec<(&'static str, Place, Column)>,
    pub separator: Option<Separator>,
}

impl Columns {
    pub fn parse(text: &str, fields: &[&'static str]) -> Result<Self, String> {
        let mut columns = Self::default();
        for item in text.split(',').map(str::trim).filter(|item| !item.is_empty()) {
            let item = item.to_lowercase();
            let Some((field, place)) = item.split_once('=') else {
                return Err(format!("write FIELD=COLUMN, as in {}=2, not `{item}`", fields[0]));
            };
            if field.trim() == "separator" {
                let known = NAMES.iter().find(|(name, _)| *name == place.trim());
                let problem = || unknown("separator", place.trim(), NAMES.map(|it| it.0));
                columns.separator = Some(known.ok_or_else(problem)?.1);
                continue;
            }
            let Some(&field) = fields.iter().find(|it| **it == field.trim()) else {
                return Err(unknown("field", field.trim(), fields.iter().copied()));
            };
            if columns.has(field) {
                return Err(format!("`{field}` is named twice; keep one"));
            }
            let (place, is_clock) =
                place.strip_suffix(":hms").map_or((place, false), |it| (it, true));
            let (place, order) = match place.rsplit_once(':') {
                Some((place, "dmy")) => (place, Some(DateOrder::DayFirst)),
                Some((place, "mdy")) => (place, Some(DateOrder::MonthFirst)),
                _ => (place, None),
            };
            let (place, factor) = match place.split_once('*').map(|it| (it.0, it.1.trim().parse()))
            {
                Some((place, Ok(factor @ 1e-12..=1e6))) => (place, Some(factor)),
                Some(_) => {
                    return Err(format!("in `{item}`, a factor from 1e-12 to 1e6 must follow *"));
                }
                None => (place, None),
            };
            let place = match (place.trim(), place.trim().parse::<usize>()) {
                (_, Ok(0)) | ("", _) => return Err(format!("in `{item}`, columns count from 1")),
                (_, Ok(number)) => Place::Numbered(number - 1),
                ("none", _) => Place::Nowhere,
                (name, _) => Place::Named(column_name(name)),
            };
            let column = Column { index: 0, factor, order, is_clock, is_named: true };
            columns.fields.push((field, place, column));
        }
        Ok(columns)
    }

    pub fn is_empty(&self) -> bool {
        self.fields.is_empty() && self.separator.is_none()
    }

    pub fn has(&self, field: &str) -> bool {
        self.fields.iter().any(|(its, ..)| *its == field)
    }

    /// The fields that were named.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|(field, ..)| *field)
    }

    /// Whether `field=none` was given.
    pub fn is_unread(&self, field: &str) -> bool {
        self.fields.iter().any(|(its, place, _)| *its == field && matches!(place, Place::Nowhere))
    }

    /// The header's name that was given for `field`.
    pub fn name_of(&self, field: &str) -> Option<&str> {
        self.fields.iter().find_map(|(its, place, _)| match place {
            Place::Named(name) if *its == field => Some(&**name),
            _ => None,
        })
    }

    /// As if `field=none` had been given.
    pub fn without(&self, field: &'static str) -> Self {
        let mut others = self.clone();
        others.fields.retain(|(its, ..)| *its != field);
        others.fields.push((field, Place::Nowhere, Column::at(0)));
        others
    }

    /// Whether `field` was named before `other`.
    pub fn precedes(&self, field: &str, other: &str) -> bool {
        self.fields.iter().find(|it| it.0 == field || it.0 == other).is_some_and(|it| it.0 == field)
    }

    /// Whether only a header can tell where a field is.
    pub fn needs_header(&self) -> bool {
        self.fields.iter().any(|(_, place, _)| matches!(place, Place::Named(_)))
    }

    /// Whether columns are given by number, so that the table needs no header.
    pub fn are_numbered(&self) -> bool {
        self.least_cells() > 0 && !self.needs_header()
    }

    /// How many cells a row needs for the columns that are given by number.
    pub fn least_cells(&self) -> usize {
        let cells = |place: &Place| if let Place::Numbered(at) = place { at + 1 } else { 0 };
        self.fields.iter().map(|(_, place, _)| cells(place)).max().unwrap_or(0)
    }

    /// Whether a table with these column names has every column that was named.
    pub fn fit(&self, names: &[String]) -> bool {
        self.fields.iter().all(|(field, place, _)| {
            matches!(place, Place::Nowhere) || self.find(field, &[], names).is_some()
        })
    }

    /// The column that was named for `field`, or else the first of `usual` that no other field has.
    pub fn find(&self, field: &str, usual: &[&str], names: &[String]) -> Option<Column> {
        let position = |name: &str| names.iter().position(|it| it == name);
        let index = |place: &Place| match place {
            Place::Named(name) => position(name),
            Place::Numbered(index) => Some(*index).filter(|&index| index < names.len()),
            Place::Nowhere => None,
        };
        if let Some((_, place, column)) = self.fields.iter().find(|(its, ..)| *its == field) {
            return index(place).map(|index| Column { index, ..*column });
        }
        let is_free =
            |at: &usize| self.fields.iter().all(|(_, place, _)| index(place) != Some(*at));
        usual.iter().filter_map(|name| position(name)).find(is_free).map(Column::at)
    }
}
