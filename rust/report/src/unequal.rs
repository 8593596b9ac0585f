//! The settings in which compared schemes differ, beside their names. A strategy may bring a window
//! of its own, and a variant any key.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use vndn_study::{POLICY, Plan, Point, STRATEGY};

use crate::ordered::{IndexMap, IndexSet};
use crate::settings::{Settings, UNSET, is_same};

const EVICTION: &str = "cache.eviction";

pub struct Unequal {
    /// Each policy and strategy, in the plan's order.
    pub schemes: Vec<String>,
    /// Each key, with its value under each scheme.
    pub rows: Vec<(String, Vec<String>)>,
}

impl Unequal {
    pub fn of(plan: &Plan) -> Self {
        Self::labelled(plan, Point::shown)
    }

    /// With the labels that `labels_of` gives each point.
    pub fn labelled(plan: &Plan, labels_of: fn(&Point) -> &[String]) -> Self {
        let labels = |point: &Point, of_scheme: bool| {
            let all = plan.keys.iter().zip(labels_of(point));
            let chosen = all.filter(|it| [POLICY, STRATEGY].contains(&&**it.0) == of_scheme);
            chosen.map(|it| &**it.1).join(", ")
        };
        let mut schemes = IndexSet::default();
        // By the other settings that vary: each scheme's column, and its settings.
        let mut cases = IndexMap::<String, Vec<(usize, Settings)>>::default();
        for point in &plan.points {
            let (column, _) = schemes.insert_full(labels(point, true));
            cases.entry(labels(point, false)).or_default().push((column, Settings::of(point)));
        }
        let mut rows = BTreeMap::<&str, Vec<IndexSet<&str>>>::new();
        for case in cases.values() {
            for key in unequal_keys(plan, case) {
                let row =
                    rows.entry(key).or_insert_with(|| vec![IndexSet::default(); schemes.len()]);
                for (column, settings) in case {
                    row[*column].insert(settings.value(key));
                }
            }
        }
        // A key whose value also depends on another varied key has several.
        let cell = |all: &IndexSet<&str>| {
            if all.is_empty() { UNSET.into() } else { all.iter().join(" or ") }
        };
        let rows = rows.iter().map(|(&key, row)| (key.into(), row.iter().map(cell).collect()));
        Self { rows: rows.collect(), schemes: Vec::from_iter(schemes) }
    }

    /// The same in words, with each scheme against the first. `None` if nothing differs.
    pub fn sentences(&self) -> Option<String> {
        let mut alike = IndexMap::<String, Vec<&str>>::default();
        for (column, scheme) in self.schemes.iter().enumerate() {
            let own = self.rows.iter().filter(|(key, values)| {
                let is_named =
                    |at: usize| self.schemes[at].split([',', '+']).next() == Some(&values[at]);
                !(is_same(&values[column], &values[0])
                    || key == POLICY && is_named(column) && is_named(0))
            });
            let mut own = own.map(|(key, values)| match &*values[0] {
                UNSET => format!("{key} = {} ({UNSET} in the first)", values[column]),
                first => format!("{key} = {} (not {first})", values[column]),
            });
            alike.entry(own.join(", ")).or_default().push(scheme);
        }
        let sentence =
            |(own, schemes): (&String, &Vec<&str>)| format!("{}: {own}.", Self::in_short(schemes));
        let sentences: Vec<String> = alike.iter().skip(1).map(sentence).collect();
        (!sentences.is_empty()).then(|| format!("Settings that differ. {}", sentences.join(" ")))
    }

    /// Many policies under one strategy are called by that.
    fn in_short(schemes: &[&str]) -> String {
        let last_parts: BTreeSet<_> = schemes.iter().map(|it| it.rsplit(", ").next()).collect();
        match last_parts.first() {
            Some(Some(shared)) if last_parts.len() == 1 && schemes.len() > 3 => {
                format!("{} rows with {shared}", schemes.len())
            }
            _ => schemes.join("; "),
        }
    }
}

/// The keys in which a scheme differs from the first, unless their names say so already.
fn unequal_keys<'a>(plan: &Plan, case: &'a [(usize, Settings)]) -> BTreeSet<&'a str> {
    let first = &case[0].1;
    let of_scheme = |(_, own): &'a (usize, Settings)| {
        own.differences(first).map(String::as_str).filter(move |&key| match key {
            POLICY | EVICTION => own.is_variant || first.is_variant,
            STRATEGY => plan.keys.iter().all(|it| it != STRATEGY),
            _ => true,
        })
    };
    case.iter().flat_map(of_scheme).collect()
}
