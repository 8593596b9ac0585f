//! The trait of an application.

use super::host::Host;
use crate::link::Timer;
use crate::packet::{ContentId, Data, Envelope, Name};

/// A program on a node. Every node that runs it has an instance of its own.
///
/// It may ask for Data, answer for the names under its prefix, and talk to its neighbours:
///
/// ```text
/// to ask     Host::ask → waits_for → on_data
/// to answer  serves → produce, or Host::publish at any time
/// to talk    Host::send → on_message, at each neighbour that runs it too
/// ```
///
/// The node never repeats an Interest. To ask again, the application sets its own timer.
#[allow(unused_variables)]
pub trait Application {
    /// The node goes on the air, or the run begins at a node that has only wires.
    fn on_enter(&mut self, host: &mut Host) {}

    /// The node goes off the air, and may come back. Its timers are cancelled.
    fn on_leave(&mut self, host: &mut Host) {}

    /// The run is over. Only [`Host::record`] and the other `record_` methods have an effect now.
    fn on_end(&mut self, host: &mut Host) {}

    /// A timer is due.
    fn on_timer(&mut self, timer: Timer, host: &mut Host) {}

    /// The node's user wants a content of the catalog, as `[workload]` says. See
    /// [`TAKES_REQUESTS`](super::ApplicationScheme::TAKES_REQUESTS).
    fn on_request(&mut self, content: ContentId, host: &mut Host) {}

    /// Whether the application has asked for this name and still wants the Data. The caching policy
    /// sees the answer.
    ///
    /// Postcondition: this is `true` after [`Host::ask`].
    fn waits_for(&self, name: Name) -> bool {
        false
    }

    /// Data that the application [waits for](Self::waits_for) has arrived.
    fn on_data(&mut self, data: &Data, host: &mut Host) {}

    /// Whether this node answers an Interest that is under the application's prefix and has missed
    /// the store. If not, the strategy forwards the Interest.
    fn serves(&self, name: Name, host: &Host) -> bool {
        false
    }

    /// Makes the Data for a name that the application serves, with [`Host::data`]. If this returns
    /// `None`, the Interest waits for [`Host::publish`] until its lifetime ends.
    fn produce(&mut self, name: Name, host: &mut Host) -> Option<Data> {
        None
    }

    /// A message of this application was heard, addressed to this node or not.
    fn on_message(&mut self, message: &[u8], envelope: Envelope, host: &mut Host) {}

    /// The number of entries in the application's tables. The conformance suite checks that it is
    /// bounded.
    fn table_entries(&self) -> usize;
}
