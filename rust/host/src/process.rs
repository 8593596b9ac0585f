//! Classes in a child process. It has one end of a socket pair as its standard input, and answers
//! each question there before the run goes on.

use std::cell::RefCell;
use std::ffi::OsString;
use std::io::{self, BufReader, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command};
use std::rc::{Rc, Weak};
use std::sync::{Arc, OnceLock};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use vndn_core::application::RoadSegment;

use crate::calls::{Answer, Arguments, Call, Site};
use crate::class::{Host, Instance, Records};

pub const HOST_FLAG: &str = "--host";
/// `-m vndn` would let a file in the working directory hide a module.
const START: &str = "import sys; sys.path[:] = filter(None, sys.path); import importlib.util as u; \
                     u.find_spec('vndn') or sys.exit(3); from vndn.__main__ import main; main()";
const NOT_INSTALLED: i32 = 3;

/// The Python that this process is, which the package sets.
pub static OWN_INTERPRETER: OnceLock<OsString> = OnceLock::new();

pub fn interpreter() -> OsString {
    let named = || std::env::var_os("VNDN_PYTHON").filter(|it| !it.is_empty());
    OWN_INTERPRETER.get().cloned().or_else(named).unwrap_or("python3".into())
}

/// Starts the package's `vndn` program.
pub fn package_program() -> Command {
    let mut command = Command::new(interpreter());
    // The order of a set of strings is part of a result.
    command.args(["-u", "-c", START]).env("PYTHONHASHSEED", "0");
    command
}

/// The replies are a class in JSON, the number of the new instance, and an answer with its records.
#[derive(Serialize, Deserialize)]
enum Question {
    Describe(String),
    Create(String, Site),
    /// A call to an instance, which is counted from the first.
    Call(usize, Box<Call>),
}

struct Channel(BufReader<UnixStream>);

impl Channel {
    fn send(&mut self, value: &impl Serialize) -> io::Result<()> {
        let mut bytes = postcard::to_extend(value, vec![0; 4]).map_err(io::Error::other)?;
        let length = bytes.len() as u32 - 4;
        bytes[..4].copy_from_slice(&length.to_le_bytes());
        self.0.get_mut().write_all(&bytes)
    }

    fn receive<T: DeserializeOwned>(&mut self) -> io::Result<T> {
        let mut length = [0; 4];
        self.0.read_exact(&mut length)?;
        let mut bytes = vec![0; u32::from_le_bytes(length) as usize];
        self.0.read_exact(&mut bytes)?;
        postcard::from_bytes(&bytes).map_err(io::Error::other)
    }
}

struct Process {
    child: Child,
    channel: Channel,
    /// The map is large and never changes, so it is sent once.
    has_map: bool,
}

impl Process {
    fn start(expected: &str) -> Result<Self, String> {
        let python = interpreter().to_string_lossy().into_owned();
        let fix = "`pip install` vndn's checkout, or set VNDN_PYTHON to a Python that has it";
        let spawn = || {
            let (ours, theirs) = UnixStream::pair()?;
            let mut command = package_program();
            command.arg(HOST_FLAG).stdin(OwnedFd::from(theirs)).stdout(io::stderr());
            Ok(Self {
                child: command.spawn()?,
                channel: Channel(BufReader::new(ours)),
                has_map: false,
            })
        };
        let mut process =
            spawn().map_err(|error: io::Error| format!("cannot run {python}: {error}; {fix}"))?;
        match process.channel.receive::<String>() {
            Ok(fingerprint) if fingerprint == expected => Ok(process),
            Ok(_) => Err(format!("the package vndn in {python} is from other source; {fix}")),
            Err(_) if process.child.wait().is_ok_and(|it| it.code() == Some(NOT_INSTALLED)) => {
                Err(format!("{python} lacks the package vndn; {fix}"))
            }
            Err(_) => Err(format!("{python} cannot start the package vndn; {fix}")),
        }
    }

    /// All nodes of a run share one, which ends with the last of them.
    fn of_this_run(fingerprint: &str) -> Result<Rc<RefCell<Self>>, String> {
        thread_local!(static CURRENT: RefCell<Weak<RefCell<Process>>> = RefCell::default());
        CURRENT.with_borrow_mut(|current| {
            let started = || Self::start(fingerprint).map(|it| Rc::new(RefCell::new(it)));
            let process = current.upgrade().map_or_else(started, Ok)?;
            *current = Rc::downgrade(&process);
            Ok(process)
        })
    }

    fn ask<T: DeserializeOwned>(&mut self, question: &Question) -> Result<T, String> {
        self.channel.send(question).and_then(|()| self.channel.receive()).unwrap_or_else(|_| {
            Err(format!("Python has ended ({})", self.end().unwrap_or_else(|it| it.to_string())))
        })
    }

    fn end(&mut self) -> io::Result<String> {
        _ = self.channel.0.get_ref().shutdown(std::net::Shutdown::Both);
        self.child.wait().map(|status| status.to_string())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.end();
    }
}

#[derive(Clone, Copy)]
pub struct ChildHost {
    /// The package must have been built from the source with this digest.
    pub fingerprint: &'static str,
}

impl ChildHost {
    /// The Python in which policies would run, or why none can.
    pub fn try_package(self) -> Result<String, String> {
        let python = interpreter();
        Process::start(self.fingerprint).map(|_| format!("the package in {}", python.display()))
    }
}

impl Host for ChildHost {
    fn describe(&self, wanted: &str) -> Result<String, String> {
        Process::start(self.fingerprint)?.ask(&Question::Describe(wanted.into()))
    }

    fn create(&self, class: &str, site: Site) -> Result<Box<dyn Instance>, String> {
        let process = Process::of_this_run(self.fingerprint)?;
        let index = process.borrow_mut().ask(&Question::Create(class.into(), site))?;
        Ok(Box::new(Remote { process, index }))
    }
}

struct Remote {
    process: Rc<RefCell<Process>>,
    index: usize,
}

impl Instance for Remote {
    fn call(&self, mut call: Call) -> Result<(Answer, Records), String> {
        let mut process = self.process.borrow_mut();
        if let Some(map) = map_in(&mut call)
            && std::mem::replace(&mut process.has_map, true)
        {
            *map = Arc::default();
        }
        process.ask(&Question::Call(self.index, Box::new(call)))
    }
}

fn map_in(call: &mut Call) -> Option<&mut Arc<[RoadSegment]>> {
    let Arguments::Trigger(_, Some(moment)) = &mut call.arguments else { return None };
    moment.roads.as_mut()
}

/// The child's side. It returns when its parent has no more questions, or has gone.
pub fn serve(host: &dyn Host, fingerprint: &str) -> io::Result<()> {
    let mut channel = Channel(BufReader::new(io::stdin().as_fd().try_clone_to_owned()?.into()));
    let (mut instances, mut first_map) = (Vec::new(), None);
    channel.send(&fingerprint)?;
    while let Ok(question) = channel.receive() {
        match question {
            Question::Describe(wanted) => channel.send(&host.describe(&wanted))?,
            Question::Create(class, site) => {
                let created = host.create(&class, site).map(|instance| instances.push(instance));
                channel.send(&created.map(|()| instances.len() - 1))?
            }
            Question::Call(index, mut call) => {
                if let Some(map) = map_in(&mut call) {
                    *map = first_map.get_or_insert(map.clone()).clone();
                }
                channel.send(&instances[index].call(*call))?
            }
        }
    }
    Ok(())
}
