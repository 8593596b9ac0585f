//! Observes the workload's requests that are made after the warm-up.

use super::declaration::Metric;
use super::mean::ratio;
use super::results::Figure;
use crate::base::Time;
use crate::packet::{ContentId, NodeId, RequestTag};

/// The share of successes behind every figure over completed requests or delivered chunks.
pub const COMPLETION: &str = "completion_ratio";

pub const FIGURES: &[Figure<Requests>] = &[
    Metric::count("requests")
        .label("Requests")
        .means("contents requested")
        .value(|it| Some(it.made as f64)),
    Metric::mean("on_time_ratio")
        .label("Share of requests on time")
        .headline()
        .means(
            "the share of requests completed by their deadline. Only requests whose deadline falls \
             within the run count",
        )
        .value(|it| ratio(it.on_time, it.due)),
    Metric::mean(COMPLETION)
        .label("Completion ratio")
        .headline()
        .means(
            "the share of requests fully retrieved. One that is still running at the end is \
             incomplete",
        )
        .value(|it| ratio(it.delays.len() as u64, it.made)),
    Metric::mean("delay_mean_s")
        .label("Mean delay")
        .means("the time from first Interest to last chunk, for completed contents only")
        .over(COMPLETION)
        .headline()
        .value(|it| {
            let sum_s: f64 = it.delays.iter().map(|delay| delay.secs()).sum();
            (!it.delays.is_empty()).then(|| sum_s / it.delays.len() as f64)
        }),
    Metric::mean("delay_median_s")
        .label("Median delay")
        .means("the median of that time")
        .over(COMPLETION)
        .headline()
        .value(|Requests { delays, .. }| {
            let last = delays.len().checked_sub(1)?;
            Some((delays[last / 2] + delays[delays.len() / 2]).secs() / 2.0)
        }),
    Metric::mean("retransmission_ratio")
        .label("Retransmissions per chunk")
        .means("consumer retransmissions divided by chunks requested. It can exceed 1")
        .may_exceed_1()
        .value(|it| ratio(it.retransmissions, it.chunks_asked)),
];

pub const CONSUMER_FIGURES: &[Figure<Consumers>] = &[Metric::mean("consumers_served_ratio")
    .label("Share of consumers served")
    .means("the share of requesting vehicles that completed at least one content")
    .higher_is_better()
    .on_roads()
    .value(|Consumers(all)| {
        let served = all.iter().filter(|&&it| it == Some(true)).count();
        ratio(served as u64, all.iter().flatten().count() as u64)
    })];

/// How a request ended that did not complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The consumer's vehicle has left the road.
    ConsumerLeft,
    /// A chunk was asked for as often as is allowed.
    OutOfRetries,
    /// The request was still open at the end of the run.
    RunEnded,
    /// The request's deadline has passed.
    Deadline,
}

/// A request that has ended.
#[derive(Clone, Copy, Debug)]
pub struct Finished {
    /// The node that made the request.
    pub consumer: NodeId,
    /// The content that was requested.
    pub content: ContentId,
    /// When the request was made.
    pub started: Time,
    /// When the request completed or was given up.
    pub ended: Time,
    /// Why the request failed. `None` if it completed.
    pub ending: Option<Ending>,
}

impl Finished {
    /// The tag that the request's Interests carry.
    pub fn tag(&self) -> RequestTag {
        RequestTag::new(self.consumer, self.started)
    }
}

#[derive(Debug, Default)]
pub struct Requests {
    pub made: u64,
    /// The requests whose deadline falls within the run, and those of them that have met it.
    due: u64,
    on_time: u64,
    /// The figures need them sorted.
    pub delays: Vec<Time>,
    pub chunks_asked: u64,
    pub retransmissions: u64,
}

impl Requests {
    pub fn begin(&mut self, is_due: bool) {
        self.made += 1;
        self.due += u64::from(is_due);
    }

    pub fn complete(&mut self, delay: Time, is_due: bool) {
        self.delays.push(delay);
        self.on_time += u64::from(is_due);
    }
}

/// For each node: whether a request of its own has completed; `None` until one has ended.
#[derive(Debug, Default)]
pub struct Consumers(Vec<Option<bool>>);

impl Consumers {
    pub fn add(&mut self, request: &Finished) {
        let index = request.consumer as usize;
        self.0.resize(self.0.len().max(index + 1), None);
        self.0[index] = self.0[index].max(Some(request.ending.is_none()));
    }
}
