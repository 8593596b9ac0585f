//! Semi-persistent scheduling: a node keeps one resource for a series of packets (3GPP TS 36.321,
//! 5.14.1.1).

use rand::Rng as _;
use vndn_core::Time;
use vndn_core::engine::Rng;

use super::sensing::Resource;

/// A gap between two packets counts as a period if it is this near to one that the standard has.
const TOLERANCE: Time = Time::from_millis(1);

/// The messages of one kind at one node.
pub struct Series {
    pub kind: u16,
    last: Time,
    pub grant: Option<Grant>,
}

#[derive(Clone, Copy)]
pub struct Grant {
    /// The resource that the grant used last, or will use next.
    pub resource: Resource,
    pub subchannels: u8,
    /// The reservation period, in subframes.
    pub period: i64,
    /// The reselection counter: the transmissions that are left.
    pub counter: u32,
}

impl Series {
    pub fn new(kind: u16, now: Time) -> Self {
        Self { kind, last: now, grant: None }
    }

    /// Notes the next packet. Returns the gap before it in subframes, if that is a standard period.
    pub fn period(&mut self, now: Time) -> Option<i64> {
        let gap = now - std::mem::replace(&mut self.last, now);
        let mut periods = [20, 50].into_iter().chain((100..=1000).step_by(100));
        periods.find(|&it| (gap - Time::from_millis(it)).nanos().abs() <= TOLERANCE.nanos())
    }
}

impl Grant {
    pub fn new(resource: Resource, subchannels: u8, period: i64, rng: &mut Rng) -> Self {
        Self { resource, subchannels, period, counter: Self::draw_counter(period, rng) }
    }

    /// A reservation lasts 0.5 to 1.5 s, or 5 to 15 periods where that is longer.
    pub fn draw_counter(period: i64, rng: &mut Rng) -> u32 {
        let scale = (100 / period).max(1) as u32;
        rng.random_range(5 * scale..=15 * scale)
    }

    /// The grant at its first unused resource after `subframe`.
    pub fn next_after(mut self, subframe: i64) -> Self {
        let periods = ((subframe - self.resource.subframe).div_euclid(self.period) + 1).max(1);
        self.resource.subframe += periods * self.period;
        self
    }
}
