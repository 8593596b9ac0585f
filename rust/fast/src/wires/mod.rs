//! A run on a wired topology.

mod round_trips;

use vndn_core::engine::{Action, Alarm, Event, Outgoing};
use vndn_core::{Envelope, Hop, NodeId, Packet, Time};
use vndn_links::wires::traffic::{Kind, Links};
use vndn_world::{Network, Outcome, RadioTotals, Result, Scheduled, World};

use self::round_trips::{RoundTrips, TripId, Visit};
use crate::queue::Queue;

const REQUESTS_A_REPORT: u64 = 1024;

enum Due {
    Arrival { from: NodeId, to: NodeId, packet: Box<Packet> },
    Alarm(NodeId, Alarm),
    Trip(TripId),
}

struct Run {
    network: Network,
    links: Links,
    queue: Queue<Due>,
    /// In place of the nodes' forwarders, where they give the same results.
    trips: Option<RoundTrips>,
    /// The links count for the whole network, and the recorder for groups and the log.
    is_detailed: bool,
}

pub fn run(network: Network, progress: &mut dyn FnMut(Time)) -> Result<Outcome> {
    let scenario = network.world.scenario.clone();
    let end = scenario.end();
    let mut sample_at = network.world.next_sample();
    let is_detailed = !scenario.group.is_empty() || sample_at < Time::MAX;
    let topology = network.world.layout.topology().expect("the scenario is wired");
    let links = Links::new(topology, Time::from_secs(scenario.warmup));
    let trips = (!is_detailed && has_only_round_trips(&network.world))
        .then(|| RoundTrips::new(topology, &links));
    let mut run = Run { network, links, queue: Queue::default(), trips, is_detailed };
    let mut scheduled = run.network.world.next_scheduled();
    let mut requests = 0_u64;
    loop {
        let scheduled_at = scheduled.map_or(end, |(at, _)| at);
        run.follow_trips(scheduled_at);
        let due_at = run.queue.next_time().unwrap_or(end);
        while sample_at <= due_at.min(scheduled_at) {
            run.network.sample(sample_at, RadioTotals::default());
            sample_at = run.network.world.next_sample();
        }
        if due_at < scheduled_at {
            run.take_due();
            continue;
        }
        let Some((at, current)) = scheduled else { break };
        scheduled = run.network.world.next_scheduled();
        if let Scheduled::Request(node, content) = current {
            if requests.is_multiple_of(REQUESTS_A_REPORT) {
                progress(at);
            }
            requests += 1;
            run.handle(node, at, Event::Request(content));
        } else if let Scheduled::Enter(node) = current {
            run.handle(node, at, Event::Start);
        }
    }
    let Run { mut network, links, .. } = run;
    network.sample(end, RadioTotals::default());
    let mut outcome = network.world.outcome(RadioTotals::default())?;
    let groups = outcome.groups.values_mut().map(|group| &mut group.metrics);
    for metrics in groups.chain([&mut outcome.metrics]) {
        // Wires have no bit rate, so no packet on them has a size.
        ["data_bytes_mean", "control_bytes"].iter().for_each(|name| metrics.unset(name));
    }
    links.report(&scenario.wired, end, &mut outcome.metrics);
    Ok(outcome)
}

/// Whether each Interest takes the shortest path, and brings its Data back.
fn has_only_round_trips(world: &World) -> bool {
    world.schemes.strategy.terms.only_follows_routes
        && !world.scenario.consistency.is_on()
        && world.scenario.application.is_empty()
        && !world.scenario.drops_data()
}

impl Run {
    fn take_due(&mut self) {
        match self.queue.pop() {
            Some((now, Due::Arrival { from, to, packet })) => {
                let envelope = Envelope { from, hop: Hop::Wire(to), bytes: 0 };
                self.handle(to, now, Event::Heard(envelope, &packet));
                self.network.world.cx.recycle(packet);
            }
            Some((now, Due::Alarm(node, alarm))) => self.handle(node, now, Event::Alarm(alarm)),
            Some((now, Due::Trip(trip))) => self.advance(trip, now),
            None => {}
        }
    }

    fn handle(&mut self, node: NodeId, now: Time, event: Event) {
        if self.trips.is_some() {
            let (stack, cx) = self.network.world.visit(node, now);
            stack.on_event(event, cx);
            return self.carry_out_actions(node, now);
        }
        let mut sent = Vec::new();
        self.network.handle(node, now, event, |action| {
            let copy = match &action {
                Action::Send(frame) if self.is_detailed => {
                    Some((frame.hop, (*frame.packet).clone()))
                }
                _ => None,
            };
            let arrival = schedule(action, node, now, &mut self.links, &mut self.queue);
            sent.extend(copy.map(|it| (it, arrival)));
        });
        let world = &mut self.network.world;
        for ((hop, packet), arrival) in sent {
            world.cx.recorder.sent(now, &packet, 0);
            if world.follows_frames() {
                let bytes = world.format.encoded_bytes(&packet, &world.cx.payloads) as u32;
                world.tell_sent(Envelope { from: node, hop, bytes }, &packet, now, arrival);
            }
        }
    }

    /// A lone trip goes on past the queue, for as long as nothing else comes first.
    #[inline]
    fn follow_trips(&mut self, scheduled_at: Time) {
        while let Some(trips) = &mut self.trips {
            if let [(at, trip)] = trips.sent[..]
                && at < scheduled_at
                && self.queue.next_time().is_none_or(|other| at < other)
            {
                trips.sent.clear();
                self.advance(trip, at);
            } else {
                trips.sent.iter().for_each(|&(at, trip)| self.queue.push(at, Due::Trip(trip)));
                return trips.sent.clear();
            }
        }
    }

    #[inline(always)]
    fn advance(&mut self, trip: TripId, now: Time) {
        let Some(trips) = &mut self.trips else { return };
        let node = trips.arrive(trip, now, &mut self.network.world, &mut self.links);
        self.network.world.cx.evicted.clear();
        if !self.network.world.cx.actions.is_empty() {
            self.carry_out_actions(node, now);
        }
    }

    fn carry_out_actions(&mut self, id: NodeId, now: Time) {
        let Self { network: Network { world, .. }, links, queue, trips: Some(trips), .. } = self
        else {
            return;
        };
        let (stack, cx) = (&mut world.nodes[id as usize], &mut world.cx);
        while let Some(action) = cx.actions.pop_front() {
            match action {
                Action::Express(ask) => trips.start(&mut Visit { id, stack, cx, links }, ask),
                _ => _ = schedule(action, id, now, links, queue),
            }
        }
    }
}

/// Returns when the packet arrives, if the action sends one.
fn schedule(
    action: Action,
    from: NodeId,
    now: Time,
    links: &mut Links,
    queue: &mut Queue<Due>,
) -> Option<Time> {
    match action {
        Action::WakeAt(at, alarm) => queue.push(at, Due::Alarm(from, alarm)),
        Action::Send(Outgoing { hop: Hop::Wire(to), packet, .. }) => {
            let at = links.carry(links.between(from, to), Kind::of(&packet), now);
            queue.push(at, Due::Arrival { from, to, packet });
            return Some(at);
        }
        Action::Send(_) => panic!("a scheme sends on the radio, and a wired topology has none"),
        _ => {}
    }
    None
}
