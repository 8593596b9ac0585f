use super::arrival::Arrival;
use super::request::Request;
use crate::base::Time;

/// A place in a store. Slots are numbered densely from 0, stay below the capacity and are reused.
pub type Slot = usize;

/// An eviction policy's answer to a newcomer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    /// The new chunk takes a free slot.
    Free,
    /// The new chunk replaces the chunk in this slot.
    Evict(Slot),
    /// The new chunk is not cached after all.
    Refuse,
}

/// Decides which chunk leaves a full store. Every node has an instance of its own.
///
/// Each method should take O(1) or O(log n) time.
pub trait Eviction {
    /// An Interest has reached the node, as in [`Admission::on_interest`](crate::Admission).
    fn on_interest(&mut self, _request: &Request) {}

    /// `data` now occupies `slot`, which was free.
    fn after_insert(&mut self, slot: Slot, data: &Arrival);

    /// The chunk in `slot` has answered an Interest.
    fn after_hit(&mut self, _slot: Slot, _now: Time) {}

    /// The chunk in `slot` has arrived again, in the same version or a newer one.
    fn after_refresh(&mut self, _slot: Slot, _data: &Arrival) {}

    /// `slot` is about to be freed, because it was the victim or its chunk expired.
    fn before_remove(&mut self, slot: Slot);

    /// The occupied slot to free. Called on a full store, before the newcomer is inserted.
    fn victim(&mut self, now: Time) -> Slot;

    /// The admission policy has accepted `data`, whose name is not cached. Override this to weigh
    /// the newcomer against the victim, or to split the store.
    fn make_room(&mut self, data: &Arrival, is_full: bool) -> Room {
        if is_full { Room::Evict(self.victim(data.now)) } else { Room::Free }
    }
}
