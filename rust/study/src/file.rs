//! Study files: a scenario, a number of runs, and lists of values for some of its keys.

use std::collections::HashSet;
use std::path::Path;

use indicatif::ProgressBar;
use toml::Value;
use vndn_inputs::files::Digest;
use vndn_world::settings::{Draft, IdleKeys, STACK, STUDIES, Setting, Source, preset};
use vndn_world::{Error, Registry, Result, unknown};

use crate::dante_curves;
use crate::engine::{Engine, EngineName};
use crate::plan::{POLICY, Plan, Point, STRATEGY};

const KEYS: [&str; 7] = ["scenario", "runs", "seed", "title", "set", "vary", "variant"];
const MAX_POINTS: usize = 100_000;
const MAX_RUNS: u64 = 1_000_000;
/// From here on, planning takes long enough to need a word.
const MANY_RUNS: u64 = 5000;

pub struct Study {
    pub title: String,
    /// It is only a scenario.
    pub is_bare: bool,
    pub first_seed: u64,
    pub runs: u64,
    /// Each scenario, by its name.
    drafts: Vec<(String, Draft)>,
    /// Each with a list as its value.
    varied: Vec<Setting>,
    /// The scenario's name, and each value of `[set]`.
    held: Vec<(String, String)>,
}

impl Study {
    pub fn built_in() -> impl Iterator<Item = &'static str> {
        STUDIES.iter().map(|(name, _)| *name).chain([dante_curves::NAME])
    }

    /// A built-in study by name, or else a file. If keys are to be varied, a preset or a scenario
    /// file will do.
    pub fn open(registry: &Registry, name: &str, will_vary: bool) -> Result<Self> {
        let path = Path::new(name);
        let of_scenario = || Source(vec![Setting::from_flag(name, "scenario", name)]);
        let mut source = match STUDIES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
            Some((_, text)) => Source::parse(text, path)?,
            None if !path.exists() && name.contains(STACK) && will_vary => of_scenario(),
            None if path.exists() || name.contains(['.', '/']) => match Source::read(path)? {
                file if will_vary && file.0.iter().all(|it| it.key != "scenario") => of_scenario(),
                file => file,
            },
            None if name.split(STACK).all(|it| preset(it).is_some()) => {
                will_vary.then(of_scenario).ok_or_else(|| Error::Input(format!(
                    "`{name}` is a preset, not a study; try `vndn run {name}`, or say what to sweep, \
                     as in --vary 'workload.zipf=[0.8,1.2]'"
                )))?
            }
            None => {
                return Err(Error::Input(unknown("study", name, Self::built_in())));
            }
        };
        let is_bare = source.0.len() == 1;
        let text = |setting: &Setting| {
            setting.value.as_str().map(str::to_owned).ok_or_else(|| {
                setting.error(format!("`{}` takes text in quotation marks", setting.key))
            })
        };
        if let Some(preset) = source.take("preset") {
            return Err(preset.error(
                "this is a scenario; give it to `vndn run`, or say what to sweep with --vary",
            ));
        }
        let [scenario, runs, seed, title] =
            ["scenario", "runs", "seed", "title"].map(|key| source.take(key));
        if let Some(stray) = source.0.iter().find(|it| {
            !["set", "vary", "variant"].contains(&it.key.split('.').next().unwrap_or_default())
        }) {
            return Err(stray.error(format!(
                "{} A scenario's keys go under [set] or [vary]",
                unknown("key", &stray.key, KEYS)
            )));
        }
        let scenario = scenario.ok_or_else(|| {
            Error::in_file(path, "it names no scenario; start with scenario = \"urban\"")
        })?;
        let names = scenario.value.as_array().cloned().unwrap_or(vec![scenario.value.clone()]);
        let open = |value| {
            let name = text(&Setting { value, ..scenario.clone() })?;
            let draft = Draft::open(registry, &name, &scenario.folder);
            Ok((name, draft.map_err(|error| scenario.error(error))?))
        };
        let drafts: Vec<_> = names.into_iter().map(open).collect::<Result<_>>()?;
        let held = match &drafts[..] {
            [] => return Err(scenario.error("name at least one scenario")),
            [(only, _)] => vec![("scenario".into(), only.clone())],
            _ => Vec::new(),
        };
        let stem = path.file_stem().filter(|_| path.exists());
        let mut study = Self {
            title: title.as_ref().map_or_else(
                || Ok(stem.map_or(name.into(), |it| it.to_string_lossy().into())),
                text,
            )?,
            is_bare,
            first_seed: seed.map_or(Ok(1), |seed| whole(&seed, 0, 1 << 52))?,
            runs: runs.map_or(Ok(1), |runs| whole(&runs, 1, MAX_RUNS))?,
            drafts,
            varied: Vec::new(),
            held,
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
                    study.set(Setting { key: key.to_owned(), ..setting.clone() })?
                }
                Some(("variant", _)) => study.set_in_all(setting)?,
                Some((_, key)) => study.vary(Setting { key: key.to_owned(), ..setting.clone() })?,
                None if setting.value.is_table() => {}
                None => return Err(setting.error(format!("write [{}] as a table", setting.key))),
            }
        }
        Ok(study)
    }

    /// In place of any list that the key has.
    pub fn vary(&mut self, setting: Setting) -> Result<()> {
        // The key names a column of results.csv.
        let setting = Setting { key: setting.key.to_lowercase(), ..setting };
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
        self.held.retain(|(key, _)| *key != setting.key);
        self.held.push((setting.key.clone(), label(&setting.value)));
        self.set_in_all(setting)
    }

    fn set_in_all(&mut self, setting: Setting) -> Result<()> {
        self.drafts.iter_mut().try_for_each(|(_, draft)| draft.set(setting.clone()))
    }

    /// Each `KEY = VALUE` that all points share.
    pub fn held(&self) -> Vec<String> {
        let held = self.held.iter().filter(|(key, _)| self.varied.iter().all(|it| it.key != *key));
        held.map(|(key, value)| format!("{key} = {value}")).collect()
    }

    pub fn keys(&self) -> Vec<String> {
        let scenario = (self.drafts.len() > 1).then(|| "scenario".to_owned());
        scenario.into_iter().chain(self.varied.iter().map(|it| it.key.clone())).collect()
    }

    /// Its runs, sealed for the engine that was asked for or the default.
    pub fn plan(&self, registry: &Registry, asked: Option<EngineName>) -> Result<(Plan, Engine)> {
        let (points, warnings) = self.points()?;
        let engine = Engine::choose(registry, asked, points.iter().any(|it| it.is_wired))?;
        let seeds = self.first_seed..self.first_seed + self.runs;
        let plan = Plan::new(self.title.clone(), &engine, self.keys(), seeds, points);
        let mut plan = Plan { held: self.held(), warnings, ..plan };
        plan.seal(&engine)?;
        Ok((plan, engine))
    }

    /// Every combination, the last key changing fastest, and the warnings about them.
    pub fn points(&self) -> Result<(Vec<Point>, Vec<String>)> {
        let lists: Vec<&[Value]> =
            self.varied.iter().filter_map(|it| it.value.as_array().map(Vec::as_slice)).collect();
        let count =
            lists.iter().fold(self.drafts.len(), |count, list| count.saturating_mul(list.len()));
        if count > MAX_POINTS || count as u64 * self.runs > MAX_RUNS {
            return Err(Error::Input(format!(
                "{}: the limit is {MAX_POINTS} combinations and {MAX_RUNS} runs; split the study",
                self.title
            )));
        }
        let (mut points, mut seen, mut idle) = (Vec::new(), HashSet::new(), IdleKeys::default());
        let (keys, runs) = (self.keys(), count as u64 * self.runs);
        if runs >= MANY_RUNS {
            eprintln!("{}: planning {runs} runs.", self.title);
        }
        let bar =
            if runs >= MANY_RUNS { ProgressBar::new(count as u64) } else { ProgressBar::hidden() };
        for index in bar.wrap_iter(0..count) {
            let Some((draft, mut labels)) = self.combination(index, count, &lists)? else {
                continue;
            };
            let scenario = draft.finish()?;
            idle.add(&draft, &scenario);
            if let Some(policy) = keys.iter().position(|key| key == POLICY)
                && scenario.cache.displaced_eviction.is_some()
                && keys.iter().all(|key| key != "cache.eviction")
            {
                labels[policy] = scenario.policy_label();
            }
            let point = Point::new(labels, &scenario, &draft);
            // Two classes in Python may have one name, and their runs would be taken together.
            let is_namesake =
                !scenario.python.is_empty() && !seen.insert(format!("{:?}", point.labels));
            if is_namesake || !seen.insert(Digest::new().with(point.scenario.get()).hex()) {
                return Err(Error::Input(format!(
                    "{}: `{}` comes twice; keep one",
                    self.title,
                    point.labels.join(", ")
                )));
            }
            points.push(point);
        }
        bar.finish_and_clear();
        Ok((points, idle.warn()))
    }

    /// Where policies and strategies both vary, a policy with a strategy of its own takes the place
    /// of the first strategy, and has no combination with the others.
    fn combination(
        &self,
        index: usize,
        count: usize,
        lists: &[&[Value]],
    ) -> Result<Option<(Draft, Vec<String>)>> {
        let mut stride = count / self.drafts.len();
        let (name, draft) = &self.drafts[index / stride];
        let (mut draft, mut strategy) = (draft.clone(), None);
        let mut labels = Vec::from_iter((self.drafts.len() > 1).then(|| name.clone()));
        for (setting, list) in self.varied.iter().zip(lists) {
            stride /= list.len();
            let turn = index / stride % list.len();
            let (key, one) =
                (&setting.key, Setting { value: list[turn].clone(), ..setting.clone() });
            strategy = strategy.or((key == STRATEGY).then(|| (labels.len(), turn, one.clone())));
            labels.push(label(&one.value));
            if key == POLICY { draft.choose_policy(one)? } else { draft.set(one)? }
        }
        let mut others = self.varied.iter().filter(|it| ![POLICY, STRATEGY].contains(&&*it.key));
        if let Some(clash) = others.find_map(|it| draft.of_variant(&it.key)) {
            return Err(clash.error(format!("`{}` is varied too; keep one", clash.key)));
        }
        if let Some((place, turn, setting)) =
            strategy.filter(|_| self.varied.iter().any(|it| it.key == POLICY))
            && let Some(own) = draft.own_strategy()
        {
            if turn > 0 {
                return Ok(None);
            }
            draft.set(Setting { value: own.as_str().into(), ..setting })?;
            labels[place] = own;
        }
        Ok(Some((draft, labels)))
    }
}

fn label(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), vndn_config::reference::shorten)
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
