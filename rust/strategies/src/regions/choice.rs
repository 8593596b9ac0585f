//! The choice of provider: equations 2 to 12 of the paper.

use super::settings::RegionSettings;
use super::tables::Tables;
use vndn_core::{Motion, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provider {
    Vehicle(NodeId),
    Rsu(NodeId),
    NextRegion,
}

/// Another vehicle, as the tables place it now.
#[derive(Clone, Copy)]
pub struct Peer {
    pub id: NodeId,
    pub motion: Motion,
    /// Equation 2: its requests in the last slot.
    pub requests: f32,
}

pub struct Choice<'a> {
    pub settings: &'a RegionSettings,
    pub tables: &'a Tables,
    pub me: Motion,
    /// Equation 1: the content's share of all requests.
    pub popularity: f32,
    pub bits: f32,
}

/// A node from which the transfer fits the contact time: equations 5 and 10.
struct Offer {
    id: NodeId,
    delay_s: f32,
    /// Equations 4 and 9.
    is_candidate: bool,
}

impl Choice<'_> {
    pub fn among(&self, peers: impl Iterator<Item = Peer>) -> Provider {
        let vehicles: Vec<Offer> =
            peers.filter_map(|it| self.offer(it.id, it.motion, it.requests)).collect();
        let rsus = self.tables.rsus.iter();
        let rsus: Vec<Offer> = rsus
            .filter_map(|it| self.offer(it.id, Motion::standing(it.position), it.requests as f32))
            .collect();
        // Equation 12.
        if mean_delay_s(&vehicles) < mean_delay_s(&rsus)
            && let Some(vehicle) = best(&vehicles)
        {
            return Provider::Vehicle(vehicle);
        }
        // An RSU that is no candidate can still fetch the content.
        best(&rsus).map_or(Provider::NextRegion, Provider::Rsu)
    }

    /// The seconds until the vehicle leaves the region; infinite if it is outside all known
    /// regions.
    pub fn sojourn_s(&self) -> f32 {
        let area = self.tables.area;
        let sojourn_s = self.me.contact_s(Motion::standing(area.centre), area.radius_m);
        if sojourn_s > 0.0 { sojourn_s } else { f32::INFINITY }
    }

    fn offer(&self, id: NodeId, motion: Motion, requests: f32) -> Option<Offer> {
        let RegionSettings { range_m, loss_exponent, rate_bps, .. } = *self.settings;
        // Equation 8 for one hop. Of the bit rate, the share that survives Rayleigh fading is left.
        let fade = libm::powf(self.me.distance(motion) / range_m, loss_exponent);
        let delay_s = self.bits / (rate_bps * libm::expf(-fade));
        let contact_s = self.me.contact_s(motion, range_m).min(self.sojourn_s());
        (delay_s <= contact_s).then_some(Offer {
            id,
            delay_s,
            is_candidate: requests * self.popularity >= 1.0,
        })
    }
}

/// Equations 7 and 11.
fn mean_delay_s(offers: &[Offer]) -> f32 {
    let delays = || offers.iter().filter(|offer| offer.is_candidate).map(|offer| offer.delay_s);
    match delays().count() {
        0 => f32::INFINITY,
        count => delays().sum::<f32>() / count as f32,
    }
}

/// The quickest candidate, or else the quickest of all.
fn best(offers: &[Offer]) -> Option<NodeId> {
    let order = |a: &&Offer, b: &&Offer| {
        b.is_candidate.cmp(&a.is_candidate).then(a.delay_s.total_cmp(&b.delay_s))
    };
    offers.iter().min_by(order).map(|offer| offer.id)
}
