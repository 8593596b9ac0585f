/// Declares methods that each return a copy of one field of `self`.
macro_rules! getters {
    ($($(#[$doc:meta])* $visibility:vis fn $name:ident() -> $type:ty = $($field:ident).+;)+) => {$(
        $(#[$doc])*
        #[inline]
        $visibility fn $name(&self) -> $type {
            self.$($field).+
        }
    )+};
}
pub(crate) use getters;
