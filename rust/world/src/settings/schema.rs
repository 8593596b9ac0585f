//! Gathers the sections that the features and the schemes have declared.

use vndn_config::{Schema, Section};
use vndn_demand::{content, workload};
use vndn_links::{TECHNOLOGIES, cellular, radio, wires};
use vndn_mobility::sites;

use crate::nodes::{groups, processing};
use crate::registry::Registry;
use crate::scenario::keys;

/// All keys of a program that has these schemes.
pub fn schema(registry: &Registry) -> Schema {
    let sections = ([keys::times(), vndn_mobility::section()].into_iter())
        .chain(sites::sections())
        .chain(content::sections())
        .chain(workload::sections())
        .chain(keys::sections())
        .chain([groups::section(), radio::section()])
        .chain(TECHNOLOGIES.iter().filter_map(|technology| Some(technology.section?())))
        .chain([cellular::section()])
        .chain(processing::sections())
        .chain([wires::backhaul::section(), wires::section()]);
    let mut schema = Schema::default();
    sections.for_each(|section| schema.add(section));
    for declared in registry.declarations() {
        let meaning = format!("For the {} `{}`.", declared.kind, declared.name);
        schema.add(Section::new(&declared.section, &meaning, declared.keys.clone()));
        for name in [declared.name].iter().chain(declared.aliases) {
            schema.add_alias(format!("{}.{name}", declared.kind), &declared.section);
        }
    }
    let policies = registry.admissions().iter();
    schema.taken_names =
        policies.flat_map(|policy| [&[policy.name], policy.aliases].concat()).collect();
    schema
}
