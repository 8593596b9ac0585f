//! Places RSUs where they cover the most traffic.
//!
//! Each second of each vehicle counts by the share of frames that it would get from its best RSU,
//! with buildings in the way. RSUs are added one by one, each where it adds the most, and always at
//! a place that a vehicle passes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use vndn_channel::Buildings;
use vndn_core::{Position, Time};
use vndn_inputs::trace::{Leg, Trace};
use vndn_links::radio::Delivery;

use crate::spec::Spec;

/// Traffic is summed in square cells, this many to the radio's range.
const CELLS_IN_RANGE: f32 = 16.0;
/// Shares of frames are whole numbers up to this, so that equal places tie exactly.
const ALL_FRAMES: f64 = 10_000.0;
/// A stay on the road is sampled this often at most, however long the period.
const MOST_MOMENTS: i64 = 1000;

/// The traffic of one cell, at the place where it first came.
struct Spot {
    place: Position,
    first: Time,
    weight: u64,
    /// The share of frames from its best RSU so far.
    delivery: u32,
}

pub struct Coverage<'a> {
    buildings: Option<&'a Buildings>,
    range_m: f32,
    /// For each whole step of the range: in the open, and behind a wall.
    delivery: Vec<[u32; 2]>,
    spots: Vec<Spot>,
    /// The spots in each square that is one range wide.
    squares: FxHashMap<(i64, i64), Vec<usize>>,
}

impl<'a> Coverage<'a> {
    const STEPS: f32 = 256.0;

    pub fn new(trace: &Trace, period: Time, spec: &Spec, buildings: Option<&'a Buildings>) -> Self {
        let radio = spec.radio.to_rsu(0.0);
        let frames = Delivery::new(&radio, spec.chunk_bytes);
        let range_m = radio.range_m().clamp(1.0, 1e6);
        let share = |step: u16, is_blocked| {
            (ALL_FRAMES * frames.at(range_m * f32::from(step) / Self::STEPS, is_blocked)) as u32
        };
        let delivery =
            (0..=Self::STEPS as u16).map(|step| [share(step, false), share(step, true)]).collect();
        let spots = spots(trace, period, range_m / CELLS_IN_RANGE);
        let mut squares = FxHashMap::<_, Vec<_>>::default();
        for (index, spot) in spots.iter().enumerate() {
            squares.entry(square(spot.place, range_m)).or_default().push(index);
        }
        Self { buildings, range_m, delivery, spots, squares }
    }

    /// Counts an RSU that stands there.
    pub fn add(&mut self, rsu: Position) {
        for (index, delivery) in self.improved(rsu, self.buildings).collect::<Vec<_>>() {
            self.spots[index].delivery = delivery;
        }
    }

    /// Gives fewer than `count` only where the traffic has no more places outside buildings. Of places
    /// that are equally good, the one that a vehicle passes first is taken.
    pub fn place(mut self, count: usize) -> Vec<Position> {
        // A gain only falls, so an old one, or one without buildings, is a bound.
        let bound = |(index, spot): (usize, &Spot)| {
            (self.gain(spot.place, None), Reverse((spot.first, index)))
        };
        let mut candidates: BinaryHeap<_> = self.spots.iter().enumerate().map(bound).collect();
        let mut rsus = Vec::new();
        while rsus.len() < count
            && let Some((_, turn @ Reverse((_, index)))) = candidates.pop()
        {
            let place = self.spots[index].place;
            let candidate = (self.gain(place, self.buildings), turn);
            if candidates.peek().is_some_and(|next| *next > candidate) {
                candidates.push(candidate);
            } else if !self.buildings.is_some_and(|it| it.contain(place)) {
                self.add(place);
                rsus.push(place);
            }
        }
        rsus
    }

    fn gain(&self, rsu: Position, buildings: Option<&Buildings>) -> u64 {
        let gain = |(index, delivery): (usize, u32)| {
            self.spots[index].weight * u64::from(delivery - self.spots[index].delivery)
        };
        self.improved(rsu, buildings).map(gain).sum()
    }

    /// The spots that an RSU there would serve better, each with its new share of frames.
    fn improved(
        &self,
        rsu: Position,
        buildings: Option<&Buildings>,
    ) -> impl Iterator<Item = (usize, u32)> {
        let (x, y) = square(rsu, self.range_m);
        let around = (-1..=1).flat_map(move |dx| (-1..=1).map(move |dy| (x + dx, y + dy)));
        around.filter_map(|it| self.squares.get(&it)).flatten().filter_map(move |&index| {
            let Spot { place, delivery: so_far, .. } = self.spots[index];
            let shares = self
                .delivery
                .get((rsu.distance(place) / self.range_m * Self::STEPS).ceil() as usize)?;
            let is_blocked = shares[0] > so_far && buildings.is_some_and(|it| it.block(rsu, place));
            Some((index, shares[usize::from(is_blocked)])).filter(|it| it.1 > so_far)
        })
    }
}

fn square(place: Position, side_m: f32) -> (i64, i64) {
    ((place.x / side_m).floor() as i64, (place.y / side_m).floor() as i64)
}

fn spots(trace: &Trace, period: Time, cell_m: f32) -> Vec<Spot> {
    let step_ns = (period.nanos() / MOST_MOMENTS).max(1_000_000_000);
    let (mut spots, mut cells) = (Vec::<Spot>::new(), FxHashMap::default());
    for track in &trace.tracks {
        let mut leg = Leg::default();
        let moments = track.stays().flat_map(|(from, to)| {
            (from.nanos()..to.min(period).nanos()).step_by(step_ns as usize)
        });
        for now in moments.map(Time::from_nanos) {
            leg = track.leg(now, &leg);
            let place = leg.pose(now).position;
            let index = *cells.entry(square(place, cell_m)).or_insert(spots.len());
            match spots.get_mut(index) {
                Some(spot) => (spot.weight, spot.first) = (spot.weight + 1, spot.first.min(now)),
                None => spots.push(Spot { place, first: now, weight: 1, delivery: 0 }),
            }
        }
    }
    spots
}
