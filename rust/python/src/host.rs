//! Policies and applications in this interpreter. `vndn._host` loads their classes.

use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};
use vndn_host::application_calls::Reaction;
use vndn_host::calls::{self, Answer, Arguments, Call, Hook, Site};
use vndn_host::{Host, Instance, Records};

use crate::views::{Arrival, Data, Departure, Envelope, Message, Request, Wakeup, trigger};

pub struct Embedded;

fn in_host<T>(work: impl FnOnce(&Bound<PyModule>) -> PyResult<T>) -> Result<T, String> {
    Python::attach(|py| {
        py.import("vndn._host").and_then(|host| work(&host)).map_err(|error| explain(py, error))
    })
}

fn explain(py: Python, error: PyErr) -> String {
    let exception = error.into_value(py);
    let text = py.import("vndn._host").and_then(|it| it.call_method1("explain", (&exception,)));
    text.and_then(|text| text.extract()).unwrap_or_else(|_| exception.to_string())
}

impl Host for Embedded {
    fn describe(&self, wanted: &str) -> Result<String, String> {
        in_host(|host| host.call_method1("describe", (wanted,))?.extract())
    }

    fn create(&self, class: &str, site: Site) -> Result<Box<dyn Instance>, String> {
        let Site { id, role, is_producer, capacity, class_capacities, seed } = site;
        let site = (id, role, is_producer, capacity, class_capacities, seed);
        let (methods, records) =
            in_host(|host| host.call_method1("create", (class, site))?.extract())?;
        Ok(Box::new(Methods { methods, records }))
    }
}

struct Methods {
    /// One instance's methods in the order of [`Hook`], with `None` for those that it lacks.
    methods: Vec<Py<PyAny>>,
    records: Py<PyList>,
}

impl Instance for Methods {
    fn call(&self, Call { hook, arguments }: Call) -> Result<(Answer, Records), String> {
        Python::attach(|py| {
            let method = self.methods[hook as usize].bind(py);
            let answer = invoke(method, hook, arguments).map_err(|error| explain(py, error))?;
            let (recorded, mut records) = (self.records.bind(py), Records::new());
            if !recorded.is_empty() {
                records = recorded.extract().map_err(|error| explain(py, error))?;
                recorded.del_slice(0, recorded.len()).map_err(|error| explain(py, error))?;
            }
            Ok((answer?, records))
        })
    }
}

/// The inner error says that the hook has returned the wrong thing.
fn invoke(
    method: &Bound<PyAny>,
    hook: Hook,
    arguments: Arguments,
) -> PyResult<Result<Answer, String>> {
    let complain = |returned: &Bound<PyAny>, wanted: &str| {
        let name = method.getattr("__name__").map_or("a hook".into(), |it| it.to_string());
        format!("`{name}` returned {returned:?}; it must return {wanted}")
    };
    let returned = match arguments {
        Arguments::None => method.call0(),
        Arguments::Request(request) => method.call1((Request(request),)),
        Arguments::Arrival(data) => method.call1((Arrival(data),)),
        Arguments::Message(now, calls::Message { kind, value }, envelope) => {
            method.call1((now, Message { kind, value }, Envelope::from(envelope)))
        }
        Arguments::Slot(slot) => method.call1((slot,)),
        Arguments::SlotAndArrival(slot, data) => method.call1((slot, Arrival(data))),
        Arguments::SlotAndTime(slot, now) => method.call1((slot, now)),
        Arguments::Time(now) => method.call1((now,)),
        Arguments::ArrivalAndFullness(data, is_full) => method.call1((Arrival(data), is_full)),
        Arguments::Trigger(subject, moment) => {
            let (reaction, returned) = trigger(method, subject, moment)?;
            let returned = returned.bind(method.py());
            return Ok(complete(reaction, hook, returned).map_err(|it| complain(returned, it)));
        }
        Arguments::Departure(packet) => {
            let packet = Bound::new(method.py(), Departure::new(packet))?;
            method.call1((&packet,))?;
            return Ok(Ok(Answer::Fields(packet.borrow_mut().finish())));
        }
        Arguments::Wakeup(wakeup) => {
            let wakeup = Bound::new(method.py(), Wakeup::new(wakeup))?;
            method.call1((&wakeup,))?;
            return Ok(Ok(Answer::WakeupActions(wakeup.borrow_mut().finish())));
        }
    }?;
    Ok(answer(hook, &returned).map_err(|wanted| complain(&returned, wanted)))
}

/// The error is what the hook should have returned.
fn answer(hook: Hook, returned: &Bound<PyAny>) -> Result<Answer, &'static str> {
    let number = || returned.extract::<f64>().ok();
    let victim = || returned.extract().ok().map(Answer::Victim);
    match hook {
        Hook::OnData | Hook::OnOverheard => number()
            .filter(|it| (0.0..=1.0).contains(it))
            .map(Answer::Probability)
            .ok_or("a probability from 0 to 1"),
        Hook::Due if returned.is_none() => Ok(Answer::Nothing),
        Hook::Due => number().filter(|it| !it.is_nan()).map(Answer::Due).ok_or("a time or None"),
        Hook::MayCache => returned.extract().map(Answer::MayCache).map_err(|_| "True or False"),
        Hook::Victim => victim().ok_or("a slot"),
        Hook::MakeRoom => match returned.cast::<PyString>().ok().and_then(|it| it.to_str().ok()) {
            Some("free") => Ok(Answer::Free),
            Some("refuse") => Ok(Answer::Refuse),
            _ => victim().ok_or("a slot, Room.FREE or Room.REFUSE"),
        },
        _ => Ok(Answer::Nothing),
    }
}

/// As [`answer`], for an application.
fn complete(
    mut reaction: Reaction,
    hook: Hook,
    returned: &Bound<PyAny>,
) -> Result<Answer, &'static str> {
    match hook {
        Hook::WaitsFor | Hook::Serves => {
            reaction.is_true = returned.extract().map_err(|_| "True or False")?
        }
        Hook::Produce if !returned.is_none() => {
            let data = returned.cast::<Data>().map_err(|_| "host.data(...), or None")?;
            reaction.data = Some(data.get().0.clone());
        }
        _ => {}
    }
    Ok(Answer::Reaction(Box::new(reaction)))
}
