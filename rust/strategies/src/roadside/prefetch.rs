//! The FDC paper's reference 26, after its description there. Its predictor is trained beforehand;
//! ours learns during the run, from the handovers that vehicles report.

use std::collections::{BTreeMap, VecDeque};

use hashlink::LruCache;
use rustc_hash::FxBuildHasher;

use super::access::{Access, Rsu};
use crate::parts::Seconds;
use crate::prelude::*;
use crate::regions::DEFERRED;

const FETCH: Timer = Timer::Other(1);
/// The time between two fetches, so that they do not fill the backhaul's queue.
const FETCH_GAP: Time = Time::from_millis(4);
const DOWNLOADS_REMEMBERED: usize = 256;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        ahead: u16 = 200;
        lead: Seconds = Seconds(1.0);
    }
}

impl Scheme for Config {
    const NAME: &str = "prefetch";
    const SUMMARY: &str = "the RSU that a vehicle will reach next fetches ahead";
    const SOURCE: &str = "FDC, reference 26";
    const RULE: &str = "A vehicle asks its nearest RSU, and reports each handover. Each RSU counts where \
        vehicles went next, by where they came from. `lead` seconds before a downloading vehicle \
        reaches the likeliest next RSU, that one fetches the following chunks: `ahead` for each \
        vehicle that has lately asked here for the content, up to half its store.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const REQUIRES: Capabilities = Capabilities::UNICAST;
}

impl StrategyScheme for Config {
    const RUNS_ON: &[Network] = &[Network::Regions];
    const METRICS: &[Metric] = &[DEFERRED];

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        Prefetch {
            config: *self,
            access: Access::new(info),
            serving: None,
            came_from: None,
            handovers: BTreeMap::new(),
            downloads: LruCache::with_hasher(DOWNLOADS_REMEMBERED, FxBuildHasher),
            to_fetch: VecDeque::new(),
        }
    }
}

/// On a vehicle's Interest.
#[derive(Serialize, Deserialize)]
struct Trip {
    came_from: Option<NodeId>,
    motion: Motion,
}

impl Field for Trip {
    const TYPE: u8 = 48;
}

/// A message for one RSU, which other nodes may pass on.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Note {
    to: Rsu,
    says: Says,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Says {
    /// A vehicle that had come to you from there has gone on to this one.
    Handover {
        came_from: Option<NodeId>,
        next: Rsu,
    },
    Fetch {
        first: Name,
        chunks: u32,
    },
}

impl Message for Note {
    const TYPE: u8 = 49;
}

struct Prefetch {
    config: Config,
    access: Access,
    /// At a vehicle: its RSU, and the one before.
    serving: Option<Rsu>,
    came_from: Option<NodeId>,
    /// At an RSU: how many vehicles have come from one RSU and gone to another.
    handovers: BTreeMap<(Option<NodeId>, NodeId), (u32, Rsu)>,
    /// The downloads, each with whether the next RSU has been told of it.
    downloads: LruCache<(NodeId, ContentId), bool, FxBuildHasher>,
    to_fetch: VecDeque<Name>,
}

/// The seconds until a vehicle is as near to `next` as to `here`; `None` if it is not on its way
/// there.
fn seconds_to_handover(
    Motion { position, velocity }: Motion,
    here: Position,
    next: Position,
) -> Option<f32> {
    let (x, y) = (next.x - here.x, next.y - here.y);
    let closing = velocity.x * x + velocity.y * y;
    let left = (position.distance_squared(next) - position.distance_squared(here)) / 2.0;
    (closing > 0.0).then_some(left / closing)
}

