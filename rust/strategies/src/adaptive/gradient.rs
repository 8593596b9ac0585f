//! When a node advertises, and its way to a producer. A producer starts rounds of adverts for as
//! long as it is asked for Data. A node waits in proportion to its link's cost before it passes a
//! round on, so nodes speak in the order of Dijkstra's algorithm, once each. A node that takes part
//! in flows and hears no round advertises by its own clock.

use std::collections::BTreeMap;

use vndn_core::strategy::{Node, Timer};
use vndn_core::{NodeId, Time};

use super::links::Links;
use super::relays::{self, Candidate, Picker};
use super::wire::{self, Percent, Way};

pub const ADVERTISE: Timer = Timer::Other(0);

/// In periods: how long a node goes on after its last use, and how long a round holds.
const ACTIVE_PERIODS: f64 = 30.0;
const ROUND_PERIODS: f64 = 5.5;
/// An old round is remembered for this many periods, so that it does not come back as new.
const MEMORY_PERIODS: f64 = 30.0;
/// A node that expects a round waits this many periods for it.
const PATIENT_PERIODS: f64 = 1.4;
/// Among buildings a way soon breaks. So a producer that has just been asked may start its next round
/// after this many periods.
const BRISK_PERIODS: f64 = 0.33;
const ASKED_PERIODS: f64 = 2.0;
const WAIT_PER_TRANSMISSION: Time = Time::from_millis(20);
const LONGEST_WAIT: Time = Time::from_millis(250);
const JITTER: Time = Time::from_millis(15);
/// The jitter of an advert that answers a seeking neighbour, and the least time between two such
/// adverts.
const ANSWER_JITTER: Time = Time::from_millis(20);
const ANSWER_GAP: Time = Time::from_millis(300);

/// A full channel loses many adverts, so a way still counts when it is this many rounds old.
const SPARE_ROUNDS: u32 = 2;

struct Round {
    number: u32,
    heard: Time,
    is_passed_on: bool,
}

pub struct Gradient {
    period: Time,
    /// The latest round of each producer.
    rounds: BTreeMap<NodeId, Round>,
    own_round: u32,
    /// If the node is a producer, it starts rounds until this time.
    serving_until: Time,
    /// When its own application last answered.
    asked: Option<Time>,
    /// The node advertises until this time, even if it hears no round.
    active_until: Time,
    due: Option<Time>,
    last_sent: Time,
    /// What its last advert said.
    way: Option<Way>,
}

impl Gradient {
    pub fn new(period: Time) -> Self {
        Self {
            period,
            rounds: BTreeMap::new(),
            own_round: 0,
            serving_until: Time::ZERO,
            asked: None,
            active_until: Time::ZERO,
            due: None,
            last_sent: Time::ZERO - ANSWER_GAP,
            way: None,
        }
    }

    /// The node's own application has answered.
    pub fn serve(&mut self, node: &mut Node) {
        self.start_rounds(node);
        self.asked = Some(node.now());
    }

    fn was_asked_within(&self, periods: f64, now: Time) -> bool {
        self.asked.is_some_and(|at| now - at < self.period * periods)
    }

    /// A neighbour has use for a way to this producer.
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

    /// The node has heard or sent an Interest.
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

    /// A neighbour knows no way, and this node's advert may show it one.
    pub fn answer_seeker(&mut self, node: &mut Node) {
        if node.now() - self.last_sent >= ANSWER_GAP {
            let wait = node.jitter(ANSWER_JITTER);
            self.advertise_within(wait, node);
        }
    }

    /// `delivery` is that of the link that the advert came by.
    pub fn hear(&mut self, way: Way, delivery: f32, node: &mut Node) {
        let now = node.now();
        if self.is_serving(now) || way.producer == node.id() {
            return;
        }
        if node.is_producer() && way.is_in_use {
            return self.start_rounds(node);
        }
        let new = || Round { number: way.round, heard: now, is_passed_on: false };
        let round = self.rounds.entry(way.producer).or_insert_with(new);
        if way.round > round.number {
            *round = new();
        }
        if way.round == round.number && !round.is_passed_on {
            let transmissions = f64::from(delivery.max(0.05)).powi(-1);
            let wait =
                (WAIT_PER_TRANSMISSION * transmissions).min(LONGEST_WAIT) + node.jitter(JITTER);
            self.advertise_within(wait, node);
        }
    }

