use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use vndn_world::settings::schema;
use vndn_world::{Error, Registry, Result};

use crate::output::print;

/// Write a scenario file that lists the keys of every section, with comments
#[derive(clap::Args)]
pub struct Arguments {
    #[arg(default_value = "scenario.toml")]
    file: PathBuf,
}

pub fn execute(registry: &Registry, Arguments { file }: &Arguments) -> Result<()> {
    let schema = schema(registry);
    // A scheme's own listing has the keys that are only under its name.
    let sections =
        schema.sections().iter().filter(|it| !it.name.contains('.') && !it.keys.is_empty());
    let text = format!(
        "## Remove the # before a key to change it. Times are in seconds and lengths in metres.\n\n\
         preset = \"urban\"\n\n{}",
        vndn_config::template(sections)
    );
    let written = File::create_new(file).and_then(|mut new| new.write_all(text.as_bytes()));
    written.map_err(|error| {
        Error::in_file(file, format!("cannot write it: {error}; give another name"))
    })?;
    print(format!("Wrote {0}. Try: vndn run {0} --engine fast", file.display()))
}
