//! A node's neighbours, and each link's delivery ratio: the share of frames that arrive.
//!
//! Under Rayleigh fading, the mean power above the threshold of the received frames equals the mean
//! power of all frames, the lost ones included. So every frame that is heard measures its link, and
//! a link behind a building shows at once. A link's *range* is the distance at which that mean
//! would equal the threshold. There, 1 / e of all frames arrive.

use std::collections::BTreeMap;

use vndn_core::strategy::Node;
use vndn_core::{NodeId, Position, Time};

use super::wire::{self, Advert};

/// Only the first node to advertise starts from this. Others start from a neighbour's estimate.
const INITIAL_RANGE_M: f32 = 250.0;
const RANGE_LEARNING_RATE: f32 = 0.01;
/// One frame counts as at most this many times the usual power, to limit outliers.
const MAX_SAMPLE_RATIO: f32 = 6.0;
/// A shorter distance counts as this, since errors of position would dominate it.
const MIN_DISTANCE_M: f32 = 10.0;
/// Each frame scales the weight of older samples by this, or by half of it after `SAMPLE_AGE_S`.
const SAMPLE_DECAY: f32 = 0.9;
const SAMPLE_AGE_S: f32 = 3.0;
/// The usual range counts as this many frames of a link.
const PRIOR_FRAMES: f32 = 0.2;
/// Weak frames are lost first, so the frames that are heard make a link look too good. Its loss is
/// multiplied by the first factor, plus the second in proportion to the busy ratio.
const IDLE_LOSS_FACTOR: f32 = 1.5;
const BUSY_LOSS_FACTOR: f32 = 3.0;
/// The delivery ratio falls by exp(−penalty) for each missed advert, and each unanswered Interest.
const MISSED_ADVERT_PENALTY: f32 = 0.5;
const UNANSWERED_PENALTY: f32 = 0.3;
/// A neighbour is forgotten after this many periods of silence.
const TIMEOUT_PERIODS: f64 = 3.5;

pub struct Link {
    pub advert: Advert,
    pub advertised: Time,
    heard: Time,
    /// The weighted sum of the squared ranges that the link's frames have shown.
    sample_sum: f32,
    weight: f32,
    /// The unanswered Interests since the neighbour was last heard.
    unanswered: u8,
}

impl Link {
    pub fn position(&self, now: Time) -> Position {
        self.advert.motion.after(now - self.advertised).position
    }

    /// The neighbour's busy ratio.
    pub fn busy(&self) -> f32 {
        wire::share_of(self.advert.busy)
    }
}

#[derive(Default)]
pub struct Links {
    period: Time,
    threshold_dbm: f32,
    /// The square of the usual range, which is assumed for a link with few samples.
    usual_range_m2: Option<f32>,
    table: BTreeMap<NodeId, Link>,
}

impl Links {
    pub fn new(period: Time, threshold_dbm: f64) -> Self {
        Self { period, threshold_dbm: threshold_dbm as f32, ..Self::default() }
    }

    pub fn range_m(&self) -> f32 {
        self.usual_range_m2.map_or(INITIAL_RANGE_M, f32::sqrt)
    }

    pub fn hear_advert(&mut self, from: NodeId, advert: &Advert, node: &Node) {
        let now = node.now();
        self.usual_range_m2.get_or_insert(f32::from(advert.range_m.max(1)).powi(2));
        let link = self.table.entry(from).or_insert_with(|| Link {
            advert: advert.clone(),
            advertised: now,
            heard: now,
            sample_sum: 0.0,
            weight: 0.0,
            unanswered: 0,
        });
        link.advert.clone_from(advert);
        link.advertised = now;
        self.hear(from, node);
    }

