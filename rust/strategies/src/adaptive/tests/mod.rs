//! Each part of the strategy on its own. The expected values are worked out by hand.

mod bench;
mod flow;
mod gradient;
mod invitation;
mod links;
mod listings;
mod load;
mod receiver;
mod relays;
mod routing;
mod scheduler;
mod sender;
mod waits;
mod wire;
