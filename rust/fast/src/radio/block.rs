//! Sixteen receivers that are near each other, and what is on the air at each.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8, mask32x16, u32x16};
use vndn_core::{NodeId, Position, Time};

use super::lanes::{LANES, Lanes};
use super::phy::Phy;

/// Each `u16` has a bit for a lane.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Block {
    x: Lanes,
    y: Lanes,
    /// The sum of all signals. Double precision, so that a strong one leaves nothing when it ends.
    energy_mw: [[f64; LANES / 2]; 2],
    /// These three describe the frame that is being received: its power, the damage so far, and the
    /// time until its payload starts. The damage is −ln of the chance that the frame is whole, or
    /// under an error table 1 over its lowest SINR.
    signal_mw: Lanes,
    damage: Lanes,
    header_ns: Lanes,
    /// Under EDCA: when each lane has last sensed a signal, in nanoseconds that wrap around.
    sensed_ns: [u32; LANES],
    /// The damage is counted up to here.
    updated: Time,
    pub on: u16,
    /// The energy makes the channel busy.
    pub sensing: u16,
    /// Sending or receiving.
    pub engaged: u16,
    /// Its DCF must be told when `sensing` changes.
    pub watched: u16,
    /// Its meter takes it to be busy.
    pub metered: u16,
    pub nodes: [NodeId; LANES],
    /// The height of each antenna. A plain radio has none.
    pub z: Lanes,
}

impl Block {
    pub fn new(now: Time) -> Self {
        Self { updated: now, ..Self::default() }
    }

    pub fn seat(&mut self, lane: usize, node: NodeId, position: Position) {
        (self.nodes[lane], self.x.0[lane], self.y.0[lane]) = (node, position.x, position.y);
        self.on |= 1 << lane;
    }

    /// Takes over what is on the air at a lane of `other`, which is up to date.
    pub fn adopt(&mut self, lane: usize, other: &Self, from: usize) {
        self.energy_mw.as_flattened_mut()[lane] = other.energy_mw.as_flattened()[from];
        self.signal_mw.0[lane] = other.signal_mw.0[from];
        self.damage.0[lane] = other.damage.0[from];
        self.header_ns.0[lane] = other.header_ns.0[from];
        self.sensed_ns[lane] = other.sensed_ns[from];
        self.sensing |= (other.sensing >> from & 1) << lane;
        self.engaged |= (other.engaged >> from & 1) << lane;
        self.metered |= (other.metered >> from & 1) << lane;
        self.watched |= (other.watched >> from & 1) << lane;
    }

    pub fn position(&self, lane: usize) -> Position {
        Position { x: self.x.0[lane], y: self.y.0[lane] }
    }

    #[inline(always)]
    pub fn busy_nodes(&self) -> i64 {
        (self.sensing | self.engaged).count_ones().into()
    }

    #[inline(always)]
    pub fn distances_squared<S: Simd>(&self, simd: S, from: Position) -> f32x16<S> {
        let (east, north) = (self.x.load(simd) - from.x, self.y.load(simd) - from.y);
        east * east + north * north
    }

    #[inline(always)]
    pub fn energy_mw<S: Simd>(&self, simd: S) -> f32x16<S> {
        let [low, high] = &self.energy_mw;
        f64x8::load_array_ref(simd, low).narrow(f64x8::load_array_ref(simd, high))
    }

    /// Adds the damage of the time since the energy last changed.
    #[inline(always)]
    pub fn update<S: Simd>(&mut self, simd: S, now: Time, phy: &Phy) {
        let span_ns = (now - std::mem::replace(&mut self.updated, now)).nanos() as f32;
        if self.engaged == 0 {
            return;
        }
        let (signal, header) = (self.signal_mw.load(simd), self.header_ns.load(simd) - span_ns);
        let interference = (self.energy_mw(simd) - signal).max(0.0);
        let payload_ns = (-header).max(0.0);
        let (rest, damage) = (interference + phy.noise_mw, self.damage.load(simd));
        self.damage = Lanes::of(match phy.table {
            None => damage + phy.hazard_per_ns(signal / rest) * payload_ns,
            Some(_) => payload_ns.simd_gt(0.0).select(damage.max(rest / signal), damage),
        });
        self.header_ns = Lanes::of(header.max(0.0));
    }

    /// Precedes the end of a signal.
    #[inline(always)]
    pub fn note_sensing<S: Simd>(&mut self, simd: S, now: Time) {
        let (now, before) = (
            u32x16::splat(simd, now.nanos() as u32),
            u32x16::load_array_ref(simd, &self.sensed_ns),
        );
        self.sensed_ns =
            mask32x16::from_bitmask(simd, self.sensing.into()).select(now, before).to_array();
    }

    /// It is too late by a multiple of 4.3 s after a longer silence, which does not matter.
    pub fn last_sensed(&self, lane: usize, now: Time) -> Time {
        now - Time::from_nanos((now.nanos() as u32).wrapping_sub(self.sensed_ns[lane]).into())
    }

    /// Follows [`Self::update`]. Returns the watched lanes at which the sensing has changed.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, powers_mw: f32x16<S>, carrier_sense_mw: f32) -> u16 {
        let (simd, (low, high)) = (powers_mw.simd, powers_mw.widen());
        let low = f64x8::load_array_ref(simd, &self.energy_mw[0]) + low;
        let high = f64x8::load_array_ref(simd, &self.energy_mw[1]) + high;
        self.energy_mw = [low.to_array(), high.to_array()];
        let sensing = low.narrow(high).simd_ge(carrier_sense_mw).to_bitmask() as u16 & self.on;
        (std::mem::replace(&mut self.sensing, sensing) ^ sensing) & self.watched
    }

    /// Follows [`Self::update`].
    pub fn start_receiving(&mut self, lane: usize, power_mw: f32, header: Time) {
        (self.signal_mw.0[lane], self.damage.0[lane]) = (power_mw, 0.0);
        self.header_ns.0[lane] = header.nanos() as f32;
        self.engaged |= 1 << lane;
    }

    /// The frame's power, and its damage.
    pub fn reception(&self, lane: usize) -> (f32, f32) {
        (self.signal_mw.0[lane], self.damage.0[lane])
    }
}
