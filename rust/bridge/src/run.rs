//! One run, as ns-3 drives it: its schedule, its timers and its frames.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use vndn_core::engine::{
    self, Action, Context, Event, IncomingData, IncomingInterest, Outgoing, Stack,
};
use vndn_core::strategy::Pending;
use vndn_core::wire;
use vndn_core::{Envelope, Hop, Needs, NodeId, Packet, Time};
use vndn_links::technology::Medium;
use vndn_world::{Error, Network, Result, Scheduled, Transmission, World, catch_panic};

use crate::convert::priority_of;
use crate::frames::FrameLog;
use crate::helper::Helper;
use crate::names::Names;
use crate::output::Output;
use crate::queue::{Queue, Reason, Task};
use crate::types::{
    self, Antenna, DataHeader, Frame, InterestHeader, Point, RadioState, RadioTotals, Setup,
    Whereabouts,
};
use crate::user::UserScenario;

const PROGRESS_REPORTS: f64 = 200.0;

/// Whose scenario it is.
pub enum Source {
    /// Rust knows every node, frame and request, and so can check all that NFD says.
    Ours {
        network: Box<Network>,
        output: Output,
        has_nfd: bool,
    },
    User(Box<UserScenario>),
}

/// The packets that are passing through one node's NFD.
#[derive(Default)]
pub struct Pipeline {
    pub interest: Option<IncomingInterest>,
    pub pending: Pending,
    pub data: Option<IncomingData>,
    /// Applications get their packets in a later event, so more than one may be on its way.
    pub to_producer: VecDeque<IncomingInterest>,
    pub to_consumer: VecDeque<IncomingData>,
}

pub struct SidelinkState {
    /// Its tokens are the frames' numbers.
    pub link: Box<dyn Medium>,
    pub positions_expire: Time,
}

pub struct Run {
    pub(crate) source: Source,
    pub(crate) names: Rc<RefCell<Names>>,
    pub(crate) frames: FrameLog,
    pub(crate) queue: Queue,
    pub(crate) pipelines: FxHashMap<NodeId, Pipeline>,
    pub(crate) sidelink: Option<Box<SidelinkState>>,
}

/// Setting up.
impl Run {
    pub(crate) fn of_world(world: World, has_nfd: bool, output: Output) -> Self {
        let queue_delay = Time::from_secs(world.scenario.radio.queue_delay);
        let places = world.format.has_places_in_names.then(|| world.catalog.clone());
        let names = Names::of_ours(world.scenario.application.keys().cloned().collect(), places);
        let sidelink = world
            .medium()
            .map(|link| Box::new(SidelinkState { link, positions_expire: Time::ZERO }));
        let source = Source::Ours { network: Box::new(Network::new(world)), output, has_nfd };
        Self { sidelink, ..Self::new(Rc::new(names.into()), source, queue_delay) }
    }

    pub(crate) fn of_user() -> Self {
        let user = Box::<UserScenario>::default();
        Self::new(user.names.clone(), Source::User(user), Time::from_millis(60_000))
    }

    fn new(names: Rc<RefCell<Names>>, source: Source, queue_delay: Time) -> Self {
        Self {
            source,
            names,
            frames: FrameLog::new(queue_delay),
            queue: Queue::default(),
            pipelines: FxHashMap::default(),
            sidelink: None,
        }
    }

    pub(crate) fn setup(&self) -> Result<Setup> {
        catch_panic(|| {
            let Source::Ours { network, output, .. } = &self.source else {
                return Err(misplaced());
            };
            let World { scenario, seed, nodes, buildings, needs, .. } = &network.world;
            Ok(Setup {
                nodes: nodes.len() as u32,
                seed: *seed,
                warmup: Time::from_secs(scenario.warmup).nanos(),
                end: scenario.end().nanos(),
                prefixes: self
                    .names
                    .borrow()
                    .prefixes()
                    .map(|it| String::from_utf8_lossy(it).into())
                    .collect(),
                pcap: output.pcap_in_progress(),
                has_own_loss: buildings.is_some() || !scenario.radio.is_plain(),
                follows_receptions: network.world.has_processing()
                    || network.world.follows_frames(),
                follows_transmissions: needs.contains(Needs::RADIO)
                    || network.world.follows_frames(),
                needs_radio_state: needs.contains(Needs::RADIO),
                has_sidelink: self.sidelink.is_some(),
                radio: (&scenario.radio).into(),
            })
        })
    }

