//! One node's state for one flow, which is one consumer's fetch of one content.

use std::collections::BTreeMap;

use smallvec::SmallVec;
use vndn_core::{ContentId, Data, Interest, NodeId, Time};

use super::wire::{self, Cost, Depth, FlowId, Header, Progress, RelayIds};

/// A relay forgets a flow whose consumer has been silent this long, unless it carries the Interest.
const FLOW_LIFETIME: Time = Time::from_millis(3500);

/// What this node has of a chunk.
pub enum ChunkState {
    /// The forwarder took the chunk's Interest at this time.
    Taken(Time),
    /// The store has no copy. The Interest's lifetime began at `since`.
    Missing { interest: Interest, since: Time },
    /// The Data is kept for this flow only, until the consumer no longer asks for it.
    Held(Data),
}

/// Whether the downstream nodes, which are nearer to the consumer, still need a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Wanted,
    /// This node has sent it, and sends it again only when it is asked again.
    Sent,
    /// A downstream node has the chunk, or has stopped asking.
    Satisfied,
}

pub struct Chunk {
    pub state: ChunkState,
    pub need: Need,
}

impl Chunk {
    pub fn is_held(&self) -> bool {
        matches!(self.state, ChunkState::Held(_))
    }
}

/// The state of the Interest of the current round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum InterestState {
    /// The node has nothing to ask, or is a relay that has forwarded the Interest.
    Idle,
    /// The node asks when its turn comes, after this many tries without an answer.
    Due { tries: u8 },
    /// The node has asked, and tries again unless it hears one of its relays by `until`.
    AwaitingAck { tries: u8, until: Time },
    /// The consumer waits for Data, and starts a new round if none comes by `until`.
    Pending { until: Time },
    /// The node has no path. A consumer floods again at `until`, and a relay carries the Interest.
    NoPath { until: Time },
}

impl InterestState {
    pub const FIRST_TRY: Self = Self::Due { tries: 0 };
    pub const CARRIED: Self = Self::NoPath { until: Time::MAX };
}

/// The node's role in the current round.
#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Consumer,
    /// The node chooses the next relays itself.
    Relay,
    /// The node forwards the Interest to these relays. The last of them holds a copy.
    StoreRelay(RelayIds),
    /// The node was asked for its copy.
    Store,
    /// The node forwards a flood with this bound, and has heard `duplicates` other nodes do so.
    Flooder {
        bound: Cost,
        duplicates: u8,
    },
    /// The node has carried the Interest of a consumer with no path, and has now found a path.
    Carrier,
    /// The node was not asked, and only sends what it holds.
    Bystander,
}

/// When the node may send. Idle time counts from `from`, and must reach the wait for the packet.
#[derive(Clone, Copy, Debug, Default)]
pub struct Turn {
    pub from: Time,
    pub waited: Time,
    pub data_wait: Time,
    pub interest_wait: Time,
}

impl Turn {
    pub fn new(from: Time, data_wait: Time, interest_wait: Time) -> Self {
        Self { from, waited: Time::ZERO, data_wait, interest_wait }
    }
}

/// The kinds of packet that a flow can send, the most urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NextPacket {
    Report,
    Data,
    Interest,
}

pub struct Flow {
    pub id: FlowId,
    pub role: Role,
    pub round: u8,
    pub depth: Depth,
    pub chunks: BTreeMap<u32, Chunk>,
    /// The highest chunk that the node was asked for.
    pub highest_chunk: u32,
    /// When the current round reached this node. At the consumer: the first round without Data.
    pub round_start: Time,
    pub interest: InterestState,
    /// The least depth from which Data or a report was heard in this round.
    pub data_depth: Depth,
    /// The depth of the node whose Interest brought this node into the round.
    pub downstream_depth: Depth,
    /// At the consumer: Data has come, and the relays have not been told.
    pub is_report_due: bool,
    /// How often a single chunk may still be repeated unasked, since the downstream link is weak.
    pub repeats_left: u8,
    pub turn: Turn,
    /// The relays that the node's last Interest named.
    pub named: RelayIds,
    /// The nodes not to ask, because they are downstream or have sent a Nack.
    pub excluded: SmallVec<[NodeId; 6]>,
    /// At the consumer: the rounds that it has started since it last got a chunk.
    pub rounds_without_data: u8,
    /// At the consumer: how long the current round may take.
    pub timeout: Time,
}

