//! All that is asked for in a run, and how popular each content truly is.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use vndn_core::engine::Catalog;
use vndn_core::{ContentId, Name, NodeId, Position, Time};
use vndn_inputs::requests::RequestLog;
use vndn_inputs::{Error, Result};
use vndn_policies::Truth;

use crate::logged::Logged;
use crate::shot_noise::Shots;
use crate::spec::Spec;
use crate::workload::FlashCrowd;
use crate::zipf::Ranks;

#[derive(Debug)]
pub enum Law {
    Zipf(Ranks),
    ShotNoise(Shots),
    Log(Logged),
}

#[derive(Debug)]
pub struct Crowd {
    pub during_s: std::ops::Range<f64>,
    pub rate: f64,
    pub content: ContentId,
    pub place: Option<(Position, f32)>,
}

#[derive(Debug)]
pub struct Demand {
    pub law: Law,
    /// The requests a second in the whole network, without the crowds.
    pub rate: f64,
    pub crowds: Vec<Crowd>,
    /// It knows each content's share of the requests.
    pub catalog: Catalog,
    /// When each content is asked for, if a bound needs that.
    pub future: OnceLock<FxHashMap<ContentId, Vec<Time>>>,
}

impl Demand {
    /// `nodes` is as for [`Logged::read`]. `locate` takes the scenario's coordinates.
    pub fn new(
        spec: &Spec,
        seed: u64,
        consumers: u32,
        nodes: &FxHashMap<String, Option<NodeId>>,
        locate: impl Fn(f64, f64) -> Result<Position>,
    ) -> Result<Self> {
        let Spec { workload, content, duration, .. } = spec;
        let mut rate =
            workload.consumer_rate.map_or(workload.rate, |each| each * f64::from(consumers));
        let (law, weights) = if let Some(path) = &workload.log {
            let read = |log: &mut RequestLog| Logged::read(log, path, spec, nodes, seed);
            let log =
                RequestLog::read(path, &workload.columns().map_err(Error::Input)?, true, read)?;
            rate = log.len() as f64 / (duration - workload.start);
            let weights = log.requests.iter().map(|&it| it.into()).collect();
            (Law::Log(log), weights)
        } else if let Some(births) = workload.births {
            let shots = Shots::new(workload, births, rate, *duration, seed);
            let in_run = |it| shots.left(it, workload.start) - shots.left(it, *duration);
            let weights = shots.all.iter().map(in_run).collect();
            (Law::ShotNoise(shots), weights)
        } else {
            (
                Law::Zipf(Ranks::new(content.catalog, workload.zipf, workload.zipf_plateau)),
                Vec::new(),
            )
        };
        let contents =
            if matches!(law, Law::Zipf(_)) { content.catalog } else { weights.len() as u32 };
        let catalog = spec.catalog(seed).with_weights(weights);
        let mut catalog = if content.shuffle { catalog.shuffled() } else { catalog };
        let crowd = |(number, crowd): (u32, &FlashCrowd)| {
            let place = |(x, y, radius)| Ok((locate(x, y)?, radius as f32));
            Ok(Crowd {
                during_s: crowd.start..crowd.start + crowd.duration,
                rate: crowd.rate,
                content: catalog.content(crowd.content.unwrap_or(contents + number)),
                place: crowd.place().map(place).transpose()?,
            })
        };
        let crowds: Vec<Crowd> = (1..).zip(spec.flash_crowd).map(crowd).collect::<Result<_>>()?;
        catalog.of_crowds = crowds.iter().map(|crowd| crowd.content).collect();
        Ok(Self { law, rate, crowds, catalog, future: OnceLock::new() })
    }

    pub fn warnings(&self) -> &[String] {
        if let Law::Log(log) = &self.law { &log.warnings } else { &[] }
    }
}

impl Truth for Demand {
    fn popularity(&self, content: ContentId, now: Time) -> f64 {
        let is_on = |it: &&Crowd| it.content == content && it.during_s.contains(&now.secs());
        self.crowds.iter().filter(is_on).map(|it| it.rate).sum::<f64>()
            + match &self.law {
                Law::ShotNoise(shots) => {
                    shots.rate(ContentId(self.catalog.rank(content)), now.secs())
                }
                _ => self.rate * self.catalog.popularity(content),
            }
    }

    fn turn(&self, now: Time) -> u64 {
        now.nanos() as u64
    }

    fn next_turn(&self, name: Name, now: Time) -> u64 {
        let future = self.future.get().expect("the scheme needs the future");
        let times = future.get(&name.content).map_or(&[][..], Vec::as_slice);
        times.get(times.partition_point(|&at| at <= now)).map_or(u64::MAX, |&at| self.turn(at))
    }
}
