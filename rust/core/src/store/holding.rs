//! Tells the recorder for how long a store holds each version.

use super::index::Entry;
use crate::base::Time;
use crate::link::Context;
use crate::metrics::Edge;

#[derive(Default)]
pub struct Holding {
    /// When the node has last entered the road.
    pub entered: Time,
    pub is_away: bool,
    /// Whether any copy has had a version. Until then, an eviction need not read its entry.
    pub has_versions: bool,
}

impl Holding {
    pub fn record(&mut self, edge: Edge, entry: &Entry, cx: &mut Context) {
        let Some(version) = entry.version else { return };
        self.has_versions = true;
        if self.is_away || entry.name.content.is_of_application() {
            return;
        }
        // A store notices an expiry only when it is next used.
        let expired = entry.deadline.filter(|&deadline| deadline <= cx.now);
        let at = expired.unwrap_or(cx.now);
        let first = self.entered.max(cx.recorder.measured().warmup);
        let edge = match edge {
            Edge::Begins => edge,
            _ if at <= first => Edge::IsCutOff,
            _ if expired.is_some() => Edge::Ends,
            _ => edge,
        };
        cx.recorder.held(edge, at.max(first), version.timestamp);
    }
}
