//! Forwarding to one neighbour at a time.

use rand::Rng as _;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use serde::{Deserialize, Serialize};
use vndn_core::strategy::{Node, NodeInfo, NonceMemory, Pending, Provider};
use vndn_core::{Data, Envelope, Field, Hop, Interest, Message, Name, NodeId, Time};

/// The node on whose behalf a head asks a member, in four big-endian bytes.
#[derive(Serialize, Deserialize)]
struct ReplyTo([u8; 4]);

impl Field for ReplyTo {
    const TYPE: u8 = 10;
}

/// A message that says that its sender does not have the requested chunk.
#[derive(Serialize, Deserialize)]
pub struct NotFound(pub Name);

impl Message for NotFound {
    const TYPE: u8 = 5;
}

/// The sizes that shorter frames are padded to.
#[derive(Clone, Copy, Default)]
pub struct Padding {
    /// The least size of an Interest's frame.
    pub interest: u32,
    /// The least size of a Data's frame.
    pub data: u32,
    /// The least size of a [`NotFound`] message's frame.
    pub not_found: u32,
}

/// A neighbour that has sent us an Interest.
#[derive(Clone, Copy, Debug)]
pub struct Asker {
    /// The neighbour's address.
    pub node: NodeId,
    /// The hop that leads back to the neighbour.
    pub back: Hop,
    /// Whether the Interest came from the neighbour's own application.
    pub is_consumer: bool,
    /// The node on whose behalf the neighbour asks. We may answer that node directly.
    pub reply_to: Option<NodeId>,
    requested: Option<Time>,
    expires: Time,
}

struct Relayed {
    askers: SmallVec<[Asker; 2]>,
    interest: Interest,
    /// The neighbour that the Interest was last sent to, and when.
    upstream: Option<(NodeId, Time)>,
    expires: Time,
}

/// Forwarding to one neighbour at a time. The PIT has one face for all neighbours, so this table
/// remembers which of them asked.
pub struct Unicast {
    /// The node's own address.
    pub id: NodeId,
    /// The sender of the Interest that is passing through the forwarder; `None` for our own
    /// Interest.
    pub asker: Option<Asker>,
    /// The askers that wait for the Data that is passing through the forwarder.
    pub satisfied: SmallVec<[Asker; 2]>,
    /// The node that the current Data was addressed to.
    reached: Option<NodeId>,
    hop_limit: u8,
    interest_lifetime: Time,
    /// An Interest waits for an earlier one with the same name that was forwarded within this time.
    /// After this time, it is sent on as well, since the first may be lost.
    aggregation: Time,
    padding: Padding,
    relayed: FxHashMap<Name, Relayed>,
    sweep_at: usize,
    nonces: NonceMemory,
}

impl Unicast {
    /// An empty table. `Padding::default()` pads nothing.
    pub fn new(info: &NodeInfo, padding: Padding) -> Self {
        let interest_lifetime = info.interest_lifetime();
        Self {
            id: info.id(),
            asker: None,
            satisfied: SmallVec::new(),
            reached: None,
            hop_limit: info.hop_limit(),
            interest_lifetime,
            aggregation: info.aggregation(),
            padding,
            relayed: FxHashMap::default(),
            sweep_at: 0,
            nonces: NonceMemory::new(interest_lifetime + info.longest_journey(Time::ZERO)),
        }
    }

    /// Remembers the node's own Interest, which has no asker. Call it from `on_own_interest`.
    pub fn express(&mut self, interest: &Interest, now: Time) {
        self.nonces.insert(interest, now);
        self.asker = None;
    }

    /// Whether the Interest is for this node, and new to it.
    #[inline]
    pub fn hear_interest(&mut self, heard: &Interest, envelope: Envelope, node: &Node) -> bool {
        let now = node.now();
        if !envelope.is_for(self.id) || !self.nonces.insert(heard, now) {
            return false;
        }
        self.asker = Some(Asker {
            node: envelope.from,
            back: envelope.back(),
            is_consumer: heard.hop_limit == self.hop_limit,
            reply_to: heard.fields.get().map(|ReplyTo(node)| NodeId::from_be_bytes(node)),
            requested: heard.issued(),
            expires: now + self.interest_lifetime,
        });
        // An application may answer, now or later, and no `after_miss` comes then.
        if node.produces(heard.name.content) || heard.name.content.is_of_application() {
            self.hold(*heard, now);
        }
        true
    }

    /// Whether the forwarder is to take the Data. Overheard Data satisfies no Interest, unless it
    /// is on its way to one of our askers.
    #[inline]
    pub fn hear_data(&mut self, name: Name, envelope: Envelope, now: Time) -> bool {
        let to = envelope.hop.addressee();
        if let Some(relayed) = self.live(name, now)
            && !envelope.is_for(self.id)
            && !relayed.askers.iter().any(|asker| Some(asker.node) == to)
        {
            return false;
        }
        self.satisfy(name, now);
        self.reached = to;
        true
    }

    /// Fills `satisfied` when this node answers the current Interest itself.
    pub fn answer(&mut self, name: Name, provider: Provider, now: Time) {
        match provider {
            Provider::Store => {
                (self.satisfied, self.reached) = (self.asker.into_iter().collect(), None)
            }
            Provider::Application => self.satisfy(name, now),
        }
    }

    /// Moves the askers that still wait for `name` to `satisfied`, because the Data has come.
    fn satisfy(&mut self, name: Name, now: Time) {
        self.satisfied.clear();
        self.reached = None;
        if let Some(relayed) = self.relayed.remove(&name) {
            self.satisfied.extend(relayed.askers.into_iter().filter(|asker| asker.expires > now));
        }
    }

