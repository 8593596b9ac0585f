//! Holds the fast engine's radio to real ns-3: both get the same nodes and frames. Without ns-3
//! there is nothing to compare with; `./build.sh test` installs it.

#[cfg(has_ns3)]
#[path = "radio/cases.rs"]
mod cases;
#[cfg(has_ns3)]
#[path = "radio/losses.rs"]
mod losses;

/// ns-3's simulator is global.
#[cfg(has_ns3)]
static SIMULATOR: std::sync::Mutex<()> = std::sync::Mutex::new(());
