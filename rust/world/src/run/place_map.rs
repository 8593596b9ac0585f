//! Where a node takes a content's producer to be.

use std::rc::Rc;

use vndn_core::Position;
use vndn_core::engine::Catalog;
use vndn_core::strategy::PlaceMap;

use vndn_demand::content::Provider;

use crate::scenario::Scenario;

pub fn place_map(scenario: &Scenario, catalog: Rc<Catalog>, producers: Vec<Position>) -> PlaceMap {
    match scenario.content.provider {
        Provider::NearestVehicle => Box::new(move |content, _| catalog.place(content)),
        Provider::Rsu => {
            let producers = from_west_to_east(producers);
            Box::new(move |_, here| Some(nearest(&producers, here)?.0))
        }
    }
}

/// Sorts the places. Each gets its rank in the scenario, which decides between two that are equally near.
pub fn from_west_to_east(places: Vec<Position>) -> Vec<(Position, usize)> {
    let mut places: Vec<_> = places.into_iter().zip(0..).collect();
    places.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    places
}

pub fn nearest(places: &[(Position, usize)], here: Position) -> Option<(Position, usize)> {
    let (west, east) = places.split_at(places.partition_point(|it| it.0.x < here.x));
    let (mut best, mut found) = ((f32::INFINITY, 0), None);
    let mut goes_on = |&(place, rank): &(Position, usize)| {
        if (place.distance(here), rank) < best {
            (best, found) = ((place.distance(here), rank), Some((place, rank)));
        }
        (place.x - here.x).abs() <= best.0
    };
    _ = [west.iter().rev().all(&mut goes_on), east.iter().all(goes_on)];
    found
}

#[cfg(test)]
mod tests {
    use vndn_core::engine::mix;

    use super::*;

    #[test]
    fn the_nearest_is_that_of_a_full_search_and_the_first_among_equals() {
        let place =
            |draw: u64| Position { x: (mix(draw) % 40) as f32, y: (mix(!draw) % 40) as f32 };
        let places: Vec<Position> = (0..50).map(place).collect();
        let sorted = from_west_to_east(places.clone());
        for here in (50..2000).map(place) {
            let expected =
                places.iter().min_by(|a, b| a.distance(here).total_cmp(&b.distance(here)));
            assert_eq!(nearest(&sorted, here).map(|it| it.0), expected.copied());
        }
        assert_eq!(nearest(&[], place(0)), None);
    }
}
