use serde::{Deserialize, Serialize};
use vndn_core::Position;

/// A position in a per-hop field: two big-endian numbers.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Place([u8; 8]);

impl Place {
    /// Encodes a position in eight bytes.
    #[inline]
    pub fn new(Position { x, y }: Position) -> Self {
        Self((u64::from(x.to_bits()) << 32 | u64::from(y.to_bits())).to_be_bytes())
    }

    /// Decodes the position. Returns `None` if the numbers are not finite, as in a damaged frame.
    #[inline]
    pub fn position(self) -> Option<Position> {
        let bits = u64::from_be_bytes(self.0);
        let (x, y) = (f32::from_bits((bits >> 32) as u32), f32::from_bits(bits as u32));
        (x.is_finite() && y.is_finite()).then_some(Position { x, y })
    }
}
