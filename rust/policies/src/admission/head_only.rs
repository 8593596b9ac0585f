//! The cluster paper's reference 4, after its description there.

use crate::parts::Stateless;
use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "head-only";
    const SUMMARY: &str = "only cluster heads cache";
    const SOURCE: &str = "the cluster paper, reference 4";
    const RULE: &str = "1 at a cluster head, else 0. Clusters form as in the cluster paper, and a member asks \
        its head first. A head that steps down keeps its copies.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    const STRATEGY: Option<&str> = Some("clusters");

    fn build(&self, _: Site) -> impl Admission + 'static {
        Stateless::new(|data| data.is_cluster_head().into())
    }
}