    pub(crate) fn start(&mut self) -> Result<()> {
        catch_panic(|| {
            self.queue.wake(0, Time::ZERO, Reason::Progress);
            self.schedule_sample()?;
            self.schedule_next()
        })
    }

    pub(crate) fn sample(
        &mut self,
        now: i64,
        RadioTotals { busy_s, airtime_s }: RadioTotals,
        pit_entries: usize,
    ) -> Result<()> {
        catch_panic(|| {
            let (now, totals) =
                (Time::from_nanos(now), vndn_world::RadioTotals { busy_s, airtime_s });
            match &mut self.source {
                Source::Ours { network, has_nfd: true, .. } => {
                    network.world.sample(now, totals, pit_entries)
                }
                Source::Ours { network, .. } => network.sample(now, totals),
                Source::User(_) => return Err(misplaced()),
            }
            self.schedule_sample()
        })
    }

    fn schedule_sample(&mut self) -> Result<()> {
        let at = self.world()?.next_sample();
        if at < Time::MAX {
            self.queue.wake(0, at, Reason::Sample);
        }
        Ok(())
    }

    pub(crate) fn finish(&mut self, RadioTotals { busy_s, airtime_s }: RadioTotals) -> Result<()> {
        catch_panic(|| {
            let Source::Ours { network, output, .. } = &mut self.source else {
                return Err(misplaced());
            };
            let outcome = network.world.outcome(vndn_world::RadioTotals { busy_s, airtime_s })?;
            output.finish(&network.world, outcome)
        })
    }

    pub(crate) fn add_face(
        &mut self,
        helper: &Helper,
        node: NodeId,
        now: i64,
        seed: u64,
        rate_bps: u64,
    ) -> Result<bool> {
        catch_panic(|| {
            // ndnSIM's helpers run the simulator for no time at all, before the stores are there.
            self.queue.wake(
                node,
                Time::from_nanos(now + 1),
                Reason::Scheduled(Scheduled::Enter(node)),
            );
            Ok(self.user()?.add_face(helper, node, seed, rate_bps)?.contains(Needs::RADIO))
        })
    }

    pub(crate) fn add_store(
        &mut self,
        helper: &Helper,
        node: NodeId,
        seed: u64,
        nfd_limit: u32,
    ) -> Result<bool> {
        catch_panic(|| self.user()?.add_store(helper, node, seed, nfd_limit))
    }
}

/// Where nodes are.
impl Run {
    pub(crate) fn antenna(&mut self, node: NodeId, now: i64) -> Result<Antenna> {
        catch_panic(|| {
            let antenna = self.world()?.antenna(node, Time::from_nanos(now));
            let position = Point { x: antenna.position.x.into(), y: antenna.position.y.into() };
            Ok(Antenna { position, z: antenna.z_m.into() })
        })
    }

    pub(crate) fn loss_db(&mut self, from: NodeId, to: NodeId, now: i64) -> Result<f64> {
        catch_panic(|| Ok(self.world()?.loss_db([from, to], Time::from_nanos(now))))
    }

    pub(crate) fn move_to(&mut self, whereabouts: Whereabouts) -> Result<()> {
        catch_panic(|| self.user().map(|user| user.move_to(whereabouts)))
    }

    pub(crate) fn set_radio_state(
        &mut self,
        RadioState { is_busy, signal_dbm, busy }: RadioState,
    ) -> Result<()> {
        self.context().radio = engine::RadioState {
            is_busy,
            signal_mw: libm::pow(10.0, signal_dbm / 10.0) as f32,
            busy: Time::from_nanos(busy),
        };
        Ok(())
    }
}

/// Events.
impl Run {
    pub(crate) fn on_timer(&mut self, node: NodeId, now: i64, token: u32) -> Result<()> {
        let now = Time::from_nanos(now);
        catch_panic(|| match self.queue.take_reason(node, token) {
            Reason::Alarm(alarm) => self.happen(node, now, Event::Alarm(alarm)),
            Reason::Scheduled(scheduled) => self.follow(now, scheduled),
            Reason::Start => self.happen(node, now, Event::Start),
            Reason::Expiry(deadline) => {
                self.user()?.expire(node, deadline);
                self.watch_expiry(node);
                Ok(())
            }
            Reason::Sample => {
                self.queue.push(node, Task::Sample);
                Ok(())
            }
            Reason::Progress => {
                let Source::Ours { network, output, .. } = &self.source else {
                    return Err(misplaced());
                };
                let period = network.world.scenario.end() * (1.0 / PROGRESS_REPORTS);
                self.queue.wake(0, now + period, Reason::Progress);
                output.progress(now)
            }
        })
    }

