//! What a node is told before a run, as an operator would configure it.

use std::cell::Cell;
use std::rc::Rc;

use crate::base::{Needs, Position, Time};
use crate::link::BeaconSettings;
use crate::metrics::Catalog;
use crate::packet::{ContentId, NodeId};

/// A kind of scenario.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Network {
    /// Vehicles, and RSUs that produce.
    Road,
    /// Vehicles that produce what is tied to their place.
    Places,
    /// Vehicles, and RSUs with wires to base stations.
    Regions,
    /// A wired topology.
    Wires,
    /// The base stations of `[cellular]` and their origin, for the strategy `cellular.strategy`.
    BaseStations,
}

impl Network {
    /// Every kind of whole scenario.
    pub const ALL: &[Self] = &[Self::Road, Self::Places, Self::Regions, Self::Wires];
    /// The kinds of scenario that have vehicles.
    pub const WITH_RADIO: &[Self] = &[Self::Road, Self::Places, Self::Regions];
}

/// A node's part in the network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Role {
    /// A node that moves and has a radio.
    Vehicle,
    /// A fixed node that has a radio.
    Rsu {
        /// The base station that the RSU has a wire to.
        base: Option<NodeId>,
    },
    /// A base station, which has only wires.
    BaseStation {
        /// The node behind the base station's backhaul.
        origin: NodeId,
        /// The base station's RSUs, and their places.
        rsus: Vec<(NodeId, Position)>,
    },
    /// The producer behind the base stations.
    Origin,
    /// A node of a wired topology.
    Wired,
}

impl Role {
    pub(crate) fn has_radio(&self) -> bool {
        matches!(self, Self::Vehicle | Self::Rsu { .. })
    }
}

/// Maps a content and the place of the asking node to the place where the content is made.
pub type PlaceMap = Box<dyn Fn(ContentId, Position) -> Option<Position>>;

/// What all nodes of a run have in common.
pub struct Deployment {
    /// `forwarding.hop_limit`.
    pub hop_limit: u8,
    /// `forwarding.interest_lifetime`.
    pub interest_lifetime: Time,
    /// `forwarding.aggregation`.
    pub aggregation: Time,
    /// `radio.queue_delay`.
    pub queue_delay_s: f64,
    /// The power sent, less the loss at 1 m.
    pub power_at_1_m_dbm: f64,
    /// The power from which a frame is received.
    pub threshold_dbm: f64,
    /// `radio.loss_exponent`.
    pub loss_exponent: f64,
    /// `node.processing`.
    pub processing: Time,
    /// The radio's bit rate.
    pub rate_bps: f64,
    /// How long a frame waits for its turn on an idle channel, on average.
    pub access_delay: Time,
    /// `content.chunk_bytes`.
    pub chunk_bytes: u32,
    /// The section `[neighbours]`.
    pub beacons: BeaconSettings,
    /// Whether each content is made by the vehicle nearest to its place.
    pub vehicles_produce: bool,
    /// Finds the vehicle nearest to a content's place, if the strategy does not find it itself.
    pub nearest_vehicle: Option<Box<dyn Fn(ContentId) -> Option<NodeId>>>,
    /// The base stations of `[cellular]`, with their places.
    pub base_stations: Vec<(NodeId, Position)>,
    /// `content.place_in_name`.
    pub has_places_in_names: bool,
    /// `workload.deadline`.
    pub deadline: Option<Time>,
    /// Whether the scenario says which nodes produce. A user's ndnSIM scenario does not.
    pub names_producers: bool,
    /// The longest round trip of a wired topology, or 0 on a road.
    pub round_trip_on_wires: Time,
    /// Whether every Interest is sure to get its Data.
    pub is_lossless: bool,
    /// Where each content is made.
    pub places: PlaceMap,
    /// The contents.
    pub catalog: Rc<Catalog>,
    /// The distance between the streets of a built-in grid that has buildings.
    pub street_spacing_m: Option<f64>,
    /// The ground truth that any scheme has read so far.
    pub truth_read: Cell<Needs>,
}

impl Deployment {
    pub(crate) fn true_place(&self, content: ContentId, here: Position) -> Option<Position> {
        self.truth_read.set(self.truth_read.get() | Needs::TRUE_PLACES);
        (self.places)(content, here)
    }

    pub(crate) fn true_popularity(&self, content: ContentId) -> f64 {
        self.truth_read.set(self.truth_read.get() | Needs::TRUE_POPULARITY);
        self.catalog.popularity(content)
    }
}
