//! Observes the frames that nodes hand to their radios.

use super::declaration::Metric;
use super::mean::ratio;
use super::results::Figure;
use crate::packet::Packet;

pub const FIGURES: &[Figure<Frames>] = &[
    Metric::count("interests_sent")
        .label("Interests sent")
        .means(
            "Interests handed to the radio, with repeats. MAC retries, the wires of a road and the \
             cellular link do not count",
        )
        .value(|it| Some(it.interests.frames as f64)),
    Metric::count("data_sent")
        .label("Data packets sent")
        .means("the same for Data")
        .value(|it| Some(it.data.frames as f64)),
    Metric::count("frames_sent")
        .label("Frames sent")
        .means("those two, and all messages")
        .value(|it| Some(it.count() as f64)),
    Metric::mean("data_bytes_mean")
        .label("Size of a Data frame")
        .unit("bytes")
        .means("the size of a Data frame above the MAC")
        .value(|it| ratio(it.data.bytes, it.data.frames)),
    Metric::count("control_bytes")
        .label("Control traffic")
        .means(
            "the messages of strategies, policies and consistency methods on the radio, such as \
             beacons. Each counts once",
        )
        .value(|it| it.control.bytes_if_any()),
    Metric::count("application_bytes")
        .label("Application messages")
        .means("the same for applications' messages, such as CAMs")
        .value(|it| it.application.bytes_if_any()),
];

#[derive(Debug, Default)]
struct Sent {
    frames: u64,
    bytes: u64,
}

impl Sent {
    fn bytes_if_any(&self) -> Option<f64> {
        (self.frames > 0).then_some(self.bytes as f64)
    }
}

#[derive(Debug, Default)]
pub struct Frames {
    interests: Sent,
    data: Sent,
    control: Sent,
    application: Sent,
}

impl Frames {
    #[inline]
    pub fn add(&mut self, packet: &Packet, bytes: u32) {
        let sent = match packet {
            Packet::Interest(_) => &mut self.interests,
            Packet::Data(_) => &mut self.data,
            Packet::Message(message) if message.application().is_some() => &mut self.application,
            Packet::Message(_) => &mut self.control,
        };
        sent.frames += 1;
        sent.bytes += u64::from(bytes);
    }

    pub fn count(&self) -> u64 {
        self.interests.frames + self.data.frames + self.control.frames + self.application.frames
    }
}
