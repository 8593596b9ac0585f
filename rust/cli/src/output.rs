//! Results on standard output.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use comfy_table::{Row, Table, presets};
use textwrap::{Options, WordSplitter};
use vndn_world::{Error, Result};

pub fn print(text: impl Display) -> Result<()> {
    written(writeln!(io::stdout(), "{text}"))
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string(value).map_err(|error| Error::Run(error.to_string()))?)
}

/// A reader that has seen enough, like `head`, ends the program quietly.
pub fn written(outcome: io::Result<()>) -> Result<()> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => std::process::exit(0),
        other => other.map_err(|error| Error::writing(Path::new("the output"), error)),
    }
}

/// Aligned columns; the first row is the header.
pub fn table(rows: impl IntoIterator<Item: Into<Row>>) -> String {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING).add_rows(rows);
    table.column_iter_mut().for_each(|column| _ = column.set_padding((0, 3)));
    table.trim_fmt()
}

pub fn table_under(header: &[&str], rows: impl IntoIterator<Item: Into<Row>>) -> String {
    table([Row::from(header)].into_iter().chain(rows.into_iter().map(Into::into)))
}

/// Breaks a paragraph into lines that fit a terminal. Flags, names and paths stay whole.
pub fn wrap(text: &str) -> String {
    let options = Options::new(80).break_words(false).word_splitter(WordSplitter::NoHyphenation);
    textwrap::fill(text, options)
}
