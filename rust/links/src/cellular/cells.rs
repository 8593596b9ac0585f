//! The link between a vehicle and a base station. Each direction of a cell sends one packet at a
//! time, in the order of arrival, at the rate of that packet's vehicle.

use libm::log10;
use vndn_channel::{End, GaussMarkov};
use vndn_core::Time;
use vndn_core::engine::{Purpose, mix, stream};

use super::keys::{Cellular, Direction};

/// 3GPP's formula holds from here on.
const NEAREST_M: f64 = 35.0;
/// The way after which the shadowing keeps 1/e of its correlation.
const DECORRELATION_M: f32 = 50.0;
const THERMAL_DBM_PER_HZ: f64 = -174.0;

/// All cells of a run.
pub struct Cells {
    settings: Cellular,
    /// A packet that would not be through by then is dropped.
    longest_wait: Time,
    /// Each base station's place, and until when each of its directions is busy.
    stations: Vec<(End, [Time; 2])>,
    shadowing: GaussMarkov,
    key: u64,
}

impl Cells {
    /// Puts a base station at each of these places.
    pub fn new(settings: Cellular, longest_wait: Time, places: &[End], seed: u64) -> Self {
        Self {
            settings,
            longest_wait,
            stations: places.iter().map(|&place| (place, [Time::ZERO; 2])).collect(),
            shadowing: GaussMarkov::new(&mut stream(seed, Purpose::Shadowing, 1)),
            key: mix(seed),
        }
    }

    /// What the vehicle gets while it has the cell to itself.
    pub fn rate_bps(&self, station: usize, vehicle: &End, direction: Direction) -> f64 {
        let Cellular { antenna_gain_db, shadowing_db, rate_model, .. } = self.settings;
        let bandwidth_hz = self.settings.bandwidth_mhz * 1e6;
        let (power_dbm, noise_figure_db) = match direction {
            Direction::Up => {
                (self.settings.vehicle_power_dbm, self.settings.station_noise_figure_db)
            }
            Direction::Down => (self.settings.power_dbm, self.settings.noise_figure_db),
        };
        let distance_m = f64::from(self.stations[station].0.distance(vehicle));
        let link = mix(self.key ^ ((station as u64) << 32 | u64::from(vehicle.node)));
        let luck = self.shadowing.at(link, vehicle.way_m / DECORRELATION_M);
        let loss_db =
            128.1 + 37.6 * log10(distance_m.max(NEAREST_M) / 1e3) + shadowing_db * f64::from(luck);
        let noise_dbm = THERMAL_DBM_PER_HZ + 10.0 * log10(bandwidth_hz) + noise_figure_db;
        let snr_db = power_dbm + antenna_gain_db - loss_db - noise_dbm;
        bandwidth_hz * rate_model.bits_per_hz(snr_db, direction)
    }

    /// When the packet arrives, unless it is dropped.
    pub fn carry(
        &mut self,
        (station, vehicle): (usize, &End),
        direction: Direction,
        bytes: u32,
        now: Time,
    ) -> Option<Time> {
        let sending_s = 8.0 * f64::from(bytes) / self.rate_bps(station, vehicle, direction);
        let busy_until = &mut self.stations[station].1[direction as usize];
        let start = now.max(*busy_until);
        if (start - now).secs() + sending_s > self.longest_wait.secs() {
            return None;
        }
        *busy_until = start + Time::from_secs(sending_s);
        Some(*busy_until + Time::from_secs(self.settings.delay))
    }
}

#[cfg(test)]
mod tests {
    use vndn_core::Position;

    use super::super::keys::RateModel;
    use super::*;

    const LONGEST_WAIT: Time = Time::from_millis(500);

    fn cells(shadowing_db: f64) -> Cells {
        let settings = Cellular {
            power_dbm: 43.0,
            antenna_gain_db: 0.0,
            station_noise_figure_db: 9.0,
            rate_model: RateModel::Shannon,
            shadowing_db,
            ..Cellular::default()
        };
        Cells::new(settings, LONGEST_WAIT, &[End::default()], 1)
    }

    fn at(node: u32, x: f32) -> End {
        End { node, position: Position { x, y: 0.0 }, ..End::default() }
    }

    #[test]
    fn a_rate_is_shannons() {
        // At 1 km the loss is 128.1 dB and the noise −95 dBm, so the SNR is 9.9 dB down and −10.1 up.
        let [up, down] =
            [Direction::Up, Direction::Down].map(|it| cells(0.0).rate_bps(0, &at(1, 1000.0), it));
        assert!((down - 34.293e6).abs() < 1e3 && (up - 1.3452e6).abs() < 1e3, "{down} {up}");
    }

    #[test]
    fn lte_gets_a_share_of_shannons_rate_up_to_its_highest_coding() {
        let settings = Cellular { shadowing_db: 0.0, ..Cellular::default() };
        let cells = Cells::new(settings, LONGEST_WAIT, &[End::default()], 1);
        // At 2 km the loss is 139.42 dB, so the SNR is −3.42 dB up and 15.58 down.
        for (metres, mbps) in [(100.0, [20.0, 44.0]), (2000.0, [2.165, 31.29])] {
            for (direction, mbps) in [Direction::Up, Direction::Down].into_iter().zip(mbps) {
                let found = cells.rate_bps(0, &at(1, metres), direction) / 1e6;
                assert!((found - mbps).abs() < 0.01, "{found} at {metres} m");
            }
        }
    }

    #[test]
    fn packets_take_turns_at_their_own_rates_and_each_direction_has_its_own() {
        let mut cells = cells(0.0);
        // 100 kbit take 2.916 ms at 1 km. At 500 m the SNR is 21.22 dB, and they take 1.416 ms.
        let sent = [(1000.0, Direction::Down), (500.0, Direction::Down), (1000.0, Direction::Up)];
        let arrivals_ms = sent.map(|(x, direction)| {
            cells.carry((0, &at(1, x)), direction, 12_500, Time::ZERO).unwrap().secs() * 1e3
        });
        for (found, expected) in arrivals_ms.into_iter().zip([7.916, 9.332, 79.34]) {
            assert!((found - expected).abs() < 0.01, "{found}");
        }
        // One that is far out of reach is dropped, and holds up nobody.
        assert_eq!(cells.carry((0, &at(1, 9000.0)), Direction::Up, 12_500, Time::ZERO), None);
    }

    #[test]
    fn shadowing_has_its_deviation() {
        let cells = cells(8.0);
        // Near the station, each dB of SNR is 0.332 bit/s/Hz.
        let db = |node| cells.rate_bps(0, &at(node, 100.0), Direction::Down) / 10e6 / 0.33219;
        let square = |node| (db(node) - 47.5).powi(2);
        assert!(((0..10_000).map(square).sum::<f64>() / 1e4 - 64.0).abs() < 3.0);
    }
}
