//! One node's part in one flow: the chunks that it was asked for, and what it has to say about them.

use std::collections::BTreeMap;

use smallvec::SmallVec;
use vndn_core::{ContentId, Data, Interest, NodeId, Time};

use super::wire::{self, Cost, Depth, FlowId, Progress, RelayIds, Stamp};

/// A relay forgets a flow whose consumer has been silent this long, unless it carries it.
const FORGET: Time = Time::from_millis(3500);

/// How far a chunk has come at this node.
pub enum Stock {
    /// The forwarder has had its Interest since then.
    Taken(Time),
    /// The store has not answered that Interest, whose lifetime began then.
    Missing(Interest, Time),
    /// Kept for this flow alone, until the consumer no longer asks for it.
    Held(Data),
}

/// What the nodes nearer to the consumer need of a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Wanted,
    /// This node has sent it, and sends it again only when it is asked again.
    Sent,
    /// A node nearer to the consumer has the chunk, or has stopped asking.
    Covered,
}

pub struct Chunk {
    pub stock: Stock,
    pub need: Need,
}

/// What has become of the Interest of the current round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Asking {
    /// The node has nothing to ask. As a relay, it may have passed the Interest on.
    Idle,
    /// The node asks when its turn comes, after this many tries without an answer.
    Due { tries: u8 },
    /// The node has asked, and tries again if it has heard nothing of its relays by `until`.
    Unanswered { tries: u8, until: Time },
    /// The consumer's Interest has gone on. It starts a new round if no Data comes by then.
    Pending { until: Time },
    /// The node knows no way. The consumer floods again then, and a relay carries the Interest.
    Seeking { until: Time },
}

impl Asking {
    pub const FIRST: Self = Self::Due { tries: 0 };
}

/// How the node came into the current round.
#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Consumer,
    /// The node chooses the next relays itself.
    Relay,
    /// The node passes the Interest on to these relays, of which the last is a store.
    Helper(RelayIds),
    /// The node was asked for its copy.
    Store,
    /// The node passes on a flood with this bound, and has heard this many others do so.
    Flooder {
        bound: Cost,
        echoes: u8,
    },
    /// The node has carried the Interest of a consumer with no way, and has found a way since.
    Carrier,
    /// The node was not asked, and only sends what it holds.
    Bystander,
}

/// When the node may speak: from an instant on, after so much idle time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Turn {
    pub from: Time,
    pub waited: Time,
    pub for_data: Time,
    pub for_interest: Time,
}

impl Turn {
    pub fn new(from: Time, for_data: Time, for_interest: Time) -> Self {
        Self { from, waited: Time::ZERO, for_data, for_interest }
    }
}

