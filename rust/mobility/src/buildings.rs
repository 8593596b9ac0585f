//! The buildings of a scenario.

use vndn_channel::{Building, Buildings};
use vndn_core::Position;
use vndn_inputs::Result;
use vndn_inputs::polygons;
use vndn_inputs::trace::Trace;

use crate::keys::Mobility;
use crate::spec::Spec;

/// The width of a lane in SUMO, and of the pavement beside the built-in streets.
const LANE_M: f32 = 3.2;
const PAVEMENT_M: f32 = 4.0;

pub fn of(spec: &Spec, trace: &Trace, warnings: &mut Vec<String>) -> Result<Option<Buildings>> {
    let radio = spec.radio;
    let building = |outline: Vec<Position>, height_m: Option<f32>| {
        let height_m = height_m.unwrap_or(radio.building_height as f32);
        Building { roof_m: trace.ground_m(middle(&outline)) + height_m, outline }
    };
    let mut all: Vec<Building> = match &radio.buildings {
        None => return Ok(None),
        Some(_) if radio.has_blocks() => {
            blocks(spec.mobility).into_iter().map(|outline| building(outline, None)).collect()
        }
        Some(path) => {
            let polygons = polygons::read(path, trace, warnings)?.into_iter();
            polygons.map(|polygon| building(polygon.outline, polygon.height_m)).collect()
        }
    };
    if !trace.has_heights() {
        // A plain radio looks only at the map, so it must not see what lies below all antennas.
        let [vehicle_m, rsu_m] = radio.heights_m();
        all.retain(|building| f64::from(building.roof_m) > vehicle_m.min(rsu_m));
    }
    Ok(Some(Buildings::new(all, trace.has_heights())))
}

fn middle(outline: &[Position]) -> Position {
    let mean =
        |of: fn(&Position) -> f32| outline.iter().map(of).sum::<f32>() / outline.len() as f32;
    Position { x: mean(|corner| corner.x), y: mean(|corner| corner.y) }
}

/// One building on each block of the built-in grid.
fn blocks(road: &Mobility) -> Vec<Vec<Position>> {
    let block_m = road.length as f32 / road.blocks as f32;
    let near = (road.lanes as f32 * LANE_M + PAVEMENT_M).min(block_m / 2.0);
    let far = block_m - near;
    let outline = |block: u32| {
        let (west, south) =
            ((block / road.blocks) as f32 * block_m, (block % road.blocks) as f32 * block_m);
        [(near, near), (far, near), (far, far), (near, far)]
            .map(|(x, y)| Position { x: west + x, y: south + y })
            .to_vec()
    };
    (0..road.blocks * road.blocks).map(outline).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at((x, y): (f32, f32)) -> Position {
        Position { x, y }
    }

    #[test]
    fn a_street_is_open_and_a_corner_is_not() {
        let outlines = blocks(&Mobility::default()).into_iter();
        let all = outlines.map(|outline| Building { outline, roof_m: 20.0 }).collect();
        let city = Buildings::new(all, false);
        assert!(!city.block(at((-50.0, 252.0)), at((900.0, 247.0))));
        assert!(!city.block(at((245.0, 250.0)), at((250.0, 258.0))), "within a junction");
        assert!(city.block(at((200.0, 250.0)), at((250.0, 300.0))));
        assert!(city.contain(at((300.0, 300.0))) && !city.contain(at((250.0, 300.0))));
    }
}
