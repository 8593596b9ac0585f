//! One run, as ns-3 drives it: its cues, its timers and its frames.

use std::collections::VecDeque;

use slab::Slab;
use vndn_core::Time;
use vndn_core::engine::{Action, Context, Envelope, Event, Hop, Node, NodeId, Packet, Timer};
use vndn_scenario::{Cue, Network, Result, World, catch_panic};

use crate::ffi::{Point, Setup, Step, StepKind};
use crate::frames::FrameLog;
use crate::launch::Output;
use crate::nfd::Pipeline;

const PROGRESS_REPORTS: f64 = 200.0;

enum Wake {
    Timer(Timer),
    Cue(Cue),
    Progress,
}

pub struct Run {
    pub(crate) network: Network,
    pub(crate) frames: FrameLog,
    /// One for each node when NFD forwards, and none when Rust does.
    pub(crate) pipelines: Vec<Pipeline>,
    wakes: Slab<Wake>,
    steps: VecDeque<Step>,
    output: Output,
}

impl Run {
    pub(crate) fn new(world: World, with_nfd: bool, output: Output) -> Self {
        let pipelines = if with_nfd { world.nodes.len() } else { 0 };
        Self {
            frames: FrameLog::new(Time::from_secs(world.scenario.radio.queue_delay)),
            pipelines: (0..pipelines).map(|_| Pipeline::default()).collect(),
            network: Network::new(world),
            wakes: Slab::new(),
            steps: VecDeque::new(),
            output,
        }
    }

    pub(crate) fn setup(&self) -> Setup {
        let World { scenario, seed, nodes, format, buildings, .. } = &self.network.world;
        Setup {
            nodes: nodes.len() as u32,
            seed: *seed,
            warmup: Time::from_secs(scenario.warmup).nanos(),
            end: scenario.end().nanos(),
            chunk_bytes: scenario.content.chunk_bytes,
            interest_lifetime_ms: format.interest_lifetime.millis(),
            pcap: self.output.pcap_in_progress(),
            has_buildings: buildings.is_some(),
            radio: (&scenario.radio).into(),
        }
    }

    pub(crate) fn position(&mut self, node: NodeId, now: i64) -> Point {
        let position = self.network.world.pose(node, Time::from_nanos(now)).position;
        Point { x: position.x.into(), y: position.y.into() }
    }

    pub(crate) fn building_loss_db(&self, from: Point, to: Point) -> f64 {
        let World { buildings, scenario, .. } = &self.network.world;
        let is_blocked = buildings.as_ref().is_some_and(|it| it.block(from.into(), to.into()));
        if is_blocked { scenario.radio.building_loss_db } else { 0.0 }
    }

    pub(crate) fn start(&mut self) -> Result<()> {
        catch_panic(|| {
            self.wake(0, Time::ZERO, Wake::Progress);
            self.schedule_cue();
            Ok(())
        })
    }

    pub(crate) fn next_step(&mut self) -> Step {
        self.steps.pop_front().unwrap_or(Step::new(StepKind::Done, 0))
    }

    pub(crate) fn on_timer(&mut self, node: NodeId, now: i64, token: u32) -> Result<()> {
        let now = Time::from_nanos(now);
        catch_panic(|| match self.wakes.remove(token as usize) {
            Wake::Timer(timer) => self.happen(node, now, Event::Timer(timer)),
            Wake::Cue(cue) => self.follow(now, cue),
            Wake::Progress => {
                let period = self.network.world.scenario.end() * (1.0 / PROGRESS_REPORTS);
                self.wake(0, now + period, Wake::Progress);
                self.output.progress(now)
            }
        })
    }

    pub(crate) fn on_frame(&mut self, node: NodeId, now: i64, frame: u32) -> Result<()> {
        let (envelope, packet) = self.frames.get(frame)?;
        catch_panic(|| self.happen(node, Time::from_nanos(now), Event::Heard(envelope, &packet)))
    }

    pub(crate) fn finish(&mut self, busy_s: f64) -> Result<()> {
        catch_panic(|| {
            let outcome = self.network.world.outcome(busy_s);
            self.output.finish(&self.network.world, outcome)
        })
    }

    /// Calls hooks of one node, and queues its actions as steps.
    pub(crate) fn visit<T>(
        &mut self,
        node: NodeId,
        now: i64,
        hooks: impl FnOnce(&mut Node, &mut Pipeline, &mut Context) -> Result<T>,
    ) -> Result<T> {
        catch_panic(|| {
            let now = Time::from_nanos(now);
            let (its, mut cx) = self.network.world.visit(node, now);
            let answer = hooks(its, &mut self.pipelines[node as usize], &mut cx);
            while let Some(action) = self.network.world.outbox.actions.pop_front() {
                self.queue(node, now, action);
            }
            answer
        })
    }

    /// With NFD, the event is never a packet: those come by the hooks.
    fn happen(&mut self, node: NodeId, now: Time, event: Event) -> Result<()> {
        if !self.pipelines.is_empty() {
            return self.visit(node, now.nanos(), |node, _, cx| {
                node.on_event(event, cx);
                Ok(())
            });
        }
        let mut actions = Vec::new();
        self.network.handle(node, now, event, |action| actions.push(action));
        actions.into_iter().for_each(|action| self.queue(node, now, action));
        Ok(())
    }

    fn follow(&mut self, now: Time, cue: Cue) -> Result<()> {
        let (node, event) = cue.event();
        match cue {
            _ if !self.network.world.layout.has_radio(node) => {}
            Cue::Enter(_) => self.steps.push_back(Step::new(StepKind::SwitchOn, node)),
            Cue::Leave(_) => self.steps.push_back(Step::new(StepKind::SwitchOff, node)),
            Cue::Request(..) => {}
        }
        self.happen(node, now, event)?;
        self.schedule_cue();
        Ok(())
    }

    fn schedule_cue(&mut self) {
        if let Some((at, cue)) = self.network.world.next_cue() {
            self.wake(cue.event().0, at, Wake::Cue(cue));
        }
    }

    fn queue(&mut self, node: NodeId, now: Time, action: Action) {
        let (kind, name) = match action {
            Action::WakeAt(at, timer) => return self.wake(node, at, Wake::Timer(timer)),
            Action::Send(hop, packet) => return self.send(node, now, hop, packet),
            Action::Express(name) => (StepKind::Express, name),
            Action::Withdraw(name) => (StepKind::Withdraw, name),
            Action::Insert(name) => (StepKind::Insert, name),
        };
        self.steps.push_back(Step::about(kind, node, name));
    }

    fn send(&mut self, from: NodeId, now: Time, hop: Hop, packet: Packet) {
        let sent = self.network.world.transmit(from, hop, &packet, now);
        if matches!(hop, Hop::Wire(_)) && sent.arrival.is_none() {
            return;
        }
        let step = Step {
            time: sent.arrival.map_or(-1, Time::nanos),
            bytes: sent.bytes,
            encoded_bytes: self.network.world.format.encoded_bytes(&packet) as u32,
            to: hop.addressee().map_or(-1, i64::from),
            ..Step::send(from, &packet)
        };
        let token = self.frames.add(now, Envelope { from, hop, bytes: sent.bytes }, packet);
        self.steps.push_back(Step { token, ..step });
    }

    fn wake(&mut self, node: NodeId, at: Time, wake: Wake) {
        self.steps.push_back(Step::wake(node, at, self.wakes.insert(wake)));
    }
}
