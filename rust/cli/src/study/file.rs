//! Study files: a scenario, a number of runs, and lists of values for some of its keys.

use std::collections::HashSet;
use std::path::Path;

use toml::Value;
use vndn_scenario::settings::{Draft, IdleKeys, Setting, Source};
use vndn_scenario::{Error, Result, unknown};

use super::Point;

const KEYS: [&str; 6] = ["scenario", "runs", "seed", "title", "set", "vary"];
const MAX_POINTS: usize = 100_000;
const MAX_RUNS: u64 = 1_000_000;

macro_rules! studies {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../../../../ns3-scenarios/studies/", $name, ".toml")))),+]
    };
}

/// Each built-in study's name and text.
const STUDIES: &[(&str, &str)] = studies![
    "fdc-staleness",
    "fdc-urban-zipf",
    "fdc-urban-consumers",
    "fdc-highway-zipf",
    "fdc-highway-consumers",
    "dante-urban",
    "dante-highway",
    "regions-garr",
    "cluster-radius",
    "cluster-100",
    "cluster-200",
    "cluster-city",
    "clock-error",
];

pub struct Study {
    pub title: String,
    pub first_seed: u64,
    pub runs: u64,
    pub draft: Draft,
    /// Each with a list as its value.
    varied: Vec<Setting>,
}

impl Study {
    pub fn built_in() -> impl Iterator<Item = &'static str> {
        STUDIES.iter().map(|(name, _)| *name).chain([super::dante_curves::NAME])
    }

    /// A built-in study by name, or else a file.
    pub fn open(name: &str) -> Result<Self> {
        let path = Path::new(name);
        let mut source = match STUDIES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
            Some((_, text)) => Source::parse(text, path)?,
            None if path.exists() || name.contains(['.', '/']) => Source::read(path)?,
            None => {
                return Err(Error::Input(unknown("study", name, Self::built_in())));
            }
        };
        let text = |setting: &Setting| {
            setting.value.as_str().map(str::to_owned).ok_or_else(|| {
                setting.error(format!("`{}` takes text in quotation marks", setting.key))
            })
        };
        let [scenario, runs, seed, title] =
            ["scenario", "runs", "seed", "title"].map(|key| source.take(key));
        if let Some(stray) = source
            .0
            .iter()
            .find(|it| !["set", "vary"].contains(&it.key.split('.').next().unwrap_or_default()))
        {
            return Err(stray.error(format!(
                "{} A scenario's keys go under [set] or [vary]",
                unknown("key", &stray.key, KEYS)
            )));
        }
        let scenario = scenario.ok_or_else(|| {
            Error::in_file(path, "it names no scenario; start with scenario = \"urban\"")
        })?;
        let draft = Draft::open(&text(&scenario)?, &scenario.folder)
            .map_err(|error| scenario.error(error))?;
        let mut study = Self {
            title: title.as_ref().map_or_else(
                || Ok(path.file_stem().unwrap_or_default().to_string_lossy().into()),
                text,
            )?,
            first_seed: seed.map_or(Ok(1), |seed| whole(&seed, 0, 1 << 52))?,
            runs: runs.map_or(Ok(1), |runs| whole(&runs, 1, MAX_RUNS))?,
            draft,
            varied: Vec::new(),
        };
        let is_varied =
            |key: &str| source.0.iter().any(|it| it.key.strip_prefix("vary.") == Some(key));
        if let Some(both) =
            source.0.iter().find(|it| it.key.strip_prefix("set.").is_some_and(is_varied))
        {
            return Err(both.error("this key is under [vary] too; keep one"));
        }
        for setting in source.0 {
            match setting.key.split_once('.') {
                Some(("set", key)) => {
                    study.draft.set(Setting { key: key.to_owned(), ..setting.clone() })?
                }
                Some((_, key)) => study.vary(Setting { key: key.to_owned(), ..setting.clone() })?,
                None if setting.value.is_table() => {}
                None => return Err(setting.error(format!("write [{}] as a table", setting.key))),
            }
        }
        Ok(study)
    }

    /// In place of any list that the key has.
    pub fn vary(&mut self, setting: Setting) -> Result<()> {
        if setting.value.as_array().is_none_or(Vec::is_empty) {
            return Err(
                setting.error(format!("`{}` needs a list of values, such as [1, 2]", setting.key))
            );
        }
        match self.varied.iter_mut().find(|earlier| earlier.key == setting.key) {
            Some(earlier) => *earlier = setting,
            None => self.varied.push(setting),
        }
        Ok(())
    }

    /// Holds a key at one value, even if the study varies it.
    pub fn set(&mut self, setting: Setting) -> Result<()> {
        self.varied.retain(|varied| varied.key != setting.key);
        self.draft.set(setting)
    }

    pub fn keys(&self) -> Vec<String> {
        self.varied.iter().map(|setting| setting.key.clone()).collect()
    }

    /// Every combination, the last key changing fastest.
    pub fn points(&self) -> Result<Vec<Point>> {
        let lists: Vec<&[Value]> =
            self.varied.iter().filter_map(|it| it.value.as_array().map(Vec::as_slice)).collect();
        let count = lists.iter().fold(1_usize, |count, list| count.saturating_mul(list.len()));
        if count > MAX_POINTS || count as u64 * self.runs > MAX_RUNS {
            return Err(Error::Input(format!(
                "{}: the limit is {MAX_POINTS} combinations and {MAX_RUNS} runs; split the study",
                self.title
            )));
        }
        let (mut points, mut seen, mut idle) = (Vec::new(), HashSet::new(), IdleKeys::default());
        for index in 0..count {
            let (mut draft, mut labels, mut stride) = (self.draft.clone(), Vec::new(), count);
            for (setting, list) in self.varied.iter().zip(&lists) {
                stride /= list.len();
                let value = list[index / stride % list.len()].clone();
                labels.push(value.as_str().map_or_else(|| value.to_string(), str::to_owned));
                draft.set(Setting {
                    value,
                    key: setting.key.clone(),
                    place: setting.place.clone(),
                    folder: setting.folder.clone(),
                })?;
            }
            let scenario = draft.finish()?;
            idle.add(&draft, &scenario);
            let point = Point::new(labels, &scenario);
            if !seen.insert(point.scenario.get().to_owned()) {
                return Err(Error::Input(format!(
                    "{}: `{}` comes twice; keep one",
                    self.title,
                    point.labels.join(", ")
                )));
            }
            points.push(point);
        }
        idle.warn();
        Ok(points)
    }
}

fn whole(setting: &Setting, low: u64, high: u64) -> Result<u64> {
    let value = setting.value.as_integer().and_then(|it| u64::try_from(it).ok());
    let problem = || {
        setting.error(format!(
            "`{}` must be a whole number from {low} to {high}, not {}",
            setting.key, setting.value
        ))
    };
    value.filter(|value| (low..=high).contains(value)).ok_or_else(problem)
}
