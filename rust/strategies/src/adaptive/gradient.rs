//! When a node advertises, and its path to a producer. A producer starts rounds of adverts for as
//! long as it is asked for Data. Before a node forwards a round, it waits in proportion to its
//! link's cost. So each node sends once, in the order of Dijkstra's algorithm. A node that takes
//! part in flows and hears no round advertises by its own clock.

use std::collections::BTreeMap;

use vndn_core::strategy::{Node, Timer};
use vndn_core::{NodeId, Time};

use super::links::Links;
use super::relays::{self, Candidate, Selector};
use super::wire::{self, Path, Percent};

pub const ADVERTISE: Timer = Timer::Other(0);

/// A node advertises for this many periods after its last use.
const ACTIVE_PERIODS: f64 = 30.0;
/// A round is valid for this many periods after it was heard.
const ROUND_VALID_PERIODS: f64 = 5.5;
/// An old round is remembered for this many periods, so that it does not come back as new.
const ROUND_MEMORY_PERIODS: f64 = 30.0;
/// A node that expects a round waits this many periods for it.
const ROUND_TIMEOUT_PERIODS: f64 = 1.4;
/// Among buildings a path soon breaks. So a producer that was asked within `RECENT_REQUEST_PERIODS`
/// may start its next round after this many periods.
const FAST_ROUND_PERIODS: f64 = 0.33;
const RECENT_REQUEST_PERIODS: f64 = 2.0;
const WAIT_PER_TRANSMISSION: Time = Time::from_millis(20);
const MAX_WAIT: Time = Time::from_millis(250);
const JITTER: Time = Time::from_millis(15);
/// The jitter of an advert for a neighbour that has no path, and the least time between two.
const ANSWER_JITTER: Time = Time::from_millis(20);
const ANSWER_GAP: Time = Time::from_millis(300);

/// A busy channel loses many adverts, so a path is still used when it is this many rounds old.
const MAX_ROUNDS_BEHIND: u32 = 2;

struct Round {
    number: u32,
    heard: Time,
    is_forwarded: bool,
}

#[derive(Default)]
pub struct Gradient {
    period: Time,
    /// The latest round of each producer.
    rounds: BTreeMap<NodeId, Round>,
    own_round: u32,
    /// If the node is a producer, it starts rounds until this time.
    serving_until: Time,
    /// When the node's own application last answered.
    last_asked: Option<Time>,
    /// The node advertises until this time, even if it hears no round.
    active_until: Time,
    due: Option<Time>,
    last_sent: Time,
    /// The path in the node's last advert.
    path: Option<Path>,
}

impl Gradient {
    pub fn new(period: Time) -> Self {
        Self { period, last_sent: Time::ZERO - ANSWER_GAP, ..Self::default() }
    }

    /// Call this when the node's own application has answered.
    pub fn serve(&mut self, node: &mut Node) {
        self.start_rounds(node);
        self.last_asked = Some(node.now());
    }

    fn was_asked_within(&self, periods: f64, now: Time) -> bool {
        self.last_asked.is_some_and(|at| now - at < self.period * periods)
    }

    /// Starts rounds, since a neighbour needs a path to this producer.
    pub fn wake(&mut self, node: &mut Node) {
        if !self.is_serving(node.now()) {
            self.start_rounds(node);
        }
    }

    fn start_rounds(&mut self, node: &mut Node) {
        if !self.is_serving(node.now()) {
            self.advertise_within(Time::ZERO, node);
        }
        self.serving_until = node.now() + self.period * ACTIVE_PERIODS;
    }

    fn is_serving(&self, now: Time) -> bool {
        now < self.serving_until
    }

    /// Call this when the node has heard or sent an Interest.
    pub fn keep_active(&mut self, node: &mut Node) {
        self.active_until = node.now() + self.period * ACTIVE_PERIODS;
        if self.due.is_none() {
            let wait = node.jitter(self.period);
            self.advertise_within(wait, node);
        }
    }

    pub fn is_active(&self) -> bool {
        self.due.is_some()
    }

    /// Advertises soon, since a neighbour has no path and may learn one from this node.
    pub fn offer_path(&mut self, node: &mut Node) {
        if node.now() - self.last_sent >= ANSWER_GAP {
            let wait = node.jitter(ANSWER_JITTER);
            self.advertise_within(wait, node);
        }
    }

