//! The one rule by which a claim is marked.

use serde::Serialize;
use strum::{Display, IntoStaticStr, VariantArray};

use super::paper::Published;
use crate::Estimate;

/// A figure within this share of the paper's reproduces it.
const TOLERANCE: f64 = 1.0 / 5.0;
/// An effect below this share of the paper's is another finding.
const LEAST_SHARE: f64 = 1.0 / 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, IntoStaticStr, VariantArray, Serialize)]
#[serde(into = "&str")]
#[strum(serialize_all = "lowercase")]
pub enum Mark {
    Reproduced,
    #[strum(to_string = "same direction")]
    SameDirection,
    #[strum(to_string = "far smaller")]
    FarSmaller,
    #[strum(to_string = "within noise")]
    WithinNoise,
    Contradicted,
}

impl Mark {
    pub const ALL: &[Self] = Self::VARIANTS;

    /// For an order or a change, `ours` is the relative change.
    pub(super) fn of(ours: Estimate, is_beyond_noise: bool, published: Published) -> Self {
        let within = |low: f64, high: f64| {
            let miss = (low - ours.mean).max(ours.mean - high);
            match ours.half_width {
                _ if miss <= 0.0 => Self::Reproduced,
                Some(noise) if miss > noise => Self::Contradicted,
                _ => Self::WithinNoise,
            }
        };
        match published {
            Published::Value(it) => within(it * (1.0 - TOLERANCE), it * (1.0 + TOLERANCE)),
            Published::Range(low, high) => within(low, high),
            _ if !is_beyond_noise => Self::WithinNoise,
            _ if !published.agrees_with(ours.mean) => Self::Contradicted,
            Published::Higher | Published::Lower => Self::Reproduced,
            Published::Change(it) if (ours.mean / it - 1.0).abs() <= TOLERANCE => Self::Reproduced,
            Published::Change(it) if ours.mean / it >= LEAST_SHARE => Self::SameDirection,
            Published::Change(_) => Self::FarSmaller,
        }
    }

    pub(super) fn rule(self) -> &'static str {
        match self {
            Self::Reproduced => {
                "an order holds beyond noise; a change does too, and is within a fifth of the \
                 paper's; a value is within a fifth of the paper's, or in its range"
            }
            Self::SameDirection => "a change is beyond noise, and at least a third of the paper's",
            Self::FarSmaller => "a change is beyond noise, and below a third of the paper's",
            Self::WithinNoise => {
                "the interval includes no effect, or reaches a value that would reproduce it"
            }
            Self::Contradicted => {
                "the opposite holds beyond noise, or the whole interval misses the value"
            }
        }
    }
}

impl Published {
    /// Whether a difference has its sign.
    pub fn agrees_with(self, difference: f64) -> bool {
        match self {
            Self::Higher => difference > 0.0,
            Self::Lower => difference < 0.0,
            Self::Change(change) => change * difference > 0.0,
            Self::Value(_) | Self::Range(..) => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Mark::*, Published::*, *};

    #[test]
    fn each_branch_of_the_rule() {
        for (mean, noise, published, expected) in [
            (0.005, 0.001, Change(0.17), FarSmaller),
            (0.06, 0.01, Change(0.17), SameDirection),
            (0.06, 0.07, Change(0.17), WithinNoise),
            (-0.27, 0.02, Change(-0.33), Reproduced),
            (-0.26, 0.02, Change(-0.33), SameDirection),
            (-0.5, 0.02, Change(-0.33), SameDirection),
            (0.05, 0.01, Change(-0.068), Contradicted),
            (0.02, 0.01, Higher, Reproduced),
            (0.02, 0.01, Lower, Contradicted),
            (0.02, 0.03, Lower, WithinNoise),
            (3.5, 0.1, Value(3.0), Reproduced),
            (3.8, 0.3, Value(3.0), WithinNoise),
            (3.8, 0.1, Value(3.0), Contradicted),
            (0.8, 0.03, Range(0.85, 0.9), Contradicted),
            (0.86, 0.03, Range(0.85, 0.9), Reproduced),
        ] {
            let ours = Estimate { mean, half_width: Some(noise), runs: 5 };
            assert_eq!(
                Mark::of(ours, ours.is_beyond_noise(), published),
                expected,
                "{ours} for {published:?}"
            );
        }
        let once = Estimate { mean: 0.5, half_width: None, runs: 1 };
        assert_eq!([Higher, Value(3.0)].map(|it| Mark::of(once, false, it)), [WithinNoise; 2]);
    }
}
