//! What all kinds of scheme have in common.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::{Capabilities, Needs};
use crate::keys::{Key, Problem};

/// A scheme's settings and description.
///
/// Each field becomes a scenario key, `KIND.NAME.FIELD`. The kind is `policy` for an admission
/// policy, or `eviction`, `strategy`, `consistency` or `application`.
#[allow(unused_variables)]
pub trait Scheme: Default + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// The scheme's name in scenarios and flags.
    const NAME: &'static str;
    /// Other names that select the scheme.
    const ALIASES: &'static [&'static str] = &[];
    /// What the scheme does, in one line.
    const SUMMARY: &'static str;
    /// Where the scheme was published.
    const SOURCE: &'static str;
    /// The scheme's full rule, which names its settings, for `vndn policies NAME`.
    const RULE: &'static str = "";
    /// Whether the scheme follows a second-hand description and fills the gaps in it. Lists and
    /// reports then say so.
    const IS_AFTER_DESCRIPTION: bool = false;
    /// What the scheme reads beyond the packet itself.
    const NEEDS: Needs = Needs::empty();
    /// What the scheme cannot run without, beyond what its `NEEDS` imply.
    const REQUIRES: Capabilities = Capabilities::empty();
    /// A section of the scenario for the scheme's keys, in place of `KIND.NAME`.
    const SECTION: Option<&'static str> = None;
    /// `Some(Self::keys)` for settings that [`keys!`](crate::keys!) has declared. Otherwise each
    /// field that has a default is a key, with no range and no meaning.
    const KEYS: Option<fn() -> Vec<Key>> = None;

    /// Refuses settings that contradict each other or the scenario, before the run.
    fn check(&self, scenario: &Outline) -> Result<(), Problem> {
        Ok(())
    }
}

/// What a scheme can [check](Scheme::check) its settings against.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Outline {
    /// How many contents the catalog has.
    pub catalog_size: u32,
}

impl Outline {
    /// Makes the outline of a scenario with this many contents.
    pub fn new(catalog_size: u32) -> Self {
        Self { catalog_size }
    }
}