    /// Sends Data to the askers that wait for it, by the hop that `way` gives for each asker.
    pub fn send_data(&mut self, mut data: Data, way: impl Fn(&Asker) -> Hop, node: &mut Node) {
        for asker in self.satisfied.drain(..).filter(|asker| Some(asker.node) != self.reached) {
            data.set_issued(asker.requested);
            node.send_data(way(&asker), data);
            node.pad_to(self.padding.data);
        }
    }

    /// Whether the current Interest can wait for one that is under way.
    pub fn can_join(&self, name: Name, pending: Pending, now: Time) -> bool {
        let Some(relayed) = self.live(name, now) else { return false };
        let is_new = self.asker.map_or(!pending.for_ingress, |asker| {
            relayed.askers.iter().all(|earlier| earlier.node != asker.node)
        });
        // Two nodes that ask each other must not both wait.
        let is_recent = |(upstream, sent): (NodeId, Time)| {
            now - sent < self.aggregation && !self.is_asker(upstream)
        };
        is_new && relayed.upstream.is_some_and(is_recent)
    }

    /// Whether `node` sent the current Interest.
    pub fn is_asker(&self, node: NodeId) -> bool {
        self.asker.is_some_and(|asker| asker.node == node)
    }

    /// Whether `node` waits for us to send it `name`.
    pub fn is_waiting(&self, node: NodeId, name: Name, now: Time) -> bool {
        self.live(name, now).is_some_and(|it| it.askers.iter().any(|asker| asker.node == node))
    }

    /// Remembers the current Interest and its asker.
    pub fn hold(&mut self, interest: Interest, now: Time) {
        if self.relayed.len() >= self.sweep_at {
            self.relayed.retain(|_, relayed| relayed.expires > now);
            self.sweep_at = 2 * self.relayed.len() + 16;
        }
        let expires = now + self.interest_lifetime;
        let new = || Relayed { askers: SmallVec::new(), interest, upstream: None, expires };
        let relayed = self.relayed.entry(interest.name).or_insert_with(new);
        let asker = self.asker.map(|asker| asker.node);
        relayed.askers.retain(|earlier| earlier.expires > now && Some(earlier.node) != asker);
        relayed.askers.extend(self.asker);
        (relayed.interest, relayed.expires) = (interest, expires);
    }

    /// Sends on the Interest that is held for `name`, if it has a hop left.
    pub fn send(&mut self, name: Name, hop: Hop, reply_to: Option<NodeId>, node: &mut Node) {
        let Some(relayed) = self.relayed.get_mut(&name) else { return };
        if relayed.interest.hop_limit > 0 {
            relayed.upstream = hop.addressee().map(|next| (next, node.now()));
            match reply_to {
                Some(asker) => relayed.interest.fields.set(&ReplyTo(asker.to_be_bytes())),
                None => relayed.interest.fields.remove::<ReplyTo>(),
            }
            node.send_interest(hop, relayed.interest);
            node.pad_to(self.padding.interest);
        }
    }

    /// Drops the current Interest, so that it leaves no new in-record.
    pub fn abandon(&self, name: Name, pending: Pending, node: &mut Node) {
        if self.asker.is_some() && !pending.for_ingress {
            node.withdraw(name);
        }
    }

    /// Drops the current Interest like [`Self::abandon`], and sends [`NotFound`] to the asker.
    pub fn refuse(&self, name: Name, pending: Pending, node: &mut Node) {
        if let Some(asker) = self.asker {
            node.send_message(asker.back, &NotFound(name));
            node.pad_to(self.padding.not_found);
        }
        self.abandon(name, pending, node);
    }

    /// Handles the news that `from` does not have `name`. Returns whether we were waiting for that
    /// node. If so, the Interest gets a new nonce, since its next way may lead through that node
    /// again.
    pub fn reopen(&mut self, name: Name, from: NodeId, node: &mut Node) -> bool {
        let now = node.now();
        let asked_it = |relayed: &&mut Relayed| {
            relayed.expires > now && relayed.upstream.is_some_and(|(next, _)| next == from)
        };
        let Some(relayed) = self.relayed.get_mut(&name).filter(asked_it) else { return false };
        relayed.upstream = None;
        relayed.interest.nonce = node.rng().random();
        self.nonces.insert(&relayed.interest, now);
        self.asker = relayed.askers.last().copied();
        true
    }

    /// Whether an Interest for `name` is held and has not been sent.
    pub fn is_parked(&self, name: Name, now: Time) -> bool {
        self.live(name, now).is_some_and(|relayed| relayed.upstream.is_none())
    }

    /// Whether the Interest for `name` was last sent to a node that was thought to hold it.
    pub fn is_directed(&self, name: Name) -> bool {
        self.relayed.get(&name).is_some_and(|it| it.interest.fields.get::<ReplyTo>().is_some())
    }

    /// The number of held Interests and remembered nonces, for `table_entries`.
    pub fn table_entries(&self) -> usize {
        self.relayed.len() + self.nonces.entries()
    }

    /// Forgets all held Interests. Call it from `on_leave`.
    pub fn clear(&mut self) {
        self.relayed.clear();
    }

    fn live(&self, name: Name, now: Time) -> Option<&Relayed> {
        self.relayed.get(&name).filter(|relayed| relayed.expires > now)
    }
}
