use serde::{Deserialize, Serialize};

use crate::base::Time;
use crate::packet::{Data, Version};

/// When a cached copy is dropped for its age.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Expiry {
    /// A copy is never dropped for its age, as with ndnSIM's stock applications.
    Ignore,
    /// A copy is dropped one FreshnessPeriod after it arrived.
    Period,
    /// A copy is dropped at timestamp + FreshnessPeriod. Expired Data is neither accepted nor sent.
    Residual,
    /// As `Residual`, but each sender says how long the Data has left, so no clocks are compared.
    Carried,
}

/// How one node judges the age of Data. All times are those of the run, which producers keep.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// The expiry rule.
    pub expiry: Expiry,
    /// How far the node's clock is ahead.
    pub error: Time,
}

impl Clock {
    /// A clock without an error.
    pub fn exact(expiry: Expiry) -> Self {
        Self { expiry, error: Time::ZERO }
    }

    /// When the lifetime of `data` ends, as this node sees it.
    #[inline]
    pub fn expires(self, data: &Data) -> Option<Time> {
        data.path.lifetime.or_else(|| Some(data.version?.expires()? - self.error))
    }

    /// Whether the node must neither accept nor send `data`.
    #[inline]
    pub fn forbids(self, data: &Data, now: Time) -> bool {
        matches!(self.expiry, Expiry::Residual | Expiry::Carried)
            && self.expires(data).is_some_and(|expires| expires <= now)
    }

    /// The producer has made `data`.
    pub(crate) fn start_carrying(self, data: &mut Data) {
        if self.expiry == Expiry::Carried {
            data.path.lifetime = data.version.and_then(Version::expires);
        }
    }

    pub(crate) fn deadline(self, data: &Data, arrived: Time) -> Option<Time> {
        match self.expiry {
            Expiry::Ignore => None,
            Expiry::Period => Some(arrived + data.freshness()?),
            Expiry::Residual | Expiry::Carried => self.expires(data),
        }
    }
}
