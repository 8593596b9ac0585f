//! Hands each event after the warm-up to the observers: those of the whole network, of the node's
//! group, and of the node itself if there is a log.

use std::rc::Rc;

use super::ages::{self, Ages, Edge};
use super::catalog::Catalog;
use super::declaration::{Kind, Metric};
use super::deliveries::{self, Deliveries, Delivery, Receiver};
use super::frames::{self, Frames};
use super::lookups::{self, Lookups};
use super::measurement::Measurement;
use super::meter::{Account, Ledger, Meter};
use super::observer::{Observer, Totals};
use super::requests::{self, Consumers, Ending, Finished, Requests};
use super::results::{Distributions, Metrics, declared_in, percentiles_s};
use crate::base::Time;
use crate::packet::{Data, NodeId, Packet};

/// The observers of some nodes.
#[derive(Debug, Default)]
struct Tally {
    requests: Requests,
    deliveries: Deliveries,
    lookups: Lookups,
    ages: Ages,
    frames: Frames,
}

impl Tally {
    fn report(&mut self, metrics: &mut Metrics) {
        self.requests.delays.sort_unstable();
        metrics.add(requests::FIGURES, &self.requests);
        metrics.add(deliveries::FIGURES, &self.deliveries);
        metrics.add(lookups::FIGURES, &self.lookups);
        metrics.add(ages::FIGURES, &self.ages);
        metrics.add(frames::FIGURES, &self.frames);
    }
}

/// The counters of one run.
#[derive(Default)]
pub struct Recorder {
    measured: Measurement,
    /// Knows when contents change whose Data does not say so.
    catalog: Option<Rc<Catalog>>,
    /// The node at which events now happen, and its group.
    node: NodeId,
    group: Option<usize>,
    all: Tally,
    groups: Vec<Tally>,
    /// This field and the next stay empty without a log.
    nodes: Vec<Tally>,
    finished: Vec<Finished>,
    consumers: Consumers,
    failures: Vec<Finished>,
    delivered_ages: Vec<Time>,
    /// The schemes' own metrics by the names that results have, in the order of the ledger.
    own: Vec<(String, Metric)>,
    ledger: Rc<Ledger>,
    observers: Vec<Box<dyn Observer>>,
}

/// Setting up.
impl Recorder {
    /// The metrics that a recorder has without any scheme's.
    pub fn metrics() -> Vec<Metric> {
        [
            declared_in(requests::FIGURES),
            declared_in(requests::CONSUMER_FIGURES),
            declared_in(deliveries::FIGURES),
            declared_in(lookups::FIGURES),
            declared_in(ages::FIGURES),
            declared_in(frames::FIGURES),
        ]
        .concat()
    }

    /// Makes a recorder that leaves out the warm-up, and also counts for this many groups.
    pub fn new(measured: Measurement, catalog: Rc<Catalog>, groups: usize) -> Self {
        let groups = (0..groups).map(|_| Tally::default()).collect();
        let recorder = Self { measured, catalog: Some(catalog), groups, ..Self::default() };
        recorder.ledger.is_warming_up.set(measured.warmup > Time::ZERO);
        recorder
    }

    /// Makes the recorder also count for each node, and keep each request that ends.
    pub fn keep_details(&mut self, nodes: usize) {
        self.nodes = (0..nodes).map(|_| Tally::default()).collect();
    }

    /// Adds a scheme's metrics to the results, and returns what records them.
    pub fn meter(&mut self, scheme: &'static str, metrics: &[Metric]) -> Meter {
        let mut place_of = |metric: Metric| {
            let name = metric.name_under(scheme);
            self.own.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
                self.own.push((name, metric));
                self.own.len() - 1
            })
        };
        let metrics = metrics.iter().map(|&metric| (metric, place_of(metric))).collect();
        let blank = vec![Default::default(); self.groups.len() + 1];
        self.ledger.samples.borrow_mut().resize(self.own.len(), blank);
        Meter(Some(Rc::new(Account { scheme, metrics, ledger: self.ledger.clone() })))
    }

    /// Adds a strategy's observer.
    pub fn add_observer(&mut self, observer: Box<dyn Observer>) {
        self.observers.push(observer);
    }
}

/// Events.
impl Recorder {
    /// Sets the node at which the following events happen, and their time.
    #[inline]
    pub fn turn_to(&mut self, node: NodeId, group: Option<usize>, now: Time) {
        (self.node, self.group) = (node, group);
        if !self.own.is_empty() {
            self.ledger.group.set(group);
            self.ledger.is_warming_up.set(now < self.measured.warmup);
        }
    }

    #[inline(always)]
    fn count(&mut self, at: Time, event: impl Fn(&mut Tally)) {
        if at < self.measured.warmup {
            return;
        }
        event(&mut self.all);
        if let Some(group) = self.group {
            event(&mut self.groups[group]);
        }
        if let Some(node) = self.nodes.get_mut(self.node as usize) {
            event(node);
        }
    }

    /// The node hands a packet of this size to its radio or to a wire.
    #[inline]
    pub fn sent(&mut self, now: Time, packet: &Packet, bytes: u32) {
        self.count(now, |it| it.frames.add(packet, bytes));
    }

    #[inline]
    pub(crate) fn request(&mut self, now: Time) {
        let is_due = self.measured.is_due(now);
        self.count(now, |it| it.requests.begin(is_due));
    }

    #[inline]
    pub(crate) fn chunk_asked(&mut self, now: Time) {
        self.count(now, |it| it.requests.chunks_asked += 1);
    }

    pub(crate) fn retransmission(&mut self, now: Time) {
        self.count(now, |it| it.requests.retransmissions += 1);
    }

