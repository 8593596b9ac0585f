//! Whether the `z` of a trace without roads is that of a flight, or that of the land.

use vndn_channel::LORRY_HEIGHT_M;
use vndn_inputs::trace::Trace;

use crate::rsus::locate;
use crate::sites::RsuSite;
use crate::spec::Spec;

/// Traffic that passes this little above or below an RSU is on the same land.
const SAME_LEVEL_M: f32 = 10.0;
/// Small drones may not fly higher in most countries.
const DRONE_CEILING_M: f32 = 120.0;

/// Puts the ground under the vehicles if they drive. The result says which reading is in doubt.
pub fn settle(spec: &Spec, trace: &mut Trace) -> Option<String> {
    if trace.is_on_roads() || !trace.has_heights() {
        return None;
    }
    let [lowest_m, highest_m] = trace.height_range_m();
    let clearance_m = lowest_m.max(-highest_m);
    if f64::from(clearance_m) <= LORRY_HEIGHT_M {
        return None;
    }
    let given = spec.rsu.iter().filter(|rsu| rsu.site != Some(RsuSite::Placed));
    let rsus: Vec<_> = given
        .filter_map(|rsu| Some((locate(rsu, &trace.frame).ok()?, rsu.z.unwrap_or(0.0) as f32)))
        .collect();
    let land = trace.land_under_traffic().filter(|land| {
        let is_level = |&(at, z_m): &(_, f32)| (land.height_m(at) - z_m).abs() <= SAME_LEVEL_M;
        if rsus.is_empty() { clearance_m > DRONE_CEILING_M } else { rsus.iter().any(is_level) }
    });
    let reading = match land {
        Some(land) => {
            trace.set_ground(land);
            "drive on land of that height, where RSUs and buildings stand too; if they fly, give \
             [[rsu]] x and y, and z = 0"
        }
        None => "fly; if they drive on land of that height, give [[rsu]] x, y and that z",
    };
    (rsus.is_empty() || !trace.is_on_roads()).then(|| {
        format!(
            "the trace shows no roads, and no vehicle comes within {clearance_m:.0} m of z = 0. The \
             vehicles are taken to {reading}"
        )
    })
}
