//! The kinds of signature. Only their bytes are simulated, so no key exists.

use serde::{Deserialize, Serialize};

use super::tlv;

/// `/vndn/pub/KEY/<8 bytes>`, as encoded components.
const KEY_NAME: &[u8] = b"\x08\x04vndn\x08\x03pub\x08\x03KEY\x08\x0800000001";

/// `security.signature`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Signature {
    /// SHA-256, with no key.
    Digest,
    /// ECDSA with the curve P-256.
    Ecdsa,
    /// EdDSA with Curve25519.
    Ed25519,
}

impl Signature {
    /// NDN's SignatureType.
    pub fn code(self) -> u32 {
        match self {
            Self::Digest => 0,
            Self::Ecdsa => 3,
            Self::Ed25519 => 5,
        }
    }

    /// The size of the signature's value. ECDSA's has 70 to 72 bytes in DER.
    pub fn value_bytes(self) -> usize {
        match self {
            Self::Digest => super::VNDN_SIGNATURE_BYTES as usize,
            Self::Ecdsa => 71,
            Self::Ed25519 => 64,
        }
    }

    /// The name in its KeyLocator, if it has one.
    pub fn key_name(self) -> Option<&'static [u8]> {
        (self != Self::Digest).then_some(KEY_NAME)
    }

    /// SignatureInfo and SignatureValue together.
    pub fn bytes(self) -> usize {
        let key_locator = self.key_name().map_or(0, |name| tlv(tlv(name.len())));
        tlv(tlv(1) + key_locator) + tlv(self.value_bytes())
    }
}
