//! The frames of one request, and the rules that find why it failed or was slow.

use std::collections::{BTreeMap, HashSet};

use vndn_core::NodeId;
use vndn_world::Fate;

use super::cause::Cause;
use super::logged::{Frame, FrameFate, Kind, Logged, Request};

/// A copy with less time left than this does not survive the wait before the next hop.
const HOP_S: f64 = 0.03;
/// Frames that reach less than this share of their quiet audience have met collisions.
const HEARD_SHARE: f64 = 0.6;
/// A frame that leaves later than this after it was handed over has waited in a queue.
const QUEUED_S: f64 = 0.025;
/// A sender must be this much nearer to its goal than all before it, to count as progress.
const PROGRESS_M: f64 = 25.0;
/// Where the log does not say when a request ended, answers count for this long after its last Interest.
const LAST_ANSWER_S: f64 = 1.0;

/// What the rules need to know of the scenario.
pub struct Limits {
    pub deadline_s: Option<f64>,
    /// A completed request is slow beyond this delay.
    pub slow_s: f64,
    pub drops_expired: bool,
    pub longest_lifetime_s: Option<f64>,
}

pub struct Journey<'a> {
    log: &'a Logged,
    limits: &'a Limits,
    pub request: &'a Request,
    /// When it completed or was given up, as far as the log tells.
    pub end_s: f64,
    /// Its own Interests, and the Data that nodes sent after they had heard one of those.
    pub frames: Vec<&'a Frame>,
}

impl<'a> Journey<'a> {
    /// `row` counts from 1.
    pub fn of(log: &'a Logged, limits: &'a Limits, row: usize) -> Self {
        let request = &log.requests[row - 1];
        let allowed_s = request.delay_s.or(limits.deadline_s);
        let latest_s = allowed_s.map_or(log.end_s, |it| request.start_s + it);
        let all = log.frames(request.content, request.start_s, latest_s);
        let is_own = |it: &&Frame| it.kind == Kind::Interest && it.request == Some(row);
        let last_s = all.iter().rfind(is_own).map_or(request.start_s, Frame::end_s);
        let is_end_known = request.delay_s.is_some() || request.outcome == Fate::Deadline;
        let end_s = if is_end_known { latest_s } else { latest_s.min(last_s + LAST_ANSWER_S) };
        let (mut asked, mut frames) = (HashSet::<(NodeId, Option<u32>)>::new(), Vec::new());
        for frame in all.iter().take_while(|it| it.time_s <= end_s) {
            let was_asked = |node| asked.contains(&(node, frame.chunk));
            let is_answer = frame.reaches(request.node)
                || was_asked(frame.from)
                    && frame.to.is_none_or(|to| to == request.node || was_asked(to));
            if is_own(&frame) {
                asked.extend(frame.heard_by.iter().map(|&node| (node, frame.chunk)));
            } else if frame.kind != Kind::Data || !is_answer {
                continue;
            }
            frames.push(frame);
        }
        Self { log, limits, request, end_s, frames }
    }

    /// `None` for a request that went well, or that the end of the run has cut short.
    pub fn cause(&self) -> Option<Cause> {
        let Request { delay_s, outcome, start_s, .. } = self.request;
        let took_s = delay_s.unwrap_or(self.log.end_s - start_s);
        let (has_failed, is_slow) = (self.request.has_failed(), took_s > self.limits.slow_s);
        if *outcome == Fate::NoPath {
            return Some(Cause::NoPath);
        } else if !has_failed && (self.frames.is_empty() || !is_slow) {
            return (delay_s.is_some() && self.has_missed_a_copy()).then_some(Cause::NothingKept);
        } else if *outcome == Fate::ConsumerLeft
            && self.end_s - start_s <= LAST_ANSWER_S + self.limits.slow_s
        {
            return Some(Cause::ConsumerLeft);
        }
        match self.cause_of(&self.worst_chunk()) {
            Cause::NeverSent if !has_failed => None,
            // These limits would stop the request whatever the stores held elsewhere.
            cause @ (Cause::Expired | Cause::HopLimit | Cause::Deadline) => Some(cause),
            _ if self.has_missed_a_copy() => Some(Cause::NothingKept),
            cause => Some(cause),
        }
    }

    /// Whether the stores keep nothing, and one that was asked had handled a copy that is still fresh.
    fn has_missed_a_copy(&self) -> bool {
        if self.log.most_chunks > 0.0 || self.log.nodes.values().any(|it| it.hits > 0) {
            return false;
        }
        let Request { node, content, start_s, .. } = *self.request;
        let Some(first) = self.frames.iter().find(|it| it.kind == Kind::Interest) else {
            return false;
        };
        let interests = self.frames.iter().filter(|it| it.kind == Kind::Interest);
        let asked: HashSet<NodeId> =
            interests.flat_map(|it| it.heard_by.iter().copied()).chain([node]).collect();
        let could_keep = |it: &NodeId| {
            asked.contains(it) && self.log.nodes.contains_key(it) && !self.log.is_producer(*it)
        };
        self.log.frames(content, 0.0, start_s).iter().rev().any(|it| {
            it.kind == Kind::Data
                && it.chunk == first.chunk
                && it.expires_s.is_none_or(|end_s| end_s > start_s + HOP_S)
                && it.heard_by.iter().any(could_keep)
        })
    }

