//! What a process that makes one run writes.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use vndn_core::Time;
use vndn_inputs::files::Partial;
use vndn_world::{Error, Outcome, Result, RunResult, World};

/// A line that a worker writes to `vndn`.
#[derive(Serialize, Deserialize)]
pub enum Message {
    Progress {
        simulated_s: f64,
    },
    /// A line for the user, which starts with its kind.
    Remark(String),
    Done(Box<Outcome>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Table,
    Json,
    Messages,
}

pub struct Output {
    style: Style,
    pcap: Option<Partial>,
}

/// A slip of the hand must not cost the user a file of another kind.
fn begin_pcap(path: &Path) -> Result<Partial> {
    const MAGIC: [u8; 4] = 0xa1b2_c3d4_u32.to_ne_bytes();
    let mut start = Vec::new();
    _ = File::open(path).and_then(|file| file.take(4).read_to_end(&mut start));
    if path.exists() && (!path.is_file() || !start.is_empty() && start != MAGIC) {
        return Err(Error::in_file(path, "it exists and is no pcap file; give another name"));
    }
    Partial::beside(path).map_err(|error| Error::in_file(path, format!("cannot write it: {error}")))
}

impl Output {
    pub fn new(style: Style, pcap: Option<&Path>) -> Result<Self> {
        Ok(Self { style, pcap: pcap.map(begin_pcap).transpose()? })
    }

    /// Before the run.
    pub fn remark_on(&self, world: &World) -> Result<()> {
        world.remarks().try_for_each(|remark| {
            if self.style == Style::Messages {
                return tell(&Message::Remark(remark));
            }
            eprintln!("{remark}");
            Ok(())
        })
    }

    pub fn pcap_in_progress(&self) -> String {
        self.pcap.as_ref().map_or_else(String::new, |file| file.path().display().to_string())
    }

    /// Fails once `vndn` is gone, which ends a worker that nobody waits for.
    pub fn progress(&self, now: Time) -> Result<()> {
        match self.style {
            Style::Messages => tell(&Message::Progress { simulated_s: now.secs() }),
            _ => Ok(()),
        }
    }

    pub fn finish(&mut self, world: &World, outcome: Outcome) -> Result<()> {
        if let Some(pcap) = self.pcap.take() {
            pcap.finish().map_err(|error| Error::writing(pcap.name(), error))?;
        }
        if self.style != Style::Messages {
            outcome.warnings[world.warnings.len()..]
                .iter()
                .for_each(|it| eprintln!("warning: {it}"));
        }
        match self.style {
            Style::Messages => tell(&Message::Done(Box::new(outcome))),
            Style::Json => {
                print(&RunResult::new("ndnsim", &world.scenario, world.seed, outcome).json())
            }
            Style::Table => {
                print(&format!(
                    "{} in ndnSIM, seed {}",
                    world.scenario.policy_label(),
                    world.seed
                ))?;
                let mut measured =
                    outcome.metrics.iter().filter_map(|(name, it)| Some((name, it?)));
                measured.try_for_each(|(name, value)| {
                    let decimals = if value.fract() == 0.0 { 0 } else { 4 };
                    print(&format!("{name:<25} {value:.decimals$}"))
                })
            }
        }
    }
}

fn tell(message: &Message) -> Result<()> {
    print(&serde_json::to_string(message).expect("a message has only text and numbers"))
}

fn print(line: &str) -> Result<()> {
    writeln!(std::io::stdout(), "{line}").map_err(|e| Error::writing(Path::new("the output"), e))
}
