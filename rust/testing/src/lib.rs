//! The test kit: a scripted road, and the rules that every scheme must keep.

#[allow(unsafe_code)]
mod allocator;
mod conformance;
mod road;
mod vehicles;

pub use self::allocator::CountingAllocator;
pub use self::conformance::check_conformance;
pub use self::road::{Frame, Road, Track, convoy, driving};