/// What a node can have to say, the most urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Speech {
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
    /// The highest chunk that it was asked for.
    pub furthest: u32,
    /// When the current round reached this node. At the consumer, the first of the barren ones.
    pub asked: Time,
    pub asking: Asking,
    /// The least depth from which Data or a report of it was heard in this round.
    pub reached: Depth,
    /// The depth of the node whose Interest has brought it into this round.
    pub asker_depth: Depth,
    /// At the consumer: Data has come, and the relays have not been told.
    pub owes_report: bool,
    /// How often it may send a lone chunk again unasked, since the link to its asker is weak.
    pub spare_sends: u8,
    pub turn: Turn,
    /// The relays that its last Interest named.
    pub named: RelayIds,
    /// The nodes not to ask, because they are nearer to the consumer or have sent a Nack.
    pub excluded: SmallVec<[NodeId; 6]>,
    /// At the consumer: the rounds that it has started since it last got a chunk.
    pub barren_rounds: u8,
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
            furthest: 0,
            asked: now,
            asking: Asking::Idle,
            reached: Depth::MAX,
            asker_depth: 0,
            owes_report: false,
            spare_sends: 0,
            turn: Turn::default(),
            named: RelayIds::new(),
            excluded: SmallVec::new(),
            barren_rounds: 0,
            timeout: Time::ZERO,
        }
    }

    pub fn is_own(&self) -> bool {
        self.role == Role::Consumer
    }

    pub fn stamp(&self) -> Stamp {
        Stamp { label: self.id.label, round: self.round, depth: self.depth }
    }

    /// A relay has heard of a new round, and has no part in it yet.
    pub fn enter_round(&mut self, round: u8, now: Time) {
        self.round = round;
        self.asked = now;
        self.role = Role::Bystander;
        self.asking = Asking::Idle;
        self.reached = Depth::MAX;
        self.named.clear();
        self.excluded.clear();
    }

    /// The Interests that this node has to pass on.
    pub fn missing(&self) -> impl Iterator<Item = &Interest> {
        self.chunks.values().filter_map(|chunk| match chunk {
            Chunk { stock: Stock::Missing(interest, _), need: Need::Wanted } => Some(interest),
            _ => None,
        })
    }

    /// How much of the first missing Interest's lifetime has passed.
    pub fn age(&self, now: Time) -> Time {
        let since = self.chunks.values().find_map(|chunk| match chunk {
            Chunk { stock: Stock::Missing(_, since), need: Need::Wanted } => Some(*since),
            _ => None,
        });
        since.map_or(Time::ZERO, |it| now - it)
    }

    /// The Data that this node has to send.
    pub fn sendable(&self) -> impl Iterator<Item = &Data> {
        self.chunks.values().filter_map(|chunk| match chunk {
            Chunk { stock: Stock::Held(data), need: Need::Wanted } => Some(data),
            _ => None,
        })
    }

    /// Whether the flow is another node's, and waits here for a way to appear.
    pub fn is_carried(&self) -> bool {
        let is_seeking = matches!(self.asking, Asking::Seeking { .. });
        is_seeking
            && self.missing().next().is_some_and(|it| !it.name.content.is_of_application())
            && !self.is_own()
    }

    pub fn is_about_to_ask(&self) -> bool {
        matches!(self.asking, Asking::Due { .. }) && self.missing().next().is_some()
    }

    /// What the flow has to say, and the idle time that must pass first.
    pub fn speech(&self) -> Option<(Speech, Time)> {
        if self.sendable().next().is_some() {
            Some((Speech::Data, self.turn.for_data))
        } else if self.owes_report {
            Some((Speech::Report, self.turn.for_data))
        } else {
            self.is_about_to_ask().then_some((Speech::Interest, self.turn.for_interest))
        }
    }

    pub fn progress(&self) -> Progress {
        let has_come = |it: &Chunk| it.need == Need::Covered || matches!(it.stock, Stock::Held(_));
        let mut open = self.chunks.iter().filter(|(_, it)| !has_come(it)).map(|(&chunk, _)| chunk);
        let Some(first_missing) = open.next() else {
            return Progress { first_missing: self.furthest.saturating_add(1), later: 0 };
        };
        let asked = wire::bits(first_missing, (first_missing..=self.furthest).skip(1).take(64));
        Progress { first_missing, later: asked & !wire::bits(first_missing, open) }
    }

    /// The node at this depth has made this progress.
    pub fn cover(&mut self, progress: Progress, depth: Depth) {
        self.reached = self.reached.min(depth);
        for (_, chunk) in self.chunks.iter_mut().filter(|(chunk, _)| progress.has(**chunk)) {
            chunk.need = Need::Covered;
        }
    }

    /// The next node towards the consumer has said what it has. What it lacks of those sent goes again.
    pub fn repair(&mut self) {
        for chunk in self.chunks.values_mut().filter(|it| it.need == Need::Sent) {
            chunk.need = Need::Wanted;
        }
    }

    /// The node at this depth has asked for these chunks again. One that is covered is wanted again
    /// too, unless Data has been heard from that depth or beyond it.
    pub fn renew_needs(&mut self, named: impl Iterator<Item = u32>, depth: Depth) {
        let is_short = depth < self.reached;
        for number in named {
            if let Some(chunk) = self.chunks.get_mut(&number)
                && (is_short || chunk.need == Need::Sent)
            {
                chunk.need = Need::Wanted;
            }
        }
    }

    /// Says whether its only chunk, which it has just sent, is to go once more.
    pub fn take_spare_send(&mut self) -> bool {
        let may_repeat = self.spare_sends > 0 && self.chunks.len() == 1;
        let sent = self.chunks.values_mut().find(|it| may_repeat && it.need == Need::Sent);
        let Some(chunk) = sent else { return false };
        chunk.need = Need::Wanted;
        self.spare_sends -= 1;
        true
    }

    /// At the consumer: this chunk has been heard, perhaps not for the first time.
    pub fn receive(&mut self, chunk: u32, from: NodeId, is_link_weak: bool) {
        if self.chunks.remove(&chunk).is_some() {
            self.barren_rounds = 0;
            // If it has asked nobody else, no relay holds a copy that it could send in vain.
            let is_direct = self.round == 1 && self.named == [from] && self.chunks.is_empty();
            self.owes_report |= self.has_asked() && (!is_direct || is_link_weak);
        }
    }

    /// At the consumer: whether it has sent an Interest.
    pub fn has_asked(&self) -> bool {
        self.timeout > Time::ZERO
    }

    /// Forgets the Interests whose lifetime is over. `usual` is that of one which has none of its own.
    pub fn drop_expired(&mut self, usual: Time, now: Time) {
        self.chunks.retain(|_, chunk| match &chunk.stock {
            Stock::Missing(interest, since) => now - *since < interest.lifetime_or(usual),
            _ => true,
        });
    }

    pub fn is_stale(&self, now: Time) -> bool {
        now - self.asked >= FORGET
    }

    /// Only Interests are carried here. Data travels in the store, by the rules of its policy.
    pub fn keep_only_carried(&mut self) {
        let may_carry = matches!(self.role, Role::Flooder { .. } | Role::Carrier);
        self.chunks.retain(|_, it| may_carry && matches!(it.stock, Stock::Missing(..)));
    }

    pub fn exclude(&mut self, neighbour: NodeId) {
        if !self.excluded.contains(&neighbour) {
            self.excluded.push(neighbour);
        }
    }

    /// Whether the application's Interest belongs to it. A fetch that starts again does not, or the
    /// Data that relays keep for repairs would act as a cache.
    pub fn goes_on_with(&self, chunk: u32) -> bool {
        self.is_own() && (!self.chunks.is_empty() || chunk > self.furthest)
    }
}

/// All flows of a node. Those of one content lie together.
pub type Flows = BTreeMap<FlowId, Flow>;

pub fn of_content(flows: &mut Flows, content: ContentId) -> impl Iterator<Item = &mut Flow> {
    let [first, last] = [u8::MIN, u8::MAX].map(|it| FlowId { content, label: [it; 2] });
    flows.range_mut(first..=last).map(|(_, flow)| flow)
}
