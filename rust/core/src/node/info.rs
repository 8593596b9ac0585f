use std::rc::Rc;

use super::deployment::{Deployment, Role};
use crate::base::{Time, getters};
use crate::packet::{ContentId, NodeId};

/// The node that a strategy, an application or a consistency method is built for.
#[derive(Clone)]
pub struct NodeInfo {
    id: NodeId,
    role: Role,
    is_producer: bool,
    pub(crate) deployment: Rc<Deployment>,
}

impl NodeInfo {
    /// For the engines.
    #[doc(hidden)]
    pub fn new(id: NodeId, role: Role, is_producer: bool, deployment: Rc<Deployment>) -> Self {
        Self { id, role, is_producer, deployment }
    }

    /// The run's seed, for the adapter of Python's applications.
    #[doc(hidden)]
    pub fn seed(&self) -> u64 {
        self.deployment.catalog.seed
    }

    getters! {
        /// The node's address.
        pub fn id() -> NodeId = id;
        /// Whether the node is one of the scenario's producers, which answer for the whole catalog.
        pub fn is_producer() -> bool = is_producer;
        /// Whether any node is told that it [is a producer](Self::is_producer). In a user's ndnSIM
        /// scenario, a strategy learns that only when an application answers.
        pub fn are_producers_told() -> bool = deployment.names_producers;
        /// Whether each content is made by the vehicle nearest to its place, and not by an RSU.
        pub fn vehicles_produce() -> bool = deployment.vehicles_produce;
        /// The longest round trip of a wired topology, which a timeout must allow for. It is 0 on a
        /// road.
        pub fn round_trip_on_wires() -> Time = deployment.round_trip_on_wires;
        /// Whether every Interest for the catalog is sure to get its Data, as on most wires.
        pub fn is_lossless() -> bool = deployment.is_lossless;
        /// `forwarding.hop_limit`, with which an application's Interest starts.
        pub fn hop_limit() -> u8 = deployment.hop_limit;
        /// `forwarding.interest_lifetime`, after which an in-record is gone. An Interest
        /// may have its own: see [`Interest::lifetime_or`](crate::Interest::lifetime_or).
        pub fn interest_lifetime() -> Time = deployment.interest_lifetime;
        /// `workload.deadline`: a user's request fails unless it completes within this time.
        pub fn deadline() -> Option<Time> = deployment.deadline;
        /// `forwarding.aggregation`: an Interest may wait for an earlier Interest of the same name
        /// that is no older than this.
        pub fn aggregation() -> Time = deployment.aggregation;
        /// `radio.loss_exponent`, another part of the radio model. Under another `radio.model`, it
        /// is the slope of the mean loss just beyond the range.
        pub fn loss_exponent() -> f64 = deployment.loss_exponent;
        /// The power of the weakest frame that the node's radio can receive.
        pub fn threshold_dbm() -> f64 = deployment.threshold_dbm;
        /// `node.processing`: the time from hearing a frame to acting on it.
        pub fn processing() -> Time = deployment.processing;
        /// The radio's bit rate. On the sidelink, that is a full subframe in each millisecond.
        pub fn rate_bps() -> f64 = deployment.rate_bps;
        /// How long a frame waits for its subframe on an idle sidelink, on average. It is 0 on
        /// 802.11p, whose backoff is far shorter than a frame.
        pub fn access_delay() -> Time = deployment.access_delay;
        /// `content.chunk_bytes`, the payload of a chunk of the catalog.
        pub fn chunk_bytes() -> u32 = deployment.chunk_bytes;
        /// How many contents the catalog has. They are numbered from 1.
        pub fn catalog_size() -> u32 = deployment.catalog.contents;
        /// The distance between the streets of the built-in grid, if its blocks have buildings.
        pub fn street_spacing_m() -> Option<f64> = deployment.street_spacing_m;
    }

    /// The node's part in the network.
    pub fn role(&self) -> &Role {
        &self.role
    }

    /// Whether the node has a radio, as vehicles and RSUs do.
    pub fn has_radio(&self) -> bool {
        self.role.has_radio()
    }

    /// The longest time that an Interest can travel, if each node keeps it for up to `per_hop` and
    /// each MAC queue keeps it as long as allowed. A nonce must be remembered for this long.
    pub fn longest_journey(&self, per_hop: Time) -> Time {
        Time::from_secs(
            f64::from(self.hop_limit()) * (per_hop.secs() + self.deployment.queue_delay_s),
        )
    }

    /// The distance at which the mean power falls to `margin_db` below the threshold of reception.
    /// A strategy that calls this is given knowledge of the radio model.
    pub fn range_m(&self, margin_db: f64) -> f32 {
        let Deployment { power_at_1_m_dbm, threshold_dbm, loss_exponent, .. } = *self.deployment;
        libm::pow(10.0, (power_at_1_m_dbm - (threshold_dbm - margin_db)) / (10.0 * loss_exponent))
            as f32
    }

    /// The payload of a content's chunks together, as its name might say.
    pub fn content_bytes(&self, content: ContentId) -> u64 {
        u64::from(self.deployment.chunk_bytes) * u64::from(self.deployment.catalog.chunks(content))
    }

    /// The index of the content's class among the scenario's classes, from 0.
    pub fn class(&self, content: ContentId) -> u8 {
        self.deployment.catalog.class(content) as u8
    }

    /// How many chunks the content has. An application's own content counts as one chunk.
    pub fn chunks(&self, content: ContentId) -> u32 {
        self.deployment.catalog.chunks(content)
    }

    /// The content's true share of all requests, which some papers take as known. A real node would
    /// not know it, so declare [`Needs::TRUE_POPULARITY`](crate::Needs).
    pub fn popularity(&self, content: ContentId) -> f64 {
        self.deployment.true_popularity(content)
    }
}
