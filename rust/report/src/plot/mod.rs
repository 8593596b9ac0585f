//! One plot, as wide as a column of a paper, and readable in grey.

mod axis;
mod draw;
mod pdf;
mod series;
mod svg;

pub use self::draw::Plot;
pub use self::pdf::to_pdf;
pub use self::series::{Line, Point};
