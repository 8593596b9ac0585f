use itertools::Itertools;

/// With the ends of its interval.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub low: f64,
    pub high: f64,
    /// It gets a star, which a note under the plot explains.
    pub is_marked: bool,
}

impl Point {
    pub fn exact(x: f64, y: f64) -> Self {
        Self { x, y, low: y, high: y, is_marked: false }
    }
}

pub struct Line<'a> {
    pub name: &'a str,
    pub points: Vec<Point>,
}

impl<'a> Line<'a> {
    /// A line through points without intervals, from left to right.
    pub fn through(name: &'a str, points: impl Iterator<Item = (f64, f64)>) -> Self {
        let points = points.sorted_by(|a, b| a.0.total_cmp(&b.0));
        Self { name, points: points.map(|(x, y)| Point::exact(x, y)).collect() }
    }
}
