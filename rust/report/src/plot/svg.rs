//! The shapes of a plot, in points from its top left corner.

use std::fmt::Write;

use maud::Escaper;

pub const FONT: &str = "DejaVu Sans Condensed";
pub const FONT_SIZE: f64 = 8.0;

/// Okabe and Ito's, which most kinds of colour blindness tell apart.
const COLOURS: [&str; 6] = ["#000000", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#b07800"];
const DASHES: [&str; 5] = ["none", "4 2", "1 1.5", "5 1.5 1 1.5", "8 2"];
const MARKERS: [&str; 4] = [
    "m-2.2 0a2.2 2.2 0 1 0 4.4 0a2.2 2.2 0 1 0-4.4 0",
    "m-2-2h4v4h-4z",
    "m0-2.8l2.6 4.6h-5.2z",
    "m0-2.9l2.9 2.9l-2.9 2.9l-2.9-2.9z",
];

pub type Spot = (f64, f64);

/// On the generous side, since a browser may lack our font.
pub fn width_of(text: &str) -> f64 {
    0.54 * FONT_SIZE * text.chars().count() as f64
}

#[derive(Default)]
pub struct Svg(String);

impl Svg {
    /// `anchor` is `start`, `middle` or `end`. The text is centred on `y`.
    pub fn text(&mut self, (x, y): Spot, anchor: &str, text: &str) {
        self.add_text(
            &format!(r#"x="{x:.1}" y="{:.1}" text-anchor="{anchor}""#, y + 0.35 * FONT_SIZE),
            text,
        );
    }

    pub fn upright_text(&mut self, (x, y): Spot, text: &str) {
        self.add_text(
            &format!(r#"transform="translate({x:.1} {y:.1}) rotate(-90)" text-anchor="middle""#),
            text,
        );
    }

    pub fn rule(&mut self, spots: &[Spot], colour: &str) {
        self.add_path(spots, &format!(r#"stroke="{colour}" stroke-width="0.5""#));
    }

    pub fn curve(&mut self, spots: &[Spot], series: usize) {
        let (colour, dashes) = (colour(series), DASHES[series % DASHES.len()]);
        self.add_path(
            spots,
            &format!(r#"stroke="{colour}" stroke-width="0.9" stroke-dasharray="{dashes}""#),
        );
    }

    /// Level or upright.
    pub fn interval(&mut self, from: Spot, to: Spot, series: usize) {
        let (dx, dy) = if from.0 == to.0 { (1.2, 0.0) } else { (0.0, 1.2) };
        let cap = |(x, y): Spot| [(x - dx, y - dy), (x + dx, y + dy)];
        [[from, to], cap(from), cap(to)].iter().for_each(|it| self.rule(it, colour(series)));
    }

    pub fn marker(&mut self, (x, y): Spot, series: usize) {
        let (shape, colour) = (MARKERS[series % MARKERS.len()], colour(series));
        let fill =
            if (series + series / MARKERS.len()).is_multiple_of(2) { colour } else { "#fff" };
        _ = write!(
            self.0,
            r#"<path d="M{x:.1} {y:.1}{shape}" fill="{fill}" stroke="{colour}" stroke-width="0.7"/>"#
        );
    }

    /// Above and to the right of a marker.
    pub fn star(&mut self, (x, y): Spot) {
        self.text((x + 2.5, y - 1.5), "start", "*");
    }

    pub fn finish(self, width: f64, height: f64) -> String {
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height:.0}pt" viewBox="0 0 {width} {height:.0}" font-family="{FONT}, Arial, sans-serif" font-size="{FONT_SIZE}"><rect width="100%" height="100%" fill="#fff"/>{}</svg>"##,
            self.0
        )
    }

    fn add_text(&mut self, attributes: &str, text: &str) {
        _ = write!(self.0, "<text {attributes}>");
        _ = Escaper::new(&mut self.0).write_str(&text.replace(char::is_control, " "));
        self.0 += "</text>";
    }

    fn add_path(&mut self, spots: &[Spot], attributes: &str) {
        let spots: Vec<String> = spots.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        _ = write!(self.0, r#"<polyline points="{}" fill="none" {attributes}/>"#, spots.join(" "));
    }
}

fn colour(series: usize) -> &'static str {
    COLOURS[series % COLOURS.len()]
}
