//! What each node has sensed, and how it picks a resource from that (3GPP TS 36.213, 14.1.1.6).

use std::ops::Range;

use rand::Rng as _;
use rand::seq::{IndexedRandom, SliceRandom};
use vndn_core::engine::Rng;

/// The sensing window, in subframes. It equals the longest reservation period.
const SENSING_WINDOW: i64 = 1000;
/// A node chooses among this share of the resources in its window.
const CANDIDATE_SHARE: f64 = 0.2;
/// The threshold rises by 3 dB until that share is left.
const THRESHOLD_STEP: f32 = 1.995_262_3;

/// A power for each subframe of about one second, each node and each subchannel.
pub struct Powers {
    /// A ring buffer. A row gets its memory when it is first written.
    rows: Vec<Row>,
    width: usize,
    subchannels: usize,
}

#[derive(Clone)]
struct Row {
    subframe: i64,
    mw: Vec<f32>,
}

impl Powers {
    const ROWS: i64 = 1024;

    fn new(nodes: usize, subchannels: usize) -> Self {
        let rows = vec![Row { subframe: -1, mw: Vec::new() }; Self::ROWS as usize];
        Self { rows, width: nodes * subchannels, subchannels }
    }

    /// The node's power on each subchannel, in milliwatts. Empty if the node has sensed nothing.
    pub fn of(&self, subframe: i64, node: usize) -> &[f32] {
        let row = &self.rows[subframe.rem_euclid(Self::ROWS) as usize];
        let own = node * self.subchannels..(node + 1) * self.subchannels;
        row.mw.get(own).filter(|_| row.subframe == subframe).unwrap_or_default()
    }

    pub fn of_mut(&mut self, subframe: i64, node: usize) -> &mut [f32] {
        let row = &mut self.rows[subframe.rem_euclid(Self::ROWS) as usize];
        if std::mem::replace(&mut row.subframe, subframe) != subframe {
            row.mw.clear();
            row.mw.resize(self.width, 0.0);
        }
        &mut row.mw[node * self.subchannels..][..self.subchannels]
    }
}

pub struct Sensing {
    /// The received power in each past subframe. It is NaN where the node was sending.
    pub energy: Powers,
    /// For each coming resource, the power of the strongest sender that has reserved it.
    reserved: Powers,
    subchannels: u8,
    threshold_mw: f32,
    /// Without sensing, every resource is equally likely.
    is_enabled: bool,
}

/// What a node needs a resource for.
pub struct SelectionRequest {
    pub node: usize,
    pub window: Range<i64>,
    pub subchannels: u8,
    /// The node compares each subframe with those at multiples of this before it.
    pub step: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resource {
    pub subframe: i64,
    /// The first of the adjacent subchannels.
    pub first: u8,
}

struct Candidate {
    resource: Resource,
    reserved_mw: f32,
    energy_mw: f32,
}

impl Sensing {
    pub fn new(nodes: usize, subchannels: u8, threshold_mw: f32, is_enabled: bool) -> Self {
        let [energy, reserved] = [(); 2].map(|()| Powers::new(nodes, subchannels.into()));
        Self { energy, reserved, subchannels, threshold_mw, is_enabled }
    }

    /// Notes that a node has heard a resource being reserved again after `period` subframes.
    pub fn note_reservation(&mut self, node: usize, at: Resource, count: u8, period: i64, mw: f32) {
        // A reservation with a period below 100 ms is assumed to repeat for 100 ms.
        for repeat in 1..=(100 / period).max(1) {
            let powers = self.reserved.of_mut(at.subframe + repeat * period, node);
            for power in &mut powers[at.first.into()..][..count.into()] {
                *power = power.max(mw);
            }
        }
    }

