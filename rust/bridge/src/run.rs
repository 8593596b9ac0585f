//! One run, as ns-3 drives it: its cues, its timers and its frames.

use std::collections::VecDeque;

use slab::Slab;
use vndn_core::Time;
use vndn_core::engine::{Action, Context, Event, Face, Node, NodeId, Packet, Timer};
use vndn_scenario::settings::{Fading, Radio};
use vndn_scenario::{Cue, Network, Result, World, catch_panic};

use crate::ffi::{self, Point, RadioSettings, Setup, Step, StepKind};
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
        let World { scenario, seed, nodes, .. } = &self.network.world;
        Setup {
            nodes: nodes.len() as u32,
            seed: *seed,
            warmup: Time::from_secs(scenario.warmup).nanos(),
            end: scenario.end().nanos(),
            chunk_bytes: scenario.content.chunk_bytes,
            interest_lifetime_ms: scenario.wire_format().interest_lifetime.millis(),
            pcap: self.output.pcap_in_progress(),
            radio: radio_settings(&scenario.radio),
        }
    }

    pub(crate) fn position(&mut self, node: NodeId, now: i64) -> Point {
        let position = self.network.world.pose(node, Time::from_nanos(now)).position;
        Point { x: position.x.into(), y: position.y.into() }
    }

    pub(crate) fn start(&mut self) -> Result<()> {
        catch_panic(|| {
            self.wake(0, Time::ZERO, Wake::Progress);
            self.schedule_cue();
            Ok(())
        })
    }

    pub(crate) fn next_step(&mut self) -> Step {
        self.steps.pop_front().unwrap_or(step(StepKind::Done, 0))
    }

    pub(crate) fn on_timer(&mut self, node: NodeId, now: i64, token: u32) -> Result<()> {
        let now = Time::from_nanos(now);
        catch_panic(|| match self.wakes.remove(token as usize) {
            Wake::Timer(timer) => self.fire(node, now, timer),
            Wake::Cue(cue) => self.follow(now, cue),
            Wake::Progress => {
                let period = self.network.world.scenario.end() * (1.0 / PROGRESS_REPORTS);
                self.wake(0, now + period, Wake::Progress);
                self.output.progress(now)
            }
        })
    }

    pub(crate) fn on_frame(&mut self, node: NodeId, now: i64, frame: u32) -> Result<()> {
        let packet = self.frames.get(frame)?;
        catch_panic(|| {
            self.forward_in_rust(node, Time::from_nanos(now), Event::Heard(Face::Radio, &packet));
            Ok(())
        })
    }

    pub(crate) fn finish(&mut self, busy_s: f64) -> Result<()> {
        catch_panic(|| {
            let metrics = self.network.world.metrics(Some(busy_s));
            self.output.finish(&self.network.world, metrics)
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

    fn fire(&mut self, node: NodeId, now: Time, timer: Timer) -> Result<()> {
        if self.pipelines.is_empty() {
            self.forward_in_rust(node, now, Event::Timer(timer));
            return Ok(());
        }
        let holds = self.visit(node, now.nanos(), |node, _, cx| {
            node.on_timer(timer, cx);
            Ok(node.holds(timer))
        })?;
        self.steps.extend(match timer {
            Timer::Interest(name) if !holds => Some(about(StepKind::ReleaseInterest, node, name)),
            Timer::Data(name) if !holds => Some(about(StepKind::ReleaseData, node, name)),
            _ => None,
        });
        Ok(())
    }

    fn follow(&mut self, now: Time, cue: Cue) -> Result<()> {
        match cue {
            Cue::Enter(node) => self.steps.push_back(step(StepKind::SwitchOn, node)),
            Cue::Leave(node) => {
                self.network.world.nodes[node as usize].leave();
                self.steps.push_back(step(StepKind::SwitchOff, node));
            }
            Cue::Request(node, content) if self.pipelines.is_empty() => {
                self.forward_in_rust(node, now, Event::Request(content));
            }
            Cue::Request(node, content) => self.visit(node, now.nanos(), |node, _, cx| {
                node.request(content, cx);
                Ok(())
            })?,
        }
        self.schedule_cue();
        Ok(())
    }

    fn schedule_cue(&mut self) {
        if let Some((at, cue)) = self.network.world.next_cue() {
            let (Cue::Enter(node) | Cue::Leave(node) | Cue::Request(node, _)) = cue;
            self.wake(node, at, Wake::Cue(cue));
        }
    }

    fn forward_in_rust(&mut self, node: NodeId, now: Time, event: Event) {
        let mut actions = Vec::new();
        self.network.handle(node, now, event, |action| actions.push(action));
        actions.into_iter().for_each(|action| self.queue(node, now, action));
    }

    fn queue(&mut self, node: NodeId, now: Time, action: Action) {
        let next = match action {
            Action::WakeAt(at, timer) => return self.wake(node, at, Wake::Timer(timer)),
            Action::Express(name) => about(StepKind::Express, node, name),
            Action::Withdraw(name) => about(StepKind::Withdraw, node, name),
            Action::Send(_, packet) => Step {
                token: self.frames.add(now, packet),
                bytes: self.network.world.scenario.wire_format().bytes(&packet) as u32,
                ..match packet {
                    Packet::Data(data) => about(StepKind::SendData, node, data.name),
                    Packet::Interest(interest) => Step {
                        hop_limit: interest.hop_limit,
                        ..about(StepKind::SendInterest, node, interest.name)
                    },
                }
            },
        };
        self.steps.push_back(next);
    }

    fn wake(&mut self, node: NodeId, at: Time, wake: Wake) {
        let token = self.wakes.insert(wake) as u32;
        self.steps.push_back(Step { time: at.nanos(), token, ..step(StepKind::WakeAt, node) });
    }
}

fn step(kind: StepKind, node: NodeId) -> Step {
    Step {
        kind,
        node,
        time: 0,
        token: 0,
        bytes: 0,
        to: -1,
        name: ffi::Name::default(),
        hop_limit: 0,
    }
}

fn about(kind: StepKind, node: NodeId, name: vndn_core::Name) -> Step {
    Step { name: name.into(), ..step(kind, node) }
}

pub fn radio_settings(radio: &Radio) -> RadioSettings {
    RadioSettings {
        power_dbm: radio.power_dbm,
        rate_mbps: radio.rate_mbps,
        loss_exponent: radio.loss_exponent,
        reference_loss_db: radio.reference_loss_db,
        fading: radio.fading == Fading::Nakagami,
        nakagami_m: radio.nakagami_m,
        nakagami_distances: radio.nakagami_distances,
        noise_figure_db: radio.noise_figure_db,
        sensitivity_dbm: radio.sensitivity_dbm,
        carrier_sense_dbm: radio.carrier_sense_dbm,
        preamble_dbm: radio.preamble_dbm,
        preamble_snr_db: radio.preamble_snr_db,
        queue_frames: radio.queue_frames,
        queue_delay: Time::from_secs(radio.queue_delay).nanos(),
    }
}
