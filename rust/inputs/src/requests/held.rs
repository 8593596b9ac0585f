//! A log that is held in memory, to be sorted by time.

use vndn_core::Time;

use super::request::Request;

/// The limit for a log that has to be held in memory.
pub const MOST_ROWS_HELD: usize = 100_000_000;

#[derive(Default)]
pub struct Held {
    rows: Vec<Row>,
    /// The requests that have more than a row can hold.
    detailed: Vec<Request>,
}

/// A third of the size of a request.
struct Row {
    time: Time,
    content: u32,
    consumer: Option<u32>,
    /// Its place in `detailed`, or past the end.
    details: u32,
}

impl Held {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn add(&mut self, request: Request) -> Result<(), String> {
        if self.rows.len() == MOST_ROWS_HELD {
            return Err(format!("a log that has to be sorted may have {MOST_ROWS_HELD} rows"));
        }
        let (time, content, consumer) = (request.time, request.name.content.0, request.consumer);
        let mut details = u32::MAX;
        if request != Request::new(time, content, consumer) {
            details = self.detailed.len() as u32;
            self.detailed.push(request);
        }
        self.rows.push(Row { time, content, consumer, details });
        Ok(())
    }

    /// Rows of one time keep their order.
    pub fn sorted(mut self) -> Box<dyn Iterator<Item = Request>> {
        self.rows.sort_by_key(|row| row.time);
        Box::new(self.rows.into_iter().map(move |row| {
            let detailed = self.detailed.get(row.details as usize).copied();
            detailed.unwrap_or_else(|| Request::new(row.time, row.content, row.consumer))
        }))
    }
}
