//! Settings that refuse a value outside their range.

/// Declares types for a scheme's settings. A scenario that gives a value outside the range is
/// refused, with the key named.
///
/// ```
/// vndn_core::bounded! {
///     /// The time between two messages.
///     struct Period(f64) in 0.01..=60.0;
/// }
///
/// assert_eq!(Period::try_from(0.0).err().unwrap(), "must lie between 0.01 and 60, not 0");
/// ```
#[macro_export]
macro_rules! bounded {
    ($($(#[$doc:meta])* $visibility:vis struct $name:ident($number:ty) in $range:expr;)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, serde::Serialize)]
        $visibility struct $name(pub $number);

        impl TryFrom<$number> for $name {
            type Error = String;

            fn try_from(value: $number) -> Result<Self, String> {
                let range: std::ops::RangeInclusive<$number> = $range;
                let problem = || format!("must lie between {} and {}, not {value}", range.start(), range.end());
                range.contains(&value).then_some(Self(value)).ok_or_else(problem)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let value = <$number as serde::Deserialize>::deserialize(from)?;
                Self::try_from(value).map_err(serde::de::Error::custom)
            }
        }
    )+};
}