    pub(crate) fn hear(&mut self, node: NodeId, now: i64, frame: u32) -> Result<i64> {
        catch_panic(|| {
            let Source::Ours { network, .. } = &mut self.source else { return Err(misplaced()) };
            let (sent, envelope, packet) = self.frames.find(frame)?;
            network.world.tell_heard(node, *envelope, packet, *sent);
            let acts = network.world.hear(node, packet, Time::from_nanos(now));
            Ok(acts.map_or(-1, Time::nanos))
        })
    }

    pub(crate) fn on_frame(&mut self, node: NodeId, now: i64, frame: u32) -> Result<()> {
        catch_panic(|| {
            let (envelope, packet) = self.frames.get(frame)?;
            self.happen(node, Time::from_nanos(now), Event::Heard(envelope, &packet))
        })
    }

    pub(crate) fn on_transmitted(&mut self, node: NodeId, now: i64, frame: u32) -> Result<()> {
        catch_panic(|| {
            let (now, (sent, envelope, packet)) =
                (Time::from_nanos(now), self.frames.find(frame)?.clone());
            if let Source::Ours { network, .. } = &mut self.source {
                network.world.tell_attempt(envelope, &packet, sent, now);
                if !network.world.needs.contains(Needs::RADIO) {
                    return Ok(());
                }
            }
            self.happen(node, now, Event::Transmitted(envelope.hop, &packet))
        })
    }

    /// Calls hooks of one node, and queues its actions.
    pub(crate) fn visit<T>(
        &mut self,
        node: NodeId,
        now: i64,
        hooks: impl FnOnce(&mut Stack, &mut Pipeline, &mut Context) -> Result<T>,
    ) -> Result<T> {
        catch_panic(|| {
            let now = Time::from_nanos(now);
            let (stack, cx) = match &mut self.source {
                Source::Ours { network, .. } => network.world.visit(node, now),
                Source::User(user) => user.visit(node, now),
            };
            let answer = hooks(stack, self.pipelines.entry(node).or_default(), cx);
            let mut actions = Vec::new();
            while let Some(action) = cx.actions.pop_front() {
                match action {
                    Action::Send(frame) if stack.queues(&frame) => stack.enqueue(frame, cx),
                    other => actions.push(other),
                }
            }
            actions.into_iter().for_each(|action| self.enqueue(node, now, action));
            self.watch_expiry(node);
            answer
        })
    }

    /// With NFD, the event is never an Interest or a Data: those come by the hooks.
    pub(crate) fn happen(&mut self, node: NodeId, now: Time, event: Event) -> Result<()> {
        let Source::Ours { network, has_nfd: false, .. } = &mut self.source else {
            return self.visit(node, now.nanos(), |stack, _, cx| {
                stack.on_event(event, cx);
                Ok(())
            });
        };
        let mut actions = Vec::new();
        network.handle(node, now, event, |action| actions.push(action));
        actions.into_iter().for_each(|action| self.enqueue(node, now, action));
        Ok(())
    }

    fn follow(&mut self, now: Time, scheduled: Scheduled) -> Result<()> {
        let Some((node, event)) = scheduled.event() else { return self.schedule_next() };
        let Source::Ours { network, .. } = &self.source else {
            return self.happen(node, now, event);
        };
        if network.world.layout.has_radio(node) && !matches!(scheduled, Scheduled::Request(..)) {
            self.queue.push(node, Task::Switch(matches!(scheduled, Scheduled::Enter(_))));
        }
        self.happen(node, now, event)?;
        self.schedule_next()
    }

    fn schedule_next(&mut self) -> Result<()> {
        if let Some((at, scheduled)) = self.world()?.next_scheduled() {
            self.queue.wake(
                scheduled.event().map_or(0, |it| it.0),
                at,
                Reason::Scheduled(scheduled),
            );
        }
        Ok(())
    }

    /// Among faces that are not ours, NFD searches its store before we hear of the Interest. So
    /// copies go by a timer, a nanosecond early to come before any Interest at that very instant.
    fn watch_expiry(&mut self, node: NodeId) {
        if let Source::User(user) = &mut self.source
            && let Some(deadline) = user.new_deadline(node)
        {
            self.queue.wake(node, deadline - Time::from_nanos(1), Reason::Expiry(deadline));
        }
    }

