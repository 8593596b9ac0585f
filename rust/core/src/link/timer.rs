use crate::packet::Name;

/// What a scheme wants to be woken for. A timer cannot be cancelled: ignore one that no longer
/// applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timer {
    /// The Interest of this name is due. A strategy can still send it then, however late that is.
    Interest(Name),
    /// The Data of this name is due. A strategy can still send it then, however late that is.
    Data(Name),
    /// Anything else, by a number of the scheme's choosing.
    Other(u32),
}
