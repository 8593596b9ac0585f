use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::path::PathBuf;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use vndn_inputs::files::Digest;
use vndn_mobility::traffic_sources;
use vndn_world::settings::{Draft, files, implied_values};

pub use vndn_world::settings::{POLICY, STRATEGY};
use vndn_world::{Error, Job, Result, Scenario, Schemes};

use crate::engine::{Engine, EngineName};

/// The source that is the version of SUMO.
const SUMO: &str = "sumo";
pub const RATE: &str = "workload.rate";

/// Every point of a grid, under every seed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    pub format: u32,
    pub title: String,
    pub engine: EngineName,
    /// The keys that vary.
    pub keys: Vec<String>,
    /// The scenario, and each `KEY = VALUE` that all points share and that is no default.
    #[serde(default)]
    pub held: Vec<String>,
    /// How the command line changed the study or the scenario.
    #[serde(default)]
    pub changes: Vec<String>,
    /// About its files and settings. Each run has its own too.
    #[serde(default)]
    pub warnings: Vec<String>,
    pub seeds: Range<u64>,
    pub points: Vec<Point>,
    /// The content that the map shows, for the first run of each point.
    #[serde(rename = "film")]
    pub mapped: Option<u32>,
    /// Each run leaves a folder under `logs/`.
    #[serde(default)]
    pub has_logs: bool,
    /// Each log has `packets.csv` too.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub logs_packets: bool,
    /// Each point stands for a search over `workload.rate`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub seeks_capacity: bool,
    /// All seeds of a search try the same loads. In release 3, each had a search of its own.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pools_seeds: bool,
    #[serde(skip)]
    pub pcap: Option<PathBuf>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Point {
    /// Its value of each key that varies.
    pub labels: Vec<String>,
    /// The same with a variant's name as its file spells it, if that differs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    spelled: Vec<String>,
    /// Not typed, so that a later release can open the folder whatever keys it has added.
    pub scenario: Box<serde_json::value::RawValue>,
    /// The digest of the program and of each input; empty until the plan is sealed.
    pub sources: BTreeMap<String, String>,
    /// The digest of all of the above but the labels.
    pub key: String,
    /// Those of its schemes that follow a description at second hand.
    #[serde(default)]
    pub after_description: Vec<String>,
    /// Those that read what no real node knows.
    #[serde(default)]
    pub reads_truth: Vec<String>,
    /// The values of keys whose defaults depend on other keys, for captions.
    #[serde(default)]
    pub implied: BTreeMap<String, Value>,
    /// The files whose digests are among its sources, by their keys.
    #[serde(default)]
    files: BTreeMap<String, PathBuf>,
    /// What an engine and the digests need, without reading the scenario again.
    #[serde(skip)]
    pub is_wired: bool,
    #[serde(skip)]
    traffic: [Option<PathBuf>; 2],
}

impl Point {
    pub fn new(labels: Vec<String>, scenario: &Scenario, draft: &Draft) -> Self {
        let schemes = Schemes::of(scenario, draft.registry()).expect("the draft has been finished");
        let name = scenario.policy_label();
        let spell = |spelling: &String| {
            labels.iter().map(|it| if *it == name { spelling } else { it }).cloned().collect()
        };
        let spelled = scenario.cache.spelling.as_ref().filter(|it| **it != name).map(spell);
        let implied = implied_values(scenario, &schemes, draft.schema()).into_iter();
        let implied = implied.map(|(key, value)| (key, json!(value))).collect();
        Self {
            spelled: spelled.unwrap_or_default(),
            labels,
            scenario: serde_json::value::to_raw_value(scenario)
                .expect("a scenario has only text and numbers"),
            sources: BTreeMap::new(),
            key: String::new(),
            after_description: schemes.after_description(),
            reads_truth: schemes.reading_truth(),
            implied,
            files: files(scenario, draft.schema()),
            is_wired: scenario.is_wired(),
            traffic: [&scenario.mobility.trace, &scenario.mobility.activity].map(Option::clone),
        }
    }

