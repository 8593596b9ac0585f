//! The settings of an application, and its entry in a registry.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::triggers::Application;
use crate::link::AccessCategory;
use crate::metrics::Metric;
use crate::node::{Network, NodeInfo};
use crate::registry::{Declaration, Entry};
use crate::scheme::Scheme;

/// The nodes that run an application.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Nodes {
    /// Every node.
    All,
    /// The vehicles.
    Vehicles,
    /// The roadside units, whether they produce or cache.
    Rsus,
    /// The nodes of a wired topology that have a store.
    Routers,
    /// The base stations, of the cells or of the regions.
    BaseStations,
}

/// The settings of an application. Its [`NAME`](Scheme::NAME) is its name prefix too.
pub trait ApplicationScheme: Scheme {
    /// The nodes that run the application, unless `application.NAME.nodes` is set.
    const NODES: Nodes = Nodes::All;
    /// The metrics that the application [records](super::Host::record).
    const METRICS: &'static [Metric] = &[];
    /// The kinds of scenario that the application works in.
    const RUNS_ON: &'static [Network] = Network::ALL;
    /// Whether the application gets the workload's requests on its nodes, in place of the usual
    /// consumer.
    const TAKES_REQUESTS: bool = false;
    /// The priority of the application's messages, and of the Interests and Data under its prefix
    /// at every hop. `application.NAME.access_category` overrides it. `None` means
    /// `radio.access_category`.
    const ACCESS_CATEGORY: Option<AccessCategory> = None;

    /// Builds the application for one node.
    fn build(&self, info: NodeInfo) -> impl Application + 'static;
}

/// The constants of an [`ApplicationScheme`], under the same names.
#[doc(hidden)]
#[derive(Clone)]
pub struct ApplicationTerms {
    pub nodes: Nodes,
    pub takes_requests: bool,
    pub access_category: Option<AccessCategory>,
}

/// Builds one node's application from settings that have been checked.
pub type ApplicationFactory = Arc<dyn Fn(NodeInfo) -> Box<dyn Application> + Send + Sync>;
/// An application in a registry.
pub type ApplicationEntry = Entry<ApplicationFactory, ApplicationTerms>;

/// Makes the registry entry for the application `S`, erasing its type.
pub fn entry<S: ApplicationScheme>() -> ApplicationEntry {
    let terms = ApplicationTerms {
        nodes: S::NODES,
        takes_requests: S::TAKES_REQUESTS,
        access_category: S::ACCESS_CATEGORY,
    };
    Entry::new(Declaration::of::<S>("application", S::RUNS_ON, S::METRICS), terms, |scheme: S| {
        Arc::new(move |info| Box::new(scheme.build(info)) as Box<dyn Application>) as _
    })
}
