use std::fmt;
use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

/// A content, whatever its version.
///
/// In the catalog, the number is the content's true rank in popularity, which no real node knows. A
/// scheme may use the number only to tell contents apart. `content.shuffle` renumbers the contents,
/// which exposes a scheme that gains from the rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ContentId(pub u32);

/// How many applications a run can have besides the one that serves the catalog.
pub const MOST_APPLICATIONS: usize = 15;
/// How many contents an application can name under its prefix.
pub const MOST_NUMBERS: u32 = 1 << 27;
/// The first id of the applications' contents. Each application has a range of its own.
const FIRST_OF_APPLICATIONS: u32 = 1 << 31;

impl ContentId {
    /// Whether the content is under an application's own prefix, and so is not in the catalog.
    #[inline]
    pub fn is_of_application(self) -> bool {
        self.0 >= FIRST_OF_APPLICATIONS
    }

    /// The content with this number under a prefix. Prefix 0 is the catalog's.
    #[doc(hidden)]
    pub fn under(prefix: u8, number: u32) -> Self {
        let range = |before: u8| FIRST_OF_APPLICATIONS + u32::from(before) * MOST_NUMBERS;
        Self(prefix.checked_sub(1).map_or(0, range) + number)
    }

    /// The content's prefix, and its number under that prefix.
    #[doc(hidden)]
    #[inline]
    pub fn split(self) -> (u8, u32) {
        match self.0.checked_sub(FIRST_OF_APPLICATIONS) {
            Some(rest) => ((rest / MOST_NUMBERS) as u8 + 1, rest % MOST_NUMBERS),
            None => (0, self.0),
        }
    }
}

/// The name of one chunk. Names carry no version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Name {
    /// The content that the chunk belongs to.
    pub content: ContentId,
    /// The chunk's place in the content, from 0.
    pub chunk: u32,
}

impl Name {
    /// The name of chunk `chunk` of content `content`.
    pub const fn new(content: u32, chunk: u32) -> Self {
        Self { content: ContentId(content), chunk }
    }

    #[inline]
    pub(crate) fn key(self) -> u64 {
        u64::from(self.chunk) << 32 | u64::from(self.content.0)
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.key());
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.content.split() {
            (0, number) => write!(f, "/vndn/{number}/seg={}", self.chunk),
            (prefix, number) => write!(f, "/application-{prefix}/{number}/seg={}", self.chunk),
        }
    }
}
