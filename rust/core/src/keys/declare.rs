/// Declares a struct of settings. Each field is a scenario key, with its meaning and its default.
/// The calls after `=>` are methods of [`Key`](crate::keys::Key). Those after the struct's name
/// hold for all of its keys.
///
/// ```
/// vndn_core::keys! {
///     /// The settings of a beacon.
///     pub struct Beacon {
///         /// The time between two beacons.
///         period: f64 = 1.0 => within(0.01, 60);
///         /// Beacons go this far. Default: as far as the radio reaches.
///         radius: Option<f64> = None => example("300.0"), within(1, 1e5);
///     }
/// }
///
/// let period = &Beacon::keys()[0];
/// assert_eq!(period.meaning, "The time between two beacons.");
/// assert!(period.check("beacon.period", &0.0.into()).is_err());
/// ```
#[macro_export]
macro_rules! keys {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident $(=> $($common:ident $common_arguments:tt),+)? {$(
            $(#[doc = $meaning:literal])*
            $(#[serde $serde:tt])*
            $field:ident: $type:ty = $default:expr $(=> $($rule:ident $arguments:tt),+)?;
        )*}
    ) => {
        #[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
        $(#[$attribute])*
        $visibility struct $name {$(
            $(#[doc = $meaning])*
            $(#[serde $serde])*
            pub $field: $type,
        )*}

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default),* }
            }
        }

        impl $name {
            /// The declaration of each key.
            pub fn keys() -> Vec<$crate::keys::Key> {
                let defaults = Self::default();
                let common = |key: $crate::keys::Key| key $($(.$common $common_arguments)+)?;
                let keys = [$(
                    common($crate::keys::Key::new(
                        stringify!($field),
                        concat!($($meaning),*),
                        &defaults.$field,
                    )) $($(.$rule $arguments)+)?
                ),*];
                keys.into_iter().flat_map($crate::keys::Key::into_leaves).collect()
            }
        }
    };
}
