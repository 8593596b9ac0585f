//! A scenario file that lists the keys, each with its meaning.

use std::fmt::Write;

use vndn_core::keys::Key;

use crate::section::{Section, Shape};

/// Every key is commented out, so the file changes nothing until the user edits it.
pub fn template<'a>(sections: impl Iterator<Item = &'a Section>) -> String {
    let mut text = String::new();
    for Section { name, meaning, shape, keys } in sections {
        let header = match shape {
            Shape::Table if name.is_empty() => String::new(),
            Shape::Table => format!("[{name}]"),
            Shape::List => format!("# [[{name}]]"),
            Shape::Named | Shape::Open => format!("# [{name}.NAME]"),
        };
        if !header.is_empty() {
            _ = writeln!(text, "\n## {meaning}\n{header}");
        }
        for key in keys {
            let Some(value) = key.default.as_ref().or(key.example.as_ref()) else { continue };
            let range = describe_range(key).map_or(String::new(), |range| format!(" ({range})"));
            let setting = format!("{} = {value}", key.name);
            _ = writeln!(text, "# {setting:<30} # {}{range}", key.meaning);
        }
    }
    text
}

/// The numbers that a key takes, in words.
pub fn describe_range(key: &Key) -> Option<String> {
    let choices: Vec<String> = key.choices.iter().map(u32::to_string).collect();
    let range = key.range.map(|[low, high]| format!("{low} to {high}"));
    range.or(Some(choices.join(", ")).filter(|text| !text.is_empty()))
}