    /// Learns from the power of the frame that is being heard.
    pub fn hear(&mut self, from: NodeId, node: &Node) {
        let Some(link) = self.table.get_mut(&from) else { return };
        let Some(usual) = &mut self.usual_range_m2 else { return };
        let (now, signal_dbm) = (node.now(), node.signal_dbm());
        let age_s = (now - link.heard).secs() as f32;
        link.heard = now;
        link.unanswered = 0;
        if !signal_dbm.is_finite() {
            return;
        }
        // A user's own radio may receive weaker frames than the scenario's.
        self.threshold_dbm = self.threshold_dbm.min(signal_dbm);
        let excess = libm::exp10f((signal_dbm - self.threshold_dbm) / 10.0) - 1.0;
        let distance_m = link.position(now).distance(node.position()).max(MIN_DISTANCE_M);
        let sample = (excess * distance_m * distance_m).min(MAX_SAMPLE_RATIO * *usual);
        let decay = SAMPLE_DECAY / (1.0 + age_s / SAMPLE_AGE_S);
        link.sample_sum = link.sample_sum * decay + sample;
        link.weight = link.weight * decay + 1.0;
        *usual =
            (*usual + RANGE_LEARNING_RATE * (sample - *usual)).max(MIN_DISTANCE_M * MIN_DISTANCE_M);
    }

    /// The share of frames that would reach the neighbour now.
    pub fn delivery(&self, link: &Link, node: &Node) -> f32 {
        let now = node.now();
        let squared_range = (link.sample_sum + PRIOR_FRAMES * self.range_m().powi(2))
            / (link.weight + PRIOR_FRAMES);
        // A link that seems better than usual has most likely been lucky.
        let squared_range = squared_range.min(self.range_m().powi(2));
        let loss = link.position(now).distance_squared(node.position()) / squared_range;
        let silent_periods = ((now - link.heard).secs() / self.period.secs()) as f32;
        let penalty = MISSED_ADVERT_PENALTY * (silent_periods - 1.0).max(0.0)
            + UNANSWERED_PENALTY * f32::from(link.unanswered);
        libm::expf(-loss * loss_factor(link.busy()) - penalty)
    }

    /// The share of frames that would reach node `id`. It is 0 if its advert has not been heard.
    pub fn delivery_to(&self, id: NodeId, node: &Node) -> f32 {
        self.get(id).map_or(0.0, |link| self.delivery(link, node))
    }

    /// The delivery ratio of a usual link of this length, to a node with this busy ratio.
    pub fn usual_delivery(&self, distance_m: f32, busy: f32) -> f32 {
        libm::expf(-(distance_m / self.range_m()).powi(2) * loss_factor(busy))
    }

    /// How far away the sender of the frame that is being heard is.
    pub fn distance_m(&self, from: NodeId, node: &Node) -> f32 {
        let by_power = || {
            let margin_db = (node.signal_dbm() - self.threshold_dbm).max(0.0);
            self.range_m() * libm::exp10f(-margin_db / 20.0)
        };
        self.get(from).map_or_else(by_power, |it| it.position(node.now()).distance(node.position()))
    }

    pub fn get(&self, id: NodeId) -> Option<&Link> {
        self.table.get(&id)
    }

    /// The neighbours that were heard lately.
    pub fn live(&self, now: Time) -> impl Iterator<Item = (NodeId, &Link)> {
        let oldest = now - self.period * TIMEOUT_PERIODS;
        self.table.iter().filter(move |(_, it)| it.heard > oldest).map(|(&id, it)| (id, it))
    }

    /// Notes that the neighbour was named in an Interest, and has not answered.
    pub fn note_unanswered(&mut self, id: NodeId) {
        if let Some(link) = self.table.get_mut(&id) {
            link.unanswered = link.unanswered.saturating_add(1);
        }
    }

    pub fn forget_silent(&mut self, now: Time) {
        let oldest = now - self.period * TIMEOUT_PERIODS;
        self.table.retain(|_, link| link.heard > oldest);
    }

    pub fn clear(&mut self) {
        self.table.clear();
    }

    pub fn entries(&self) -> usize {
        self.table.values().map(|link| 1 + link.advert.listings.len() / 32).sum()
    }
}

fn loss_factor(busy: f32) -> f32 {
    IDLE_LOSS_FACTOR + BUSY_LOSS_FACTOR * busy
}
