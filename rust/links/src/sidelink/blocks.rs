//! How a packet is cut into transport blocks, and how likely each is to be lost.

use vndn_channel::ErrorTable;
use vndn_core::Time;

/// The unit of time on the sidelink.
pub const SUBFRAME: Time = Time::from_millis(1);
/// The resource blocks in a channel of 10 MHz.
pub const RESOURCE_BLOCKS: u32 = 50;
/// The resource blocks of the control information, which is sent beside each transport block.
const CONTROL_BLOCKS: u32 = 2;
/// What NDNLPv2 adds to each fragment: a sequence number, an index, a count, and two headers.
const FRAGMENT_HEADER_BYTES: u32 = 24;

/// The block error rates of 800 bytes with the dense coding, at each SINR in dB. They are from
/// 3GPP R1-160284, as MoReV2X quotes it, for the relative speeds of `SPEEDS_KMH`.
#[rustfmt::skip]
const LARGE_BLOCKS: [&[[f64; 2]]; 2] = [
    &[[0.0, 1.0], [2.0, 0.9], [4.0, 0.7], [6.0, 0.4], [8.0, 0.13], [10.0, 0.03], [12.0, 0.0]],
    &[
        [2.0, 1.0], [4.0, 0.9], [6.0, 0.73], [8.0, 0.4], [10.0, 0.17], [12.0, 0.07], [14.0, 0.04],
        [16.0, 0.03], [18.0, 0.028], [20.0, 0.023],
    ],
];
const SPEEDS_KMH: [f64; 2] = [30.0, 280.0];
/// The sizes that the tables are for.
const TABLED_BYTES: [f64; 2] = [190.0, 800.0];
/// The tables for 190 bytes show this gain of the robust coding. There is none for 800 bytes.
const ROBUST_GAIN_DB: f64 = 2.0;

/// The two codings of Gonzalez-Martin et al. (2019), whose tables are for 190 bytes at a relative
/// speed of 280 km/h. The tables include fast fading.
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

    /// The block error rate of 190 bytes at each SINR in dB.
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
}

/// What one transport block takes of its subframe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// The number of adjacent subchannels.
    pub subchannels: u8,
    /// The resource blocks that carry its bytes. Only their noise counts.
    pub blocks: u32,
    /// The coding, which is the robust one if that needs no further subchannel.
    pub coding: Coding,
    /// The size of the transport block.
    pub bytes: u32,
}

impl Format {
    /// Sizes and relative speeds between those of the tables are interpolated.
    pub(super) fn error_rate(self, sinr: f32, speed_mps: f32) -> f64 {
        let sinr_db = 10.0 * f64::from(libm::log10f(sinr));
        let small = ErrorTable::error_rate(self.coding.table(), sinr_db);
        let gain_db = if self.coding == Coding::Robust { ROBUST_GAIN_DB } else { 0.0 };
        let at_speeds = LARGE_BLOCKS.map(|table| ErrorTable::error_rate(table, sinr_db + gain_db));
        let large = interpolate(3.6 * f64::from(speed_mps), SPEEDS_KMH, at_speeds);
        interpolate(self.bytes.into(), TABLED_BYTES, [small, large])
    }
}

/// Interpolates linearly between two points, and is constant beyond them.
fn interpolate(at: f64, [low, high]: [f64; 2], [from, to]: [f64; 2]) -> f64 {
    from + (to - from) * ((at - low) / (high - low)).clamp(0.0, 1.0)
}

/// The channel, divided into this many subchannels.
#[derive(Clone, Copy, Debug)]
pub struct Pool(pub u8);

impl Pool {
    fn blocks_in_subchannel(self) -> u32 {
        RESOURCE_BLOCKS / u32::from(self.0)
    }

    /// The bytes that fit in a whole subframe.
    pub fn most_bytes(self) -> u32 {
        let blocks = self.blocks_in_subchannel() * u32::from(self.0) - CONTROL_BLOCKS;
        blocks * 190 / Coding::Dense.blocks_of_190_bytes()
    }

    /// The bit rate of a node that fills every subframe.
    pub fn rate_bps(self) -> f64 {
        8.0 * f64::from(self.most_bytes()) / SUBFRAME.secs()
    }

    fn format(self, bytes: u32) -> Format {
        let with = |coding: Coding| {
            let blocks = coding.blocks(bytes);
            let subchannels = (blocks + CONTROL_BLOCKS).div_ceil(self.blocks_in_subchannel()) as u8;
            Format { subchannels, blocks, coding, bytes }
        };
        let (dense, robust) = (with(Coding::Dense), with(Coding::Robust));
        if robust.subchannels == dense.subchannels { robust } else { dense }
    }

    /// The format of each fragment of a packet. As in NDNLPv2, all but the last are full.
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
    fn a_large_block_has_the_table_of_its_size_and_speed() {
        // At an SINR of 10 dB.
        for (bytes, speed_kmh, errors) in [
            (190, 280.0, 0.045),
            (874, 0.0, 0.03),
            (874, 280.0, 0.17),
            (800, 155.0, 0.1),
            (495, 280.0, 0.1075),
        ] {
            let format = Format { subchannels: 4, blocks: 46, coding: Coding::Dense, bytes };
            assert!((format.error_rate(10.0, speed_kmh / 3.6) - errors).abs() < 1e-5, "{bytes}");
        }
    }

    #[test]
    fn a_subframe_of_five_subchannels_holds_912_bytes() {
        assert_eq!((Pool(5).most_bytes(), Pool(5).rate_bps()), (912, 7.296e6));
    }

    #[test]
    fn a_large_packet_is_split() {
        // 46 blocks hold 874 bytes. Of 1,075, the second fragment has 225 and its header of 24.
        assert_eq!(formats(4, 874), [(4, 46, Coding::Dense)]);
        assert_eq!(formats(4, 1075), [(4, 46, Coding::Dense), (2, 16, Coding::Robust)]);
        assert_eq!(Pool(4).subframes(1075), 1.5);
    }
}
