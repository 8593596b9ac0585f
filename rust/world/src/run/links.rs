//! Who can hear whom at an instant, by the radio model and with no other frame on the air. It is
//! ground truth, for metrics and bounds; no scheme sees it.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use vndn_channel::{Buildings, Channel, End};
use vndn_core::{NodeId, Position, Time};

use vndn_links::radio::{Delivery, Radio};

use super::layout::Layout;
use super::schedule::Stay;
use crate::scenario::Scenario;

/// A path is made of links on which at least this share of frames arrives.
const USABLE: f64 = 0.1;
/// A weaker link is left out of the least transmissions.
const NEGLIGIBLE: f64 = 1e-4;

/// Who has a path to a producer, at each whole second that was asked about.
pub type Connected = FxHashMap<i64, FxHashSet<NodeId>>;

/// How well any two radios of a run hear each other.
pub struct Coupling {
    radio: Radio,
    buildings: Option<Arc<Buildings>>,
    /// `None` on a plain radio.
    pub channel: Option<Channel>,
    delivery: Delivery,
    /// As `delivery`, for frames that need only make the channel busy.
    sensing: Delivery,
    /// Beyond these, links are not usable, and negligible.
    reaches_m: OnceCell<[f32; 2]>,
}

impl Coupling {
    pub fn new(
        Scenario { radio, content, .. }: &Scenario,
        buildings: Option<Arc<Buildings>>,
        seed: u64,
    ) -> Self {
        let preamble_dbm = radio.preamble_dbm.min(radio.carrier_sense_dbm);
        Self {
            sensing: Delivery::new(&Radio { preamble_dbm, errors: None, ..radio.clone() }, 1),
            radio: radio.clone(),
            channel: radio.channel(buildings.clone(), seed),
            buildings,
            delivery: Delivery::new(radio, content.chunk_bytes),
            reaches_m: OnceCell::new(),
        }
    }

    /// Whether a building is in the way on a plain radio, whose antennas are below all roofs.
    pub fn is_blocked(&self, a: &End, b: &End) -> bool {
        self.buildings.as_ref().is_some_and(|it| it.block(a.position, b.position))
    }

    fn reaches_m(&self) -> [f32; 2] {
        let reach_m = |share| self.radio.at_best().reach_m(self.radio.preamble_dbm, share) as f32;
        *self.reaches_m.get_or_init(|| match self.channel {
            None => [USABLE, NEGLIGIBLE].map(reach_m),
            // A lucky link is usable far beyond the others.
            Some(_) => [reach_m(NEGLIGIBLE); 2],
        })
    }

    /// The share of frames that arrive.
    fn delivery(&self, a: &End, b: &End) -> f64 {
        self.share(&self.delivery, a, b)
    }

    /// How many of the others decode a frame of `sender` on average.
    pub fn receivers(&self, sender: &End, others: impl Iterator<Item = End>) -> f64 {
        let [_, reach_m] = self.reaches_m();
        let near = others.filter(|it| it.position.distance(sender.position) <= reach_m);
        near.fold(0.0, |sum, it| sum + self.delivery(sender, &it))
    }

    /// The share of the sender's frames that make the channel busy at `observer`.
    pub fn sensed(&self, sender: &End, observer: &End) -> f64 {
        if sender.node == observer.node {
            return 1.0;
        }
        let is_far = sender.position.distance(observer.position) > self.reaches_m()[1];
        if is_far { 0.0 } else { self.share(&self.sensing, sender, observer) }
    }

    fn share(&self, of: &Delivery, a: &End, b: &End) -> f64 {
        let distance_m = a.distance(b);
        match &self.channel {
            Some(channel) => of.of_link(distance_m, channel.loss_db(a, b).into()),
            None => of.at(distance_m, self.is_blocked(a, b)),
        }
    }
}

pub struct Links<'a> {
    pub coupling: &'a Coupling,
    pub layout: &'a mut Layout,
    pub stays: &'a [Stay],
    pub producers: &'a [NodeId],
    pub connected: &'a mut Connected,
}

impl Links<'_> {
    /// The first whole second at which `node` has a path to a producer, of those from `from`,
    /// rounded down, to `to`, rounded up.
    pub fn first_path(&mut self, node: NodeId, from: Time, to: Time) -> Option<Time> {
        let at = |second: i64| Time::from_millis(1000 * second);
        let mut seconds = from.secs() as i64..=to.secs().ceil() as i64;
        let is_connected = |second: &i64| {
            if !self.connected.contains_key(second) {
                let nodes = self.connected_at(at(*second));
                self.connected.insert(*second, nodes);
            }
            self.connected[second].contains(&node)
        };
        seconds.find(is_connected).map(at)
    }

    /// The least expected cost of bringing a Data from a producer to `consumer`, if whoever has heard
    /// it and is best placed always sends next. This is the shortest anypath. `price` is that of one
    /// transmission of a node.
    pub fn least_cost(
        &mut self,
        consumer: NodeId,
        now: Time,
        price: impl Fn(&End) -> f64,
    ) -> Option<f64> {
        // For each node: the chance that no settled node hears it; and its price, with the settled
        // nodes' costs, each times the chance that it is the best to hear.
        let mut open: Vec<_> =
            self.ends(now).into_iter().map(|end| (end, 1.0, price(&end))).collect();
        let (mut index, mut cost) = (open.iter().position(|it| it.0.node == consumer)?, 0.0);
        let [_, reach_m] = self.coupling.reaches_m();
        loop {
            let (settled, ..) = open.swap_remove(index);
            if self.producers.contains(&settled.node) {
                return Some(cost);
            }
            for (other, unheard, rest) in
                open.iter_mut().filter(|it| it.0.position.distance(settled.position) <= reach_m)
            {
                let share = self.coupling.delivery(other, &settled);
                *rest += *unheard * share * cost;
                *unheard *= 1.0 - share;
            }
            let costs = open.iter().map(|(_, unheard, rest)| rest / (1.0 - unheard));
            (index, cost) = costs
                .enumerate()
                .filter(|it| it.1.is_finite())
                .min_by(|a, b| a.1.total_cmp(&b.1))?;
        }
    }

    fn connected_at(&mut self, now: Time) -> FxHashSet<NodeId> {
        let [reach_m, _] = self.coupling.reaches_m();
        let cell =
            |at: Position| ((at.x / reach_m).floor() as i64, (at.y / reach_m).floor() as i64);
        let (mut reached, others): (Vec<_>, Vec<_>) =
            self.ends(now).into_iter().partition(|it| self.producers.contains(&it.node));
        let mut unreached = FxHashMap::<_, Vec<_>>::default();
        others.into_iter().for_each(|it| unreached.entry(cell(it.position)).or_default().push(it));
        let mut connected = FxHashSet::default();
        // The last one first, which is far from those before it and so finds the most.
        while let Some(end) = reached.pop() {
            let (x, y) = cell(end.position);
            for near in (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| (x + dx, y + dy))) {
                let is_linked = |it: &mut End| {
                    it.position.distance(end.position) <= reach_m
                        && self.coupling.delivery(&end, it) >= USABLE
                };
                reached.extend(
                    unreached
                        .get_mut(&near)
                        .into_iter()
                        .flat_map(|it| it.extract_if(.., is_linked)),
                );
            }
            connected.insert(end.node);
        }
        connected
    }

    /// The nodes that are on the air.
    pub fn ends(&mut self, now: Time) -> Vec<End> {
        let present = self.stays.iter().filter(|stay| (stay.from..=stay.to).contains(&now));
        present.map(|stay| self.layout.end_of(stay.node, now)).collect()
    }
}
