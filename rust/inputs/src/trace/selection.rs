//! Who in a trace gets a radio, and who does not.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::text::decode;

const PERSON: &str = "person";
const PEDESTRIAN: &str = "pedestrian";
const CONTAINER: &str = "container";
/// SUMO's class for a type that names none.
pub const PASSENGER: &str = "passenger";
/// The types that SUMO defines itself, with their classes.
const DEFAULT_TYPES: [(&str, &str); 6] = [
    ("DEFAULT_VEHTYPE", PASSENGER),
    ("DEFAULT_BIKETYPE", "bicycle"),
    ("DEFAULT_TAXITYPE", "taxi"),
    ("DEFAULT_RAILTYPE", "rail"),
    ("DEFAULT_PEDTYPE", PEDESTRIAN),
    ("DEFAULT_CONTAINERTYPE", CONTAINER),
];
const MOST_LISTED: usize = 8;

/// Whether this type is that of a person or a container, wherever it is listed.
pub fn is_no_vehicle(kind: &str) -> bool {
    let known = ["DEFAULT_PEDTYPE", "DEFAULT_CONTAINERTYPE", PEDESTRIAN, PERSON];
    known.iter().any(|it| kind.eq_ignore_ascii_case(it))
}

/// Decides by `mobility.types`.
#[derive(Default)]
pub struct Selection {
    wanted: Option<Vec<String>>,
    /// The class of each type, where a SUMO configuration has told them.
    pub classes: FxHashMap<String, String>,
    /// For each type that has come, of vehicles and of persons: its place in `kinds`.
    known: [FxHashMap<Vec<u8>, usize>; 2],
    pub kinds: Vec<Kind>,
}

pub struct Kind {
    /// Its class if that is known, or else its type. Empty if it has neither.
    pub label: String,
    /// All that `mobility.types` can call it.
    names: Vec<String>,
    pub is_kept: bool,
}

impl Selection {
    pub fn new(wanted: Option<Vec<String>>) -> Self {
        Self { wanted, ..Self::default() }
    }

    /// Whether a kind's label is that of a person or a container.
    pub fn is_person(label: &str) -> bool {
        [PERSON, CONTAINER].contains(&label)
    }

    /// The place of a type in `kinds`.
    #[inline]
    pub fn find(&mut self, kind: &[u8], is_person: bool) -> usize {
        // SUMO adds `@` and the vehicle's id to a type that it has changed for one vehicle.
        let kind = kind.split(|&it| it == b'@').next().unwrap_or_default();
        if let Some(&index) = self.known[usize::from(is_person)].get(kind) {
            return index;
        }
        let name = decode(kind).trim().to_owned();
        let default = DEFAULT_TYPES.iter().find(|it| it.0 == name).map(|it| it.1);
        let class = self.classes.get(&name).map(String::as_str).or(default);
        let (label, also) = match class {
            Some(CONTAINER) => (CONTAINER, ""),
            _ if is_person => (PERSON, PEDESTRIAN),
            _ => (class.unwrap_or(&name), ""),
        };
        let names: Vec<String> = [label, also, &name]
            .iter()
            .filter(|it| !it.is_empty())
            .map(|it| it.to_lowercase())
            .collect();
        let is_wanted =
            |wanted: &Vec<String>| wanted.iter().any(|it| names.contains(&it.to_lowercase()));
        let is_kept = self.wanted.as_ref().map_or(!is_person, is_wanted);
        self.known[usize::from(is_person)].insert(kind.to_owned(), self.kinds.len());
        self.kinds.push(Kind { label: label.to_owned(), names, is_kept });
        self.kinds.len() - 1
    }

    /// What to say of the wanted types that nobody has.
    pub fn unmatched(&self) -> Option<String> {
        let known = || self.kinds.iter().flat_map(|kind| &kind.names).map(String::as_str);
        let mut wanted = self.wanted.iter().flatten();
        let stray = wanted.find(|it| known().all(|name| name != it.to_lowercase()))?;
        let names = known().sorted().dedup().map(String::from).collect_vec();
        Some(if names.is_empty() {
            "`mobility.types` needs types, and the trace has none; add `type` to SUMO's \
             --fcd-output.attributes, or name a table's column as type=COLUMN"
                .into()
        } else {
            format!(
                "nobody in the time and area that run has the type or class `{stray}` of `mobility.types`; there are {}",
                list(names)
            )
        })
    }
}

pub fn list(mut items: Vec<String>) -> String {
    let more = items.len().saturating_sub(MOST_LISTED);
    items.truncate(MOST_LISTED);
    items.extend((more > 0).then(|| format!("and {more} more types")));
    items.join(", ")
}
