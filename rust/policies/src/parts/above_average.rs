use vndn_core::ContentId;

use super::{ContentTable, TableSize};

/// Tracks which contents have at least the mean number of Interests.
pub(crate) struct AboveAverage {
    interests: ContentTable<u64>,
    total: u64,
    contents: u64,
}

impl AboveAverage {
    pub fn new(size: TableSize) -> Self {
        Self { interests: ContentTable::new(size), total: 0, contents: 0 }
    }

    pub fn count(&mut self, content: ContentId) {
        let count = self.interests.update(content, |count| count.unwrap_or(0) + 1);
        self.total += 1;
        self.contents += u64::from(count == 1);
    }

    pub fn includes(&self, content: ContentId) -> bool {
        self.interests.get(content).is_some_and(|count| count * self.contents >= self.total)
    }
}
