//! Counts what happens in a run, against ground truth.

use serde::{Deserialize, Serialize};

use super::{Data, Packet};
use crate::Time;

/// The result of a run, as `docs/metrics.md` defines it. `None` means nothing to measure.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Metrics {
    pub requests: u64,
    pub completion_ratio: Option<f64>,
    pub delay_mean_s: Option<f64>,
    pub delay_median_s: Option<f64>,
    pub hit_ratio: Option<f64>,
    pub cache_served_ratio: Option<f64>,
    pub stale_ratio: Option<f64>,
    pub age_mean_s: Option<f64>,
    pub hops_mean: Option<f64>,
    pub chunks_delivered: u64,
    pub interests_sent: u64,
    pub data_sent: u64,
    pub frames_sent: u64,
    pub retransmission_ratio: Option<f64>,
    pub replacements: u64,
    pub channel_busy_ratio: Option<f64>,
    pub cluster_hit_ratio: Option<f64>,
    pub link_load: Option<f64>,
    pub path_stretch: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: u64,
}

impl Mean {
    fn add(&mut self, sample: impl Into<f64>) {
        self.sum += sample.into();
        self.count += 1;
    }

    fn get(self) -> Option<f64> {
        ratio(self.sum, self.count)
    }
}

fn ratio(part: f64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part / whole as f64)
}

/// Events before the end of the warm-up are left out, and so are requests made before it.
#[derive(Debug, Default)]
pub struct Recorder {
    warmup: Time,
    requests: u64,
    delays: Vec<Time>,
    hits: Mean,
    from_cache: Mean,
    stale: Mean,
    age_s: Mean,
    hops: Mean,
    stretch: Mean,
    interests_sent: u64,
    data_sent: u64,
    chunks_asked: u64,
    retransmissions: u64,
    replacements: u64,
}

impl Recorder {
    pub fn new(warmup: Time) -> Self {
        Self { warmup, ..Self::default() }
    }

    fn count(&self, at: Time) -> u64 {
        (at >= self.warmup).into()
    }

    pub(super) fn request(&mut self, now: Time) {
        self.requests += self.count(now);
    }

    pub(super) fn chunk_asked(&mut self, now: Time) {
        self.chunks_asked += self.count(now);
    }

    pub(super) fn retransmission(&mut self, now: Time) {
        self.retransmissions += self.count(now);
    }

    pub(super) fn replacement(&mut self, now: Time) {
        self.replacements += self.count(now);
    }

    pub(super) fn sent(&mut self, now: Time, packet: &Packet) {
        match packet {
            Packet::Interest(_) => self.interests_sent += self.count(now),
            Packet::Data(_) => self.data_sent += self.count(now),
        }
    }

    pub(super) fn lookup(&mut self, now: Time, hit: bool) {
        if now >= self.warmup {
            self.hits.add(hit);
        }
    }

    pub(super) fn completion(&mut self, started: Time, now: Time) {
        if started >= self.warmup {
            self.delays.push(now - started);
        }
    }

    pub(super) fn delivery(&mut self, now: Time, data: &Data, hops_to_producer: Option<u16>) {
        if now < self.warmup {
            return;
        }
        self.from_cache.add(data.provenance.from_cache);
        self.hops.add(data.provenance.hops);
        self.stale.add(data.has_expired(now));
        if let Some(version) = data.version {
            self.age_s.add((now - version.timestamp).secs());
        }
        if let Some(shortest) = hops_to_producer {
            self.stretch.add(f64::from(data.provenance.hops) / f64::from(shortest));
        }
    }

    /// The metrics so far. The engine adds those of its medium.
    pub fn metrics(&mut self) -> Metrics {
        self.delays.sort_unstable();
        let completed = self.delays.len();
        let median =
            || (self.delays[(completed - 1) / 2] + self.delays[completed / 2]).secs() / 2.0;
        Metrics {
            requests: self.requests,
            completion_ratio: ratio(completed as f64, self.requests),
            delay_mean_s: ratio(
                self.delays.iter().map(|delay| delay.secs()).sum(),
                completed as u64,
            ),
            delay_median_s: (completed > 0).then(median),
            hit_ratio: self.hits.get(),
            cache_served_ratio: self.from_cache.get(),
            stale_ratio: self.stale.get(),
            age_mean_s: self.age_s.get(),
            hops_mean: self.hops.get(),
            chunks_delivered: self.hops.count,
            interests_sent: self.interests_sent,
            data_sent: self.data_sent,
            frames_sent: self.interests_sent + self.data_sent,
            retransmission_ratio: ratio(self.retransmissions as f64, self.chunks_asked),
            replacements: self.replacements,
            path_stretch: self.stretch.get(),
            ..Metrics::default()
        }
    }
}
