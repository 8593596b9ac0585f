//! Between the names of NDN and the numbers that stand for contents in Rust.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use vndn_core::ContentId;
use vndn_core::engine::{Catalog, MOST_NUMBERS};
use vndn_core::wire::{CATALOG_PREFIX, place_component};

use crate::types::Spelling;

/// The numbers of other applications' contents lie above those of any catalog.
const FIRST_FOREIGN: u32 = 1 << 30;
/// The TLV type of a generic name component.
const GENERIC: u8 = 8;

#[derive(Default)]
pub struct Names {
    /// The name of each of our applications, by its prefix from 1.
    applications: Vec<String>,
    /// Whether names under the catalog's prefix are ours.
    pub has_catalog: bool,
    /// Where the catalog's names say each content's place.
    places: Option<Rc<Catalog>>,
    /// By whether a segment number follows.
    foreign_numbers: [FxHashMap<Rc<[u8]>, u32>; 2],
    /// The encoded components of each, and whether a segment number follows.
    foreign: Vec<(Rc<[u8]>, bool)>,
}

impl Names {
    pub fn of_ours(applications: Vec<String>, places: Option<Rc<Catalog>>) -> Self {
        Self { applications, has_catalog: true, places, ..Self::default() }
    }

    /// Returns the application's prefix.
    pub fn add_application(&mut self, name: &str) -> u8 {
        self.applications.push(name.to_owned());
        self.applications.len() as u8
    }

    /// The first component of each of our names, by prefix.
    pub fn prefixes(&self) -> impl Iterator<Item = &[u8]> {
        [CATALOG_PREFIX].into_iter().chain(self.applications.iter().map(String::as_bytes))
    }

    /// The content `/prefix/place/number`, if it is ours and is written as we would write it.
    /// `place` is empty if the name has no such component.
    pub fn find(&self, prefix: &[u8], place: &[u8], digits: &[u8]) -> Option<ContentId> {
        let prefix =
            self.prefixes().position(|it| it == prefix).filter(|&it| it > 0 || self.has_catalog)?;
        let number: u32 = str::from_utf8(digits).ok()?.parse().ok()?;
        let limit = if prefix == 0 { FIRST_FOREIGN } else { MOST_NUMBERS };
        (number < limit && number.to_string().as_bytes() == digits)
            .then(|| ContentId::under(prefix as u8, number))
            .filter(|&content| self.place_of(content).as_ref().map_or(&[][..], |it| it) == place)
    }

    fn place_of(&self, content: ContentId) -> Option<[u8; 8]> {
        let catalog = self.places.as_ref().filter(|_| !content.is_of_application())?;
        catalog.place(content).map(place_component)
    }

    /// Numbers the content of another application.
    pub fn identify(&mut self, components: &[u8], is_segmented: bool) -> ContentId {
        let numbers = &mut self.foreign_numbers[usize::from(is_segmented)];
        ContentId(numbers.get(components).copied().unwrap_or_else(|| {
            let (number, components) =
                (FIRST_FOREIGN + self.foreign.len() as u32, Rc::from(components));
            numbers.insert(Rc::clone(&components), number);
            self.foreign.push((components, is_segmented));
            number
        }))
    }

    /// `None` for a number that stands for no name.
    pub fn spell(&self, content: ContentId) -> Option<Spelling> {
        let (prefix, number) = content.split();
        if let Some(place) = number.checked_sub(FIRST_FOREIGN) {
            let (components, is_segmented) = self.foreign.get(place as usize)?;
            return Some(Spelling {
                components: components.to_vec(),
                is_segmented: *is_segmented,
                is_ours: false,
            });
        }
        let component = |value: &[u8]| [&[GENERIC, value.len() as u8], value].concat();
        let prefix =
            self.prefixes().nth(prefix.into()).filter(|_| prefix > 0 || self.has_catalog)?;
        let place = self.place_of(content).map(|it| component(&it)).unwrap_or_default();
        let components =
            [component(prefix), place, component(number.to_string().as_bytes())].concat();
        Some(Spelling { components, is_segmented: true, is_ours: true })
    }
}