    fn enqueue(&mut self, node: NodeId, now: Time, action: Action) {
        let task = match action {
            Action::WakeAt(at, alarm) => return self.queue.wake(node, at, Reason::Alarm(alarm)),
            Action::Send(frame) => return self.send(node, now, frame),
            Action::Express(ask) => Task::Express(ask),
            Action::Publish(name) => Task::Publish(name),
            Action::Take(interest) => Task::Take(*interest),
            Action::Withdraw(name) => Task::Withdraw(name),
            Action::Insert(data) => Task::Insert((&*data).into()),
        };
        self.queue.push(node, task);
    }

    fn send(&mut self, from: NodeId, now: Time, frame: Outgoing) {
        let (Transmission { bytes, arrival, category }, encoded_bytes) = match &mut self.source {
            Source::Ours { network, .. } => {
                let world = &mut network.world;
                let encoded_bytes = world.format.encoded_bytes(&frame.packet, &world.cx.payloads);
                (world.transmit(from, &frame, now), encoded_bytes as u32)
            }
            Source::User(user) if user.can_send(from) => {
                (Transmission { category: user.category_of(&frame), ..Transmission::default() }, 0)
            }
            Source::User(_) => return,
        };
        let Outgoing { hop, packet, least_bytes, .. } = frame;
        // A wire whose queue is full has dropped it.
        if arrival.is_some() || !matches!(hop, Hop::Wire(_)) {
            let id = self.frames.add(now, Envelope { from, hop, bytes }, (*packet).clone());
            let arrival = arrival.unwrap_or_default().nanos();
            let data_hops =
                if let Packet::Data(data) = &*packet { data.path.hops.unwrap_or(0) } else { 0 };
            let frame = Frame {
                id,
                from,
                hop: hop.into(),
                arrival,
                encoded_bytes,
                least_bytes,
                data_hops,
                priority: priority_of(category),
            };
            self.queue.push(from, Task::Send(frame, *packet));
        }
    }

    pub(crate) fn context(&mut self) -> &mut Context {
        match &mut self.source {
            Source::Ours { network, .. } => &mut network.world.cx,
            Source::User(user) => &mut user.cx,
        }
    }

    pub(crate) fn is_ours(&self) -> bool {
        matches!(self.source, Source::Ours { .. })
    }

    pub(crate) fn world(&mut self) -> Result<&mut World> {
        if let Source::Ours { network, .. } = &mut self.source {
            Ok(&mut network.world)
        } else {
            Err(misplaced())
        }
    }

    pub(crate) fn user(&mut self) -> Result<&mut UserScenario> {
        if let Source::User(user) = &mut self.source { Ok(user) } else { Err(misplaced()) }
    }
}

/// Actions.
impl Run {
    pub(crate) fn has_actions(&self) -> Result<bool> {
        Ok(!self.queue.is_empty())
    }

    pub(crate) fn next_action(&mut self, action: &mut types::Action) -> Result<bool> {
        Ok(self.queue.next().map(|next| *action = next).is_some())
    }

    pub(crate) fn wake(&self) -> Result<types::Wake> {
        if let Some(Task::Wake(wake)) = self.queue.current { Ok(wake) } else { Err(misplaced()) }
    }

    pub(crate) fn frame(&self) -> Result<Frame> {
        if let Some(Task::Send(frame, _)) = self.queue.current {
            Ok(frame)
        } else {
            Err(misplaced())
        }
    }

    pub(crate) fn frame_header(&self, into: &mut Vec<u8>) -> Result<()> {
        let Some(Task::Send(_, packet)) = &self.queue.current else { return Err(misplaced()) };
        into.clear();
        catch_panic(|| Ok(wire::encode_fields(packet))).map(|header| into.extend(header))
    }

    pub(crate) fn interest(&self) -> Result<InterestHeader> {
        match &self.queue.current {
            Some(Task::Send(_, Packet::Interest(interest))) => Ok(interest.into()),
            _ => Err(misplaced()),
        }
    }

    pub(crate) fn data(&self) -> Result<DataHeader> {
        match &self.queue.current {
            Some(Task::Send(_, Packet::Data(data))) => Ok(data.into()),
            Some(Task::Insert(header)) => Ok(*header),
            _ => Err(misplaced()),
        }
    }

    pub(crate) fn name(&self) -> Result<types::Name> {
        match self.queue.current {
            Some(Task::Withdraw(name)) => Ok(name.into()),
            _ => Err(misplaced()),
        }
    }
}

pub fn misplaced() -> Error {
    Error::Run("vndn's C++ has asked for something that has no meaning here".into())
}
