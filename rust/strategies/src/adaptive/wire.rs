//! The fields and messages that `adaptive` sends.

use serde::{Deserialize, Serialize};
use vndn_core::{ContentId, Field, Message, Motion, Name, NodeId, Time};

/// Expected transmissions, in tenths.
pub type Cost = u16;
/// The length of the path from the consumer, in metres. It orders the nodes of a flow.
pub type Depth = u16;
/// The share of time for which a channel is busy, in percent.
pub type Percent = u8;
/// A list of relays. The relay that is nearest to the goal comes last.
pub type RelayIds = Vec<NodeId>;

pub fn cost_of(transmissions: f32) -> Cost {
    (transmissions * 10.0).ceil() as Cost
}

pub fn transmissions(cost: Cost) -> f32 {
    f32::from(cost) / 10.0
}

pub fn share_of(percent: Percent) -> f32 {
    f32::from(percent) / 100.0
}

/// One consumer's fetch of one content. The label is random, so it does not identify the consumer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FlowId {
    pub content: ContentId,
    pub label: [u8; 2],
}

/// Every frame of a flow has this header. It gives the flow, and the sender's place in it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Header {
    pub label: [u8; 2],
    /// Counts how often the consumer has asked.
    pub round: u8,
    pub depth: Depth,
}

impl Header {
    pub fn flow(self, content: ContentId) -> FlowId {
        FlowId { content, label: self.label }
    }
}

/// The nodes that may forward an Interest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NextHops {
    /// These relays lead to a producer.
    ToProducer(RelayIds),
    /// The last of these relays has listed the content.
    ToStore(RelayIds),
    /// A flood, for every node that has no path or one that costs less than `bound`. A node may
    /// carry it for a long time, so `age_ms` says how much of the Interest's lifetime has passed.
    Flood { bound: Cost, age_ms: u32 },
}

impl NextHops {
    /// Whether it is the flood of a node that knows no path.
    pub fn is_unbounded_flood(&self) -> bool {
        matches!(self, Self::Flood { bound: Cost::MAX, .. })
    }

    pub fn age(&self) -> Time {
        match *self {
            Self::Flood { age_ms, .. } => Time::from_millis(age_ms.into()),
            _ => Time::ZERO,
        }
    }

    pub fn relays(&self) -> &[NodeId] {
        match self {
            Self::ToProducer(relays) | Self::ToStore(relays) => relays,
            Self::Flood { .. } => &[],
        }
    }
}

/// The field of an Interest. It lists the chunks that the sender lacks, from the named chunk on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    pub header: Header,
    pub next_hops: NextHops,
    /// Set if the sender has heard no answer to its last try. Any node whose path costs less than
    /// this may then substitute for the relays.
    pub retry_bound: Option<Cost>,
    /// A bit for each of the next 64 chunks.
    pub later: u64,
}

impl Field for Batch {
    const TYPE: u8 = 18;
}

impl Batch {
    pub fn chunks(&self, first: Name) -> impl Iterator<Item = u32> + use<> {
        let bits = self.later;
        let steps = 1..=u64::BITS - bits.leading_zeros();
        let later = steps.filter(move |step| bits >> (step - 1) & 1 == 1);
        [first.chunk].into_iter().chain(later.filter_map(move |step| first.chunk.checked_add(step)))
    }
}

/// A bit for each of these chunks after `first`. Those beyond 64 are left for a later frame.
pub fn bits(first: u32, later: impl Iterator<Item = u32>) -> u64 {
    later.filter_map(|chunk| 1_u64.checked_shl(chunk - first - 1)).sum()
}

/// The chunks that have reached the sender or a node downstream. No upstream node need send them.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Progress {
    pub first_missing: u32,
    /// A bit for each of the next 64 chunks that has come.
    pub later: u64,
}

impl Progress {
    pub fn has(self, chunk: u32) -> bool {
        match chunk.checked_sub(self.first_missing) {
            None => true,
            Some(0) => false,
            Some(step) => self.later.checked_shr(step - 1).is_some_and(|bits| bits & 1 == 1),
        }
    }
}

/// The field of a Data.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Burst {
    pub header: Header,
    pub progress: Progress,
    /// How many more Data packets follow back to back.
    pub left: u8,
}

impl Field for Burst {
    const TYPE: u8 = 19;
}

/// A message about a flow, from a node that has no Interest and no Data to send.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Report {
    /// The content's number. It has a fixed size, as a hash of its name would.
    pub content: [u8; 4],
    pub header: Header,
    pub status: Status,
}

impl Message for Report {
    const TYPE: u8 = 33;
}

impl Report {
    pub fn new(content: ContentId, header: Header, status: Status) -> Self {
        Self { content: content.0.to_be_bytes(), header, status }
    }

    pub fn flow(&self) -> FlowId {
        self.header.flow(ContentId(u32::from_be_bytes(self.content)))
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Status {
    /// The consumer has these chunks.
    Received(Progress),
    /// The sender has neither the content nor a path to it.
    Nack,
}

/// A node's path to a producer. Each round starts at the producer, and every node forwards it once.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Path {
    pub producer: NodeId,
    pub round: u32,
    /// The producer has been asked lately. Such a round wakes the other producers.
    pub is_in_use: bool,
    pub cost: Cost,
    /// The congestion mark: the highest busy ratio on the path.
    pub busiest: Percent,
}

/// A whole content in the sender's store.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Listing {
    /// A hash of its name.
    pub key: [u8; 2],
    /// How long the content stays fresh.
    pub tenths_of_s: u8,
}

/// What a node tells its neighbours about once a period.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Advert {
    pub motion: Motion,
    /// The sender's estimate of the radio range, from which a new node starts.
    pub range_m: u16,
    pub path: Option<Path>,
    pub busy: Percent,
    /// The sender carries an Interest, so a producer that hears this must start its rounds.
    pub is_carrying: bool,
    pub listings: Vec<Listing>,
}

impl Message for Advert {
    const TYPE: u8 = 32;
}
