//! `[variant.NAME]`: a name that stands for several settings.

use std::collections::BTreeMap;

use vndn_text::Result;

use crate::reference::is_reference;
use crate::source::Setting;
use crate::spelling::first_part;

#[derive(Clone)]
pub struct Variant {
    /// The name as it was first written.
    pub spelling: String,
    pub settings: Vec<Setting>,
}

/// The variants by their names in lower case.
#[derive(Clone, Default)]
pub struct Variants(pub BTreeMap<String, Variant>);

impl Variants {
    /// Takes the setting of `variant.NAME.KEY`, and returns it as that of `KEY`.
    pub fn add(&mut self, setting: Setting, taken: &[&str]) -> Result<Setting> {
        let (spelling, Some(key)) = first_part(first_part(&setting.key).1.unwrap_or_default())
        else {
            return Err(setting.error("write [variant.NAME], and under it the keys that it sets"));
        };
        let name = spelling.to_lowercase();
        if name.contains([',', '+']) || taken.contains(&&*name) {
            return Err(setting.error(format!(
                "a variant cannot be called `{name}`; choose a name that no policy has, without , or +"
            )));
        }
        if is_reference(&name) {
            let problem = format!("`{name}` reads as a Python file; rename the variant");
            return Err(setting.error(problem));
        }
        if key.starts_with("variant.") {
            return Err(setting.error("a variant cannot hold another"));
        }
        let inner = Setting { key: key.to_owned(), ..setting.clone() };
        let new = Variant { spelling: spelling.to_owned(), settings: Vec::new() };
        self.0.entry(name).or_insert(new).settings.push(inner.clone());
        Ok(inner)
    }
}
