//! Where a node has sent Data, and so where word of a new version has to go.

use std::collections::BTreeSet;

use hashlink::LruCache;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use vndn_core::{ContentId, Hop, NodeId, Time};

const CONTENTS: usize = 100_000;

pub struct Downstreams {
    /// The radio or a wire, each with the last time.
    by_content: LruCache<ContentId, SmallVec<[(Hop, Time); 2]>, FxBuildHasher>,
    wires: BTreeSet<NodeId>,
}

impl Default for Downstreams {
    fn default() -> Self {
        Self { by_content: LruCache::with_hasher(CONTENTS, FxBuildHasher), wires: BTreeSet::new() }
    }
}

impl Downstreams {
    pub fn record(&mut self, content: ContentId, hop: Hop, now: Time) {
        let face = match hop {
            Hop::Wire(to) => {
                self.wires.insert(to);
                hop
            }
            _ => Hop::Broadcast,
        };
        let mut faces = self.by_content.remove(&content).unwrap_or_default();
        faces.retain(|it| it.0 != face);
        faces.push((face, now));
        self.by_content.insert(content, faces);
    }

    pub fn since(&self, content: ContentId, horizon: Time) -> impl Iterator<Item = Hop> {
        let faces = self.by_content.peek(&content).into_iter().flatten();
        faces.filter(move |it| it.1 >= horizon).map(|it| it.0)
    }

    pub fn wires(&self) -> impl Iterator<Item = Hop> {
        self.wires.iter().map(|&to| Hop::Wire(to))
    }
}
