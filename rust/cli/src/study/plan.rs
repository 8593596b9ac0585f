use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use vndn_scenario::files::{Digest, FINGERPRINT};
use vndn_scenario::mobility::traffic_digest;
use vndn_scenario::{Error, Job, Result, Scenario};

use crate::engine::{Engine, EngineName};

/// Every point of a grid, under every seed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub format: u32,
    pub title: String,
    pub engine: EngineName,
    /// The keys that vary.
    pub keys: Vec<String>,
    pub seeds: Range<u64>,
    pub points: Vec<Point>,
    /// The content to film, in the first run of each point.
    pub film: Option<u32>,
    #[serde(skip)]
    pub pcap: Option<PathBuf>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Point {
    /// Its value of each key that varies.
    pub labels: Vec<String>,
    /// Not typed, so that a later release can open the folder whatever keys it has added.
    pub scenario: Box<serde_json::value::RawValue>,
    /// The digest of the program and of each input; empty until the plan is sealed.
    pub sources: BTreeMap<String, String>,
    /// The digest of all of the above but the labels.
    pub key: String,
}

impl Point {
    pub fn new(labels: Vec<String>, scenario: &Scenario) -> Self {
        let scenario = serde_json::value::to_raw_value(scenario)
            .expect("a scenario has only text and numbers");
        Self { labels, scenario, sources: BTreeMap::new(), key: String::new() }
    }

    /// For a point that this release has planned.
    pub fn scenario(&self) -> Scenario {
        serde_json::from_str(self.scenario.get()).expect("it was made from a scenario")
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Run {
    pub point: usize,
    pub seed: u64,
}

impl Plan {
    pub const FORMAT: u32 = 1;

    pub fn new(
        title: String,
        engine: &Engine,
        keys: Vec<String>,
        seeds: Range<u64>,
        points: Vec<Point>,
    ) -> Self {
        Self {
            format: Self::FORMAT,
            title,
            engine: engine.name,
            keys,
            seeds,
            points,
            film: None,
            pcap: None,
        }
    }

    pub fn runs(&self) -> impl Iterator<Item = Run> {
        (0..self.points.len())
            .flat_map(|point| self.seeds.clone().map(move |seed| Run { point, seed }))
    }

    pub fn job(&self, run: Run) -> Job {
        Job {
            pcap: self.pcap.clone(),
            film: self.film_of(run),
            ..Job::new(self.points[run.point].scenario(), run.seed)
        }
    }

    /// Names a result, and changes whenever anything that the result depends on does.
    pub fn key(&self, run: Run) -> String {
        let film = self.film_of(run).map(|content| format!("-map{content}")).unwrap_or_default();
        format!("{}-{}{film}", self.points[run.point].key, run.seed)
    }

    pub fn describe(&self, run: Run) -> String {
        let settings = self.keys.iter().zip(&self.points[run.point].labels);
        settings.map(|(key, label)| format!("{key} = {label}, ")).collect::<String>()
            + &format!("seed {}", run.seed)
    }

    /// False only for a plan from a damaged file.
    pub fn is_consistent(&self) -> bool {
        let runs = self
            .seeds
            .end
            .saturating_sub(self.seeds.start)
            .saturating_mul(self.points.len() as u64);
        (1..=100_000_000).contains(&runs)
            && self.points.iter().all(|point| point.labels.len() == self.keys.len())
    }

    pub fn program(engine: &Engine) -> Result<[(String, String); 2]> {
        let vndn = format!("{} {FINGERPRINT}", env!("CARGO_PKG_VERSION"));
        Ok([("vndn".into(), vndn), ("engine".into(), engine.identity()?)])
    }

    /// Works out each point's sources and key.
    pub fn seal(&mut self, engine: &Engine) -> Result<()> {
        let program = Self::program(engine)?;
        let mut known = HashMap::new();
        for point in &mut self.points {
            let scenario = point.scenario();
            let files = (
                scenario.mobility.trace.clone(),
                scenario.mobility.activity.clone(),
                scenario.radio.buildings.clone(),
                scenario.wired.topology.clone(),
            );
            if !known.contains_key(&files) {
                known.insert(files.clone(), inputs(&scenario)?);
            }
            point.sources = known[&files].clone();
            point.sources.extend(program.clone());
            point.key = point
                .sources
                .values()
                .fold(Digest::new().with(point.scenario.get()), Digest::with)
                .hex();
        }
        Ok(())
    }

    /// Fails if an input of `run` is no longer the one that was planned with.
    pub fn check_inputs(&self, run: Run) -> Result<()> {
        let point = &self.points[run.point];
        match inputs(&point.scenario())?
            .into_iter()
            .find(|(key, digest)| point.sources.get(key) != Some(digest))
        {
            Some((key, _)) => {
                Err(Error::Run(format!("`{key}` changed while the study ran; start it again")))
            }
            None => Ok(()),
        }
    }

    fn film_of(&self, run: Run) -> Option<u32> {
        self.film.filter(|_| run.seed == self.seeds.start)
    }
}

fn inputs(scenario: &Scenario) -> Result<BTreeMap<String, String>> {
    let mut digests = BTreeMap::new();
    if !scenario.is_wired() {
        digests.insert("mobility".to_owned(), traffic_digest(&scenario.mobility)?.hex());
    }
    // A file's path is absolute, and the word for something built in is not.
    for (key, path) in [
        ("radio.buildings", &scenario.radio.buildings),
        ("wired.topology", &scenario.wired.topology),
    ] {
        if let Some(path) = path.as_ref().filter(|path| path.is_absolute()) {
            digests.insert(key.to_owned(), Digest::new().with_file(path)?.hex());
        }
    }
    Ok(digests)
}
