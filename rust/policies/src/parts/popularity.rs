use vndn_core::ContentId;

use super::{ContentTable, TableSize};

/// DANTE's F: the Interests seen for a content, divided by the most seen for any content.
pub struct Popularity {
    requests: ContentTable<u64>,
    most: u64,
}

impl Popularity {
    /// Creates empty counters for at most `size` contents.
    pub fn new(size: TableSize) -> Self {
        Self { requests: ContentTable::new(size), most: 0 }
    }

    /// Counts an Interest for any chunk of `content`.
    pub fn count(&mut self, content: ContentId) {
        let requests = self.requests.update(content, |requests| requests.unwrap_or(0) + 1);
        self.most = self.most.max(requests);
    }

    /// The popularity index F of `content`. It is 0 before any request.
    pub fn index(&self, content: ContentId) -> f64 {
        self.requests.get(content).map_or(0.0, |&requests| requests as f64 / self.most as f64)
    }
}
