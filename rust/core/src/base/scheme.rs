use serde::Serialize;
use serde::de::DeserializeOwned;

use super::needs::Needs;

/// A scheme's settings and description.
///
/// Each field becomes a scenario key, `KIND.NAME.FIELD`. The kind is `policy` for an admission
/// policy, or `eviction`, `strategy`, `consistency` or `application`.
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
}
