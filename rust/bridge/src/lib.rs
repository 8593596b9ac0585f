//! The bridge to C++, and the static library that ndnSIM links. Not a stable interface.
#![allow(missing_docs)]

mod applications;
mod convert;
#[allow(unsafe_code)]
mod ffi;
mod frames;
mod helper;
mod hooks;
#[cfg(has_ns3)]
#[allow(unsafe_code)]
pub mod host;
mod launch;
#[allow(unsafe_code)]
mod linked;
mod names;
mod output;
mod queue;
mod run;
mod sidelink;
mod stand_ins;
#[allow(unsafe_code)]
pub mod types;
mod user;

// `vndn-allocator.hpp` calls it.
use mimalloc as _;
pub use output::Message;
use vndn_world::Registry;

/// The version of ns-3 that this build has a host for.
pub const NS3_VERSION: Option<&str> = option_env!("VNDN_NS3_VERSION");

/// What keeps this build from having one, and the fix.
pub const WHY_NO_NS3: &str = match option_env!("VNDN_WHY_NO_NS3") {
    Some(reason) => reason,
    None => "turn on the feature `ns3` of the crate vndn",
};

/// The `main` of a process that runs one job in ns-3; `None` in a build without it.
#[allow(unused_variables)]
pub fn ns3_main(registry: &Registry, arguments: &[String]) -> Option<i32> {
    #[cfg(has_ns3)]
    return Some(host::run_in_ns3(std::pin::Pin::new(&mut launch::open(
        registry, "", arguments, false,
    ))));
    #[cfg(not(has_ns3))]
    None
}