    /// `None` if no subframe of the window `is_free` of the node's own transmissions.
    pub fn select(
        &self,
        request: &SelectionRequest,
        is_free: impl Fn(i64) -> bool,
        rng: &mut Rng,
    ) -> Option<Resource> {
        let starts = 0..=self.subchannels - request.subchannels;
        let now = request.window.start - 1;
        let mut all: Vec<Candidate> = Vec::new();
        for subframe in request.window.clone().filter(|&it| is_free(it)) {
            let earlier = (1..).map(|it| subframe - it * request.step).skip_while(|&it| it >= now);
            let past: Vec<&[f32]> = earlier
                .take_while(|&it| it >= (now - SENSING_WINDOW).max(0))
                .map(|it| self.energy.of(it, request.node))
                .collect();
            let reserved = self.reserved.of(subframe, request.node);
            let was_sending = |powers: &&[f32]| powers.first().is_some_and(|it| it.is_nan());
            for first in starts.clone() {
                let own = usize::from(first)..usize::from(first + request.subchannels);
                let within = |powers: &&[f32]| {
                    powers.get(own.clone()).unwrap_or_default().iter().sum::<f32>()
                };
                let heard = past.iter().filter(|it| !was_sending(it));
                let total_mw: f32 = heard.clone().map(within).sum();
                let energy_mw = total_mw / heard.count().max(1) as f32;

                // While it was sending, the node may have missed a reservation.
                let least_mw = if past.first().is_some_and(was_sending) { f32::MAX } else { 0.0 };
                let reserved = reserved.get(own).unwrap_or_default();
                let reserved_mw = reserved.iter().copied().fold(least_mw, f32::max);
                let resource = Resource { subframe, first };
                all.push(Candidate { resource, reserved_mw, energy_mw });
            }
        }
        if !self.is_enabled {
            return all.choose(rng).map(|it| it.resource);
        }
        let wanted = (CANDIDATE_SHARE * all.len() as f64).ceil() as usize;
        let mut threshold_mw = self.threshold_mw;
        while all.iter().filter(|it| it.reserved_mw < threshold_mw).count() < wanted {
            threshold_mw *= THRESHOLD_STEP;
        }
        all.retain(|it| it.reserved_mw < threshold_mw);
        // Resources that are equally quiet must be equally likely.
        all.shuffle(rng);
        all.sort_by(|a, b| a.energy_mw.total_cmp(&b.energy_mw));
        (wanted > 0).then(|| all[rng.random_range(0..wanted)].resource)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use vndn_core::engine::{Purpose, stream};

    use super::*;

    /// Ten subframes of one subchannel, so two are candidates.
    fn candidates(sensing: &Sensing) -> BTreeSet<i64> {
        let request = SelectionRequest { node: 0, window: 201..211, subchannels: 1, step: 100 };
        let mut rng = stream(1, Purpose::Medium, 0);
        (0..200).map(|_| sensing.select(&request, |_| true, &mut rng).unwrap().subframe).collect()
    }

    #[test]
    fn the_quietest_fifth_of_what_is_not_reserved_is_chosen() {
        let mut sensing = Sensing::new(1, 1, 1.0, true);
        assert_eq!(candidates(&sensing).len(), 10);
        for subframe in 101..=110 {
            sensing.energy.of_mut(subframe, 0)[0] = subframe as f32 / 1e3;
        }
        assert_eq!(candidates(&sensing), [201, 202].into());
        sensing.note_reservation(0, Resource { subframe: 101, first: 0 }, 1, 100, 1.5);
        sensing.note_reservation(0, Resource { subframe: 102, first: 0 }, 1, 100, 0.5);
        sensing.energy.of_mut(103, 0)[0] = f32::NAN;
        assert_eq!(candidates(&sensing), [202, 204].into());
    }

    #[test]
    fn the_threshold_rises_until_a_fifth_is_left() {
        let mut sensing = Sensing::new(1, 1, 1.0, true);
        for (subframe, mw) in (101..).zip([9.0, 9.0, 3.5, 9.0, 1.5, 9.0, 9.0, 5.0, 9.0, 9.0]) {
            sensing.note_reservation(0, Resource { subframe, first: 0 }, 1, 100, mw);
        }
        assert_eq!(candidates(&sensing), [203, 205].into());
    }
}
