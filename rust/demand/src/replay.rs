//! Drives stores from a request log. Each row is an Interest; on a miss its Data arrives at once.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use vndn_core::engine::{
    Cache, Clock, Context, DataPath, Decision, NodeStatus, PathCapacity, ProducerFields, Version,
};
use vndn_core::{
    Admission, ContentId, Data, Departure, Fields, Interest, Metrics, Name, Needs, Pose, Time,
};
use vndn_inputs::requests::{MOST_ROWS_HELD, Request, RequestLog};
use vndn_inputs::{Error, Result};
use vndn_policies::Truth;

pub enum Outcome {
    Hit { stale: bool },
    Miss(Decision),
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Totals {
    pub requests: u64,
    pub hits: u64,
    pub stale_hits: u64,
    pub hit_ratio: f64,
    pub replacements: u64,
}

/// Replays the log at several stores in one pass. `report` is told the time and the outcome of each
/// request at the first. The log is held in memory if a policy `looks_ahead` at the truth.
pub fn replay(
    log: &mut RequestLog,
    looks_ahead: bool,
    stores: impl FnOnce(Arc<dyn Truth>) -> Vec<Store>,
    mut report: impl FnMut(Time, Outcome) -> Result<()>,
) -> Result<Vec<Totals>> {
    let mut held = Vec::new();
    while looks_ahead && let Some(request) = log.next_request()? {
        held.push(request);
        if held.len() > MOST_ROWS_HELD {
            return Err(Error::Input(format!(
                "a bound has to hold the log, which may have {MOST_ROWS_HELD} rows"
            )));
        }
    }
    let future = Arc::new(Future::of(&held));
    let mut stores = stores(future.clone());
    let mut held = held.into_iter();
    while let Some(request) = if looks_ahead { held.next() } else { log.next_request()? } {
        for (index, store) in stores.iter_mut().enumerate() {
            let outcome = store.take(&request);
            if index == 0 {
                report(request.time, outcome)?;
            }
        }
        future.row.store(future.row.load(Relaxed) + 1, Relaxed);
    }
    Ok(stores.into_iter().map(Store::totals).collect())
}

#[derive(Debug)]
struct Future {
    /// For each row, the next with its name.
    next_rows: Vec<u64>,
    requests: FxHashMap<ContentId, u32>,
    row: AtomicU64,
}

impl Future {
    fn of(rows: &[Request]) -> Self {
        let (mut later, mut requests) = (FxHashMap::default(), FxHashMap::default());
        let mut next_rows = vec![0; rows.len()];
        for (row, request) in rows.iter().enumerate().rev() {
            next_rows[row] = later.insert(request.name, row as u64).unwrap_or(u64::MAX);
            *requests.entry(request.name.content).or_default() +=
                u32::from(request.name.chunk == 0);
        }
        Self { next_rows, requests, row: AtomicU64::new(0) }
    }
}

impl Truth for Future {
    fn popularity(&self, content: ContentId, _: Time) -> f64 {
        self.requests[&content].into()
    }

    fn turn(&self, _: Time) -> u64 {
        self.row.load(Relaxed)
    }

    /// A store that sees every request asks only about the current one.
    fn next_turn(&self, _: Name, now: Time) -> u64 {
        self.next_rows[self.turn(now) as usize]
    }
}

pub struct Store {
    cache: Cache,
    /// It marks the Data.
    producers_policy: Box<dyn Admission>,
    needs: Needs,
    clock: Clock,
    /// Requests that have reached the producer, by content.
    misses: FxHashMap<u32, u32>,
    cx: Context,
    totals: Totals,
}

impl Store {
    pub fn new(
        cache: Cache,
        producers_policy: Box<dyn Admission>,
        needs: Needs,
        clock: Clock,
    ) -> Self {
        let pose = Pose { heading_deg: Some(0.0), ..Pose::default() };
        Self {
            cache,
            producers_policy,
            needs,
            clock,
            misses: FxHashMap::default(),
            cx: Context { pose, ..Context::default() },
            totals: Totals::default(),
        }
    }

    #[inline]
    fn take(&mut self, request: &Request) -> Outcome {
        let (&Request { time: now, name, .. }, cx) = (request, &mut self.cx);
        cx.now = now;
        cx.evicted.clear();
        self.totals.requests += 1;
        self.cache.on_interest(&Interest::new(name, 0, 1), true, cx);
        let mut asked = Fields::default();
        if let Some(mut cached) = self.cache.lookup(name, cx) {
            let answer = Departure::new(now, name, &mut cached.fields);
            self.cache.admission().before_send_data(&mut answer.answering(&asked));
            let stale = cached.has_expired(now);
            self.totals.hits += 1;
            self.totals.stale_hits += u64::from(stale);
            return Outcome::Hit { stale };
        }
        let mut requests = 0;
        if self.needs.contains(Needs::CLASS) {
            let misses = self.misses.entry(name.content.0).or_default();
            *misses += u32::from(name.chunk == 0);
            requests = *misses;
        }
        let mut data = data(request, self.needs, self.cache.capacity_u32(), requests);
        self.cache.admission().before_send_interest(&mut Departure::new(now, name, &mut asked));
        let answer = Departure::new(now, name, &mut data.fields);
        self.producers_policy.before_send_data(&mut answer.answering(&asked));
        let here = NodeStatus { is_own_request: true, ..NodeStatus::default() };
        // As on a face, Data that may not be accepted never reaches the policy.
        if self.clock.forbids(&data, now) {
            return Outcome::Miss(Decision { probability: 0.0, kept: false });
        }
        Outcome::Miss(self.cache.offer(&data, true, here, cx))
    }

    fn totals(mut self) -> Totals {
        let Totals { hits, requests, .. } = self.totals;
        let mut metrics = Metrics::default();
        self.cx.recorder.report(Time::ZERO, &mut metrics);
        let replacements = metrics.count("replacements");
        Totals { hit_ratio: hits as f64 / requests as f64, replacements, ..self.totals }
    }
}

/// The Data as it arrives at the only cache on its path.
fn data(request: &Request, needs: Needs, capacity: u32, requests: u32) -> Data {
    let version = request
        .freshness
        .map(|period| Version { timestamp: request.time - request.age, freshness: Some(period) });
    let heading_deg = Some(if request.same_direction { 0.0 } else { 180.0 });
    let capacity = PathCapacity { caches: 1, sender: 0, ahead: capacity };
    let path = DataPath {
        hops: needs.contains(Needs::HOPS).then_some(request.hops),
        provider: needs.contains(Needs::PROVIDER).then(|| Pose { heading_deg, ..Pose::default() }),
        caches_reached: needs.contains(Needs::CACHES_REACHED).then_some(1),
        path_capacity: needs.contains(Needs::PATH_CAPACITY).then_some(capacity),
        caches_to_drawn: needs.contains(Needs::DRAWN_CACHE).then_some(0),
        caches_to_central: needs.contains(Needs::CENTRAL_CACHE).then_some(0),
        of_producer: ProducerFields {
            class: needs.contains(Needs::CLASS).then_some((0, requests as f32)),
            last_interval_s: request
                .freshness
                .filter(|_| needs.contains(Needs::LAST_INTERVAL))
                .map(|it| it.secs() as f32),
            ..ProducerFields::default()
        },
        ..DataPath::default()
    };
    Data { path, ..Data::new(request.name, version) }
}
