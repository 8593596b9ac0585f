//! A strategy that changes some triggers of another.

use super::node::Node;
use super::strategy::{Pending, Provider, Strategy};
use crate::link::Timer;
use crate::packet::{ContentId, Data, Encoded, Envelope, Hop, Interest, Packet};

macro_rules! wrapper {
    ($($trigger:ident($($name:ident: $type:ty),*) $(-> $answer:ty)?;)+) => {
        /// A [`Strategy`] that hands each trigger to another, unless it overrides that trigger.
        pub trait Wrapper {
            /// The strategy that is wrapped.
            fn inner(&mut self) -> &mut dyn Strategy;

            /// [`Strategy::table_entries`], with those of the inner strategy.
            fn entries(&self) -> usize;
            $(
                #[doc = concat!("[`Strategy::", stringify!($trigger), "`].")]
                fn $trigger(&mut self, $($name: $type,)* node: &mut Node) $(-> $answer)? {
                    self.inner().$trigger($($name,)* node)
                }
            )+
        }

        impl<W: Wrapper> Strategy for W {
            fn table_entries(&self) -> usize {
                self.entries()
            }
            $(fn $trigger(&mut self, $($name: $type,)* node: &mut Node) $(-> $answer)? {
                Wrapper::$trigger(self, $($name,)* node)
            })+
        }
    };
}

wrapper! {
    on_interest(interest: &Interest, envelope: Envelope) -> bool;
    on_own_interest(interest: &Interest);
    after_miss(interest: Interest, pending: Pending);
    on_data(data: &Data, envelope: Envelope) -> bool;
    after_satisfy(data: Data, to: Hop);
    before_answer(interest: &Interest, provider: Provider);
    before_caching(data: &Data, is_solicited: bool);
    on_message(message: &Encoded, envelope: Envelope);
    on_timer(timer: Timer);
    after_transmission(packet: &Packet, hop: Hop);
    on_request(content: ContentId);
    on_enter();
    on_leave();
}
