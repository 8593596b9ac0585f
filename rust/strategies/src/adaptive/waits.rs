//! The turns and the timeouts. Turns count only idle time, and timeouts count all time.

use vndn_core::Time;
use vndn_core::strategy::{Node, NodeInfo};

use super::flow::Turn;

/// The time between the turns of two nodes: the first node's backoff, and the start of its frame.
const SLOT: Time = Time::from_micros(700);
/// On the sidelink, a slot grows by this share of the wait for a subframe. With less, a node sends
/// before it can hear the previous turn. With more, the waits cost more than the duplicates.
const ACCESS_SHARE: f64 = 0.25;
/// A frame's airtime besides its bytes: headers, preamble, gap and the mean backoff.
const FRAME_OVERHEAD: Time = Time::from_micros(260);
/// The bytes of a Data besides its payload.
const DATA_HEADER_BYTES: u32 = 100;

/// After a Data, its holders take their turns within twice this many slots.
const HOLDER_SLOTS: f32 = 3.0;
/// A holder that is this many ranges nearer to the consumer than the sender goes first.
const FIRST_HOLDER_RANGES: f32 = 1.2;
/// In a flood, stores answer within this many slots.
const FLOOD_ANSWER_SLOTS: f32 = 3.0;
/// The other nodes then forward the flood within this many slots.
const FLOOD_RELAY_SLOTS: f32 = 12.0;

/// Stores that were not named answer within this many slots, the nearest one first.
const OFFER_SLOTS: f32 = 2.7;
/// Substitutes for the relays forward within this many slots after the relays' turns.
const SUBSTITUTE_SLOTS: f32 = 4.0;
/// After a Nack, another of the same relays may have a path, and gets this many slots to forward.
const NACK_SLOTS: f32 = 4.0;

/// A node waits this many slots to hear the next relay, which acknowledges its Interest.
const ACK_SLOTS: f32 = 8.0;
/// The time allowed for each expected transmission of a round trip, besides its Data.
const ROUND_TRIP: Time = Time::from_micros(3500);
/// A batch is on several hops at once, so each takes only this share of its airtime.
const BATCH_SHARE: f64 = 0.4;
/// Each round without Data makes the next timeout longer by this factor.
const BACKOFF: f64 = 1.1;
/// A consumer cannot tell a lost Interest from a batch that is still travelling. These two limit
/// its timeout, on an idle channel and on any channel.
const MAX_IDLE_TIMEOUT: Time = Time::from_millis(220);
const MAX_TIMEOUT: Time = Time::from_millis(1500);
/// A path that costs more than this is lossy rather than long, so a longer wait would not help.
const MAX_COST: f32 = 7.0;
const FIRST_FLOOD_TIMEOUT: Time = Time::from_millis(60);
const MAX_FLOOD_TIMEOUT: Time = Time::from_millis(400);
/// A busy channel makes a timeout at most this many times longer.
const MAX_SLOWDOWN: f32 = 10.0;

pub struct Waits {
    slot: Time,
    rate_bps: f64,
    /// The airtime of a Data of the catalog.
    data_airtime: Time,
}

impl Waits {
    pub fn new(info: &NodeInfo) -> Self {
        let slot = SLOT + info.processing() + info.access_delay() * ACCESS_SHARE;
        let mut waits = Self { slot, rate_bps: info.rate_bps(), data_airtime: Time::ZERO };
        waits.data_airtime = waits.airtime(info.chunk_bytes() + DATA_HEADER_BYTES);
        waits
    }

    pub fn airtime(&self, bytes: u32) -> Time {
        Time::from_secs(8.0 * f64::from(bytes) / self.rate_bps) + FRAME_OVERHEAD
    }

    fn slots(&self, count: f32) -> Time {
        self.slot * f64::from(count)
    }

    /// The turn of the node at `index` among the `relays` of an Interest. Data comes first, from
    /// the nearest holder. Then the relay that is nearest to the goal forwards the Interest.
    pub fn turn_as_relay(&self, index: usize, relays: usize, now: Time) -> Turn {
        let behind = relays.saturating_sub(index + 1);
        Turn::new(now, self.slots(index as f32), self.slots((relays + behind) as f32 + 0.5))
    }

