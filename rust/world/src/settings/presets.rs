//! The scenarios and studies that are built into the program.

use vndn_inputs::unknown;

macro_rules! files {
    ($folder:literal: $($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../../../../ns3-scenarios/", $folder, "/", $name, ".toml")))),+]
    };
}

/// Each preset's name and text.
pub const PRESETS: &[(&str, &str)] = files!["presets":
    "transient",
    "road-reports",
    "incident",
    "real-city",
    "real-highway",
    "check-80211p",
    "check-lte-v2x",
    "urban",
    "highway",
    "fdc-urban",
    "fdc-highway",
    "cluster-100",
    "cluster-200",
    "cluster-city",
    "regions",
    "city",
    "wired-tree"
];

/// Each built-in study's name and text.
pub const STUDIES: &[(&str, &str)] = files!["studies":
    "fdc-staleness",
    "fdc-urban-zipf",
    "fdc-urban-consumers",
    "fdc-highway-zipf",
    "fdc-highway-consumers",
    "dante-urban",
    "dante-highway",
    "regions-garr",
    "regions-choice",
    "cluster-radius",
    "cluster-100",
    "cluster-200",
    "cluster-city",
    "clock-error",
    "cooperation",
    "rsu-prefetching",
    "rsu-caching",
    "consistency",
    "queues",
    "incident",
    "incident-cleared",
    "offload",
    "ranking",
    "ranking-transient",
    "expected-hits",
];

/// The name and the text of a preset, whatever the case of `name`.
pub fn preset(name: &str) -> Option<(&'static str, &'static str)> {
    PRESETS.iter().copied().find(|(known, _)| known.eq_ignore_ascii_case(name))
}

/// The same, or why there is none.
pub(super) fn text_of(name: &str) -> Result<(&'static str, &'static str), String> {
    preset(name).ok_or_else(|| {
        if STUDIES.iter().any(|(study, _)| study.eq_ignore_ascii_case(name)) {
            format!("`{name}` is a study, not a preset; try `vndn sweep {name} --out DIR`")
        } else if name.is_empty() {
            "a preset's name is missing; stack two as in transient+highway".to_owned()
        } else {
            unknown("preset", name, PRESETS.iter().map(|(known, _)| *known))
        }
    })
}
