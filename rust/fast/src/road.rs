//! A run with vehicles and a radio.

use vndn_core::engine::{Action, Alarm, Event, Outgoing, RadioState};
use vndn_core::{Envelope, Hop, Needs, NodeId, Packet, Time};
use vndn_world::{Network, Outcome, POSITION_PERIOD, Result, Scheduled};

use crate::hearings::{Hearing, Hearings};
use crate::medium::Shared;
use crate::queue::Queue;
use crate::radio::{Frame, Medium, Radio};

enum Due {
    Alarm(Alarm),
    /// Over a wire, or the cellular link.
    Arrival(Envelope, Box<Packet>),
    /// The node has verified a Data, which it has heard at this power.
    Verified(Box<(Envelope, Packet, f32)>),
}

struct Run<M> {
    network: Network,
    radio: M,
    queue: Queue<(NodeId, Due)>,
    hearings: Hearings,
    /// Scratch: what the current event has sent.
    sent: Vec<Outgoing>,
    positions_expire: Time,
    tells_radio_state: bool,
    has_processing: bool,
    follows_frames: bool,
}

pub fn run(network: Network, progress: &mut dyn FnMut(Time)) -> Result<Outcome> {
    let world = &network.world;
    if let Some(link) = world.medium() {
        return run_over(Shared::new(link, world.nodes.len()), network, progress);
    }
    let radio = Radio::new(
        &world.scenario.radio,
        world.buildings.clone(),
        world.nodes.len(),
        world.seed,
        Time::from_secs(world.scenario.warmup)..world.scenario.end(),
    );
    run_over(radio, network, progress)
}

#[inline(never)]
fn run_over(
    radio: impl Medium<Box<Packet>>,
    network: Network,
    progress: &mut dyn FnMut(Time),
) -> Result<Outcome> {
    let (world, end) = (&network.world, network.world.scenario.end());
    let mut run = Run {
        radio,
        queue: Queue::default(),
        hearings: Hearings::default(),
        sent: Vec::new(),
        positions_expire: Time::ZERO,
        tells_radio_state: world.needs.contains(Needs::RADIO),
        has_processing: world.has_processing(),
        follows_frames: world.follows_frames(),
        network,
    };
    let mut scheduled = run.network.world.next_scheduled();
    let mut receivers = Vec::new();
    let mut sample_at = run.network.world.next_sample();
    loop {
        let scheduled_at = scheduled.map_or(end, |(at, _)| at);
        let due_at =
            run.queue.next_time().unwrap_or(end).min(scheduled_at).min(run.hearings.next_time());
        let on_radio = run.radio.next_time().filter(|&at| at < due_at);
        if sample_at <= on_radio.unwrap_or(due_at) {
            run.network.sample(sample_at, run.radio.totals(sample_at));
            sample_at = run.network.world.next_sample();
        } else if let Some(now) = on_radio {
            if now >= run.positions_expire {
                run.move_vehicles(now);
                progress(now);
            }
            if let Some((frame, sent)) = run.radio.step(&mut receivers) {
                run.end_frame(frame, sent, &receivers, now);
            }
        } else if due_at < scheduled_at && due_at == run.hearings.next_time() {
            run.act_together(due_at);
        } else if due_at < scheduled_at
            && let Some((now, (node, due))) = run.queue.pop()
        {
            match due {
                Due::Alarm(alarm) => run.handle(node, now, Event::Alarm(alarm)),
                Due::Arrival(envelope, packet) => {
                    run.handle(node, now, Event::Heard(envelope, &packet))
                }
                Due::Verified(data) => run.act((node, data.2), now, Event::Heard(data.0, &data.1)),
            }
        } else if let Some((now, current)) = scheduled {
            run.follow(now, current);
            scheduled = run.network.world.next_scheduled();
        } else {
            run.network.sample(end, run.radio.totals(end));
            return run.network.world.outcome(run.radio.totals(end));
        }
    }
}

impl<M: Medium<Box<Packet>>> Run<M> {
    fn follow(&mut self, now: Time, scheduled: Scheduled) {
        match scheduled {
            Scheduled::Enter(node) if self.network.world.layout.has_radio(node) => {
                self.radio.switch(node, true, now);
                self.positions_expire = now;
            }
            Scheduled::Leave(node) => self.radio.switch(node, false, now),
            Scheduled::Enter(_) | Scheduled::Request(..) | Scheduled::Step => {}
        }
        if let Some((node, event)) = scheduled.event() {
            self.handle(node, now, event);
        }
    }