impl Flow {
    pub fn new(id: FlowId, role: Role, round: u8, now: Time) -> Self {
        Self {
            id,
            role,
            round,
            depth: 0,
            chunks: BTreeMap::new(),
            highest_chunk: 0,
            round_start: now,
            interest: InterestState::Idle,
            data_depth: Depth::MAX,
            downstream_depth: 0,
            is_report_due: false,
            repeats_left: 0,
            turn: Turn::default(),
            named: RelayIds::new(),
            excluded: SmallVec::new(),
            rounds_without_data: 0,
            timeout: Time::ZERO,
        }
    }

    pub fn is_own(&self) -> bool {
        self.role == Role::Consumer
    }

    pub fn header(&self) -> Header {
        Header { label: self.id.label, round: self.round, depth: self.depth }
    }

    /// Starts a new round at a relay, which has no role in it yet.
    pub fn enter_round(&mut self, round: u8, now: Time) {
        self.round = round;
        self.round_start = now;
        self.role = Role::Bystander;
        self.interest = InterestState::Idle;
        self.data_depth = Depth::MAX;
        self.named.clear();
        self.excluded.clear();
    }

    /// The Interests that this node has to forward, each with the start of its lifetime.
    fn missing_since(&self) -> impl Iterator<Item = (&Interest, Time)> {
        self.wanted().filter_map(|state| match state {
            ChunkState::Missing { interest, since } => Some((interest, *since)),
            _ => None,
        })
    }

    pub fn missing(&self) -> impl Iterator<Item = &Interest> {
        self.missing_since().map(|(interest, _)| interest)
    }

    fn wanted(&self) -> impl Iterator<Item = &ChunkState> {
        self.chunks.values().filter(|chunk| chunk.need == Need::Wanted).map(|chunk| &chunk.state)
    }

    /// How much of the first missing Interest's lifetime has passed.
    pub fn age(&self, now: Time) -> Time {
        self.missing_since().next().map_or(Time::ZERO, |(_, since)| now - since)
    }

    /// The Data that this node has to send.
    pub fn sendable(&self) -> impl Iterator<Item = &Data> {
        self.wanted().filter_map(|state| match state {
            ChunkState::Held(data) => Some(data),
            _ => None,
        })
    }

    /// Whether the flow is another node's, and waits here until a path appears.
    pub fn is_carried(&self) -> bool {
        matches!(self.interest, InterestState::NoPath { .. })
            && self.missing().next().is_some_and(|it| !it.name.content.is_of_application())
            && !self.is_own()
    }

    /// The packet that the flow sends next, and the idle time that must pass first.
    pub fn next_packet(&self) -> Option<(NextPacket, Time)> {
        if self.sendable().next().is_some() {
            Some((NextPacket::Data, self.turn.data_wait))
        } else if self.is_report_due {
            Some((NextPacket::Report, self.turn.data_wait))
        } else {
            let is_due = matches!(self.interest, InterestState::Due { .. })
                && self.missing().next().is_some();
            is_due.then_some((NextPacket::Interest, self.turn.interest_wait))
        }
    }

    pub fn progress(&self) -> Progress {
        let has_arrived = |it: &Chunk| it.need == Need::Satisfied || it.is_held();
        let mut lacking =
            self.chunks.iter().filter(|(_, it)| !has_arrived(it)).map(|(&chunk, _)| chunk);
        let Some(first_missing) = lacking.next() else {
            return Progress { first_missing: self.highest_chunk.saturating_add(1), later: 0 };
        };
        let asked =
            wire::bits(first_missing, (first_missing..=self.highest_chunk).skip(1).take(64));
        Progress { first_missing, later: asked & !wire::bits(first_missing, lacking) }
    }

