//! The section `[wired]`.

use std::path::PathBuf;

use vndn_config::{Name, Section};
use vndn_core::keys::{Form, Values};

const TREE: &str = "tree";

pub fn section() -> Section {
    Section::new("wired", "A fixed topology, in place of a road.", Wired::keys())
}

vndn_core::keys! {
    pub struct Wired => only_with("wired.topology") {
        /// A topology file, or "tree".
        topology: Option<PathBuf> = None => example("'net.graphml'"), form(Form::File), or_word(TREE);
        /// The producers' ids or labels, in place of the file's roles.
        producers: Option<Vec<Name>> = None => example("['0']"), form(Form::Verbatim);
        /// The same for the consumers.
        consumers: Option<Vec<Name>> = None => example("['7', '8']"), form(Form::Verbatim);
        /// The children of each cache in the tree.
        tree_branching: u32 = 2 => within(1, 1000), unused_if(is_file, "on a topology file");
        /// Its levels of caches.
        tree_depth: u32 = 4 => within(1, 100), unused_if(is_file, "on a topology file");
        /// The delay of a link that gives none.
        delay: f64 = 0.002 => within(1e-6, 60);
        /// The same for a link to a producer.
        producer_delay: f64 = 0.034 => within(1e-6, 60);
        /// The size of an Interest, for `link_load`.
        interest_bytes: u32 = 150;
        /// The same for Data.
        data_bytes: u32 = 1500;
    }
}

fn is_file(run: &Values) -> bool {
    !run.is("wired.topology", TREE)
}

impl Wired {
    pub fn is_tree(&self) -> bool {
        self.topology.as_ref().is_some_and(|topology| topology.as_os_str() == TREE)
    }
}
