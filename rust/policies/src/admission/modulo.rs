//! Li, Simon: Time-Shifted TV in Content Centric Networks, 2011, after its description in the
//! cluster paper.

use std::num::NonZeroU32;

use crate::parts::Stateless;
use crate::prelude::*;

vndn_core::keys! {
    pub struct Config {
        labels: NonZeroU32 = NonZeroU32::new(4).unwrap();
    }
}

impl Scheme for Config {
    const NAME: &str = "modulo";
    const SUMMARY: &str = "each node keeps its own residue class of the chunks";
    const SOURCE: &str = "Li, Simon 2011 (the cluster paper, reference 21)";
    const RULE: &str = "A node with the label n keeps the chunks c with c mod k = n, where k is `labels`. Its \
        label is its number mod k. c is the chunk's number plus its content's, so that contents \
        of one chunk are spread too.";
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl AdmissionScheme for Config {
    fn build(&self, site: Site) -> impl Admission + 'static {
        let labels = u64::from(self.labels.get());
        let label = u64::from(site.id()) % labels;
        Stateless::new(move |data| {
            ((u64::from(data.name.content.0) + u64::from(data.name.chunk)) % labels == label).into()
        })
    }
}