    /// Handles the path in an advert. `delivery` is the delivery ratio of the link to its sender.
    pub fn hear(&mut self, path: Path, delivery: f32, node: &mut Node) {
        let now = node.now();
        if self.is_serving(now) || path.producer == node.id() {
            return;
        }
        if node.is_producer() && path.is_in_use {
            return self.start_rounds(node);
        }
        let new = || Round { number: path.round, heard: now, is_forwarded: false };
        let round = self.rounds.entry(path.producer).or_insert_with(new);
        if path.round > round.number {
            *round = new();
        }
        if path.round == round.number && !round.is_forwarded {
            let transmissions = f64::from(delivery.max(0.05)).powi(-1);
            let wait = (WAIT_PER_TRANSMISSION * transmissions).min(MAX_WAIT) + node.jitter(JITTER);
            self.advertise_within(wait, node);
        }
    }

    /// Says whether an advert is due, and sets the timer for the next.
    pub fn take_due(&mut self, may_be_fast: bool, node: &mut Node) -> bool {
        let now = node.now();
        if self.due.take_if(|due| *due == now).is_none() {
            return false;
        }
        self.last_sent = now;
        self.rounds.retain(|_, round| now - round.heard < self.period * ROUND_MEMORY_PERIODS);
        let expects_round =
            !self.is_serving(now) && self.rounds.values().any(|it| self.is_valid(it, now));
        if self.is_serving(now) || now < self.active_until {
            let periods = if expects_round {
                ROUND_TIMEOUT_PERIODS
            } else if may_be_fast && self.was_asked_within(RECENT_REQUEST_PERIODS, now) {
                FAST_ROUND_PERIODS
            } else {
                0.95
            };
            let wait = self.period * periods + node.jitter(self.period * 0.1);
            self.advertise_within(wait, node);
        }
        true
    }

    /// The path for the advert that is due. It goes only through nodes of a recent round.
    pub fn next_path(
        &mut self,
        links: &Links,
        selector: &Selector,
        busy: Percent,
        node: &Node,
    ) -> Option<Path> {
        let now = node.now();
        if self.is_serving(now) {
            self.own_round += 1;
            let round = self.own_round;
            let is_in_use = self.was_asked_within(ACTIVE_PERIODS, now);
            self.path =
                Some(Path { producer: node.id(), round, is_in_use, cost: 0, busiest: busy });
            return self.path;
        }
        self.rounds.values_mut().for_each(|round| round.is_forwarded = true);
        let is_recent =
            |path: &Path| path.round + MAX_ROUNDS_BEHIND >= self.rounds[&path.producer].number;
        let is_usable = |path: &Path| is_recent(path) && self.is_feasible(path);
        let relays = selector.best(&self.candidates_by(is_usable, links, node))?;
        let next = links.get(relays.members[0].id)?.advert.path?;
        let round = self.rounds[&next.producer].number;
        let busiest = next.busiest.max(busy);
        self.path = Some(Path { cost: wire::cost_of(relays.cost), busiest, round, ..next });
        self.path
    }

    /// The neighbours that have a path. A relay uses only those that cannot lead back to itself.
    pub fn candidates(&self, is_relay: bool, links: &Links, node: &Node) -> Vec<Candidate> {
        self.candidates_by(|path| !is_relay || self.is_feasible(path), links, node)
    }

    /// The path that the node last advertised, while it is valid.
    pub fn path(&self, now: Time) -> Option<Path> {
        self.path.filter(|path| self.is_serving(now) || self.is_valid_path(path, now))
    }

    pub fn clear(&mut self) {
        self.due = None;
        self.path = None;
        self.serving_until = Time::ZERO;
        self.active_until = Time::ZERO;
    }

    pub fn entries(&self) -> usize {
        self.rounds.len()
    }

    fn candidates_by(
        &self,
        is_usable: impl Fn(&Path) -> bool,
        links: &Links,
        node: &Node,
    ) -> Vec<Candidate> {
        relays::candidates(links, node, |_, link| {
            let path =
                link.advert.path.filter(|it| self.is_valid_path(it, node.now()) && is_usable(it));
            path.map(|it| wire::transmissions(it.cost))
        })
    }

    /// A path that is newer or cheaper than the node's own cannot go through the node. This is the
    /// feasibility condition of Babel (RFC 8966).
    fn is_feasible(&self, path: &Path) -> bool {
        self.path.is_none_or(|own| {
            let is_cheaper = path.cost < own.cost && path.round + MAX_ROUNDS_BEHIND >= own.round;
            path.producer != own.producer || path.round > own.round || is_cheaper
        })
    }

    fn is_valid_path(&self, path: &Path, now: Time) -> bool {
        self.rounds.get(&path.producer).is_some_and(|round| self.is_valid(round, now))
    }

    fn is_valid(&self, round: &Round, now: Time) -> bool {
        now - round.heard < self.period * ROUND_VALID_PERIODS
    }

    fn advertise_within(&mut self, wait: Time, node: &mut Node) {
        let due = node.now() + wait;
        if self.due.is_none_or(|earlier| due < earlier) {
            self.due = Some(due);
            node.wake_at(due, ADVERTISE);
        }
    }
}