    #[inline]
    pub(crate) fn replacement(&mut self, now: Time) {
        self.count(now, |it| it.lookups.replacements += 1);
    }

    #[inline]
    pub(crate) fn interest_received(&mut self, now: Time) {
        self.count(now, |it| it.lookups.interests_received += 1);
    }

    #[inline]
    pub(crate) fn lookup(&mut self, now: Time, is_hit: bool) {
        self.count(now, |Tally { lookups, .. }| {
            lookups.lookups += 1;
            lookups.hits += u64::from(is_hit);
        });
    }

    /// The version from the time `made` is held from `at`, or until then.
    pub(crate) fn held(&mut self, edge: Edge, at: Time, made: Time) {
        self.count(at, |it| it.ages.add(edge, at - made));
    }

    pub(crate) fn delivery(&mut self, now: Time, data: &Data, receiver: Receiver) {
        if now < self.measured.warmup {
            return;
        }
        let is_stale = data.version.is_some()
            && self.catalog.as_ref().is_some_and(|it| it.is_stale(data, now));
        self.delivered_ages.extend(data.version.map(|version| now - version.timestamp));
        let is_request_measured = receiver.started >= self.measured.warmup;
        let delivery = Delivery { now, data, receiver, is_stale, is_request_measured };
        self.count(now, |it| it.deliveries.add(&delivery));
        for observer in &mut self.observers {
            observer.on_delivery(data.provenance.head, receiver.head);
        }
    }

    /// A request counts by the time at which it was made.
    #[inline]
    pub(crate) fn finish(&mut self, mut request: Finished) {
        let (started, delay) = (request.started, request.ended - request.started);
        if started < self.measured.warmup {
            return;
        }
        // An application of the user's may not have given up in time.
        if self.measured.deadline.is_some_and(|deadline| delay > deadline) {
            request.ending = Some(Ending::Deadline);
        }
        let chunks = self.catalog.as_ref().map_or(1, |catalog| catalog.chunks(request.content));
        self.count(started, |it| it.deliveries.chunks_requested += u64::from(chunks));
        if request.ending.is_some() {
            self.failures.push(request);
        } else {
            let is_due = self.measured.is_due(started);
            self.count(started, |it| it.requests.complete(delay, is_due));
        }
        self.consumers.add(&request);
        if !self.nodes.is_empty() {
            self.finished.push(request);
        }
    }

    pub(crate) fn head(&mut self, now: Time, previous: Option<NodeId>, head: NodeId) {
        for observer in &mut self.observers {
            observer.on_head(now, now >= self.measured.warmup, self.node, previous, head);
        }
    }
}

/// Results.
impl Recorder {
    /// The part of the run that counts.
    pub fn measured(&self) -> Measurement {
        self.measured
    }

    /// The requests that have ended since the last call, after [`Self::keep_details`].
    pub fn take_finished(&mut self) -> Vec<Finished> {
        std::mem::take(&mut self.finished)
    }

    /// Every request that has not completed.
    pub fn failures(&self) -> &[Finished] {
        &self.failures
    }

    /// The lookups, hits and frames of one node, or of all.
    pub fn counts(&self, node: Option<NodeId>) -> [u64; 3] {
        let tally = node.map_or(&self.all, |node| &self.nodes[node as usize]);
        [tally.lookups.lookups, tally.lookups.hits, tally.frames.count()]
    }

    /// The totals of a run that ends at `end`.
    pub fn totals(&self, end: Time) -> Totals {
        let Deliveries { chunks_requested, .. } = self.all.deliveries;
        Totals { end, chunks_requested, chunks_delivered: self.all.deliveries.count() }
    }

    /// Sets the figures of a run that ends at `end`.
    pub fn report(&mut self, end: Time, metrics: &mut Metrics) -> Distributions {
        self.all.report(metrics);
        metrics.add(requests::CONSUMER_FIGURES, &self.consumers);
        self.report_own(None, metrics);
        for observer in &self.observers {
            observer.report(self.totals(end), metrics);
        }
        self.delivered_ages.sort_unstable();
        Distributions {
            hops: self.all.deliveries.shares_by_hops(),
            delay_s: percentiles_s(&self.all.requests.delays),
            age_s: percentiles_s(&self.delivered_ages),
            receptions: Vec::new(),
        }
    }

    /// Sets the figures of one group.
    pub fn report_group(&mut self, group: usize, metrics: &mut Metrics) {
        self.groups[group].report(metrics);
        self.report_own(Some(group), metrics);
    }

    /// Sets the figures of one node, after [`Self::keep_details`].
    pub fn report_node(&mut self, node: NodeId, metrics: &mut Metrics) {
        self.nodes[node as usize].report(metrics);
    }

    fn report_own(&self, group: Option<usize>, metrics: &mut Metrics) {
        let requests = group.map_or(&self.all, |group| &self.groups[group]).requests.made as f64;
        let ledger = self.ledger.samples.borrow();
        let mut own: Vec<_> = self.own.iter().zip(ledger.iter()).collect();
        own.sort_by_key(|((name, _), _)| name);
        for ((name, metric), samples) in own {
            let samples = samples[group.map_or(0, |group| group + 1)];
            let most = requests.max(samples.sum);
            let value = match metric.kind {
                _ if group.is_some() && !metric.is_for_groups => None,
                Kind::Mean => samples.get(),
                Kind::Sum | Kind::Count => Some(samples.sum),
                Kind::PerRequest => (most > 0.0).then(|| samples.sum / most),
            };
            metrics.set_as(name.clone(), *metric, value);
        }
    }
}
