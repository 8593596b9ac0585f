use vndn_core::{NodeId, Position};

/// Who is to make a request. There are `workload.consumers` seats, each of which a vehicle keeps
/// until it leaves the road.
#[derive(Clone, Copy, Debug)]
pub enum Asker {
    /// Whoever has a seat that is drawn, or whose turn it is.
    Anyone,
    /// Whoever has the seat with this number, modulo their count.
    Seat(u64),
    Node(NodeId),
    /// A vehicle that is never on the road during the run.
    Nobody,
    /// Any vehicle within this many metres of a place, or anywhere.
    InCrowd(Option<(Position, f32)>),
}
