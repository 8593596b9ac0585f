//! The four ways in which a node forwards, behind one type.

use std::sync::Arc;

use super::cluster::Cluster;
use super::region::Region;
use super::unicast::Unicast;
use super::{
    Broadcast, BroadcastSettings, Catalog, ClusterSettings, NodeId, Purpose, RegionRole,
    RegionSettings, Routes, stream,
};

/// How a node reaches the others.
pub enum Medium {
    /// V-NDN.
    Broadcast(BroadcastSettings),
    /// Towards the content's place, with or without clusters.
    Positions(ClusterSettings),
    Regions(RegionSettings, RegionRole),
    Wires(Routes),
}

pub enum Strategy {
    Broadcast(Box<Broadcast>),
    Cluster(Box<Cluster>),
    Region(Box<Region>),
    ShortestPath(Routes),
}

impl Strategy {
    pub fn new(medium: Medium, id: NodeId, seed: u64, catalog: &Arc<Catalog>) -> Self {
        let rng = stream(seed, Purpose::Deferral, id);
        match medium {
            Medium::Broadcast(settings) => Self::Broadcast(Box::new(Broadcast::new(settings, rng))),
            Medium::Positions(settings) => {
                Self::Cluster(Box::new(Cluster::new(id, settings, catalog.clone(), rng)))
            }
            Medium::Regions(settings, role) => {
                Self::Region(Box::new(Region::new(id, role, settings, catalog.clone(), rng)))
            }
            Medium::Wires(routes) => Self::ShortestPath(routes),
        }
    }

    pub fn unicast(&mut self) -> Option<&mut Unicast> {
        match self {
            Self::Cluster(cluster) => Some(&mut cluster.links),
            Self::Region(region) => Some(&mut region.links),
            Self::Broadcast(_) | Self::ShortestPath(_) => None,
        }
    }

    pub fn hop_limit(&self) -> u8 {
        match self {
            Self::Broadcast(radio) => radio.hop_limit(),
            Self::Cluster(cluster) => cluster.links.hop_limit(),
            Self::Region(region) => region.links.hop_limit(),
            Self::ShortestPath(_) => u8::MAX,
        }
    }
}