impl Prefetch {
    fn follow_download(&mut self, name: Name, vehicle: NodeId, trip: Trip, node: &mut Node) {
        let is_told = self.downloads.get(&(vehicle, name.content)) == Some(&true);
        let known = self.handovers.range((trip.came_from, 0)..=(trip.came_from, NodeId::MAX));
        let likeliest = known.map(|it| it.1).max_by_key(|it| it.0).map(|it| it.1);
        let is_near = |next: &Rsu| {
            seconds_to_handover(trip.motion, node.position(), next.position)
                .is_some_and(|left| f64::from(left) <= self.config.lead.0)
        };
        let next = likeliest.filter(|next| !is_told && is_near(next));
        self.downloads.insert((vehicle, name.content), is_told || next.is_some());
        let Some(to) = next else { return };
        let vehicles = self.downloads.iter().filter(|((_, it), _)| *it == name.content).count();
        let chunks = (usize::from(self.config.ahead) * vehicles).min(node.capacity() / 2) as u32;
        if chunks > 0 {
            pass_on(Note { to, says: Says::Fetch { first: name, chunks } }, &self.access, node);
        }
    }

    fn read(&mut self, says: Says, node: &mut Node) {
        match says {
            Says::Handover { came_from, next } => {
                self.handovers.entry((came_from, next.id)).or_insert((0, next)).0 += 1;
            }
            Says::Fetch { first, chunks } => {
                let end =
                    first.chunk.saturating_add(chunks).min(self.access.info.chunks(first.content));
                if self.to_fetch.is_empty() {
                    node.wake_at(node.now(), FETCH);
                }
                self.to_fetch.extend((first.chunk..end).map(|chunk| Name { chunk, ..first }));
                self.to_fetch.truncate(node.capacity());
            }
        }
    }
}

fn pass_on(note: Note, access: &Access, node: &mut Node) {
    let hop = match access.info.role() {
        Role::BaseStation { .. } if node.id() == note.to.base => Some(Hop::Wire(note.to.id)),
        Role::Origin => Some(Hop::Wire(note.to.base)),
        _ => access.uplink(node),
    };
    hop.into_iter().for_each(|hop| node.send_message(hop, &note));
}

impl Wrapper for Prefetch {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.access
    }

    fn on_interest(&mut self, heard: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        if let Some(trip) = heard.fields.get().filter(|_| envelope.hop == Hop::Unicast(node.id())) {
            self.follow_download(heard.name, envelope.from, trip, node);
        }
        self.access.on_interest(heard, envelope, node)
    }

    fn after_miss(&mut self, mut interest: Interest, pending: Pending, node: &mut Node) {
        if self.access.is_vehicle() {
            interest.fields.set(&Trip { came_from: self.came_from, motion: node.motion() });
        } else {
            interest.fields.remove::<Trip>();
        }
        self.access.after_miss(interest, pending, node);
    }

    fn on_message(&mut self, message: &Encoded, envelope: Envelope, node: &mut Node) {
        self.access.on_message(message, envelope, node);
        if let Some(&note) = message.get::<Note>().filter(|_| envelope.is_for(node.id())) {
            if note.to.id == node.id() {
                self.read(note.says, node);
            } else {
                pass_on(note, &self.access, node);
            }
        } else if let Some(next) =
            self.access.nearest_rsu(node).filter(|_| self.access.is_vehicle())
            && let Some(to) = self.serving.replace(next).filter(|last| last.id != next.id)
        {
            let came_from = self.came_from.replace(to.id);
            pass_on(Note { to, says: Says::Handover { came_from, next } }, &self.access, node);
        }
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        if timer != FETCH {
            return self.access.on_timer(timer, node);
        }
        while let Some(name) = self.to_fetch.pop_front() {
            if !node.holds(name) {
                node.fetch(name);
                break;
            }
        }
        if !self.to_fetch.is_empty() {
            node.wake_at(node.now() + FETCH_GAP, FETCH);
        }
    }

    fn on_leave(&mut self, node: &mut Node) {
        self.access.on_leave(node);
        (self.serving, self.came_from) = (None, None);
    }

    fn entries(&self) -> usize {
        self.access.table_entries()
            + self.handovers.len()
            + self.downloads.len()
            + self.to_fetch.len()
    }
}
