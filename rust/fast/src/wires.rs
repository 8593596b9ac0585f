//! A run on a wired topology. Links delay packets, and neither lose nor queue them.

use vndn_core::Time;
use vndn_core::engine::{Action, Event, Face, Metrics, NodeId, Packet, Timer};
use vndn_scenario::topology::{Link, Role};
use vndn_scenario::{Cue, Layout, Network};

use crate::queue::Queue;

enum Due {
    Arrival { from: NodeId, packet: Packet },
    Timer(Timer),
}

/// One direction of a link.
struct Wire {
    link: Link,
    internal: bool,
    bytes: u64,
}

pub fn run(mut network: Network, progress: &mut dyn FnMut(Time)) -> Metrics {
    let scenario = network.world.scenario.clone();
    let (warmup, end) = (Time::from_secs(scenario.warmup), scenario.end());
    let mut wires = wires(&network.world.layout);
    let mut queue: Queue<(NodeId, Due)> = Queue::default();
    let mut cue = network.world.next_cue();
    let mut next_report = Time::ZERO;
    loop {
        let cue_at = cue.map_or(end, |(at, _)| at);
        let due = if queue.next_time().is_some_and(|at| at < cue_at) { queue.pop() } else { None };
        let (now, node, event) = match (&due, cue) {
            (Some((at, (node, Due::Arrival { from, packet }))), _) => {
                (*at, *node, Event::Heard(Face::Link(*from), packet))
            }
            (Some((at, (node, Due::Timer(timer)))), _) => (*at, *node, Event::Timer(*timer)),
            (None, Some((at, current))) => {
                cue = network.world.next_cue();
                if at >= next_report {
                    progress(at);
                    next_report = at + end * 0.01;
                }
                let Cue::Request(node, content) = current else { continue };
                (at, node, Event::Request(content))
            }
            (None, None) => break,
        };
        network.handle(node, now, event, |action| match action {
            Action::WakeAt(at, timer) => queue.push(at, (node, Due::Timer(timer))),
            Action::Send(Face::Link(to), packet) => {
                let wires = &mut wires[node as usize];
                let index = wires.partition_point(|wire| wire.link.to < to);
                let wire = &mut wires[index];
                if now >= warmup {
                    wire.bytes += u64::from(match packet {
                        Packet::Interest(_) => scenario.wired.interest_bytes,
                        Packet::Data(_) => scenario.wired.data_bytes,
                    });
                }
                queue.push(now + wire.link.delay, (to, Due::Arrival { from: node, packet }));
            }
            _ => {}
        });
    }
    let used = || wires.iter().flatten().filter(|wire| wire.internal && wire.bytes > 0);
    let bytes_per_s = used().map(|wire| wire.bytes as f64).sum::<f64>() / (end - warmup).secs();
    let link_load = (used().count() > 0).then(|| bytes_per_s / used().count() as f64);
    Metrics { link_load, ..network.world.metrics(None) }
}

fn wires(layout: &Layout) -> Vec<Vec<Wire>> {
    let Layout::Wired(topology) = layout else { return Vec::new() };
    let inside = |node: NodeId| topology.roles[node as usize] != Role::Producer;
    let of_node = |(from, links): (NodeId, &Vec<Link>)| {
        let wire =
            |&link: &Link| Wire { link, internal: inside(from) && inside(link.to), bytes: 0 };
        links.iter().map(wire).collect()
    };
    (0..).zip(&topology.links).map(of_node).collect()
}
