//! The source lists the contents that have lately changed. Its report goes down the wires, RSUs
//! broadcast it, and vehicles relay it for some hops. Whoever hears it drops the older copies.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use vndn_core::consistency::{CacheNode, Consistency, ConsistencyScheme, Network, NodeInfo, Timer};
use vndn_core::keys::{Key, MAX_SECONDS, Problem, require};
use vndn_core::{
    ContentId, Encoded, Envelope, Hop, Message, Name, NodeId, Outline, Packet, Scheme, Time,
};

use super::downstreams::Downstreams;
use super::relay::{RELAY, Relay};

const REPORT: Timer = Timer::Other(1);
/// The most changes that fit in one frame.
const CHANGES_PER_PAGE: usize = 150;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        /// The source lists the contents that have changed this often.
        report_period: f64 = 1.0 => within(0.01, MAX_SECONDS);
        /// The list has the changes of this long.
        report_window: f64 = 10.0 => within(0.001, MAX_SECONDS);
        /// The list goes this far on the radio.
        report_hops: u8 = 3 => within(1, 100);
    }
}

impl Scheme for Config {
    const NAME: &str = "invalidate";
    const SUMMARY: &str = "the producer lists what has changed, and caches drop their older copies";
    const SOURCE: &str = "the survey";
    const IS_AFTER_DESCRIPTION: bool = true;
    const RULE: &str = "Every `report_period` seconds, the producer lists what has changed within \
        `report_window`, and a first change at once. The list goes down the wires, and for `report_hops` on the radio. Whoever \
        hears it drops the older copies, and takes no more such.";
    const SECTION: Option<&str> = Some("consistency");
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);

    fn check(&self, _: &Outline) -> Result<(), Problem> {
        let text = "a change between two reports would be in neither; raise \
                    `consistency.report_window` to `consistency.report_period` at least";
        require(self.report_window >= self.report_period, "consistency.report_period", text)
    }
}

impl ConsistencyScheme for Config {
    const RUNS_ON: &[Network] = &[Network::Road, Network::Regions, Network::Wires];

    fn build(&self, _: NodeInfo) -> impl Consistency + 'static {
        let (downstreams, served, changes, heard) = Default::default();
        Invalidate {
            settings: *self,
            downstreams,
            served,
            changes,
            pages: 0,
            heard,
            relay: Relay::new(),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Report {
    source: NodeId,
    page: u32,
    /// Transmissions left on the radio, this one included.
    hops: u8,
    /// Each content, with the time of its version in nanoseconds.
    changes: Vec<(ContentId, i64)>,
}

impl Message for Report {
    const TYPE: u8 = 254;
}

struct Invalidate {
    settings: Config,
    downstreams: Downstreams,
    /// At the source: contents whose current version has copies.
    served: FxHashSet<ContentId>,
    /// The recent changes, oldest first. Reports go on while there are any.
    changes: VecDeque<(ContentId, Time)>,
    pages: u32,
    /// For each source: its latest page, and a bit for that and each one before it that was heard.
    heard: FxHashMap<NodeId, (u32, u128)>,
    relay: Relay<(NodeId, u32)>,
}

impl Invalidate {
    fn report(&mut self, node: &mut CacheNode) {
        let horizon = node.now() - Time::from_secs(self.settings.report_window);
        self.changes.retain(|&(_, made)| made >= horizon);
        let changes: Vec<_> = self.changes.iter().map(|&(it, made)| (it, made.nanos())).collect();
        for changes in changes.chunks(CHANGES_PER_PAGE) {
            self.pages += 1;
            let (source, page, hops) = (node.id(), self.pages, self.settings.report_hops);
            self.spread(&Report { source, page, hops, changes: changes.to_vec() }, None, node);
        }
        if !changes.is_empty() {
            let next = node.now() + Time::from_secs(self.settings.report_period);
            node.wake_at(next, REPORT);
        }
    }

    fn spread(&mut self, report: &Report, back: Option<Hop>, node: &mut CacheNode) {
        let packet = Packet::Message(Encoded::new(report));
        for wire in self.downstreams.wires().filter(|&it| Some(it) != back) {
            node.send(wire, packet.clone());
        }
        if node.has_radio() && report.hops > 0 {
            self.relay.defer((report.source, report.page), packet, node);
        }
    }

    /// Pages may overtake each other.
    fn is_news(&mut self, report: &Report) -> bool {
        let (latest, bits) = self.heard.entry(report.source).or_default();
        *bits = bits.checked_shl(report.page.saturating_sub(*latest)).unwrap_or(0);
        *latest = report.page.max(*latest);
        let bit = 1_u128.checked_shl(*latest - report.page).unwrap_or(0) & !*bits;
        *bits |= bit;
        bit != 0
    }
}

impl Consistency for Invalidate {
    fn after_produce(&mut self, name: Name, node: &mut CacheNode) {
        if !self.served.contains(&name.content) && node.await_update(name.content) {
            self.served.insert(name.content);
        }
    }

    fn on_message(&mut self, it: &Encoded, envelope: Envelope, node: &mut CacheNode) {
        let Some(report) = it.get::<Report>().filter(|it| it.source != node.id()) else { return };
        if !self.is_news(report) {
            return self.relay.hear_copy((report.source, report.page));
        }
        for &(content, made_ns) in &report.changes {
            node.invalidate(content, Time::from_nanos(made_ns));
        }
        let hops = report.hops.saturating_sub((envelope.hop == Hop::Broadcast).into());
        self.spread(&Report { hops, ..report.clone() }, Some(envelope.back()), node);
    }

    fn on_update(&mut self, content: ContentId, node: &mut CacheNode) {
        self.served.remove(&content);
        let is_reporting = !self.changes.is_empty();
        self.changes.retain(|it| it.0 != content);
        self.changes.push_back((content, node.now()));
        if !is_reporting {
            self.report(node);
        }
    }

    fn after_send(&mut self, name: Name, hop: Hop, sent: Time) {
        self.downstreams.record(name.content, hop, sent);
    }

    fn on_timer(&mut self, timer: Timer, node: &mut CacheNode) {
        match timer {
            RELAY => self.relay.send_due(node),
            _ => self.report(node),
        }
    }

    fn table_entries(&self) -> usize {
        self.served.len() + self.changes.len() + self.heard.len() + self.relay.entries()
    }
}
