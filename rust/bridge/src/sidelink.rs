//! A radio that ns-3 lacks, such as the sidelink. C++ holds the packets, and asks here when each
//! has ended and who has received it.

use vndn_core::{NodeId, Time};
use vndn_world::{POSITION_PERIOD, Result, catch_panic, kind_of};

use crate::run::{Run, SidelinkState, misplaced};
use crate::types::{Hearer, RadioTotals};

impl Run {
    fn driver(&mut self) -> Result<&mut SidelinkState> {
        self.sidelink.as_deref_mut().ok_or_else(misplaced)
    }

    pub(crate) fn sidelink_switch(&mut self, node: NodeId, is_on: bool) -> Result<()> {
        catch_panic(|| {
            let driver = self.driver()?;
            driver.link.switch(node, is_on);
            if is_on {
                driver.positions_expire = Time::ZERO;
            }
            Ok(())
        })
    }

    pub(crate) fn sidelink_send(&mut self, frame: u32, bytes: u32, now: i64) -> Result<bool> {
        catch_panic(|| {
            let (_, envelope, packet) = self.frames.find(frame)?;
            let (from, kind) = (envelope.from, kind_of(packet));
            Ok(self.driver()?.link.send(from, bytes, kind, frame, Time::from_nanos(now)))
        })
    }

    pub(crate) fn sidelink_next(&mut self) -> Result<i64> {
        Ok(self.driver()?.link.next_time().map_or(-1, Time::nanos))
    }

    pub(crate) fn sidelink_step(&mut self, now: i64, hearers: &mut Vec<Hearer>) -> Result<i64> {
        catch_panic(|| {
            let (now, mut driver) =
                (Time::from_nanos(now), self.sidelink.take().ok_or_else(misplaced)?);
            if now >= driver.positions_expire {
                driver.positions_expire = now + POSITION_PERIOD;
                let (world, midway) = (self.world()?, now + POSITION_PERIOD * 0.5);
                driver.link.place(&mut |node| world.end_of(node, midway));
            }
            hearers.clear();
            let Some(sent) = self.sidelink.insert(driver).link.step() else { return Ok(-1) };
            let hearer = |(node, mw): (NodeId, f32)| Hearer {
                node,
                signal_dbm: 10.0 * libm::log10(mw.into()),
            };
            hearers.extend(sent.receivers.into_iter().map(hearer));
            Ok(sent.token.into())
        })
    }

    pub(crate) fn sidelink_is_busy(&mut self, node: NodeId, now: i64) -> Result<bool> {
        catch_panic(|| Ok(self.driver()?.link.is_busy(node, Time::from_nanos(now))))
    }

    pub(crate) fn sidelink_totals(&mut self) -> Result<RadioTotals> {
        let [busy_s, airtime_s] = self.driver()?.link.totals();
        Ok(RadioTotals { busy_s, airtime_s })
    }
}
