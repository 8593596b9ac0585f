use crate::base::{Motion, Time, declared};
use crate::link::Neighbour;
use crate::packet::{Encoded, FIRST_POLICY_TYPE, FIRST_RESERVED_TYPE, Hop, Message, Name};

/// The moment at which a policy acts on its own. The node does as it is told afterwards.
#[derive(Debug)]
#[non_exhaustive]
pub struct Wakeup<'a> {
    /// The current time.
    pub now: Time,
    /// Where the node is, and how it moves.
    pub motion: Motion,
    /// The messages that [`send`](Self::send) was given.
    pub messages: Vec<(Hop, Encoded)>,
    /// The chunks that are to leave the store.
    pub evictions: Vec<Name>,
    pub(crate) neighbours: Option<&'a [Neighbour]>,
}

impl<'a> Wakeup<'a> {
    /// Makes a wakeup, for a policy's tests.
    pub fn new(now: Time, motion: Motion) -> Self {
        Self { now, motion, messages: Vec::new(), evictions: Vec::new(), neighbours: None }
    }

    /// Sets [`neighbours`](Self::neighbours).
    pub fn with_neighbours(self, neighbours: &'a [Neighbour]) -> Self {
        Self { neighbours: Some(neighbours), ..self }
    }

    /// The neighbours whose beacons were heard recently, sorted by id.
    pub fn neighbours(&self) -> &'a [Neighbour] {
        declared(self.neighbours, "NEIGHBOURS")
    }

    /// Sends a message on the radio.
    pub fn send<M: Message>(&mut self, hop: Hop, message: &M) {
        const {
            assert!(
                M::TYPE >= FIRST_POLICY_TYPE && M::TYPE < FIRST_RESERVED_TYPE,
                "a policy's message has a TYPE from 128 to 249"
            )
        };
        self.messages.push((hop, Encoded::new(message)));
    }
}
