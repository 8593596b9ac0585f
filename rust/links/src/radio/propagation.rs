//! What follows from the radio's keys: its noise, its channel and its table of errors.

use std::sync::Arc;

use vndn_channel::{BuildingLoss, Buildings, Channel, ErrorTable, Model, Propagation};
use vndn_core::Time;
use vndn_core::keys::{Problem, require, within};
use vndn_inputs::error_table;

use super::keys::{Fading, Radio};
use crate::queue::{QueueSettings, dcc};

impl Radio {
    /// The value of `radio.buildings` for a building on each block of the built-in grid.
    pub const BLOCKS: &str = "blocks";

    pub fn has_blocks(&self) -> bool {
        self.buildings.as_ref().is_some_and(|word| word.as_os_str() == Self::BLOCKS)
    }

    pub fn queue(&self) -> QueueSettings {
        QueueSettings {
            discipline: self.queue,
            frames: self.queue_frames as usize,
            delay: Time::from_secs(self.queue_delay),
            dcc: self.dcc,
        }
    }

    /// Thermal noise at 290 K over 10 MHz, and the receiver's own.
    pub fn noise_dbm(&self) -> f64 {
        10.0 * libm::log10(1.3803e-23 * 290.0 * 10e6 * 1e3) + self.noise_figure_db
    }

    /// The power that would arrive with no loss: that which is sent, and the gains of both antennas.
    pub fn budget_dbm(&self) -> f64 {
        self.power_dbm + 2.0 * self.antenna_gain_db
    }

    /// The power from which most frames are received.
    pub fn threshold_dbm(&self) -> f64 {
        let of_table = self.errors.as_ref().and_then(|table| table.sinr_db_at(0.5));
        self.preamble_dbm.max(of_table.map_or(f64::MIN, |sinr_db| self.noise_dbm() + sinr_db))
    }

    /// The antennas of a vehicle and of an RSU.
    pub fn heights_m(&self) -> [f64; 2] {
        [self.antenna_height, self.rsu_antenna_height.unwrap_or(self.antenna_height)]
    }

    pub fn has_dcc(&self) -> bool {
        self.dcc != dcc::Method::Off
    }

    /// A plain radio's loss depends only on the distance on the map, and on whether any wall is in
    /// the way. The engines work it out themselves, which is quicker.
    pub fn is_plain(&self) -> bool {
        let it = self.propagation();
        it.model == Model::LogDistance
            && self.lifts_m.is_none()
            && self.heights_m() == [self.antenna_height; 2]
            && it.shadowing_db == 0.0
            && matches!(it.building_loss, BuildingLoss::Fixed(_))
    }

    /// The same radio, whose ranges are those between a vehicle and an RSU this far above the ground.
    pub fn to_rsu(&self, lift_m: f64) -> Self {
        let [vehicle_m, rsu_m] = self.heights_m();
        Self { link_heights_m: Some([vehicle_m, rsu_m + lift_m]), ..self.clone() }
    }

    /// The same radio, whose ranges are those between its highest antennas. They bound all links.
    pub fn at_best(&self) -> Self {
        let (heights_m, lifts_m) = (self.heights_m(), self.lifts_m.unwrap_or_default());
        let [vehicle_m, rsu_m] = [0, 1].map(|it| heights_m[it] + lifts_m[it]);
        let highest_m = vehicle_m.max(rsu_m);
        // Elsewhere a height only clears the vehicles, and links between two RSUs are few.
        let other_m = if self.model.has_reflection() { highest_m } else { vehicle_m };
        let has_effect = self.model != Model::LogDistance;
        Self { link_heights_m: has_effect.then_some([other_m, highest_m]), ..self.clone() }
    }

