use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use vndn_scenario::settings::DEFAULTS;
use vndn_scenario::{Error, Result};

use crate::output::print;

/// Write a scenario file that lists every key, with comments
#[derive(clap::Args)]
pub struct Arguments {
    #[arg(default_value = "scenario.toml")]
    file: PathBuf,
}

pub fn execute(Arguments { file }: &Arguments) -> Result<()> {
    let mut text = String::from(
        "# Remove the # before a key to change it. Times are in seconds and lengths in metres.\n\npreset = \"urban\"\n",
    );
    for line in DEFAULTS.lines().skip(1) {
        text += &if line.is_empty() || line.starts_with(['#', '[']) {
            format!("{line}\n")
        } else {
            format!("# {line}\n")
        };
    }
    let written = File::create_new(file).and_then(|mut new| new.write_all(text.as_bytes()));
    written.map_err(|error| {
        Error::in_file(file, format!("cannot write it: {error}; give another name"))
    })?;
    print(format!("Wrote {0}. Try: vndn run {0} --engine fast", file.display()))
}
