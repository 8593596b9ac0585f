//! Lays a plot out.

use super::axis::Axis;
use super::series::{Line, Point};
use super::svg::{FONT_SIZE, Spot, Svg, width_of};

/// 3.5 inches.
const WIDTH: f64 = 252.0;
const AREA_HEIGHT: f64 = 125.0;
const RIGHT: f64 = WIDTH - 9.0;
const ROW: f64 = 1.35 * FONT_SIZE;
/// Between the intervals of two lines at one x.
const APART: f64 = 3.2;
/// A line with more points than this gets markers on only some of them.
const MOST_MARKERS: usize = 12;
const LONGEST_NAME: usize = 30;
const GRID: &str = "#ddd";
const INK: &str = "#000";

pub struct Plot<'a> {
    pub x_label: &'a str,
    pub y_label: &'a str,
    /// What y cannot go beyond.
    pub y_limits: (f64, f64),
    /// Names for x = 0, 1, 2 …, where x is no quantity. They become rows, with y along them.
    pub categories: Option<&'a [String]>,
    pub lines: Vec<Line<'a>>,
}

struct Area {
    left: f64,
    top: f64,
    bottom: f64,
}

impl Area {
    fn across(&self, place: f64) -> f64 {
        self.left + place * (RIGHT - self.left)
    }

    fn up(&self, place: f64) -> f64 {
        self.bottom - place * (self.bottom - self.top)
    }

    /// With the axis below it. Returns the plot's height.
    fn frame(&self, ticks: &[(f64, String)], label: &str, svg: &mut Svg) -> f64 {
        svg.rule(&[(self.left, self.top), (self.left, self.bottom), (RIGHT, self.bottom)], INK);
        for (x, text) in ticks {
            svg.rule(&[(*x, self.bottom), (*x, self.bottom + 2.5)], INK);
            svg.text((x.min(WIDTH - width_of(text) / 2.0), self.bottom + 8.5), "middle", text);
        }
        let middle = self.across(0.5).min(WIDTH - width_of(label) / 2.0).max(WIDTH / 2.0);
        svg.text((middle, self.bottom + 8.5 + ROW), "middle", label);
        self.bottom + 8.5 + 1.6 * ROW
    }
}

impl<'a> Plot<'a> {
    /// A plot whose y is a share, from 0 to 1.
    pub fn of_shares(x_label: &'a str, y_label: &'a str, lines: Vec<Line<'a>>) -> Self {
        Self { x_label, y_label, y_limits: (0.0, 1.0), categories: None, lines }
    }

    pub fn svg(&self) -> String {
        self.svg_with_notes(&[])
    }

    /// Each note is a line under the plot, so that it stays with the figure in a paper.
    pub fn svg_with_notes(&self, notes: &[String]) -> String {
        let mut svg = Svg::default();
        let ys: Vec<f64> = self.points().map(|it| it.y).collect();
        let ends: Vec<f64> = self.points().flat_map(|it| [it.low, it.high]).collect();
        let y_axis = Axis::fitting(&ys, &ends, self.y_limits);
        let mut height = match self.categories {
            Some(names) => self.draw_rows(names, &y_axis, &mut svg),
            None => self.draw_curves(&y_axis, &mut svg),
        };
        for note in notes {
            svg.text((2.0, height + 0.4 * ROW), "start", note);
            height += ROW;
        }
        svg.finish(WIDTH, height)
    }

    fn points(&self) -> impl Iterator<Item = &Point> {
        self.lines.iter().flat_map(|line| &line.points)
    }

    /// How far a line's points lie from the middle of all.
    fn offset(&self, series: usize) -> f64 {
        series as f64 - (self.lines.len() as f64 - 1.0) / 2.0
    }

