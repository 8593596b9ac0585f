//! Observes the chunks that reach consumers, against ground truth.

use super::declaration::Metric;
use super::mean::{Mean, ratio};
use super::requests::COMPLETION;
use super::results::Figure;
use crate::base::Time;
use crate::packet::{Data, Kind, NodeId, RequestTag};

/// Declares a figure over the delivered chunks, which leaves out those that never came.
const fn over_chunks(name: &'static str, label: &'static str, meaning: &'static str) -> Metric {
    Metric::mean(name).label(label).means(meaning).over(COMPLETION)
}

pub const FIGURES: &[Figure<Deliveries>] = &[
    Metric::count("chunks_delivered")
        .label("Chunks delivered")
        .means("chunks that reached a consumer")
        .higher_is_better()
        .value(|it| Some(it.count() as f64)),
    Metric::mean("answered_by_cache_ratio")
        .label("Share answered by caches")
        .means(
            "chunks that a store delivered, divided by all chunks of the requested contents. A \
             failed request counts with all its chunks",
        )
        .higher_is_better()
        .headline()
        .value(|it| ratio(it.answered_by_cache, it.chunks_requested.max(it.answered_by_cache))),
    over_chunks(
        "cache_served_ratio",
        "Share served by caches",
        "delivered chunks that came from a cache, the consumer's own included",
    )
    .higher_is_better()
    .value(|it| it.share(it.count() - it.by_producer)),
    over_chunks(
        "repair_ratio",
        "Share repaired by stores",
        "delivered chunks that came from a cache, in a copy that the producer had sent for this \
         same request. The store has repaired a lost frame",
    )
    .value(|it| it.share(it.repaired)),
    over_chunks(
        "reuse_ratio",
        "Share reused from stores",
        "the other delivered chunks that came from a cache. The store has saved the producer an \
         answer, which is what caching papers study",
    )
    .higher_is_better()
    .headline()
    .value(|it| it.share(it.count() - it.by_producer - it.repaired)),
    over_chunks(
        "served_locally_ratio",
        "Share from the own store",
        "delivered chunks from the consumer's own store",
    )
    .higher_is_better()
    .on_roads()
    .value(|it| it.share(it.locally)),
    over_chunks(
        "served_by_vehicle_ratio",
        "Share served by vehicles",
        "delivered chunks from another vehicle's store",
    )
    .higher_is_better()
    .on_roads()
    .value(|it| it.share(it.by_vehicle)),
    over_chunks(
        "served_by_rsu_ratio",
        "Share served by RSU stores",
        "delivered chunks from the store of an RSU or a base station",
    )
    .higher_is_better()
    .on_roads()
    .value(|it| it.share(it.by_fixed)),
    over_chunks(
        "served_by_origin_ratio",
        "Share served by the producer",
        "delivered chunks from the producer",
    )
    .on_roads()
    .value(|it| it.share(it.by_producer)),
    over_chunks(
        "stale_ratio",
        "Share of stale Data",
        "delivered chunks that had expired, or had a newer version; the papers' \"inconsistency\"",
    )
    .headline()
    .value(|it| it.share(it.stale)),
    over_chunks("age_mean_s", "Age of Information", "the age of chunks at delivery")
        .value(|it| it.age_s.get()),
    over_chunks(
        "hops_mean",
        "Mean hops",
        "hops from the provider to the consumer; 0 from its own store",
    )
    .headline()
    .value(|it| it.share((0..).zip(&it.by_hops).map(|(hops, count)| hops * count).sum())),
    over_chunks(
        "interest_hops_mean",
        "Mean hops of an Interest",
        "hops of the Interest that was answered. Data may come back by a shorter way",
    )
    .on_roads()
    .value(|it| it.share(it.interest_hops)),
    over_chunks(
        "path_stretch",
        "Path stretch",
        "on wires: hops travelled, divided by hops to the producer. Icarus divides by nodes, so \
         ours reads higher",
    )
    .value(|it| it.stretch.get()),
];

/// What is true of the consumer that a chunk reaches.
#[derive(Clone, Copy, Debug)]
pub struct Receiver {
    /// The consumer's distance from the producer, which is known on wired topologies.
    pub hops_to_producer: Option<u16>,
    pub head: Option<NodeId>,
    pub request: RequestTag,
    /// When the request was made.
    pub started: Time,
}

/// A chunk that reaches its consumer after the warm-up.
pub struct Delivery<'a> {
    pub now: Time,
    pub data: &'a Data,
    pub receiver: Receiver,
    pub is_stale: bool,
    /// Whether the request, too, was made after the warm-up.
    pub is_request_measured: bool,
}

#[derive(Debug, Default)]
pub struct Deliveries {
    /// All chunks of the requested contents. A request that fails early has not asked for them all.
    pub chunks_requested: u64,
    by_hops: Vec<u64>,
    locally: u64,
    by_vehicle: u64,
    by_fixed: u64,
    by_producer: u64,
    repaired: u64,
    answered_by_cache: u64,
    stale: u64,
    age_s: Mean,
    interest_hops: u64,
    stretch: Mean,
}

impl Deliveries {
    pub fn add(&mut self, delivery: &Delivery) {
        let &Delivery { now, data, receiver, is_stale, is_request_measured } = delivery;
        let source = data.provenance;
        *match source.cache {
            None => &mut self.by_producer,
            Some(_) if source.hops == 0 => &mut self.locally,
            Some(Kind::Vehicle) => &mut self.by_vehicle,
            Some(Kind::Fixed) => &mut self.by_fixed,
        } += 1;
        if source.cache.is_some() {
            self.repaired += u64::from(data.path.of_producer.request == receiver.request);
            self.answered_by_cache += u64::from(is_request_measured);
        }
        let hops = usize::from(source.hops);
        self.by_hops.resize(self.by_hops.len().max(hops + 1), 0);
        self.by_hops[hops] += 1;
        self.interest_hops += u64::from(source.interest_hops);
        self.stale += u64::from(is_stale);
        if let Some(version) = data.version {
            self.age_s.add((now - version.timestamp).secs());
        }
        if let Some(shortest) = receiver.hops_to_producer {
            self.stretch.add(f64::from(source.hops) / f64::from(shortest));
        }
    }

    pub fn count(&self) -> u64 {
        self.by_hops.iter().sum()
    }

    pub fn shares_by_hops(&self) -> Vec<f64> {
        self.by_hops.iter().filter_map(|&chunks| self.share(chunks)).collect()
    }

    fn share(&self, chunks: u64) -> Option<f64> {
        ratio(chunks, self.count())
    }
}
