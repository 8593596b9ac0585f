//! The clusters' metrics. They follow from whom each vehicle follows, and not from a head's table.

use std::collections::BTreeMap;

use vndn_core::strategy::{Node, Observer, Totals};
use vndn_core::{Metric, Metrics, NodeId, Time};

const fn metric(name: &'static str, label: &'static str) -> Metric {
    Metric::mean(name).unprefixed().whole_network().label(label)
}

pub const HITS: Metric = metric("cluster_hit_ratio", "Hit ratio within the cluster")
    .higher_is_better()
    .headline()
    .means("requested chunks that the requester or its cluster answered");
pub const SIZE: Metric = metric("cluster_size_mean", "Cluster size")
    .unit("vehicles")
    .means("vehicles divided by cluster heads, sampled at each beacon");
pub const LIFETIME: Metric = metric("cluster_lifetime_mean_s", "Cluster lifetime").means(
    "how long a head keeps at least one member; a cluster that outlives the run counts with its age",
);

/// Counts a vehicle towards the mean size of clusters.
pub fn sample_size(is_head: bool, node: &Node) {
    if node.heading_deg().is_some() {
        node.meter().record_quotient(SIZE.name(), 1.0, is_head.into());
    }
}

pub fn observer() -> Box<dyn Observer> {
    Box::<Clusters>::default()
}

#[derive(Default)]
struct Clusters {
    /// For each head: since when it has had members, and how many it has.
    alive: BTreeMap<NodeId, (Time, u32)>,
    ended: u32,
    ended_lifetimes_s: f64,
    hits: u64,
}

impl Observer for Clusters {
    fn on_head(
        &mut self,
        now: Time,
        is_measured: bool,
        node: NodeId,
        previous: Option<NodeId>,
        head: NodeId,
    ) {
        if head != node {
            self.alive.entry(head).or_insert((now, 0)).1 += 1;
        }
        let Some(left) = previous.filter(|&previous| previous != node) else { return };
        let Some((formed, members)) = self.alive.get_mut(&left) else { return };
        *members -= 1;
        if *members == 0 {
            if is_measured {
                self.ended += 1;
                self.ended_lifetimes_s += (now - *formed).secs();
            }
            self.alive.remove(&left);
        }
    }

    fn on_delivery(&mut self, providers_head: Option<NodeId>, consumers_head: Option<NodeId>) {
        self.hits += u64::from(providers_head == consumers_head);
    }

    fn report(&self, totals: Totals, metrics: &mut Metrics) {
        let chunks = totals.chunks_requested.max(totals.chunks_delivered);
        let has_hits = chunks > 0 && metrics.get(SIZE.name()).is_some();
        metrics.set(HITS, has_hits.then(|| self.hits as f64 / chunks as f64));
        let ages_s = self.alive.values().map(|&(formed, _)| (totals.end - formed).secs());
        let sum_s = ages_s.fold(self.ended_lifetimes_s, |sum, age| sum + age);
        let count = f64::from(self.ended) + self.alive.len() as f64;
        metrics.set(LIFETIME, (count > 0.0).then(|| sum_s / count));
    }
}
