//! The requests that the report's player can follow.

use serde::Serialize;
use vndn_core::NodeId;
use vndn_core::engine::mix;
use vndn_world::Fate;

use super::journey::{Journey, Limits};
use super::logged::{Frame, Kind, Logged};
use super::story;

/// More would swell the report.
const MOST_FRAMES: usize = 40_000;
const MOST_REQUESTS: usize = 1000;

#[derive(Serialize)]
pub struct Followed {
    /// How many the run has.
    pub of: usize,
    pub requests: Vec<Request>,
}

#[derive(Serialize)]
pub struct Request {
    row: usize,
    node: NodeId,
    content: u32,
    start_s: f64,
    end_s: f64,
    outcome: Fate,
    verdict: String,
    frames: Vec<Hop>,
}

/// Milliseconds from the request's start to the frame's end; its sender; whether it is a Data; the
/// node from which the sender had last heard of the request; how many heard it; and whether the
/// consumer did.
type Hop = (f32, NodeId, u8, Option<NodeId>, usize, u8);

/// The choice is random, and the same under every scheme, so that two runs can show one request.
pub fn choose(log: &Logged, limits: &Limits) -> Followed {
    let mut rows = Vec::from_iter(1..=log.requests.len());
    rows.sort_by_key(|row| mix(log.requests[row - 1].start_s.to_bits()));
    let (mut requests, mut room) = (Vec::new(), MOST_FRAMES);
    for row in rows.into_iter().take(MOST_REQUESTS) {
        let journey = Journey::of(log, limits, row);
        let Some(left) = room.checked_sub(journey.frames.len()) else { break };
        let request = journey.request;
        let hop = |(index, frame): (usize, &&Frame)| {
            let is_source = |it: &&&Frame| it.chunk == frame.chunk && it.reaches(frame.from);
            let is_new = frame.kind == Kind::Interest && frame.from == request.node;
            let earlier = journey.frames[..index].iter().rev().filter(is_source);
            let source =
                earlier.clone().find(|it| it.kind == frame.kind).or(earlier.clone().next());
            (
                ((frame.end_s() - request.start_s) * 1e4).round() as f32 / 10.0,
                frame.from,
                u8::from(frame.kind == Kind::Data),
                source.filter(|_| !is_new).map(|it| it.from),
                frame.heard_by.len(),
                u8::from(frame.reaches(request.node)),
            )
        };
        room = left;
        requests.push(Request {
            row,
            node: request.node,
            content: request.content,
            start_s: request.start_s,
            end_s: journey.end_s,
            outcome: request.outcome,
            verdict: story::verdict(&journey),
            frames: journey.frames.iter().enumerate().map(hop).collect(),
        });
    }
    requests.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    Followed { of: log.requests.len(), requests }
}
