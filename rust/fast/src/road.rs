//! A run with vehicles and a radio.

use vndn_core::Time;
use vndn_core::engine::{Action, Event, Face, Metrics, NodeId, Packet, Timer, wire};
use vndn_scenario::{Cue, Network};

use crate::queue::Queue;
use crate::radio::{Frame, Radio};

/// The radio's copy of the positions is this old at most: 2.5 m at 90 km/h, half of it either way.
const POSITION_PERIOD: Time = Time::from_millis(100);

struct Run {
    network: Network,
    radio: Radio<Packet>,
    timers: Queue<(NodeId, Timer)>,
    format: wire::Format,
    positions_expire: Time,
}

pub fn run(network: Network, progress: &mut dyn FnMut(Time)) -> Metrics {
    let world = &network.world;
    let (end, warmup) = (world.scenario.end(), Time::from_secs(world.scenario.warmup));
    let mut run = Run {
        radio: Radio::new(&world.scenario.radio, world.nodes.len(), world.seed, warmup..end),
        format: world.scenario.wire_format(),
        timers: Queue::default(),
        positions_expire: Time::ZERO,
        network,
    };
    let mut cue = run.network.world.next_cue();
    let mut receivers = Vec::new();
    loop {
        let cue_at = cue.map_or(end, |(at, _)| at);
        let timer_at = run.timers.next_time().unwrap_or(end).min(cue_at);
        if let Some(now) = run.radio.next_time().filter(|&at| at < timer_at) {
            if now >= run.positions_expire {
                run.move_vehicles(now);
                progress(now);
            }
            if let Some(frame) = run.radio.step(&mut receivers) {
                for &node in &receivers {
                    run.handle(node, now, Event::Heard(Face::Radio, &frame.payload));
                }
            }
        } else if timer_at < cue_at
            && let Some((now, (node, timer))) = run.timers.pop()
        {
            run.handle(node, now, Event::Timer(timer));
        } else if let Some((now, current)) = cue {
            run.follow(now, current);
            cue = run.network.world.next_cue();
        } else {
            return run.network.world.metrics(Some(run.radio.busy_s()));
        }
    }
}

impl Run {
    fn follow(&mut self, now: Time, cue: Cue) {
        match cue {
            Cue::Request(node, content) => self.handle(node, now, Event::Request(content)),
            Cue::Enter(node) => {
                self.radio.switch_on(node);
                self.positions_expire = now;
            }
            Cue::Leave(node) => {
                self.radio.switch_off(node);
                self.network.world.nodes[node as usize].leave();
            }
        }
    }

    fn move_vehicles(&mut self, now: Time) {
        self.positions_expire = now + POSITION_PERIOD;
        let (world, midway) = (&mut self.network.world, now + POSITION_PERIOD * 0.5);
        self.radio.place(|node| world.pose(node, midway).position);
    }

    fn handle(&mut self, node: NodeId, now: Time, event: Event) {
        self.network.handle(node, now, event, |action| match action {
            Action::WakeAt(at, timer) => self.timers.push(at, (node, timer)),
            Action::Send(_, payload) => {
                let bytes = self.format.bytes(&payload);
                self.radio.send(Frame { from: node, to: None, bytes, payload }, now);
            }
            _ => {}
        });
    }
}
