//! What a value of `radio.technology` tells the world and the engines.

use std::ops::Range;

use serde::de::DeserializeOwned;
use vndn_channel::{Channel, End};
use vndn_config::Section;
use vndn_core::keys::{Problem, Table};
use vndn_core::{Capabilities, NodeId, Time};

use crate::radio::Radio;

/// A technology in the list [`TECHNOLOGIES`](crate::TECHNOLOGIES).
pub struct Entry {
    pub name: &'static str,
    pub provides: Capabilities,
    /// The keys that only this technology reads.
    pub section: Option<fn() -> Section>,
    /// [`read`] for the type of those keys.
    pub read: fn(&str, Table) -> Read,
}

type Read = Result<Box<dyn Technology>, Problem>;

/// Reads the keys of a technology's section.
pub fn read<T: Technology + DeserializeOwned + 'static>(section: &str, keys: Table) -> Read {
    Ok(Box::new(vndn_config::deserialize::<T>(section, keys)?))
}

#[allow(unused_variables)]
pub trait Technology {
    /// Sets the radio's thresholds, if the technology has its own. The range that strategies are
    /// told, and the ground truth about links, follow from those.
    fn adjust(&self, radio: &mut Radio) {}

    /// The bit rate that strategies are told.
    fn rate_bps(&self, radio: &Radio) -> f64;

    /// How long a frame waits for an idle channel, on average.
    fn access_delay(&self) -> Time {
        Time::ZERO
    }

    /// The time on the air of a packet of this size, which lacks the MAC's own bytes.
    fn airtime(&self, radio: &Radio, bytes: u32) -> Time;

    /// The one model that every engine runs. `None` if each engine has its own.
    fn medium(&self, setup: Setup) -> Option<Box<dyn Medium>>;
}

/// What a [`Medium`] is built from.
pub struct Setup<'a> {
    pub radio: &'a Radio,
    /// Makes the links of the run.
    pub channel: &'a dyn Fn() -> Channel,
    pub nodes: usize,
    pub seed: u64,
    /// The time that [`Medium::totals`] covers.
    pub measured: Range<Time>,
}

/// A packet that has been sent.
pub struct Sent {
    /// What [`Medium::send`] was given.
    pub token: u32,
    /// When it was given that.
    pub queued: Time,
    /// The nodes that have received the packet, sorted, each with its power in milliwatts.
    pub receivers: Vec<(NodeId, f32)>,
}

/// The MACs and the air of all nodes, which start off the air. The engine holds the packets.
pub trait Medium {
    /// After a node is switched on, [`Self::place`] comes before the next [`Self::step`].
    fn switch(&mut self, node: NodeId, is_on: bool);

    fn is_on(&self, node: NodeId) -> bool;

    /// Updates the place of every node on the air.
    fn place(&mut self, end_of: &mut dyn FnMut(NodeId) -> End);

    /// The seconds for which nodes have sensed the channel busy, and for which they have sent.
    fn totals(&self) -> [f64; 2];

    fn is_busy(&self, node: NodeId, now: Time) -> bool;

    /// Broadcasts a packet, and says whether there was room for it. Messages of one series, such as
    /// CAMs, have the same `kind`.
    fn send(&mut self, from: NodeId, bytes: u32, kind: Option<u16>, token: u32, now: Time) -> bool;

    /// When [`Self::step`] is due.
    fn next_time(&self) -> Option<Time>;

    /// Advances to [`Self::next_time`], and returns one packet that has ended then, if any.
    fn step(&mut self) -> Option<Sent>;
}
