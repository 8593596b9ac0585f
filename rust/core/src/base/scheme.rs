use serde::Serialize;
use serde::de::DeserializeOwned;

use super::needs::Needs;

/// A scheme's settings and description.
///
/// Each field becomes a scenario key, `KIND.NAME.FIELD`. The kind is `policy` for an admission
/// policy, or `eviction`, `strategy`, `consistency` or `application`.
pub trait Scheme: Default + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// What scenarios and flags call it.
    const NAME: &'static str;
    /// Other names that select it.
    const ALIASES: &'static [&'static str] = &[];
    /// What it does, in a line.
    const SUMMARY: &'static str;
    /// Where it was published.
    const SOURCE: &'static str;
    /// Its rule in full, with its settings by name, for `vndn policies NAME`.
    const RULE: &'static str = "";
    /// Whether it follows a description at second hand, and fills that one's gaps. Lists and
    /// reports then say so.
    const IS_AFTER_DESCRIPTION: bool = false;
    /// What it reads beyond the packet itself.
    const NEEDS: Needs = Needs::empty();
}
