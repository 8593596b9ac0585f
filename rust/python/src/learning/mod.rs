//! The caching decision as a learning problem.

mod decisions;
mod episode;
mod observer;

pub use decisions::Feedback;
pub use episode::Episode;
pub use observer::Observer;
