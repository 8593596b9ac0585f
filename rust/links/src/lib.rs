//! The links that ns-3 does not have for us. Every engine runs this one model of each, which does
//! no I/O and reads no clock. Not a stable interface.
//!
//! [`sidelink`] is LTE-V2X mode 4, in place of 802.11p. [`cellular`] is a second link beside either.

pub mod cellular;
pub mod sidelink;
