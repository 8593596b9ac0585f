//! The bytes that applications put into Data. A packet carries only their place in one table of the
//! run, and so stays small and cheap to copy.

/// The size of the largest payload that fits one 802.11 frame together with a Data's headers.
pub const MOST_PAYLOAD_BYTES: usize = 2000;

/// Where a Data's bytes are. The default stands for a chunk of the catalog, which is all zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Payload(pub u32);

/// Every payload of a run. Each is kept without the zeros at its end.
#[derive(Default)]
pub struct Payloads {
    written: Vec<u8>,
    /// For each payload: where its part of `written` starts and ends, and its whole size.
    parts: Vec<(usize, usize, usize)>,
}

impl Payloads {
    /// Keeps these bytes.
    pub fn add(&mut self, bytes: &[u8]) -> Payload {
        let (start, written) = (self.written.len(), bytes.iter().rposition(|&it| it != 0));
        self.written.extend(&bytes[..written.map_or(0, |last| last + 1)]);
        self.parts.push((start, self.written.len(), bytes.len()));
        Payload(u32::try_from(self.parts.len()).expect("a run has under 4 billion payloads"))
    }

    /// The payload's size in bytes. `None` for a chunk of the catalog.
    #[inline]
    pub fn size(&self, payload: Payload) -> Option<usize> {
        Some(self.parts[payload.0.checked_sub(1)? as usize].2)
    }

    /// The payload's bytes. `None` for a chunk of the catalog.
    pub fn read(&self, payload: Payload) -> Option<Vec<u8>> {
        let (start, end, size) = self.parts[payload.0.checked_sub(1)? as usize];
        let mut bytes = self.written[start..end].to_vec();
        bytes.resize(size, 0);
        Some(bytes)
    }
}
