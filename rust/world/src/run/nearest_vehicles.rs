//! Which vehicle produces a content that is tied to a place.
//!
//! It is the one that is nearest to the place at each whole second, of those that stay on the air
//! for that second. This stands for a vehicle that has just sensed what is there. It costs no
//! message, and a strategy learns only whether its own node is the one.

use std::cell::RefCell;
use std::rc::Rc;

use vndn_core::engine::Catalog;
use vndn_core::{ContentId, NodeId, Position, Time};

use super::layout::Layout;
use super::place_map::{from_west_to_east, nearest};
use super::schedule::Stay;

const SECOND: Time = Time::from_millis(1000);

#[derive(Default)]
struct Present {
    nodes: Vec<NodeId>,
    /// Each place with its index in `nodes`.
    places: Vec<(Position, usize)>,
}

impl Present {
    fn producer(&self, content: ContentId, catalog: &Catalog) -> Option<NodeId> {
        let place = catalog.place(content).filter(|_| !content.is_of_application())?;
        Some(self.nodes[nearest(&self.places, place)?.1])
    }
}

pub struct NearestVehicles {
    may_produce: Vec<bool>,
    present: Rc<RefCell<Present>>,
    valid_until: Time,
    end: Time,
}

impl NearestVehicles {
    pub fn new(may_produce: Vec<bool>, end: Time) -> Self {
        Self { may_produce, present: Rc::default(), valid_until: Time::ZERO, end }
    }

    /// What the nodes ask.
    pub fn finder(&self, catalog: Rc<Catalog>) -> Box<dyn Fn(ContentId) -> Option<NodeId>> {
        let present = self.present.clone();
        Box::new(move |content| present.borrow().producer(content, &catalog))
    }

    /// The producer as of the last [`Self::move_on`].
    pub fn producer(&self, content: ContentId, catalog: &Catalog) -> Option<NodeId> {
        self.present.borrow().producer(content, catalog)
    }

    pub fn move_on(&mut self, now: Time, layout: &mut Layout, stays: &[Stay]) {
        if now < self.valid_until {
            return;
        }
        let second = Time::from_millis(now.millis() / SECOND.millis() * SECOND.millis());
        self.valid_until = second + SECOND;
        let until = self.valid_until.min(self.end);
        let stays = stays.iter().filter(|it| it.from <= second && until <= it.to);
        let nodes: Vec<NodeId> =
            stays.map(|it| it.node).filter(|&it| self.may_produce[it as usize]).collect();
        let places = nodes.iter().map(|&node| layout.locate(node, second).0.position).collect();
        self.present.replace(Present { nodes, places: from_west_to_east(places) });
    }
}
