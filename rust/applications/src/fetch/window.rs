//! How many chunks a consumer keeps outstanding, and how long it waits for one.

use std::fmt;
use std::num::NonZeroU32;

use serde::de::{self, Deserializer, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use vndn_core::Time;

const FIRST_WINDOW: f64 = 4.0;
const LARGEST_WINDOW: f64 = 64.0;

/// The setting `workload.window`: how many chunks may be outstanding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Window {
    /// A window of this fixed size for each content.
    Fixed(NonZeroU32),
    /// One adaptive window for all of a consumer's contents. The oldest request goes first.
    Auto,
}

/// A window with slow start, additive increase and at most one halving per round trip, as in
/// RFC 5681. Round trips are smoothed as in RFC 6298.
pub struct AutoWindow {
    size: f64,
    threshold: f64,
    /// The mean and the mean deviation of the round-trip time.
    round_trip_s: Option<(f64, f64)>,
    halved: Option<Time>,
}

impl Default for AutoWindow {
    fn default() -> Self {
        Self { size: FIRST_WINDOW, threshold: LARGEST_WINDOW, round_trip_s: None, halved: None }
    }
}

impl AutoWindow {
    pub fn size(&self) -> u32 {
        self.size as u32
    }

    /// The timeout. It counts the mean round trip twice, because a window's Data may come all at
    /// once, with no deviation.
    pub fn timeout(&self) -> Option<Time> {
        self.round_trip_s.map(|(mean, deviation)| Time::from_secs(2.0 * mean + 4.0 * deviation))
    }

    /// Grows the window when Data arrives. `round_trip` is `None` if the chunk was asked for twice.
    pub fn on_data(&mut self, round_trip: Option<Time>) {
        let growth = if self.size < self.threshold { 1.0 } else { 1.0 / self.size };
        self.size = (self.size + growth).min(LARGEST_WINDOW);
        if let Some(sample) = round_trip.map(Time::secs) {
            self.round_trip_s =
                Some(self.round_trip_s.map_or((sample, sample / 2.0), |(mean, deviation)| {
                    (
                        mean + (sample - mean) / 8.0,
                        deviation + ((sample - mean).abs() - deviation) / 4.0,
                    )
                }));
        }
    }

    /// Begins slow start again from the present size, because after a pause the last loss says
    /// little.
    pub fn restart(&mut self) {
        self.threshold = LARGEST_WINDOW;
    }

    /// Handles the timeout of an Interest that was sent at `sent`.
    pub fn on_timeout(&mut self, sent: Time, now: Time) {
        if self.halved.is_none_or(|halved| sent > halved) {
            self.threshold = (self.size / 2.0).max(1.0);
            (self.size, self.halved) = (self.threshold, Some(now));
        }
    }
}

impl Serialize for Window {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Fixed(chunks) => chunks.serialize(serializer),
            Self::Auto => "auto".serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Window {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(WindowVisitor)
    }
}

struct WindowVisitor;

impl Visitor<'_> for WindowVisitor {
    type Value = Window;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a whole number from 1 to 10000, or \"auto\"")
    }

    fn visit_i64<E: de::Error>(self, chunks: i64) -> Result<Window, E> {
        let allowed =
            u32::try_from(chunks).ok().filter(|&it| it <= 10_000).and_then(NonZeroU32::new);
        allowed
            .map(Window::Fixed)
            .ok_or_else(|| E::invalid_value(de::Unexpected::Signed(chunks), &self))
    }

    fn visit_u64<E: de::Error>(self, chunks: u64) -> Result<Window, E> {
        self.visit_i64(chunks.try_into().unwrap_or(i64::MAX))
    }

    fn visit_str<E: de::Error>(self, word: &str) -> Result<Window, E> {
        (word == "auto")
            .then_some(Window::Auto)
            .ok_or_else(|| E::invalid_value(de::Unexpected::Str(word), &self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_doubles_halves_once_for_a_window_of_losses_and_then_creeps() {
        let (mut window, at) = (AutoWindow::default(), Time::from_millis);
        (0..12).for_each(|_| window.on_data(None));
        assert_eq!(window.size(), 16);
        (0..16).for_each(|_| window.on_timeout(at(10), at(200)));
        assert_eq!(window.size(), 8);
        (0..9).for_each(|_| window.on_data(None));
        assert_eq!(window.size(), 9);
        window.on_timeout(at(300), at(500));
        assert_eq!(window.size(), 4);
        window.restart();
        (0..4).for_each(|_| window.on_data(None));
        assert_eq!(window.size(), 8);
    }

    #[test]
    fn the_timeout_follows_the_round_trips() {
        let mut window = AutoWindow::default();
        window.on_data(Some(Time::from_millis(80)));
        assert_eq!(window.timeout(), Some(Time::from_millis(2 * 80 + 4 * 40)));
        window.on_data(Some(Time::from_millis(160)));
        assert!((window.timeout().unwrap().secs() - (2.0 * 0.09 + 4.0 * 0.05)).abs() < 1e-6);
    }
}
