//! For the tests of a scheme.

#[allow(unsafe_code)]
mod allocator;
mod conformance;
mod road;
mod vehicles;

pub use self::allocator::CountingAllocator;
pub use self::conformance::check_conformance;
pub use self::road::{Frame, Road, Track, convoy, driving};
