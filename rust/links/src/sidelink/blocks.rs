//! How a packet is cut into transport blocks, and how likely each is to be lost.

use vndn_channel::ErrorTable;

/// In a channel of 10 MHz.
pub const RESOURCE_BLOCKS: u32 = 50;
/// Those of the control information, which is sent beside each transport block.
const CONTROL_BLOCKS: u32 = 2;
/// What NDNLPv2 adds to each fragment: a sequence number, an index, a count, and two headers.
const FRAGMENT_HEADER_BYTES: u32 = 24;

/// The two codings of Gonzalez-Martin et al. (2019), whose tables are for 190 bytes at a relative
/// speed of 280 km/h. They have the fast fading in them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// QPSK at a code rate of 0.7.
    Dense,
    /// QPSK at a code rate of 0.5.
    Robust,
}

impl Coding {
    /// The resource blocks that 190 bytes take.
    fn blocks_of_190_bytes(self) -> u32 {
        match self {
            Self::Dense => 10,
            Self::Robust => 12,
        }
    }

    fn blocks(self, bytes: u32) -> u32 {
        (bytes * self.blocks_of_190_bytes()).div_ceil(190).max(1)
    }

    /// The block error rate at each SINR in dB.
    #[rustfmt::skip]
    pub fn table(self) -> &'static [[f64; 2]] {
        match self {
            Self::Dense => &[
                [0.0, 1.0], [2.0, 0.9], [4.0, 0.7], [6.0, 0.4], [8.0, 0.13], [10.0, 0.045],
                [12.0, 0.017], [14.0, 0.007], [16.0, 0.001], [20.0, 0.001], [20.01, 0.0001],
            ],
            Self::Robust => &[
                [-2.0, 1.0], [0.0, 0.9], [2.0, 0.7], [4.0, 0.3], [6.0, 0.09], [8.0, 0.02],
                [10.0, 0.002], [12.0, 0.001], [20.0, 0.001], [20.01, 0.0001],
            ],
        }
    }

    pub(super) fn error_rate(self, sinr: f32) -> f64 {
        ErrorTable::error_rate(self.table(), 10.0 * f64::from(libm::log10f(sinr)))
    }
}

/// What one transport block takes of its subframe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// Adjacent ones.
    pub subchannels: u8,
    /// Those that carry its bytes. The noise is that of these.
    pub blocks: u32,
    /// The robust one, where that takes no further subchannel.
    pub coding: Coding,
}

/// The channel, divided into this many subchannels.
#[derive(Clone, Copy, Debug)]
pub struct Pool(pub u8);

impl Pool {
    fn blocks_in_subchannel(self) -> u32 {
        RESOURCE_BLOCKS / u32::from(self.0)
    }

    /// What a whole subframe holds.
    pub fn most_bytes(self) -> u32 {
        let blocks = self.blocks_in_subchannel() * u32::from(self.0) - CONTROL_BLOCKS;
        blocks * 190 / Coding::Dense.blocks_of_190_bytes()
    }

    fn format(self, bytes: u32) -> Format {
        let with = |coding: Coding| {
            let blocks = coding.blocks(bytes);
            let subchannels = (blocks + CONTROL_BLOCKS).div_ceil(self.blocks_in_subchannel()) as u8;
            Format { subchannels, blocks, coding }
        };
        let (dense, robust) = (with(Coding::Dense), with(Coding::Robust));
        if robust.subchannels == dense.subchannels { robust } else { dense }
    }

    /// One for each fragment. As in NDNLPv2, all but the last are full.
    pub fn formats(self, bytes: u32) -> impl Iterator<Item = Format> + Clone {
        let header = if bytes > self.most_bytes() { FRAGMENT_HEADER_BYTES } else { 0 };
        let room = self.most_bytes() - header;
        let starts = (0..bytes.max(1)).step_by(room as usize);
        starts.map(move |start| self.format((bytes - start).min(room) + header))
    }

    /// The subframes that a packet takes, each in proportion to its subchannels.
    pub fn subframes(self, bytes: u32) -> f64 {
        self.formats(bytes).map(|it| f64::from(it.subchannels) / f64::from(self.0)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn formats(subchannels: u8, bytes: u32) -> Vec<(u8, u32, Coding)> {
        Pool(subchannels).formats(bytes).map(|it| (it.subchannels, it.blocks, it.coding)).collect()
    }

    #[test]
    fn the_papers_packet_gets_the_papers_formats() {
        assert_eq!(formats(4, 190), [(1, 10, Coding::Dense)]);
        assert_eq!(formats(2, 190), [(1, 12, Coding::Robust)]);
    }

    #[test]
    fn a_large_packet_is_split() {
        // 46 blocks hold 874 bytes. Of 1,075, the second fragment has 225 and its header of 24.
        assert_eq!(formats(4, 874), [(4, 46, Coding::Dense)]);
        assert_eq!(formats(4, 1075), [(4, 46, Coding::Dense), (2, 16, Coding::Robust)]);
        assert_eq!(Pool(4).subframes(1075), 1.5);
    }
}