    /// The frames of the chunk that took longest, up to its arrival.
    fn worst_chunk(&self) -> Vec<&'a Frame> {
        let mut chunks = BTreeMap::<_, (Vec<&Frame>, Option<f64>)>::new();
        for &frame in &self.frames {
            let (frames, arrival_s) = chunks.entry(frame.chunk).or_default();
            if arrival_s.is_none() && (frame.kind == Kind::Interest || !frames.is_empty()) {
                frames.push(frame);
                *arrival_s = self.arrives(frame).then(|| frame.end_s());
            }
        }
        let wait_s = |(frames, arrival_s): &(Vec<&Frame>, Option<f64>)| {
            frames.first().map_or(-1.0, |it| arrival_s.unwrap_or(self.end_s) - it.time_s)
        };
        let worst = chunks.into_values().max_by(|a, b| wait_s(a).total_cmp(&wait_s(b)));
        worst.unwrap_or_default().0
    }

    fn arrives(&self, frame: &Frame) -> bool {
        frame.kind == Kind::Data
            && frame.reaches(self.request.node)
            && frame.end_s() <= self.end_s + 1e-9
            && !self.expires_within(frame, 0.0)
    }

    fn expires_within(&self, frame: &Frame, span_s: f64) -> bool {
        self.limits.drops_expired && frame.expires_s.is_some_and(|it| it <= frame.end_s() + span_s)
    }

    fn cause_of(&self, frames: &[&'a Frame]) -> Cause {
        let has_missed_deadline = self.request.outcome == Fate::Deadline;
        if frames.is_empty() {
            let was_waiting = has_missed_deadline && self.end_s - self.request.start_s <= HOP_S;
            return if was_waiting { Cause::Deadline } else { Cause::NeverSent };
        }
        // A slow request is judged by the attempts that failed.
        let is_attempt = |it: &&Frame| it.kind == Kind::Interest && it.from == self.request.node;
        let has_arrived = frames.iter().any(|it| self.arrives(it));
        let last_attempt = frames.iter().rposition(is_attempt).filter(|&it| has_arrived && it > 0);
        let frames = &frames[..last_attempt.unwrap_or(frames.len())];
        let interests =
            Vec::from_iter(frames.iter().copied().filter(|it| it.kind == Kind::Interest));
        // A last hop may find a copy over a link so weak that the Data does not get back.
        let (has_run_out, farthest) = (farthest(&interests).hop_limit == Some(1), farthest(frames));
        let is_data = farthest.kind == Kind::Data;
        let is_at_producer = farthest.heard_by.iter().any(|&it| self.log.is_producer(it));
        let dies_at_once = self.limits.drops_expired
            && self.limits.longest_lifetime_s.is_some_and(|it| it <= HOP_S);
        let left_s = self.end_s - farthest.end_s();
        let was_under_way = left_s <= HOP_S.min(0.75 * (self.end_s - self.request.start_s));
        if self.expires_within(farthest, HOP_S) || dies_at_once && (is_data || is_at_producer) {
            Cause::Expired
        } else if have_queued(frames) {
            Cause::FullQueue
        } else if have_collided(frames) {
            Cause::Collisions
        } else if has_missed_deadline && (was_under_way || has_arrived) {
            Cause::Deadline
        } else if has_arrived && last_attempt.is_none() {
            Cause::LongWay
        } else if has_run_out {
            Cause::HopLimit
        } else if is_data {
            Cause::DataLost
        } else {
            Cause::InterestLost
        }
    }
}

/// The Data that came nearest to the consumer, or else the Interest that came nearest to the producer.
fn farthest<'a>(frames: &[&'a Frame]) -> &'a Frame {
    let is_nearer = |next: &Frame, best: &Frame| {
        let distance_m = |it: &Frame| match it.kind {
            Kind::Data => it.distance_m(frames[0]),
            _ => it.producer_m,
        };
        match (next.kind, best.kind, distance_m(next).zip(distance_m(best))) {
            (Kind::Data, Kind::Interest, _) => true,
            (Kind::Interest, Kind::Data, _) => false,
            (.., Some((next_m, best_m))) => next_m + PROGRESS_M < best_m,
            (.., None) => next.hop_limit <= best.hop_limit,
        }
    };
    frames.iter().fold(frames[0], |best, &next| if is_nearer(next, best) { next } else { best })
}

/// Whether a third of the frames were dropped, or waited long.
fn have_queued(frames: &[&Frame]) -> bool {
    let has_queued = |it: &&&Frame| {
        it.outcome == FrameFate::Dropped
            || it.in_range.is_some() && it.end_s() - it.time_s > QUEUED_S
    };
    3 * frames.iter().filter(has_queued).count() >= frames.len()
}

fn have_collided(frames: &[&Frame]) -> bool {
    let (mut heard, mut expected) = (0.0, 0.0);
    for frame in frames.iter().filter(|it| it.attempts > 0) {
        let Some(in_range) = frame.in_range else { continue };
        expected += in_range * f64::from(frame.attempts);
        heard +=
            frame.heard_by.iter().filter(|&&it| frame.to.is_none_or(|to| to == it)).count() as f64;
    }
    // With a small audience, fading alone may cost that much.
    heard < HEARD_SHARE * expected && expected - heard > 2.0 * expected.sqrt()
}
