//! A Python class behind the trait of an application.

use std::sync::Arc;

use rand::Rng as _;
use vndn_core::application::{
    Application, ApplicationEntry, ApplicationTerms, Host, Metric, NodeInfo, Nodes, Timer,
};
use vndn_core::engine::{Purpose, stream};
use vndn_core::{Data, Envelope, Hop, Name, Needs, Time};

use crate::adapter::{declare, entry, fail, lasting, role_name};
use crate::application_calls::{self as plain, Action, Moment, Reaction, Subject};
use crate::calls::{Answer, Arguments, Call, Hook, Site};
use crate::class::{self, Class, Instance};
use crate::links::Neighbour;

pub fn application(name: &str, class: &Class, python: Arc<dyn class::Host>) -> ApplicationEntry {
    let nodes = class.nodes.unwrap_or(Nodes::All);
    let terms = ApplicationTerms { nodes, takes_requests: false, access_category: None };
    let declared = declare("application", name, class);
    let (label, hooks, needs) = (lasting(name), class.hooks.clone(), class.needs());
    let metrics = declared.metrics.clone();
    let described = serde_json::to_string(class).expect("it has been read from JSON");
    let build = move |info: NodeInfo| {
        let site = Site {
            id: info.id(),
            role: role_name(info.role()),
            is_producer: info.is_producer(),
            capacity: 0,
            class_capacities: Vec::new(),
            seed: stream(info.seed(), Purpose::Application, info.id()).random(),
        };
        let instance = python.create(&described, site).unwrap_or_else(|why| fail(label, &why));
        let is_wired = !info.has_radio();
        Box::new(Adapter {
            instance,
            label,
            hooks: hooks.clone(),
            metrics: metrics.clone(),
            needs,
            is_wired,
        }) as Box<dyn Application>
    };
    entry(declared, terms, Arc::new(build))
}

struct Adapter {
    instance: Box<dyn Instance>,
    label: &'static str,
    /// The hooks that the class has.
    hooks: Vec<Hook>,
    metrics: Arc<[Metric]>,
    needs: Needs,
    /// A message to one node then goes over a wire.
    is_wired: bool,
}

impl Adapter {
    fn call(&self, hook: Hook, arguments: impl FnOnce() -> Arguments) -> Reaction {
        if !self.hooks.contains(&hook) {
            return Reaction::default();
        }
        match self.instance.call(Call { hook, arguments: arguments() }) {
            Ok((Answer::Reaction(reaction), _)) => *reaction,
            Ok(_) => unreachable!("each call has its kind of answer"),
            Err(why) => fail(self.label, &why),
        }
    }

    fn moment(&self, host: &Host) -> Moment {
        let needs_vehicle = self.needs.contains(Needs::VEHICLE);
        Moment {
            vehicle: needs_vehicle.then(|| host.vehicle().cloned()).flatten(),
            roads: needs_vehicle.then(|| host.roads().clone()),
            id: host.id(),
            now: host.now().secs(),
            motion: host.motion(),
            relays: host.relays(),
            measured_ns: [host.measured().warmup, host.measured().end].map(Time::nanos),
            neighbours: self
                .needs
                .contains(Needs::NEIGHBOURS)
                .then(|| Neighbour::all(host.neighbours())),
            first_name: host.name(0, 0),
            rng: None,
        }
    }

    /// Calls a hook that may act, and does what it has asked for. Gives the Data that it returns.
    fn act(&self, hook: Hook, subject: Subject, host: &mut Host) -> Option<Data> {
        let Reaction { actions, rng, data, .. } = self.call(hook, || {
            let moment = Moment { rng: Some(host.rng().clone()), ..self.moment(host) };
            Arguments::Trigger(subject, Some(Box::new(moment)))
        });
        if let Some(rng) = rng {
            *host.rng() = rng;
        }
        for action in actions {
            match action {
                Action::Ask(name) if !self.waits_for(name) => fail(
                    self.label,
                    "it asks for a name, and its `waits_for` denies it; the Data would be lost",
                ),
                Action::Record(metric, _) if self.metrics.iter().all(|it| it.name() != metric) => {
                    fail(self.label, &format!("it records `{metric}`; add that to its metrics"))
                }
                Action::Ask(name) => host.ask(name),
                Action::WakeAt(at_s, plain::Timer::Name(name)) => {
                    host.wake_at(Time::from_secs(at_s), Timer::Interest(name))
                }
                Action::WakeAt(at_s, plain::Timer::Number(number)) => {
                    host.wake_at(Time::from_secs(at_s), Timer::Other(number))
                }
                Action::Send(to, message) => {
                    let to_one = if self.is_wired { Hop::Wire } else { Hop::Unicast };
                    host.send(to.map_or(Hop::Broadcast, to_one), &message);
                }
                Action::Publish(data) => {
                    let data = packet(data, host);
                    host.publish(data);
                }
                Action::Record(metric, value) => host.record(&metric, value),
                Action::SwitchRadio(is_on) => host.switch_radio(is_on),
                Action::Steer(command) => host.steer(command),
            }
        }
        data.map(|it| packet(it, host))
    }
}

fn packet(data: plain::Data, host: &mut Host) -> Data {
    let made = data.made.map_or(host.now(), Time::from_secs);
    host.data(data.name, &data.payload, None)
        .with_version(made, data.freshness.map(Time::from_secs))
}

impl Application for Adapter {
    fn on_enter(&mut self, host: &mut Host) {
        self.act(Hook::OnEnter, Subject::Nothing, host);
    }

    fn on_leave(&mut self, host: &mut Host) {
        self.act(Hook::OnLeave, Subject::Nothing, host);
    }

    fn on_end(&mut self, host: &mut Host) {
        self.act(Hook::OnEnd, Subject::Nothing, host);
    }

    fn on_timer(&mut self, timer: Timer, host: &mut Host) {
        let subject = match timer {
            Timer::Interest(name) | Timer::Data(name) => Subject::Name(name),
            Timer::Other(number) => Subject::Number(number),
        };
        self.act(Hook::OnTimer, subject, host);
    }

    fn waits_for(&self, name: Name) -> bool {
        self.call(Hook::WaitsFor, || Arguments::Trigger(Subject::Name(name), None)).is_true
    }

    fn on_data(&mut self, data: &Data, host: &mut Host) {
        let data = plain::Data {
            name: data.name,
            payload: host.payload(data),
            made: data.made().map(Time::secs),
            freshness: data.freshness().map(Time::secs),
            is_local: data.is_local(),
        };
        self.act(Hook::OnData, Subject::Data(data), host);
    }

    fn serves(&self, name: Name, host: &Host) -> bool {
        let arguments =
            || Arguments::Trigger(Subject::Name(name), Some(Box::new(self.moment(host))));
        self.call(Hook::Serves, arguments).is_true
    }

    fn produce(&mut self, name: Name, host: &mut Host) -> Option<Data> {
        let data = self.act(Hook::Produce, Subject::Name(name), host);
        if data.is_some_and(|it| it.name != name) {
            fail(self.label, "`produce` must return Data with the name that it was given")
        }
        data
    }

    fn on_message(&mut self, message: &[u8], envelope: Envelope, host: &mut Host) {
        self.act(Hook::OnMessage, Subject::Message(message.to_vec(), envelope.into()), host);
    }

    fn table_entries(&self) -> usize {
        0
    }
}
