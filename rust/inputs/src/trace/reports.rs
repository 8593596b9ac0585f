//! Tables of vehicles' reports, in any row order: SUMO's CSV, GPS logs, and trajectories from video.

use super::doubts::Doubts;
use super::heights::HeightColumn;
use super::layouts::{Layout, POLYLINE_STEP_S, Shape};
use super::observation::{Observation, Sink, Units};
use super::selection::is_no_vehicle;
use crate::Result;
use crate::text::{
    Column, DAY_S, Header, Row, Table, Text, canonical_text, is_date, moment, number,
};

/// One file's table, and what its rows do not say themselves.
pub struct Reports {
    pub header: Header,
    pub layout: Layout,
    /// The vehicle's, where no column has it.
    pub id: String,
    /// The start of the day that the file's name gives, or 0.
    pub day_s: f64,
    /// No row has a lane, as in SUMO's mesoscopic model, so an edge is no sign of a person.
    pub is_mesoscopic: bool,
}

/// What a table's first row shows of its clock.
#[derive(Default)]
pub struct FirstRow {
    /// The name or number of a column that holds a date, and is not read.
    pub unread_date: Option<String>,
    pub is_off_utc: bool,
}

impl Reports {
    fn open(&self, mut text: Text) -> Result<Table> {
        if matches!(self.layout.shape, Shape::Repeating(_) | Shape::Polyline) {
            text.allow_long_lines();
        }
        let mut table = Table::open(text, self.header.clone())?;
        table.has_long_rows = matches!(self.layout.shape, Shape::Repeating(_));
        Ok(table)
    }

    /// The time of the first row. `None` if it has no row, or no digit where the time should be.
    pub fn first_time(&self, text: Text) -> Result<Option<f64>> {
        let Layout { date, time, .. } = self.layout;
        let has_time = |row: &Row| row.cell(time).is_some_and(has_digit);
        let first = self
            .open(text)?
            .next(|row| if has_time(row) { row.time(date, time) } else { Ok(None) });
        first.map(Option::flatten)
    }

    pub fn first_row(&self, text: Text) -> Result<FirstRow> {
        let read = |row: &mut Row| {
            let cell = |column| row.cell(column).unwrap_or_default();
            let is_unread_date = |&index: &usize| {
                [self.layout.time, self.layout.id].iter().flatten().all(|it| it.index != index)
                    && is_date(cell(Some(Column::at(index))))
            };
            let name = |index: usize| match self.header.names[index].as_str() {
                "" => (index + 1).to_string(),
                name => name.to_owned(),
            };
            Ok(FirstRow {
                unread_date: (0..self.header.names.len()).find(is_unread_date).map(name),
                is_off_utc: moment(cell(self.layout.time))
                    .is_ok_and(|it| it.zone_s.unwrap_or(0) != 0),
            })
        };
        Ok(self.open(text)?.next(read)?.unwrap_or_default())
    }

    /// The only column that holds a clear date, if the first row has a time of day without one.
    pub fn column_of_days(&self, text: Text) -> Result<Option<Column>> {
        let read = |row: &mut Row| {
            let cell = |column| row.cell(column).unwrap_or_default();
            let time = cell(self.layout.time);
            let is_time_of_day =
                time.contains(':') && moment(time).is_ok_and(|it| it.seconds < DAY_S);
            let is_day = |&column: &Column| {
                let text = cell(Some(column));
                self.layout.id.is_none_or(|id| id.index != column.index)
                    && is_date(text)
                    && !text.contains(':')
                    && number(text).is_err()
                    && moment(text).is_ok()
            };
            let days: Vec<Column> =
                (0..self.header.names.len()).map(Column::at).filter(is_day).collect();
            Ok(days.first().copied().filter(|_| is_time_of_day && days.len() == 1))
        };
        Ok(self.open(text)?.next(read)?.flatten())
    }

    /// Whether a row without a lane may be a person or a vehicle.
    pub fn needs_lanes(&self) -> bool {
        self.layout.tag.is_none() && !self.layout.lane_and_edge.contains(&None)
    }