    /// Says whether an advert is due, and sets the timer for the next.
    pub fn take_due(&mut self, may_be_brisk: bool, node: &mut Node) -> bool {
        let now = node.now();
        if self.due.take_if(|due| *due == now).is_none() {
            return false;
        }
        self.last_sent = now;
        self.rounds.retain(|_, round| now - round.heard < self.period * MEMORY_PERIODS);
        let expects_round =
            !self.is_serving(now) && self.rounds.values().any(|it| self.is_live(it, now));
        if self.is_serving(now) || now < self.active_until {
            let periods = match expects_round {
                true => PATIENT_PERIODS,
                false if may_be_brisk && self.was_asked_within(ASKED_PERIODS, now) => BRISK_PERIODS,
                false => 0.95,
            };
            let wait = self.period * periods + node.jitter(self.period * 0.1);
            self.advertise_within(wait, node);
        }
        true
    }

    /// The way for the advert that is due. It goes only through nodes of a recent round.
    pub fn pass_on(
        &mut self,
        links: &Links,
        picker: &Picker,
        busy: Percent,
        node: &Node,
    ) -> Option<Way> {
        let now = node.now();
        if self.is_serving(now) {
            self.own_round += 1;
            let (round, is_in_use) = (self.own_round, self.was_asked_within(ACTIVE_PERIODS, now));
            self.way = Some(Way { producer: node.id(), round, is_in_use, cost: 0, busiest: busy });
            return self.way;
        }
        self.rounds.values_mut().for_each(|round| round.is_passed_on = true);
        let is_recent = |way: &Way| way.round + SPARE_ROUNDS >= self.rounds[&way.producer].number;
        let is_usable = |way: &Way| is_recent(way) && self.is_downhill(way);
        let relays = picker.best(&self.candidates_by(is_usable, links, node))?;
        let next = links.get(relays.members[0].id)?.advert.way?;
        let (cost, busiest) = (wire::cost_of(relays.cost), next.busiest.max(busy));
        self.way = Some(Way { cost, busiest, round: self.rounds[&next.producer].number, ..next });
        self.way
    }

    /// The neighbours that have a way. A relay takes only those that cannot lead back to it.
    pub fn candidates(&self, is_relay: bool, links: &Links, node: &Node) -> Vec<Candidate> {
        self.candidates_by(|way| !is_relay || self.is_downhill(way), links, node)
    }

    /// What the node last advertised, while that holds.
    pub fn way(&self, now: Time) -> Option<Way> {
        self.way.filter(|way| self.is_serving(now) || self.is_live_way(way, now))
    }

    pub fn clear(&mut self) {
        self.due = None;
        self.way = None;
        self.serving_until = Time::ZERO;
        self.active_until = Time::ZERO;
    }

    pub fn entries(&self) -> usize {
        self.rounds.len()
    }

    fn candidates_by(
        &self,
        is_usable: impl Fn(&Way) -> bool,
        links: &Links,
        node: &Node,
    ) -> Vec<Candidate> {
        relays::candidates(links, node, |_, link| {
            let way =
                link.advert.way.filter(|it| self.is_live_way(it, node.now()) && is_usable(it));
            way.map(|it| wire::transmissions(it.cost))
        })
    }

    /// A way that is newer or cheaper than the node's own cannot go through the node. This is the
    /// feasibility condition of Babel (RFC 8966).
    fn is_downhill(&self, way: &Way) -> bool {
        self.way.is_none_or(|own| {
            let is_cheaper = way.cost < own.cost && way.round + SPARE_ROUNDS >= own.round;
            way.producer != own.producer || way.round > own.round || is_cheaper
        })
    }

    fn is_live_way(&self, way: &Way, now: Time) -> bool {
        self.rounds.get(&way.producer).is_some_and(|round| self.is_live(round, now))
    }

    fn is_live(&self, round: &Round, now: Time) -> bool {
        now - round.heard < self.period * ROUND_PERIODS
    }

    fn advertise_within(&mut self, wait: Time, node: &mut Node) {
        let due = node.now() + wait;
        if self.due.is_none_or(|earlier| due < earlier) {
            self.due = Some(due);
            node.wake_at(due, ADVERTISE);
        }
    }
}
