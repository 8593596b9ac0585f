//! Snapshots of a run, for the report's map.

use serde::{Deserialize, Serialize};
use vndn_core::engine::{Node, NodeId, Packet};
use vndn_core::{ContentId, Time};

use super::{Layout, Stay};

const FRAMES: f64 = 200.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Film {
    pub content: u32,
    pub step_s: f64,
    /// Each node on the air, at the end of each step.
    pub frames: Vec<Vec<Figure>>,
}

/// A node's id; metres east and north; whether it is a vehicle; the Interests and Data that it sent
/// in the step; the chunks of the content that it holds; and its cluster's head.
pub type Figure = (NodeId, i32, i32, bool, u32, u32, Option<NodeId>);

pub struct Camera {
    pub film: Film,
    step: Time,
    next: Time,
    sent: Vec<u32>,
}

impl Camera {
    pub fn new(content: ContentId, end: Time, nodes: usize) -> Self {
        let step = end * (1.0 / FRAMES);
        let film = Film { content: content.0, step_s: step.secs(), frames: Vec::new() };
        Self { film, step, next: step, sent: vec![0; nodes] }
    }

    pub fn notice(&mut self, from: NodeId, packet: &Packet) {
        self.sent[from as usize] += u32::from(!matches!(packet, Packet::Control(_)));
    }

    pub fn shoot_until(&mut self, now: Time, layout: &mut Layout, nodes: &[Node], stays: &[Stay]) {
        while self.next <= now {
            let figure = |stay: &Stay| {
                let (id, node) = (stay.node, &nodes[stay.node as usize]);
                let at = layout.locate(id, self.next).0.position;
                let chunks = node.cache().into_iter().flat_map(|cache| cache.chunks());
                // A store drops expired copies only when it is next used.
                let held = chunks.filter(|(name, version)| {
                    name.content.0 == self.film.content
                        && version.and_then(|it| it.expires()).is_none_or(|end| end > self.next)
                });
                let sent = std::mem::take(&mut self.sent[id as usize]);
                (
                    id,
                    at.x as i32,
                    at.y as i32,
                    layout.is_vehicle(id),
                    sent,
                    held.count() as u32,
                    node.head(),
                )
            };
            let frame = stays
                .iter()
                .filter(|stay| (stay.from..=stay.to).contains(&self.next))
                .map(figure)
                .collect();
            self.film.frames.push(frame);
            self.next += self.step;
        }
    }
}
