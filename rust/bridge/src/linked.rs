//! The schemes of the static library, which C++ has no way to hand us.

use vndn_world::Registry;

#[cfg(not(has_linked_schemes))]
pub fn registry() -> Registry {
    Registry::built_in()
}

#[cfg(has_linked_schemes)]
pub fn registry() -> Registry {
    // SAFETY: `vndn::export_to_ndnsim!` defines it with this signature, in the same library.
    unsafe extern "Rust" {
        safe fn vndn_linked_schemes() -> Registry;
    }
    vndn_linked_schemes()
}