    /// Notes the progress of a downstream node at this depth.
    pub fn note_progress(&mut self, progress: Progress, depth: Depth) {
        self.data_depth = self.data_depth.min(depth);
        for (_, chunk) in self.chunks.iter_mut().filter(|(chunk, _)| progress.has(**chunk)) {
            chunk.need = Need::Satisfied;
        }
    }

    /// Marks the sent chunks that the next downstream node has not confirmed, to be sent again.
    pub fn repair(&mut self) {
        for chunk in self.chunks.values_mut().filter(|it| it.need == Need::Sent) {
            chunk.need = Need::Wanted;
        }
    }

    /// A node at this depth has asked for these chunks again. A satisfied chunk is wanted again
    /// too, but only if no Data has been heard from that depth or from nearer to the consumer.
    pub fn renew_needs(&mut self, chunks: impl Iterator<Item = u32>, depth: Depth) {
        let is_beyond_data = depth < self.data_depth;
        for number in chunks {
            if let Some(chunk) = self.chunks.get_mut(&number)
                && (is_beyond_data || chunk.need == Need::Sent)
            {
                chunk.need = Need::Wanted;
            }
        }
    }

    /// Marks the flow's only chunk to be sent once more, if a repeat is left. Says whether it did.
    pub fn take_repeat(&mut self) -> bool {
        let is_sent = |chunk: &Chunk| chunk.need == Need::Sent;
        let repeats =
            self.repeats_left > 0 && self.chunks.len() == 1 && self.chunks.values().all(is_sent);
        if repeats {
            self.repeats_left -= 1;
            self.repair();
        }
        repeats
    }

    /// At the consumer: notes that this chunk has been heard, perhaps not for the first time.
    pub fn receive(&mut self, chunk: u32, from: NodeId, is_link_weak: bool) {
        if self.chunks.remove(&chunk).is_some() {
            self.rounds_without_data = 0;
            // If only the sender was asked, no relay holds a copy for a report to cancel.
            let is_direct = self.round == 1 && self.named == [from] && self.chunks.is_empty();
            let has_asked = self.timeout > Time::ZERO;
            self.is_report_due |= has_asked && (!is_direct || is_link_weak);
        }
    }

    /// Forgets the expired Interests. `usual` is the lifetime of an Interest that states none.
    pub fn drop_expired(&mut self, usual: Time, now: Time) {
        self.chunks.retain(|_, chunk| match &chunk.state {
            ChunkState::Missing { interest, since } => now - *since < interest.lifetime_or(usual),
            _ => true,
        });
    }

    pub fn is_stale(&self, now: Time) -> bool {
        now - self.round_start >= FLOW_LIFETIME
    }

    /// Keeps only the Interests to carry. Data travels in the store, if the policy admits it.
    pub fn keep_only_carried(&mut self) {
        let may_carry = matches!(self.role, Role::Flooder { .. } | Role::Carrier);
        self.chunks.retain(|_, it| may_carry && matches!(it.state, ChunkState::Missing { .. }));
    }

    pub fn exclude(&mut self, neighbour: NodeId) {
        if !self.excluded.contains(&neighbour) {
            self.excluded.push(neighbour);
        }
    }

    /// Whether the application's Interest for `chunk` belongs to this flow. A repeated fetch is a
    /// new flow, since otherwise the Data that relays keep for repairs would act as a cache.
    pub fn accepts(&self, chunk: u32) -> bool {
        self.is_own() && (!self.chunks.is_empty() || chunk > self.highest_chunk)
    }
}

/// All flows of a node. Those of one content lie together.
pub type Flows = BTreeMap<FlowId, Flow>;

pub fn of_content(flows: &mut Flows, content: ContentId) -> impl Iterator<Item = &mut Flow> {
    let [first, last] = [u8::MIN, u8::MAX].map(|it| FlowId { content, label: [it; 2] });
    flows.range_mut(first..=last).map(|(_, flow)| flow)
}
