//! What each node has sensed, and how it picks a resource from that (3GPP TS 36.213, 14.1.1.6).

use std::ops::RangeInclusive;

use rand::Rng as _;
use rand::seq::{IndexedRandom, SliceRandom};
use vndn_core::engine::Rng;

/// The subframes that a node looks back, which is the longest reservation too.
const MEMORY: i64 = 1000;
/// A node chooses among this share of the resources in its window.
const CANDIDATE_SHARE: f64 = 0.2;
/// The threshold rises by 3 dB until that share is left.
const THRESHOLD_STEP: f32 = 1.995_262_3;

/// A power for each subframe of about one second, each node and each subchannel.
pub struct Powers {
    /// The subframe that each row is about. A row is made when it is first written.
    rows: Vec<(i64, Vec<f32>)>,
    width: usize,
    subchannels: usize,
}

impl Powers {
    const ROWS: i64 = 1024;

    fn new(nodes: usize, subchannels: usize) -> Self {
        let rows = vec![(-1, Vec::new()); Self::ROWS as usize];
        Self { rows, width: nodes * subchannels, subchannels }
    }

    /// In milliwatts. It is empty if the node has sensed nothing.
    pub fn of(&self, subframe: i64, node: usize) -> &[f32] {
        let (its, row) = &self.rows[subframe.rem_euclid(Self::ROWS) as usize];
        let own = node * self.subchannels..(node + 1) * self.subchannels;
        row.get(own).filter(|_| *its == subframe).unwrap_or_default()
    }

    pub fn of_mut(&mut self, subframe: i64, node: usize) -> &mut [f32] {
        let (its, row) = &mut self.rows[subframe.rem_euclid(Self::ROWS) as usize];
        if std::mem::replace(its, subframe) != subframe {
            row.clear();
            row.resize(self.width, 0.0);
        }
        &mut row[node * self.subchannels..][..self.subchannels]
    }
}

pub struct Sensing {
    /// What has arrived in each past subframe. It is NaN where the node was sending.
    pub energy: Powers,
    /// The strongest sender that has reserved each coming resource.
    reserved: Powers,
    subchannels: u8,
    threshold_mw: f32,
}

/// What a node looks for.
pub struct Wish {
    pub node: usize,
    pub window: RangeInclusive<i64>,
    pub subchannels: u8,
    /// The node compares each subframe with those at multiples of this before it.
    pub step: i64,
    /// If not, all resources are alike to it.
    pub senses: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resource {
    pub subframe: i64,
    pub first: u8,
}

impl Sensing {
    pub fn new(nodes: usize, subchannels: u8, threshold_mw: f32) -> Self {
        let [energy, reserved] = [(); 2].map(|()| Powers::new(nodes, subchannels.into()));
        Self { energy, reserved, subchannels, threshold_mw }
    }

    /// A node has heard that a resource is reserved again after `period` subframes.
    pub fn note_reservation(
        &mut self,
        node: usize,
        used: Resource,
        count: u8,
        period: i64,
        mw: f32,
    ) {
        // A period below 100 ms is taken to go on for 100 ms.
        for repeat in 1..=(100 / period).max(1) {
            let powers = self.reserved.of_mut(used.subframe + repeat * period, node);
            for power in &mut powers[used.first.into()..][..count.into()] {
                *power = power.max(mw);
            }
        }
    }

    /// `None` if no subframe of the window `is_free` of the node's own transmissions.
    pub fn select(
        &self,
        wish: &Wish,
        is_free: impl Fn(i64) -> bool,
        rng: &mut Rng,
    ) -> Option<Resource> {
        let places = 0..=self.subchannels - wish.subchannels;
        let now = wish.window.start() - 1;
        let mut all: Vec<(Resource, f32, f32)> = Vec::new();
        for subframe in wish.window.clone().filter(|&it| is_free(it)) {
            let earlier = (1..).map(|it| subframe - it * wish.step).skip_while(|&it| it >= now);
            let past: Vec<&[f32]> = earlier
                .take_while(|&it| it >= (now - MEMORY).max(0))
                .map(|it| self.energy.of(it, wish.node))
                .collect();
            let is_unheard = |powers: &&[f32]| powers.first().is_some_and(|it| it.is_nan());
            for first in places.clone() {
                let own = usize::from(first)..usize::from(first + wish.subchannels);
                let within = |powers: &&[f32]| {
                    powers.get(own.clone()).unwrap_or_default().iter().sum::<f32>()
                };
                let heard = past.iter().filter(|it| !is_unheard(it));
                let energy = heard.clone().map(within).sum::<f32>() / heard.count().max(1) as f32;
                let reserved = self.reserved.of(subframe, wish.node).get(own).unwrap_or_default();
                // While it was sending, the node may have missed a reservation.
                let claim = match past.first().is_some_and(is_unheard) {
                    true => f32::MAX,
                    false => reserved.iter().copied().fold(0.0, f32::max),
                };
                all.push((Resource { subframe, first }, claim, energy));
            }
        }
        if !wish.senses {
            return all.choose(rng).map(|it| it.0);
        }
        let wanted = (CANDIDATE_SHARE * all.len() as f64).ceil() as usize;
        let mut threshold_mw = self.threshold_mw;
        while all.iter().filter(|it| it.1 < threshold_mw).count() < wanted {
            threshold_mw *= THRESHOLD_STEP;
        }
        all.retain(|it| it.1 < threshold_mw);
        // Resources that are equally quiet must be equally likely.
        all.shuffle(rng);
        all.sort_by(|a, b| a.2.total_cmp(&b.2));
        (wanted > 0).then(|| all[rng.random_range(0..wanted)].0)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use vndn_core::engine::{Purpose, stream};

    use super::*;

    /// Ten subframes of one subchannel, so two are candidates.
    fn candidates(sensing: &Sensing) -> BTreeSet<i64> {
        let (wish, mut rng) = (
            Wish { node: 0, window: 201..=210, subchannels: 1, step: 100, senses: true },
            stream(1, Purpose::Medium, 0),
        );
        (0..200).map(|_| sensing.select(&wish, |_| true, &mut rng).unwrap().subframe).collect()
    }

    #[test]
    fn the_quietest_fifth_of_what_is_not_reserved_is_chosen() {
        let mut sensing = Sensing::new(1, 1, 1.0);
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
        let mut sensing = Sensing::new(1, 1, 1.0);
        for (subframe, mw) in (101..).zip([9.0, 9.0, 3.5, 9.0, 1.5, 9.0, 9.0, 5.0, 9.0, 9.0]) {
            sensing.note_reservation(0, Resource { subframe, first: 0 }, 1, 100, mw);
        }
        assert_eq!(candidates(&sensing), [203, 205].into());
    }
}