    /// The digest of each input, and the version of SUMO.
    fn inputs(&self) -> Result<BTreeMap<String, String>> {
        let (scenario, mut digests) = (self.scenario(), BTreeMap::new());
        if !scenario.is_wired() {
            let (files, sumo) = traffic_sources(&scenario.mobility)?;
            digests.insert("mobility".to_owned(), files.hex());
            digests.extend(sumo.map(|version| (SUMO.to_owned(), version)));
        }
        for (key, path) in &self.files {
            digests.insert(key.clone(), Digest::new().with_file(path)?.hex());
        }
        Ok(digests)
    }

    fn digest(&self) -> String {
        self.sources.values().fold(Digest::new().with(self.scenario.get()), Digest::with).hex()
    }

    /// Its labels, for tables and plots.
    pub fn shown(&self) -> &[String] {
        if self.spelled.len() == self.labels.len() { &self.spelled } else { &self.labels }
    }

    /// The scenario without its type, as the plan may be of another release.
    pub fn stored_scenario(&self) -> Value {
        serde_json::from_str(self.scenario.get()).unwrap_or_default()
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
        let (format, engine) = (Self::FORMAT, engine.name);
        Self { format, title, engine, keys, seeds, points, ..Self::default() }
    }

    pub fn seed_count(&self) -> usize {
        self.seeds.end.saturating_sub(self.seeds.start) as usize
    }

    /// A title may name a paper's figure, which the results of a changed study are not.
    pub fn changed_by(self, changes: Vec<String>) -> Self {
        let title = if changes.is_empty() {
            self.title
        } else {
            format!("Changed from “{}”", self.title)
        };
        Self { title, changes, ..self }
    }

    /// The plan of one point alone, under this load.
    pub fn at_rate(&self, point: usize, rate: f64) -> Self {
        let mut point = self.points[point].clone();
        let mut scenario = point.stored_scenario();
        scenario.pointer_mut("/workload/rate").into_iter().for_each(|it| *it = rate.into());
        point.scenario = serde_json::value::to_raw_value(&scenario).expect("it was read from JSON");
        point.key = point.digest();
        point.spelled = [point.shown(), &[rate.to_string()]].concat();
        point.labels.push(rate.to_string());
        let keys = [&self.keys[..], &[RATE.to_owned()]].concat();
        Self { keys, points: vec![point], seeks_capacity: false, ..self.clone() }
    }

    pub fn runs(&self) -> impl Iterator<Item = Run> {
        (0..self.points.len())
            .flat_map(|point| self.seeds.clone().map(move |seed| Run { point, seed }))
    }

    pub fn job(&self, run: Run) -> Job {
        Job {
            pcap: self.pcap.clone(),
            mapped: self.mapped_in(run),
            logs_packets: self.logs_packets,
            ..Job::new(self.points[run.point].scenario(), run.seed)
        }
    }

    /// Names a result, and changes whenever anything that the result depends on does.
    pub fn key(&self, run: Run) -> String {
        let map = self.mapped_in(run).map(|content| format!("-map{content}")).unwrap_or_default();
        format!("{}-{}{map}", self.points[run.point].key, run.seed)
    }

    pub fn caveat(&self) -> Option<String> {
        let all = |of: fn(&Point) -> &Vec<String>| self.points.iter().flat_map(of).cloned();
        caveat(all(|point| &point.after_description), all(|point| &point.reads_truth))
    }

    /// With a part of its digest, so that it is never that of other settings or source.
    pub fn log_name(&self, run: Run) -> String {
        let Point { labels, key, .. } = &self.points[run.point];
        let plain =
            |it: char| if it.is_ascii_alphanumeric() || "+.-".contains(it) { it } else { '_' };
        let labels: String =
            labels.iter().flat_map(|it| it.chars().chain(['_'])).map(plain).take(100).collect();
        let (labels, kind) = (
            labels.trim_start_matches(['.', '-']),
            if self.logs_packets { "_packets" } else { "" },
        );
        format!("{labels}seed{}_{}{kind}", run.seed, &key[..8])
    }

    pub fn describe(&self, run: Run) -> String {
        let settings = self.keys.iter().zip(&self.points[run.point].labels);
        settings.map(|(key, label)| format!("{key} = {label}, ")).collect::<String>()
            + &format!("seed {}", run.seed)
    }

