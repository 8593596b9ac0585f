//! The scenarios that are built into the program.

/// Every key at its default, with comments.
pub const DEFAULTS: &str = include_str!("../../../../ns3-scenarios/defaults.toml");

macro_rules! presets {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../../../../ns3-scenarios/presets/", $name, ".toml")))),+]
    };
}

/// Each preset's name and text.
pub const PRESETS: &[(&str, &str)] = presets![
    "urban",
    "highway",
    "fdc-urban",
    "fdc-highway",
    "cluster-100",
    "cluster-200",
    "cluster-city",
    "regions",
    "wired-tree"
];