    pub fn turn_as_unnamed_store(&self, delivery: f32, now: Time) -> Turn {
        let wait = self.slots(OFFER_SLOTS * (1.0 - delivery));
        Turn::new(now, wait, wait)
    }

    pub fn turn_as_substitute(&self, relays: usize, node: &mut Node) -> Turn {
        let after_relays = self.slots(2.0 * relays as f32);
        let interest_wait = after_relays + node.jitter(self.slots(SUBSTITUTE_SLOTS));
        Turn::new(node.now(), self.slots(relays as f32), interest_wait)
    }

    pub fn turn_after_nack(&self, now: Time) -> Turn {
        Turn::new(now, Time::ZERO, self.slots(NACK_SLOTS))
    }

    pub fn turn_in_flood(&self, node: &mut Node) -> Turn {
        let answers = self.slots(FLOOD_ANSWER_SLOTS);
        let relays = answers + node.jitter(self.slots(FLOOD_RELAY_SLOTS));
        Turn::new(node.now(), node.jitter(answers), relays)
    }

    /// The turn of a relay, after Data from a node that is `lead_ranges` further upstream. The
    /// holder that is nearest to the consumer goes first.
    pub fn turn_after_data(&self, lead_ranges: f32, from: Time) -> Turn {
        let lead = (lead_ranges / FIRST_HOLDER_RANGES).clamp(-1.0, 1.0);
        let data_wait = self.slots(1.0 + HOLDER_SLOTS * (1.0 - lead));
        Turn::new(from, data_wait, self.slots(HOLDER_SLOTS * (3.0 + lead)))
    }

    /// The turn of a Data that is sent again unasked. Any node that has heard it goes first.
    pub fn turn_of_repeat(&self, from: Time) -> Turn {
        let usual = self.turn_after_data(0.0, from);
        Turn { data_wait: usual.data_wait * 2.0, ..usual }
    }

    /// The consumer reports at once, and asks again only when no holder has more to send.
    pub fn turn_of_consumer(&self, from: Time) -> Turn {
        Turn::new(from, Time::ZERO, self.slots(2.0 * HOLDER_SLOTS))
    }

    /// The time until an Interest that no relay has acknowledged is sent again.
    pub fn ack_timeout(&self, busy: f32, node: &mut Node) -> Time {
        let when_idle = self.slots(ACK_SLOTS) + self.data_airtime + node.send_gap() * 2.0;
        let least = when_idle * slowdown(busy);
        least + node.jitter(least * 0.25)
    }

    /// The time until a consumer that has got no Data starts a new round.
    pub fn round_timeout(&self, round: &Round, node: &Node) -> Time {
        let chunks = round.chunks as f64;
        let slowdown = slowdown(round.busy);
        // A busy channel slows each hop, and each retry adds to the load. So it counts twice.
        let per_hop = ROUND_TRIP * slowdown + self.data_airtime * (chunks * BATCH_SHARE);
        let per_transmission = per_hop * slowdown + node.send_gap() * (1.0 + chunks);
        let cost = f64::from(round.cost).min(f64::from(MAX_COST) + chunks - 1.0);
        let wait = per_transmission * (cost * BACKOFF.powi(round.failures.min(8).into()));
        let gaps = node.send_gap() * (cost * (1.0 + chunks));
        wait.min(MAX_IDLE_TIMEOUT * (slowdown * slowdown) + gaps).min(MAX_TIMEOUT)
    }

    /// The time until a consumer that knows no path starts a new round after a flood.
    pub fn flood_timeout(&self, failures: u8, node: &mut Node) -> Time {
        let least =
            (FIRST_FLOOD_TIMEOUT * 1.5_f64.powi(failures.min(8).into())).min(MAX_FLOOD_TIMEOUT);
        least + node.jitter(least * 0.5)
    }
}

/// What a consumer expects of a round.
pub struct Round {
    pub chunks: usize,
    /// The expected transmissions to the goal.
    pub cost: f32,
    /// The highest busy ratio on the path.
    pub busy: f32,
    /// The rounds without Data before this one.
    pub failures: u8,
}

/// The factor by which a busy channel lengthens a wait for idle time.
fn slowdown(busy: f32) -> f64 {
    (1.0 / (1.0 - busy)).clamp(1.0, MAX_SLOWDOWN).into()
}
