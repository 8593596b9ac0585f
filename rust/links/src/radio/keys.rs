//! The section `[radio]`.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use vndn_channel::{ErrorTable, Model, RATES_MBPS};
use vndn_config::Section;
use vndn_core::keys::{Form, Value, Values};
use vndn_core::{AccessCategory, Capabilities};

use crate::queue::{Discipline, dcc};

pub const WIFI: &str = "802.11p";
const TECHNOLOGY: &str = "radio.technology";
const MODEL: &str = "radio.model";
const BUILDINGS: &str = "radio.buildings";
const OTHER_MODEL: &str = "under this `radio.model`";

pub fn section() -> Section {
    Section::new("radio", "The radio of the vehicles and the RSUs.", Radio::keys())
}

vndn_core::keys! {
    pub struct Radio => on_roads() {
        /// Or "lte-v2x", which reads `[sidelink]` in place of 802.11p's own keys.
        technology: String = WIFI.into();
        /// The transmit power.
        power_dbm: f64 = 20.0 => within(-30, 60), label("Transmit power (dBm)");
        /// The gain at each end of a link.
        antenna_gain_db: f64 = 0.0 => within(-30, 30);
        /// The bit rate, on a 10 MHz channel.
        rate_mbps: u32 = 6 => among(&RATES_MBPS), only_under(TECHNOLOGY, &[WIFI]), label("Bit rate (Mbit/s)");
        /// The path loss; or "two-ray", "winner-b1", "3gpp-urban" or "3gpp-highway".
        model: Model = Model::LogDistance;
        /// The slope of "log-distance".
        loss_exponent: f64 = 2.2 => within(1, 8), only_under(MODEL, &["log-distance"]);
        /// Its loss at 1 m.
        reference_loss_db: f64 = 47.86 => within(0, 150), only_under(MODEL, &["log-distance"]);
        /// The frequency, for the other models.
        frequency_ghz: f64 = 5.9 => within(0.5, 100), unused_if(is_log_distance, OTHER_MODEL);
        /// How far an antenna is above its vehicle's `z`.
        antenna_height: f64 = 1.5 => within(0.1, 100), unused_if(ignores_heights, OTHER_MODEL);
        /// The same for an RSU. Default: as a vehicle's.
        rsu_antenna_height: Option<f64> = None
            => example("5.0"), within(0.1, 100), implied(|run| run.of("radio.antenna_height"));
        /// "winner-b1" takes this from each antenna's height.
        environment_height: f64 = 0.5 => within(0, 100), only_under(MODEL, &["winner-b1"]);
        /// In 3GPP's models, this share of the vehicles that block a line are lorries, 3 m high.
        lorry_share: f64 = 0.0 => within(0, 1), unused_if(|run| !is_3gpp(run), OTHER_MODEL);
        /// The standard deviation of shadowing. Default: 3 for "winner-b1" and 3GPP, else 0.
        shadowing_db: Option<f64> = None => example("3.0"), within(0, 20), implied(usual_shadowing);
        /// Fast fading; or "none".
        fading: Fading = Fading::Nakagami => only_under(TECHNOLOGY, &[WIFI]);
        /// Nakagami's m in each of three bands of distance.
        nakagami_m: [f64; 3] = [1.5, 0.75, 0.75]
            => within(0.5, 100), only_under(TECHNOLOGY, &[WIFI]), unused_if(has_no_fading, "without fading");
        /// Where the second and the third band begin.
        nakagami_distances: [f64; 2] = [80.0, 200.0]
            => within(0, 1e5), only_under(TECHNOLOGY, &[WIFI]), unused_if(has_no_fading, "without fading");
        /// The receiver's own noise.
        noise_figure_db: f64 = 7.0 => within(0, 40);
        /// A weaker signal does not even interfere.
        sensitivity_dbm: f64 = -101.0 => within(-140, 0), only_under(TECHNOLOGY, &[WIFI]);
        /// This much energy makes the channel busy.
        carrier_sense_dbm: f64 = -85.0 => within(-140, 0), only_under(TECHNOLOGY, &[WIFI]);
        /// A frame is received only from this power on.
        preamble_dbm: f64 = -82.0 => within(-140, 0), only_under(TECHNOLOGY, &[WIFI]);
        /// It also needs this signal-to-noise ratio.
        preamble_snr_db: f64 = 4.0 => within(-100, 40), only_under(TECHNOLOGY, &[WIFI]);
        /// Frame errors against SINR, or "goubet". Default: ns-3's NIST model. Thresholds that you
        /// do not set fall to the table's lowest SINR.
        error_table: Option<PathBuf> = None => example("'errors.csv'"), form(Form::Path),
            or_word(ErrorTable::GOUBET), requires(Capabilities::ERROR_TABLES);
        /// What that table says.
        errors: Option<ErrorTable> = None => derived();
        /// Whether there are four access categories, each with a queue.
        edca: bool = false => requires(Capabilities::PRIORITIES);
        /// NDN's category under EDCA; or "background", "video" or "voice".
        access_category: AccessCategory = AccessCategory::BestEffort
            => idle_if(|run| !run.has("radio.edca"), "`radio.edca` is off");
        /// Congestion control; or "reactive" or "adaptive".
        dcc: dcc::Method = dcc::Method::Off => requires(Capabilities::CONGESTION_CONTROL);
        /// The queue's order; or "newest-first"; or "drop-older", where Data replaces any of its name.
        queue: Discipline = Discipline::Fifo;
        /// The frames that may wait.
        queue_frames: u32 = 500 => within(1, 100_000);
        /// A frame that has waited this long is dropped.
        queue_delay: f64 = 0.5 => within(0.001, 60);
        /// A SUMO polygon file, or "blocks" on the built-in grid.
        buildings: Option<PathBuf> = None
            => example("'city.poly.xml'"), form(Form::File), or_word("blocks"), outlasts_presets();
        /// The height of the buildings that give none. A line above a roof is clear.
        building_height: f64 = 20.0 => within(0.1, 1e4), only_with(BUILDINGS);
        /// The loss where a wall is in the way.
        building_loss_db: f64 = 100.0 => within(0, 300), only_with(BUILDINGS),
            unused_if(counts_walls, "beside a loss for each wall or metre"),
            unused_if(is_3gpp, "under 3GPP's models, which have a formula for buildings");
        /// In place of that loss or 3GPP's formula: a loss for each wall that is crossed.
        wall_loss_db: Option<f64> = None => example("9.0"), within(0, 300), only_with(BUILDINGS);
        /// The same for each metre inside a building.
        wall_loss_db_per_m: Option<f64> = None => example("0.4"), within(0, 100), only_with(BUILDINGS);
        /// How far above the ground a vehicle and an RSU are at most, if any node has a `z`. A run
        /// learns that from its trace and its RSUs.
        #[serde(skip)]
        lifts_m: Option<[f64; 2]> = None => derived();
        /// The two antennas that ranges are for, if they are not two vehicles'.
        #[serde(skip)]
        link_heights_m: Option<[f64; 2]> = None => derived();
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fading {
    Nakagami,
    None,
}

fn model(run: &Values) -> Model {
    run.of(MODEL).try_into().expect("it has been read")
}

fn is_log_distance(run: &Values) -> bool {
    model(run) == Model::LogDistance
}

fn is_3gpp(run: &Values) -> bool {
    model(run).is_3gpp()
}

fn usual_shadowing(run: &Values) -> Value {
    model(run).shadowing_db().into()
}

fn ignores_heights(run: &Values) -> bool {
    is_log_distance(run) && !run.has("radio.rsu_antenna_height") && !run.has(BUILDINGS)
}

fn has_no_fading(run: &Values) -> bool {
    run.is("radio.fading", "none")
}

fn counts_walls(run: &Values) -> bool {
    run.get("radio.wall_loss_db").or(run.get("radio.wall_loss_db_per_m")).is_some()
}
