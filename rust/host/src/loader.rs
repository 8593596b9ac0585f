//! From `FILE.py:Class` to a [`Class`].

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::json;
use vndn_config::reference::{is_reference, shorten, split};

use crate::class::{Class, Host};
use crate::process::ChildHost;

/// It starts Python once for each class and its settings. Its clones share what it has found.
#[derive(Clone)]
pub struct Loader {
    host: ChildHost,
    known: Arc<Mutex<HashMap<String, Class>>>,
}

impl Loader {
    pub fn new(host: ChildHost) -> Self {
        Self { host, known: Arc::default() }
    }

    /// Adds the classes in `name` to `classes`, and leaves their labels in their place.
    /// `settings` has a table for each class, under its name in lower case.
    pub fn resolve(
        &self,
        name: &mut String,
        settings: &toml::Table,
        classes: &mut BTreeMap<String, Class>,
    ) -> Result<(), String> {
        let parts = split(name).map_or(vec![&**name], |parts| <[_; 2]>::from(parts).into());
        for reference in parts.into_iter().filter(|part| is_reference(part)) {
            let class = reference.rsplit(':').next().unwrap_or_default().to_lowercase();
            let class =
                self.load(reference, settings.get(&class).map_or(json!({}), |it| json!(it)))?;
            let label = shorten(reference);
            if classes.insert(label.clone(), class.clone()).is_some_and(|other| other != class) {
                return Err(format!("two classes are called `{label}`; rename one"));
            }
        }
        *name = shorten(name);
        Ok(())
    }

    /// The class that the key `class` names, which gets all keys but `others` as its settings.
    pub fn application(
        &self,
        keys: &mut toml::Table,
        others: &[&str],
    ) -> Result<Option<Class>, String> {
        let Some(class) = keys.get("class") else { return Ok(None) };
        let reference =
            class.as_str().filter(|it| is_reference(it)).ok_or("write FILE.py:Class")?.to_owned();
        keys.insert("class".into(), shorten(&reference).into());
        let settings: BTreeMap<_, _> =
            keys.iter().filter(|it| !others.contains(&it.0.as_str())).collect();
        self.load(&reference, json!(settings)).map(Some)
    }

    fn load(&self, reference: &str, settings: serde_json::Value) -> Result<Class, String> {
        let (file, name) = reference
            .rsplit_once(':')
            .filter(|(_, name)| !name.is_empty() && !name.contains(['.', '/']))
            .ok_or_else(|| format!("name the class too, as in {}:Mine", shorten(reference)))?;
        if let Err(error) = std::fs::File::open(file) {
            return Err(format!("{file}: cannot read it: {error}"));
        }
        let wanted = json!({ "file": file, "name": name, "settings": settings }).to_string();
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(class) = known.get(&wanted) {
            return Ok(class.clone());
        }
        // Always a new process, which has imported nothing of the user's yet.
        let class: Class = serde_json::from_str(&self.host.describe(&wanted)?)
            .map_err(|error| format!("{file}: cannot take what Python says of {name}: {error}"))?;
        known.insert(wanted, class.clone());
        Ok(class)
    }
}