    /// The propagation between two vehicles, unless [`Self::to_rsu`] or [`Self::at_best`] has chosen other ends.
    pub fn propagation(&self) -> Propagation {
        let building_loss = match (self.wall_loss_db, self.wall_loss_db_per_m) {
            (None, None) if self.model.is_3gpp() => BuildingLoss::Nlos,
            (None, None) => BuildingLoss::Fixed(self.building_loss_db),
            (db, db_per_m) => {
                BuildingLoss::Walls { db: db.unwrap_or(0.0), db_per_m: db_per_m.unwrap_or(0.0) }
            }
        };
        Propagation {
            model: self.model,
            exponent: self.loss_exponent,
            reference_loss_db: self.reference_loss_db,
            frequency_ghz: self.frequency_ghz,
            heights_m: self.link_heights_m.unwrap_or([self.antenna_height; 2]),
            environment_height_m: self.environment_height,
            lorry_share: self.lorry_share,
            shadowing_db: self.shadowing_db.unwrap_or(self.model.shadowing_db()),
            building_loss,
        }
    }

    /// The links of one run. `None` if the radio is plain.
    pub fn channel(&self, buildings: Option<Arc<Buildings>>, seed: u64) -> Option<Channel> {
        (!self.is_plain()).then(|| self.any_channel(buildings, seed))
    }

    /// The same for a plain radio too.
    pub fn any_channel(&self, buildings: Option<Arc<Buildings>>, seed: u64) -> Channel {
        let heights_m = self.heights_m();
        Channel::new(Propagation { heights_m, ..self.propagation() }, buildings, seed)
    }

    /// The rows become part of the scenario, so a result is named by them, and a worker needs no file.
    pub fn read_error_table(&mut self) -> Result<(), Problem> {
        self.errors = match &self.error_table {
            None => None,
            Some(word) if word.as_os_str() == ErrorTable::GOUBET => {
                Some(ErrorTable::goubet(self.rate_mbps))
            }
            Some(path) => match error_table::read(path) {
                Ok(it) if it.is_eb_n0 => Some(ErrorTable::of_eb_n0(&it.rows, self.rate_mbps)),
                Ok(it) => Some(ErrorTable(it.rows)),
                Err(error) => return Err(Problem::new("radio.error_table", error.to_string())),
            },
        };
        Ok(())
    }

    /// Moves the keys that the user has not set out of the way of the table that they have chosen.
    pub fn make_way_for_table(&mut self, is_set: impl Fn(&str) -> bool) {
        let table = self.errors.as_ref().filter(|_| is_set("radio.error_table"));
        let Some(sinr_db) = table.and_then(ErrorTable::least_sinr_db) else { return };
        let least_dbm = self.noise_dbm() + sinr_db;
        for (key, threshold, lowest) in [
            ("radio.preamble_dbm", &mut self.preamble_dbm, least_dbm),
            ("radio.sensitivity_dbm", &mut self.sensitivity_dbm, least_dbm),
            ("radio.preamble_snr_db", &mut self.preamble_snr_db, sinr_db),
        ] {
            if !is_set(key) {
                *threshold = threshold.min(lowest);
            }
        }
        // That curve has the fading in it.
        if self.error_table == Some(ErrorTable::GOUBET.into()) && !is_set("radio.fading") {
            self.fading = Fading::None;
        }
    }

    /// Refuses keys that contradict each other.
    pub fn check(&self) -> Result<(), Problem> {
        let [near, far] = self.nakagami_distances;
        within("radio.nakagami_distances", far, near, 1e5)?;
        let keys = ["radio.antenna_height", "radio.rsu_antenna_height"];
        keys.into_iter().zip(self.heights_m()).try_for_each(|(key, height_m)| {
            let text = format!("`{key}` must be above `radio.environment_height`; raise it");
            require(self.model != Model::WinnerB1 || height_m > self.environment_height, key, text)
        })
    }

    /// Says what is likely a mistake.
    pub fn warning(&self) -> Option<String> {
        let has_goubet = self.error_table == Some(ErrorTable::GOUBET.into());
        (has_goubet && self.fading != Fading::None).then(|| {
            "the table `goubet` has fading in it, so fading counts twice; set `radio.fading` to \"none\""
                .into()
        })
    }
}