    pub fn has_a_lane(&self, text: Text) -> Result<bool> {
        let lane = self.layout.lane_and_edge[0];
        Ok(self.open(text)?.find_map(|row| row.cell(lane).map(|_| ()))?.is_some())
    }

    /// A column that is not read, and whose words or whole numbers change between rows.
    pub fn changing_label(&self, text: Text) -> Result<Option<usize>> {
        let columns = self.layout.possible_ids(&self.header.names);
        let mut first_labels: Vec<Option<String>> = vec![None; columns.len()];
        self.open(text)?.find_map(|row| {
            columns.iter().zip(&mut first_labels).find_map(|(&index, first)| {
                let cell = row.cell(Some(Column::at(index)));
                let label = cell.filter(|cell| !number(cell).is_ok_and(|it| it.fract() != 0.0))?;
                (first.get_or_insert_with(|| label.to_owned()) != label).then_some(index)
            })
        })
    }

    pub fn read(&self, text: Text, sink: &mut dyn Sink, doubts: &mut Doubts) -> Result<()> {
        let (path, mut table) = (text.path().to_owned(), self.open(text)?);
        let mut read_row = |row: &mut Row| {
            if !self.read_row(row, sink)? {
                doubts.count("rows without a place are left out", || {
                    format!("{}:{}", path.display(), row.number)
                });
            }
            Ok(())
        };
        while table.next(&mut read_row)?.is_some() {}
        doubts.extend(self.layout.notes.iter().cloned().chain(table.doubt_about_times()?));
        table.doubt_about_end().inspect(|doubt| doubts.count(doubt, || path.display().to_string()));
        Ok(())
    }

    /// Says whether the row is whole, and no report of a receiver without a fix.
    #[inline]
    fn read_row(&self, row: &mut Row, sink: &mut dyn Sink) -> Result<bool, String> {
        let layout = &self.layout;
        let [person_id, person_x, person_y, person_kind] = layout.persons;
        let is_empty =
            [layout.id, layout.place[0], layout.place[1]].iter().all(|&it| row.cell(it).is_none());
        if is_empty && row.cell(person_x).is_none() {
            return Ok(true);
        }
        let (id, kind, place) = if is_empty {
            (person_id, person_kind, [person_x, person_y])
        } else {
            (layout.id, layout.kind, layout.place)
        };
        let is_person = is_empty || self.is_person(row);
        let (period, count) = match layout.shape {
            Shape::Repeating(period) => (period, self.repeats(row, period)?),
            _ => (0, 1),
        };
        let mut is_whole = true;
        for shift in (0..count).map(|repeat| repeat * period) {
            let shifted = |column: Option<Column>| column.map(|it| it.shifted(shift));
            let time_s = self.day_s
                + row.time(layout.date, shifted(layout.time))?.ok_or("the row has no time")?;
            let (heading_deg, speed) = (
                optional(row, "angle", layout.angle)?,
                optional(row, "speed", shifted(layout.speed))?,
            );
            let height = layout.height.read_column();

            let height = height.filter(|&it| !row.cell(Some(it)).is_some_and(is_missing));
            let height_m = row.scaled(height, false).map_err(|it| format!("z: {it}"))?;
            let (only, several) = match layout.shape {
                Shape::Polyline | Shape::Point { .. } => (None, self.places_in_cell(row)?),
                _ => (self.place(row, place.map(shifted))?, Vec::new()),
            };
            is_whole &= only.is_some() || !several.is_empty();
            let id = id.map_or(Some(&*self.id), |id| row.cell(Some(id)));
            for (place, step) in only.into_iter().chain(several).zip(0_u32..) {
                sink.add(&Observation {
                    id: canonical_text(id.ok_or("the vehicle has no `id`")?).as_bytes(),
                    time_s: time_s + f64::from(step) * POLYLINE_STEP_S,
                    place,
                    height_m,
                    is_on_road: self.is_on_road(row),
                    edge: b"",
                    heading_deg,
                    speed,
                    kind: row.cell(kind).unwrap_or_default().as_bytes(),
                    is_person,
                    begins_stay: false,
                    line: row.number,
                })?;
            }
        }
        Ok(is_whole)
    }

