//! The settings that the core's state machines take, worked out from a scenario.

use vndn_core::Time;
use vndn_core::engine::{
    self, BroadcastSettings, Clock, ClusterSettings, ConsumerSettings, Expiry, Protocol, Providers,
    RegionSettings, UnicastSettings, wire,
};

use super::{Freshness, Range, Scenario};

/// By default, Interests are relayed up to where the mean power is this far below the threshold of
/// reception: 305 m with the default radio, where 31% of frames arrive.
const RELAY_MARGIN_DB: f64 = 0.5;

/// NDN carries lifetimes in whole milliseconds.
fn whole_millis(seconds: f64) -> Time {
    Time::from_millis((seconds * 1e3).round() as i64)
}

impl Scenario {
    /// `by_positions` says that the run uses the cluster paper's packets.
    pub(crate) fn wire_format(&self, by_positions: bool) -> wire::Format {
        wire::Format {
            chunk_bytes: self.content.chunk_bytes as usize,
            interest_lifetime: whole_millis(self.forwarding.interest_lifetime),
            padded: by_positions.then_some(self.cluster.bytes),
        }
    }

    pub(crate) fn classes(&self) -> Vec<engine::Class> {
        let class = |share, chunks, Freshness(range)| {
            let freshness = range.map(|Range(low, high)| (whole_millis(low), whole_millis(high)));
            engine::Class { share, chunks, freshness }
        };
        let (content, total) = (&self.content, self.class.iter().map(|it| it.share).sum::<f64>());
        if self.class.is_empty() {
            return vec![class(1.0, content.chunks, content.freshness)];
        }
        let own = |it: &super::Class| {
            class(
                it.share / total,
                it.chunks.unwrap_or(content.chunks),
                it.freshness.unwrap_or(content.freshness),
            )
        };
        self.class.iter().map(own).collect()
    }

    /// Each class's claim on a split store: as set, or else its share of the catalog's chunks.
    pub(crate) fn class_weights(&self) -> Vec<f64> {
        let set: Option<Vec<f64>> = self.class.iter().map(|class| class.store_share).collect();
        let by_volume =
            || self.classes().iter().map(|it| it.share * f64::from(it.chunks)).collect();
        set.filter(|weights| !weights.is_empty()).unwrap_or_else(by_volume)
    }

    /// Of a node whose clock is off by this share of `cache.clock_error`.
    pub fn clock(&self, off_by: f64) -> Clock {
        Clock { expiry: self.cache.expiry, error: Time::from_secs(off_by * self.cache.clock_error) }
    }

    /// `round_trip` is the longest of a wired topology, which is added to the timeouts.
    pub(crate) fn consumer(&self, round_trip: Option<Time>) -> ConsumerSettings {
        let workload = &self.workload;
        // Wires lose nothing but Data that expires on its way.
        let drops_data = matches!(self.cache.expiry, Expiry::Residual | Expiry::Carried)
            && self.classes().iter().any(|it| it.freshness.is_some());
        let extra = round_trip.unwrap_or_default();
        ConsumerSettings {
            window: workload.window,
            timeout: (round_trip.is_none() || drops_data)
                .then(|| Time::from_secs(workload.timeout) + extra),
            backoff: workload.timeout_backoff,
            timeout_max: Time::from_secs(workload.timeout_max) + extra,
            retries: workload.retries,
        }
    }

    pub fn broadcast(&self) -> BroadcastSettings {
        let rules = &self.forwarding;
        let repeating = f64::from(rules.repeats) * (rules.ack_timeout + rules.interest_jitter);
        let deferring = rules.interest_defer + rules.interest_defer_near + rules.interest_jitter;
        let longest_hop = deferring + repeating + self.radio.queue_delay;
        let usual_range = self.radio.distance_at(self.radio.preamble_dbm - RELAY_MARGIN_DB);
        BroadcastSettings {
            hop_limit: rules.hop_limit,
            data_defer: Time::from_secs(rules.data_defer),
            interest_defer: Time::from_secs(rules.interest_defer),
            interest_defer_near: Time::from_secs(rules.interest_defer_near),
            interest_jitter: Time::from_secs(rules.interest_jitter),
            defer_range_m: rules.defer_range as f32,
            relay_range_m: rules.relay_range.unwrap_or(usual_range) as f32,
            answer_hold: Time::from_secs(rules.answer_hold),
            ack_timeout: Time::from_secs(rules.ack_timeout),
            repeats: rules.repeats,
            nonce_memory: Time::from_secs(f64::from(rules.hop_limit) * longest_hop),
        }
    }

    pub fn by_positions(&self, protocol: Protocol, providers: Providers) -> ClusterSettings {
        let cluster = &self.cluster;
        ClusterSettings {
            protocol,
            providers,
            unicast: self.unicast(),
            range_m: cluster.range.map_or(self.radio.range_m(), |range| range as f32),
            beacon_period: Time::from_secs(cluster.beacon_period),
            neighbour_timeout: Time::from_secs(cluster.neighbour_timeout),
            keep_alive: Time::from_secs(cluster.keep_alive),
            radius_m: cluster.radius as f32,
            speed_difference_mps: cluster.speed_difference_mps as f32,
            same_direction_deg: cluster.same_direction_deg as f32,
            break_horizon: Time::from_secs(cluster.break_horizon),
            merge_timeout: Time::from_secs(cluster.merge_timeout),
            sync_entries: cluster.sync_entries as usize,
            temporary_lifetime: Time::from_secs(cluster.temporary_lifetime),
            table_size: cluster.table_size as usize,
        }
    }

    pub fn by_regions(&self) -> RegionSettings {
        RegionSettings {
            unicast: self.unicast(),
            choose_provider: self.regions.choose_provider,
            slot: Time::from_secs(self.regions.slot),
            report_period: Time::from_secs(self.regions.report_period),
            advert_period: Time::from_secs(self.regions.advert_period),
            range_m: self.radio.range_m(),
            loss_exponent: self.radio.loss_exponent as f32,
            rate_bps: self.radio.rate_mbps as f32 * 1e6,
            chunk_bytes: self.content.chunk_bytes,
        }
    }

    fn unicast(&self) -> UnicastSettings {
        let rules = &self.forwarding;
        UnicastSettings {
            hop_limit: rules.hop_limit,
            interest_lifetime: whole_millis(rules.interest_lifetime),
            aggregation: Time::from_secs(rules.aggregation),
            nonce_memory: Time::from_secs(
                rules.interest_lifetime + f64::from(rules.hop_limit) * self.radio.queue_delay,
            ),
        }
    }
}
