//! Reads TOML into dotted keys that remember where they were written.

use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};
use toml::{Table, Value};
use vndn_text::read_small;
use vndn_text::{Error, Result};

use crate::spelling::{as_part, folded, split_assignment, takes_name};

#[derive(Clone, Debug)]
pub struct Setting {
    /// Dotted and in lower case.
    pub key: String,
    pub value: Value,
    /// For messages: a file and line, or a flag.
    pub place: String,
    /// What a path in the value is relative to.
    pub folder: PathBuf,
}

impl Setting {
    /// From the `KEY=VALUE` of a `--set`. Text needs no quotation marks.
    pub fn from_argument(argument: &str) -> Result<Self> {
        let place = format!("--set {argument}");
        let Some((key, text)) = split_assignment(argument) else {
            return Err(Error::Input(format!("{place}: write KEY=VALUE, as in workload.zipf=0.8")));
        };
        Ok(Self::from_flag(&place, key.trim(), bare_value(text)))
    }

    pub fn from_flag(flag: &str, key: &str, value: impl Into<Value>) -> Self {
        let (key, place) = (folded(key), flag.to_owned());
        Self { key, value: value.into(), place, folder: PathBuf::new() }
    }

    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::Input(format!("{}: {problem}", self.place))
    }
}

/// TOML, but for the quotation marks that a shell would remove.
fn bare_value(text: &str) -> Value {
    let text = text.trim();
    let as_float = || text.parse::<f64>().map(Value::from);
    text.parse().or_else(|_| as_float()).unwrap_or_else(|_| {
        let list = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        match list.filter(|items| !items.contains(['[', '{'])) {
            Some(items) => Value::Array(items.split(',').map(bare_value).collect()),
            None => text.into(),
        }
    })
}

/// The settings of one file, in the order written.
pub struct Source(pub Vec<Setting>);

impl Source {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&read_small(path)?, path)
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let bad_toml = |error: toml::de::Error| {
            let line = line_at(text, error.span().map_or(0, |span| span.start));
            let written = text.lines().nth(line - 1).unwrap_or_default().trim();
            let shown: String = written.chars().take(60).collect();
            let problem =
                format!("not valid TOML: {} in `{shown}`{}", error.message(), hint(written));
            Error::at_line(path, line, problem)
        };
        let values: Table = text.parse().map_err(bad_toml)?;
        let places = DeTable::parse(text).map_err(bad_toml)?;
        let mut found = Vec::new();
        flatten("", &values, places.get_ref(), &mut found);
        found.sort_by_key(|(offset, ..)| *offset);
        let mut settings: Vec<Setting> = Vec::new();
        let mut keys = std::collections::HashSet::new();
        let (mut line, mut counted) = (1, 0);
        for (offset, key, value) in found {
            line += line_at(&text[counted..], offset - counted) - 1;
            counted = offset;
            if !keys.insert(key.clone()) {
                return Err(Error::at_line(path, line, format!("`{key}` is set twice; keep one")));
            }
            let folder = path.parent().unwrap_or(Path::new("")).to_owned();
            settings.push(Setting {
                key,
                value,
                place: format!("{}:{line}", path.display()),
                folder,
            });
        }
        Ok(Self(settings))
    }

    /// Removes the setting of `key`.
    pub fn take(&mut self, key: &str) -> Option<Setting> {
        let index = self.0.iter().position(|setting| setting.key == key)?;
        Some(self.0.remove(index))
    }
}

fn flatten(
    prefix: &str,
    values: &Table,
    places: &DeTable,
    found: &mut Vec<(usize, String, Value)>,
) {
    for (name, place) in places {
        // In `[variant."Lazy 0.5"]` the dot is part of a name. Elsewhere, it parts a key.
        let is_name = takes_name(prefix) && matches!(place.get_ref(), DeValue::Table(_));
        let part = if is_name { as_part(name.get_ref()) } else { name.get_ref().to_string() };
        let key = folded(&format!("{prefix}{part}"));
        match (&values[name.get_ref().as_ref()], place.get_ref()) {
            (Value::Table(values), DeValue::Table(places)) if !values.is_empty() => {
                flatten(&format!("{key}."), values, places, found);
            }
            (value, _) => found.push((name.span().start, key, value.clone())),
        }
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn hint(line: &str) -> &'static str {
    let code = line.split('#').next().unwrap_or_default();
    let comma_between_digits = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
    if code.starts_with('<') {
        "; this is XML, and a scenario names such a file under mobility.trace or wired.topology"
    } else if code.contains(['“', '”', '‘', '’']) {
        "; use straight quotation marks"
    } else if code.contains('\u{a0}') {
        "; replace the no-break space by a plain one"
    } else if code.contains('\\') {
        "; write paths with / or in 'single quotes'"
    } else if !code.contains('[') && code.as_bytes().windows(3).any(comma_between_digits) {
        "; write numbers with a decimal point and no grouping"
    } else {
        ""
    }
}
