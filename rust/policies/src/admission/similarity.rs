//! The FDC paper's reference 34, after its description there.

use std::collections::VecDeque;
use std::num::NonZeroU32;

use vndn_core::strategy::Network;

use crate::parts::{ContentTable, Popularity, TableSize};
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        history: NonZeroU32 = NonZeroU32::new(8).unwrap();
        table_size: TableSize = TableSize::default();
    }
}

impl Scheme for Config {
    const NAME: &str = "similarity";
    const SUMMARY: &str = "by popularity, like routes and like interests";
    const SOURCE: &str = "FDC, reference 34";
    const RULE: &str = "The mean of F as in `pop`, R and I, for the content's latest consumer. R is (1 + the \
        cosine between its course and the node's) / 2, and 1/2 if either stands. I is the \
        Jaccard index of the last `history` contents that each has asked for, which Interests \
        carry as 32 bits. The terms and equal weights are ours.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    const RUNS_ON: &[Network] = Network::WITH_RADIO;

    fn build(&self, _: Site) -> impl Admission + 'static {
        Similarity {
            popularity: Popularity::new(self.table_size),
            consumers: ContentTable::new(self.table_size),
            history: VecDeque::new(),
            history_length: self.history.get() as usize,
            is_own_request: false,
        }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Consumer {
    /// The velocity to the east and the north, in whole metres a second.
    velocity: (i8, i8),
    /// A bit for each content, by its number modulo 32.
    interests: [u8; 4],
}

impl Field for Consumer {
    const TYPE: u8 = 205;
}

struct Similarity {
    popularity: Popularity,
    consumers: ContentTable<Consumer>,
    history: VecDeque<ContentId>,
    history_length: usize,
    is_own_request: bool,
}

impl Similarity {
    fn interests(&self) -> u32 {
        self.history.iter().fold(0, |bits, content| bits | 1 << (content.0 % u32::BITS))
    }

    /// R + I.
    fn likeness(&self, consumer: &Consumer, own: Velocity) -> f64 {
        let theirs = Velocity { x: consumer.velocity.0.into(), y: consumer.velocity.1.into() };
        let speeds = (theirs.speed() * own.speed()).max(1e-6);
        let cosine = ((theirs.x * own.x + theirs.y * own.y) / speeds).clamp(-1.0, 1.0);
        let (theirs, own) = (u32::from_be_bytes(consumer.interests), self.interests());
        let jaccard =
            f64::from((theirs & own).count_ones()) / f64::from((theirs | own).count_ones().max(1));
        (1.0 + f64::from(cosine)) / 2.0 + jaccard
    }
}

impl Admission for Similarity {
    fn on_interest(&mut self, request: &Request) {
        let content = request.name.content;
        self.popularity.count(content);
        self.is_own_request = request.is_own;
        if let Some(consumer) = request.field() {
            self.consumers.update(content, |_| consumer);
        } else if request.is_own {
            self.history.retain(|&other| other != content);
            self.history.push_front(content);
            self.history.truncate(self.history_length);
        }
    }

    fn on_data(&mut self, data: &Arrival) -> f64 {
        let likeness = match self.consumers.get(data.name.content) {
            _ if data.is_own_request() => 2.0,
            Some(consumer) => self.likeness(consumer, data.motion().velocity),
            None => 0.0,
        };
        (self.popularity.index(data.name.content) + likeness) / 3.0
    }

    fn before_send_interest(&mut self, interest: &mut Departure) {
        if self.is_own_request {
            let Velocity { x, y } = interest.motion.velocity;
            let velocity = (x.round() as i8, y.round() as i8);
            interest.set(&Consumer { velocity, interests: self.interests().to_be_bytes() });
        }
    }
}
