//! Shortest-path forwarding where no packet is lost, more cheaply than a forwarder does it.
//!
//! An Interest and its Data stay in one record, whose trail stands for the PIT entries on the way.
//! Only a name that is asked for twice at once needs a table.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use vndn_core::engine::{Ask, Context, Face, IncomingData, IncomingInterest, Route, Stack};
use vndn_core::strategy::Provider;
use vndn_core::{Envelope, Hop, Name, NodeId, Time};
use vndn_links::wires::Topology;
use vndn_links::wires::traffic::{Kind, Links, WireId};
use vndn_world::World;

pub type TripId = u32;

struct Trip {
    interest: IncomingInterest,
    /// The content's, counted among the producers.
    producer: usize,
    /// Once it is on its way back.
    data: Option<IncomingData>,
    /// The wires that the Interest has crossed, and the Data not yet.
    trail: Vec<WireId>,
    is_in_pit: bool,
}

/// The trips under way for one name.
struct SameName {
    trips: u32,
    /// The first, until a second comes.
    alone: Option<TripId>,
}

#[derive(Default)]
pub struct RoundTrips {
    /// By node, and then by producer.
    ways_up: Vec<Vec<Option<WireId>>>,
    trips: Vec<Trip>,
    free: Vec<TripId>,
    by_name: FxHashMap<Name, SameName>,
    /// The trips that wait at a node for another's Data.
    pit: FxHashMap<(NodeId, Name), Vec<TripId>>,
    /// Those that have been put on a wire, with their arrival. The engine takes them.
    pub sent: Vec<(Time, TripId)>,
}

impl RoundTrips {
    pub fn new(topology: &Topology, links: &Links) -> Self {
        let ways_up = (0..).zip(&topology.routes).map(|(node, routes)| {
            let onward = |route: &Option<Route>| route.filter(|it| it.next_hop != node);
            let wire = |route| Some(links.between(node, onward(route)?.next_hop));
            routes.to_producers.iter().map(wire).collect()
        });
        Self { ways_up: ways_up.collect(), ..Self::default() }
    }

    /// Carries out an `Action::Express`.
    pub fn start(&mut self, node: &mut Visit, ask: Ask) {
        let (name, interest) = (ask.name, node.stack.express(ask, node.cx));
        let producer = node.stack.producer_of(name.content).expect("a wired node has routes");
        let id = self.free.pop().unwrap_or_else(|| {
            self.trips.push(Trip {
                interest,
                producer,
                data: None,
                trail: Vec::new(),
                is_in_pit: false,
            });
            self.trips.len() as TripId - 1
        });
        let same_name = self.by_name.entry(name).or_insert(SameName { trips: 0, alone: Some(id) });
        same_name.trips += 1;
        if let Some(first) = same_name.alone.take_if(|first| *first != id) {
            let first = &mut self.trips[first as usize];
            first.is_in_pit = true;
            let passed = first.trail.iter().map(|wire| node.links.ends(*wire)[0]);
            self.pit.extend(passed.map(|passed| ((passed, name), Vec::new())));
        }
        let trip = &mut self.trips[id as usize];
        (trip.interest, trip.producer, trip.data) = (interest, producer, None);
        trip.is_in_pit = same_name.alone.is_none();
        self.on_interest(node, id);
    }

    /// The trip reaches the end of its wire. Returns that node.
    #[inline(always)]
    pub fn arrive(
        &mut self,
        id: TripId,
        now: Time,
        world: &mut World,
        links: &mut Links,
    ) -> NodeId {
        let trip = &mut self.trips[id as usize];
        let crossed = *trip.trail.last().expect("it is on a wire");
        let wire = if trip.data.is_some() { crossed.back() } else { crossed };
        let [from, to] = links.ends(wire);
        let (stack, cx) = world.visit(to, now);
        let node = &mut Visit { id: to, stack, cx, links };
        let Some(data) = &mut trip.data else {
            trip.interest.face = Face::Link(from);
            node.stack.accept(&mut trip.interest, node.cx);
            self.on_interest(node, id);
            return to;
        };
        trip.trail.pop();
        let is_taken =
            node.stack.hear_data(data, Envelope { from, hop: Hop::Wire(to), bytes: 0 }, node.cx);
        assert!(is_taken, "a round trip has lost {}", data.data.name);
        node.stack.admit(data, true, node.cx);
        if trip.is_in_pit {
            let data = *data;
            self.send_data(node, id);
            for joined in self.pit.remove(&(to, data.data.name)).into_iter().flatten() {
                self.trips[joined as usize].data = Some(data);
                self.send_data(node, joined);
            }
        } else {
            self.send_data(node, id);
        }
        to
    }

    #[inline(always)]
    fn on_interest(&mut self, node: &mut Visit, id: TripId) {
        let Trip { interest, producer, data, trail, is_in_pit } = &mut self.trips[id as usize];
        let Visit { stack, cx, links, .. } = node;
        let key = (node.id, interest.interest.name);
        if *is_in_pit && let Some(joined) = self.pit.get_mut(&key) {
            joined.push(id);
            return stack.mark_interest(&mut interest.interest, cx);
        }
        if let Some(cached) = stack.lookup(interest, cx) {
            stack.answer(interest, data.insert(cached.into()), Provider::Store, cx);
        } else if stack.is_producer() {
            stack.produce(interest, data, cx);
        } else {
            stack.mark_interest(&mut interest.interest, cx);
            if *is_in_pit {
                self.pit.insert(key, Vec::new());
            }
            let wire = self.ways_up[node.id as usize][*producer].expect("the path has been found");
            trail.push(wire);
            return self.sent.push((links.carry(wire, Kind::Interest, cx.now), id));
        }
        self.send_data(node, id);
    }

    #[inline(always)]
    fn send_data(&mut self, node: &mut Visit, id: TripId) {
        let trip = &mut self.trips[id as usize];
        let data = trip.data.as_mut().expect("it has been answered");
        if let Some(wire) = trip.trail.last() {
            node.stack.mark_data(data, node.cx);
            return self.sent.push((node.links.carry(wire.back(), Kind::Data, node.cx.now), id));
        }
        node.stack.send_data(data, Face::App, node.cx);
        self.free.push(id);
        if let Entry::Occupied(mut same_name) = self.by_name.entry(data.data.name) {
            same_name.get_mut().trips -= 1;
            if same_name.get().trips == 0 {
                same_name.remove();
            }
        }
    }
}

/// A node during one event.
pub struct Visit<'a> {
    pub id: NodeId,
    pub stack: &'a mut Stack,
    pub cx: &'a mut Context,
    pub links: &'a mut Links,
}
