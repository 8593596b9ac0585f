//! Messages of a scheme's own.

use std::any::Any;
use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The size of the largest message that fits one 802.11 frame together with its headers.
pub const MOST_MESSAGE_BYTES: usize = 2280;

/// The first message type that is reserved for the node itself.
pub const FIRST_RESERVED_TYPE: u8 = 250;
/// The type of every application's message. The application's prefix follows in one byte.
pub const APPLICATION_TYPE: u8 = FIRST_RESERVED_TYPE;
/// The types of a consistency method's messages.
pub const CONSISTENCY_TYPES: std::ops::RangeInclusive<u8> = 251..=254;

/// What a scheme sends besides Interests and Data. It goes one hop, in a frame of its own.
///
/// On the air it is a type byte and its [postcard](https://docs.rs/postcard) encoding, and what is
/// not in those bytes does not arrive.
pub trait Message: Serialize + DeserializeOwned + 'static {
    /// The message's type: from 0 to 127 for a strategy, from 128 to 249 for a policy, and from 251
    /// to 254 for a consistency method.
    const TYPE: u8;
}

/// A [`Message`] as it is on the air.
#[derive(Clone)]
pub struct Encoded(Rc<Shared>);

struct Shared {
    bytes: Vec<u8>,
    /// The first node that reads the message decodes it for all nodes.
    decoded: OnceCell<Box<dyn Any>>,
}

impl Encoded {
    /// # Panics
    /// If the message takes more than the 2,280 bytes that fit one frame.
    pub fn new<M: Message>(message: &M) -> Self {
        let name = std::any::type_name::<M>();
        let mut bytes = Vec::with_capacity(64);
        bytes.push(M::TYPE);
        let bytes = postcard::to_extend(message, bytes)
            .unwrap_or_else(|error| panic!("the message `{name}` cannot be encoded: {error}"));
        let length = bytes.len();
        assert!(
            length <= MOST_MESSAGE_BYTES,
            "the message `{name}` has {length} bytes, and a frame holds {MOST_MESSAGE_BYTES}"
        );
        Self::from_bytes(bytes)
    }

    /// The message, if it is of this type.
    #[inline]
    pub fn get<M: Message>(&self) -> Option<&M> {
        if self.kind() != M::TYPE {
            return None;
        }
        let decode = || match postcard::from_bytes::<M>(&self.0.bytes[1..]) {
            Ok(message) => Box::new(message) as Box<dyn Any>,
            Err(_) => Box::new(()),
        };
        self.0.decoded.get_or_init(decode).downcast_ref()
    }

    /// Whether the message is a beacon of the neighbour table.
    #[doc(hidden)]
    pub fn is_beacon(&self) -> bool {
        self.kind() == u8::MAX
    }

    /// The prefix of the application that sent the message, if an application did.
    #[doc(hidden)]
    pub fn application(&self) -> Option<u8> {
        if let [APPLICATION_TYPE, prefix, ..] = self.bytes() { Some(*prefix) } else { None }
    }

    #[inline]
    pub(crate) fn kind(&self) -> u8 {
        self.0.bytes[0]
    }

    /// Makes a message from its bytes. There must be at least one byte.
    #[doc(hidden)]
    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self(Rc::new(Shared { bytes, decoded: OnceCell::new() }))
    }

    #[doc(hidden)]
    pub fn bytes(&self) -> &[u8] {
        &self.0.bytes
    }
}

impl PartialEq for Encoded {
    fn eq(&self, other: &Self) -> bool {
        self.bytes() == other.bytes()
    }
}

impl fmt::Debug for Encoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bytes().fmt(f)
    }
}