    fn is_on_road(&self, row: &Row) -> bool {
        match self.layout.lane_and_edge {
            _ if matches!(self.layout.height, HeightColumn::OfRoad(_)) => true,
            [None, None] => self.layout.is_simulated,
            [lane, edge] => row.cell(lane).or(row.cell(edge)).is_some(),
        }
    }

    #[inline]
    fn is_person(&self, row: &Row) -> bool {
        let [lane, edge] = self.layout.lane_and_edge;
        match row.cell(self.layout.tag) {
            Some(tag) => !tag.eq_ignore_ascii_case("vehicle"),
            None => {
                row.cell(self.layout.kind).is_some_and(is_no_vehicle)
                    || !self.is_mesoscopic
                        && lane.is_some()
                        && row.cell(lane).is_none()
                        && row.cell(edge).is_some()
            }
        }
    }

    /// How many samples a row has whose last `period` columns repeat.
    fn repeats(&self, row: &Row, period: usize) -> Result<usize, String> {
        let is_filled = |&index: &usize| row.cell(Some(Column::at(index))).is_some();
        let cells = (0..row.cell_count()).rfind(is_filled).map_or(0, |last| last + 1);
        match (cells + period).checked_sub(self.header.names.len()) {
            Some(repeated) if repeated % period == 0 => Ok(repeated / period),
            _ => Err("the last sample of this trip lacks values; is the file cut off?".into()),
        }
    }

    /// `None` where a receiver had no fix.
    #[inline]
    fn place(
        &self,
        row: &mut Row,
        columns: [Option<Column>; 2],
    ) -> Result<Option<[f64; 2]>, String> {
        let in_degrees = self.layout.units == Some(Units::Degrees);
        if in_degrees && columns.iter().any(|&it| row.cell(it).is_none_or(is_missing)) {
            return Ok(None);
        }
        let mut place = [0.0; 2];
        for axis in 0..2 {
            let name = [["x", "y"], ["lon", "lat"]][usize::from(in_degrees)][axis];
            let (column, blame) = (columns[axis], |problem| format!("{name}: {problem}"));
            // The frame applies the factor of a place in metres.
            let value =
                if in_degrees { row.scaled(column, true) } else { row.number(column, false) };
            place[axis] =
                value.map_err(blame)?.ok_or_else(|| format!("the vehicle has no `{name}`"))?
                    + row.number(self.layout.size[axis], true).map_err(blame)?.unwrap_or(0.0) / 2.0;
        }
        Ok(Some(place))
    }

    fn places_in_cell(&self, row: &Row) -> Result<Vec<[f64; 2]>, String> {
        let cell = row.cell(self.layout.place[0]).unwrap_or_default();
        let words = cell.split(['[', ']', '(', ')', ',', ' ']).filter(|word| has_digit(word));
        let numbers: Vec<f64> = words.map(number).collect::<Result<_, _>>()?;
        match (self.layout.shape, numbers.as_chunks()) {
            (Shape::Polyline, (places, [])) | (_, (places @ [], [])) => Ok(places.to_vec()),
            (Shape::Point { is_reversed }, (&[[a, b]], [])) => {
                Ok(vec![if is_reversed { [b, a] } else { [a, b] }])
            }
            _ => Err(format!(
                "`{cell:.60}` holds no whole pair of coordinates; is a column named twice?"
            )),
        }
    }
}

fn has_digit(text: &str) -> bool {
    text.contains(|it: char| it.is_ascii_digit())
}

fn is_missing(cell: &str) -> bool {
    ["na", "n/a", "nan", "null", "none"].iter().any(|it| cell.eq_ignore_ascii_case(it))
}

#[inline]
fn optional(row: &mut Row, name: &str, column: Option<Column>) -> Result<Option<f64>, String> {
    let column = column.filter(|&it| !row.cell(Some(it)).is_some_and(is_missing));
    row.number(column, true).map_err(|problem| format!("{name}: {problem}"))
}