    /// What to say when this plan takes over a folder in which `earlier` has these `stored` runs.
    pub fn displaces(&self, earlier: &Self, stored: &HashSet<String>) -> Option<String> {
        let ours: HashSet<&str> = self.points.iter().map(|point| &*point.key).collect();
        let is_kept = |run: &Run| {
            ours.contains(&*earlier.points[run.point].key) && self.seeds.contains(&run.seed)
        };
        let lost: Vec<Run> = earlier
            .runs()
            .filter(|run| !is_kept(run) && stored.contains(&earlier.key(*run)))
            .collect();
        let first = earlier.describe(*lost.first()?);
        let labels = earlier.points.iter().chain(&self.points).flat_map(|point| &point.labels);
        let labels = labels.unique().take(50).collect_vec();
        let vary_only_policies = earlier.keys == self.keys && self.keys == [POLICY];
        let both = if vary_only_policies && labels.len() > self.points.len() {
            format!("give --policy {}", labels.iter().join(","))
        } else {
            "list both in one study, or give each its own folder".to_owned()
        };
        Some(format!(
            "the table and the report will leave out {} earlier runs ({first}{}), whose files stay \
             in runs/; to have both, {both}",
            lost.len(),
            if lost.len() > 1 { ", and so on" } else { "" }
        ))
    }

    /// False only for a plan from a damaged file.
    pub fn is_consistent(&self) -> bool {
        let runs = self.seed_count().saturating_mul(self.points.len());
        (1..=100_000_000).contains(&runs)
            && self.points.iter().all(|point| point.labels.len() == self.keys.len())
    }

    pub fn program(engine: &Engine) -> Result<[(String, String); 2]> {
        let vndn = format!("{} {}", env!("CARGO_PKG_VERSION"), engine.registry.fingerprint());
        Ok([("vndn".into(), vndn), ("engine".into(), engine.identity()?)])
    }

    /// Works out each point's sources and key.
    pub fn seal(&mut self, engine: &Engine) -> Result<()> {
        let program = Self::program(engine)?;
        let mut known = HashMap::new();
        for point in &mut self.points {
            let files = (point.files.clone(), point.traffic.clone(), point.is_wired);
            if !known.contains_key(&files) {
                known.insert(files.clone(), point.inputs()?);
            }
            point.sources = known[&files].clone();
            point.sources.extend(program.clone());
            point.key = point.digest();
        }
        Ok(())
    }

    /// Fails if an input of `run` is no longer the one that was planned with.
    pub fn check_inputs(&self, run: Run) -> Result<()> {
        let point = &self.points[run.point];
        let has_changed = |(key, digest): &(String, String)| point.sources.get(key) != Some(digest);
        match point.inputs()?.into_iter().find(has_changed) {
            Some((key, ours)) if key == SUMO => Err(Error::Run(format!(
                "this machine has {ours}, and the study was planned with {}; give all machines the \
                 same SUMO, through PATH or SUMO_HOME",
                point.sources.get(SUMO).map_or("none", String::as_str)
            ))),
            Some((key, _)) => {
                Err(Error::Run(format!("`{key}` changed while the study ran; start it again")))
            }
            None => Ok(()),
        }
    }

    fn mapped_in(&self, run: Run) -> Option<u32> {
        self.mapped.filter(|_| run.seed == self.seeds.start)
    }
}

/// Keeps a reader from taking the first schemes for their authors' own, and the second for ones that a
/// real node could run.
pub fn caveat(
    after_description: impl Iterator<Item = String>,
    reads_truth: impl Iterator<Item = String>,
) -> Option<String> {
    let sentence = |names: BTreeSet<String>, verb: &str, rest: &str| {
        let ending = if names.len() == 1 { "s" } else { "" };
        let names = Vec::from_iter(names.iter().map(|name| format!("`{name}`")));
        (!names.is_empty()).then(|| format!("{} {verb}{ending} {rest}", names.join(", ")))
    };
    let sentences = [
        sentence(
            after_description.collect(),
            "follow",
            "a short description in another paper. The details are ours.",
        ),
        sentence(reads_truth.collect(), "read", "ground truth that no real node has."),
    ];
    sentences.into_iter().flatten().reduce(|first, second| format!("{first} {second}"))
}