    #[inline]
    fn end_frame(
        &mut self,
        frame: Frame<Box<Packet>>,
        sent: Time,
        receivers: &[NodeId],
        now: Time,
    ) {
        let Frame { from, to, bytes, payload, .. } = frame;
        let envelope = Envelope { from, hop: to.map_or(Hop::Broadcast, Hop::Unicast), bytes };
        if self.follows_frames {
            self.tell_observers(envelope, &payload, receivers, sent, now);
        }
        if !self.has_processing {
            for &node in receivers {
                self.handle(node, now, Event::Heard(envelope, &payload));
            }
        }
        if self.tells_radio_state {
            self.handle(from, now, Event::Transmitted(envelope.hop, &payload));
        }
        if self.has_processing {
            self.process(envelope, payload, receivers, now);
        } else {
            self.network.world.cx.recycle(payload);
        }
    }

    #[cold]
    fn tell_observers(
        &mut self,
        envelope: Envelope,
        packet: &Packet,
        receivers: &[NodeId],
        sent: Time,
        now: Time,
    ) {
        let world = &mut self.network.world;
        world.tell_attempt(envelope, packet, sent, now);
        receivers.iter().for_each(|&node| world.tell_heard(node, envelope, packet, sent));
    }

    /// The nodes that take the usual time share one event.
    #[inline(never)]
    fn process(
        &mut self,
        envelope: Envelope,
        packet: Box<Packet>,
        receivers: &[NodeId],
        now: Time,
    ) {
        let (usual, before) = (self.network.world.usual_end(now), self.hearings.hearers.len());
        for &node in receivers {
            let signal_mw = self.radio.signal_mw(node);
            match self.network.world.hear(node, &packet, now) {
                Some(at) if at == usual => self.hearings.hearers.push_back((node, signal_mw)),
                Some(at) => self.queue.push(
                    at,
                    (node, Due::Verified(Box::new((envelope, (*packet).clone(), signal_mw)))),
                ),
                None => {}
            }
        }
        let hearers = self.hearings.hearers.len() - before;
        self.hearings.frames.push_back(Hearing { at: usual, envelope, packet, hearers });
    }

    #[inline(never)]
    fn act_together(&mut self, now: Time) {
        let Some(Hearing { envelope, packet, hearers, .. }) = self.hearings.frames.pop_front()
        else {
            return;
        };
        for _ in 0..hearers {
            if let Some(hearer) = self.hearings.hearers.pop_front() {
                self.act(hearer, now, Event::Heard(envelope, &packet));
            }
        }
        self.network.world.cx.recycle(packet);
    }

    /// Unless the node has left since it heard the frame.
    #[inline]
    fn act(&mut self, (node, signal_mw): (NodeId, f32), now: Time, event: Event) {
        if self.radio.is_on(node) {
            if self.tells_radio_state {
                self.network.world.cx.radio =
                    RadioState { signal_mw, ..self.radio.state(node, now) };
            }
            self.deliver(node, now, event);
        }
    }

    fn move_vehicles(&mut self, now: Time) {
        self.positions_expire = now + POSITION_PERIOD;
        let (world, midway) = (&mut self.network.world, now + POSITION_PERIOD * 0.5);
        self.radio.place(now, |node| world.end_of(node, midway));
    }

    fn handle(&mut self, node: NodeId, now: Time, event: Event) {
        if self.tells_radio_state {
            self.network.world.cx.radio = self.radio.state(node, now);
        }
        self.deliver(node, now, event);
    }

    #[inline(always)]
    fn deliver(&mut self, node: NodeId, now: Time, event: Event) {
        self.network.handle(node, now, event, |action| match action {
            Action::WakeAt(at, alarm) => self.queue.push(at, (node, Due::Alarm(alarm))),
            Action::Send(frame) => self.sent.push(frame),
            _ => {}
        });
        if !self.sent.is_empty() {
            self.transmit(node, now);
        }
    }

    fn transmit(&mut self, from: NodeId, now: Time) {
        for frame in self.sent.drain(..) {
            let sent = self.network.world.transmit(from, &frame, now);
            let (hop, payload, bytes) = (frame.hop, frame.packet, sent.bytes);
            match (hop, sent.arrival) {
                (Hop::Wire(to), Some(at)) => {
                    self.queue.push(at, (to, Due::Arrival(Envelope { from, hop, bytes }, payload)))
                }
                (Hop::Wire(_), None) => {}
                _ => self.radio.send(
                    Frame { from, to: hop.addressee(), bytes, category: sent.category, payload },
                    now,
                ),
            }
        }
    }
}