    fn draw_curves(&self, y_axis: &Axis, svg: &mut Svg) -> f64 {
        let y_ticks = y_axis.ticks(false);
        let left = 1.6 * ROW + y_ticks.iter().map(|it| width_of(&it.1)).fold(0.0, f64::max);
        let top = self.draw_legend(left, svg);
        let area = Area { left, top, bottom: top + AREA_HEIGHT };
        for (place, text) in &y_ticks {
            svg.rule(&[(left, area.up(*place)), (RIGHT, area.up(*place))], GRID);
            svg.text((left - 3.0, area.up(*place)), "end", text);
        }
        svg.upright_text((FONT_SIZE, area.up(0.5)), self.y_label);
        let xs: Vec<f64> = self.points().map(|it| it.x).collect();
        let x_axis = Axis::fitting(&xs, &[], (xs.iter().copied().fold(0.0, f64::min), f64::MAX));
        let has_intervals = self.points().any(|it| it.low < it.high);
        let apart = if has_intervals { APART.min(24.0 / self.lines.len() as f64) } else { 0.0 };
        // Points that are moved apart must not seem to belong to the next value.
        let pairs = self.lines.iter().flat_map(|line| line.points.windows(2));
        let gaps = pairs.map(|it| x_axis.place(it[1].x) - x_axis.place(it[0].x));
        let least_gap = gaps.fold(1.0, f64::min) * (RIGHT - left);
        let apart = apart.min(0.6 * least_gap / self.lines.len() as f64);
        // Room at both ends for the points that are moved apart.
        let inset = (3.0 - apart * self.offset(0)) / (RIGHT - left);
        let across = |place: f64| area.across(inset + place * (1.0 - 2.0 * inset));
        for (series, line) in self.lines.iter().enumerate() {
            let spot = |x, y| {
                (across(x_axis.place(x)) + apart * self.offset(series), area.up(y_axis.place(y)))
            };
            let spots: Vec<Spot> = line.points.iter().map(|it| spot(it.x, it.y)).collect();
            svg.curve(&spots, series);
            for it in line.points.iter().filter(|it| it.low < it.high) {
                svg.interval(spot(it.x, it.low), spot(it.x, it.high), series);
            }
            line.points.iter().filter(|it| it.is_marked).for_each(|it| svg.star(spot(it.x, it.y)));
            let every = spots.len().div_ceil(MOST_MARKERS).max(1);
            spots.iter().skip(series % every).step_by(every).for_each(|&it| svg.marker(it, series));
        }
        let ticks = x_axis.ticks(xs.iter().all(|x| x.fract() == 0.0));
        area.frame(
            &Vec::from_iter(ticks.into_iter().map(|it| (across(it.0), it.1))),
            self.x_label,
            svg,
        )
    }

    /// With one category, each line is a row.
    fn draw_rows(&self, categories: &[String], axis: &Axis, svg: &mut Svg) -> f64 {
        let is_by_line = categories.len() == 1;
        let names: Vec<String> = if is_by_line {
            self.lines.iter().map(|line| shortened(line.name)).collect()
        } else {
            categories.iter().map(|name| shortened(name)).collect()
        };
        let left = 6.0 + names.iter().map(|name| width_of(name)).fold(0.0, f64::max);
        let (top, row) = if is_by_line {
            (4.0, 1.2 * ROW)
        } else {
            (
                self.draw_legend(left.min(40.0), svg),
                (7.0 + 6.0 * self.lines.len() as f64).max(1.2 * ROW),
            )
        };
        let area = Area { left, top, bottom: top + row * names.len() as f64 };
        let mut ticks =
            Vec::from_iter(axis.ticks(false).into_iter().map(|it| (area.across(it.0), it.1)));
        if ticks.windows(2).any(|pair| pair[1].0 - pair[0].0 < width_of(&pair[1].1) + 3.0) {
            ticks = ticks.into_iter().step_by(2).collect();
        }
        ticks.iter().for_each(|&(x, _)| svg.rule(&[(x, top), (x, area.bottom)], GRID));
        for (index, name) in names.iter().enumerate() {
            svg.text((left - 3.0, top + row * (index as f64 + 0.5)), "end", name);
        }
        for (series, line) in self.lines.iter().enumerate() {
            for it in &line.points {
                let (y, style) = if is_by_line {
                    (top + row * (series as f64 + 0.5), 0)
                } else {
                    (top + row * (it.x + 0.5) + 6.0 * self.offset(series), series)
                };
                let spot = |value| (area.across(axis.place(value)), y);
                if spot(it.low) != spot(it.high) {
                    svg.interval(spot(it.low), spot(it.high), style);
                }
                svg.marker(spot(it.y), style);
                if it.is_marked {
                    svg.star(spot(it.y));
                }
            }
        }
        area.frame(&ticks, self.y_label, svg)
    }

    /// Above the axes, where it hides no point. Returns its height.
    fn draw_legend(&self, left: f64, svg: &mut Svg) -> f64 {
        let (mut x, mut y) = (left, 0.6 * ROW);
        for (series, line) in self.lines.iter().enumerate() {
            let name = shortened(line.name);
            let width = 21.0 + width_of(&name);
            if x > left && x + width > WIDTH {
                (x, y) = (left, y + ROW);
            }
            if self.categories.is_none() {
                svg.curve(&[(x, y), (x + 18.0, y)], series);
            }
            svg.marker((x + 9.0, y), series);
            svg.text((x + 21.0, y), "start", &name);
            x += width + 5.0;
        }
        y + ROW
    }
}

/// Its end, which is where paths differ.
fn shortened(name: &str) -> String {
    match name.chars().count().checked_sub(LONGEST_NAME) {
        None | Some(0) => name.to_owned(),
        Some(over) => ['…'].into_iter().chain(name.chars().skip(over + 1)).collect(),
    }
}
