//! Reads values into a feature's types, with messages for someone who does not write Rust.

use serde::de::DeserializeOwned;
use toml::Table;
use vndn_core::keys::Problem;
use vndn_text::unknown;

/// Reads the keys of `section`, or of a whole scenario if that is empty.
pub fn deserialize<T: DeserializeOwned>(section: &str, keys: Table) -> Result<T, Problem> {
    serde_path_to_error::deserialize(keys).map_err(|error| {
        let key = format!("{section}.{}", error.path());
        reword(key.trim_start_matches('.'), error.inner().message())
    })
}

/// Rewords serde's message about this key.
pub fn reword(key: &str, message: &str) -> Problem {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let words: Vec<&str> = message.split_whitespace().take(2).collect();
    let text = match (&words[..], quoted.next()) {
        (["unknown", kind], Some(name)) => {
            let what = if *kind == "field" { "key" } else { "value" };
            format!("`{key}`: {}", unknown(what, name, quoted))
        }
        (["must" | "is", ..], _) => format!("`{key}` {message}"),
        _ => {
            let plain = message
                .replace("a nonzero usize", "a whole number from 1")
                .replace("a nonzero u32", "a whole number from 1")
                .replace("u32", "a whole number from 0 to 4294967295")
                .replace("u8", "a whole number from 0 to 255")
                .replace("f64", "a number with a decimal point")
                .replace("missing field", "it lacks")
                .replace("unit variant", "a word");
            format!("`{key}`: {plain}")
        }
    };
    Problem::new(key, text)
}
