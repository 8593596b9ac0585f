//! Sixteen walls, which the processor tests at once. Every processor gives the same bits, since only
//! operations that IEEE 754 defines exactly are used.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16};
use vndn_core::Position;

/// Its two ends.
pub type Wall = [Position; 2];

/// The x and y of the walls' starts, and of their ends. A spare place has a wall of no length.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Batch([[f32; Self::WALLS]; 4]);

/// The x and y of a place in each lane.
type Places<S> = [f32x16<S>; 2];

impl Batch {
    pub const WALLS: usize = 16;

    pub fn of(walls: &[Wall]) -> Self {
        let mut batch = Self::default();
        for (lane, &[from, to]) in walls.iter().enumerate() {
            for (numbers, value) in batch.0.iter_mut().zip([from.x, from.y, to.x, to.y]) {
                numbers[lane] = value;
            }
        }
        batch
    }

    /// The walls that the line crosses.
    #[inline(always)]
    pub fn crossed_by<S: Simd>(&self, simd: S, line: Wall) -> mask32x16<S> {
        let ([a, b], [c, d]) = (spread(simd, line), self.load(simd));
        (is_left(a, b, c) ^ is_left(a, b, d)) & (is_left(c, d, a) ^ is_left(c, d, b))
    }

    /// Over the `crossed` walls: the square of the most that each end of the line can move, and still cross one.
    #[inline(always)]
    pub fn widest_margin<S: Simd>(&self, simd: S, line: Wall, crossed: mask32x16<S>) -> f32 {
        let (line @ [a, b], wall @ [c, d]) = (spread(simd, line), self.load(simd));
        // Two lines that cross can part only where an end of one passes the other.
        let to_wall = distance_squared(a, wall).min(distance_squared(b, wall));
        let nearest = to_wall.min(distance_squared(c, line)).min(distance_squared(d, line));
        // The bits of floats that are not negative have the order of the numbers, and compare quicker.
        let margins = crossed.select(nearest, f32x16::splat(simd, 0.0)).to_array();
        f32::from_bits(margins.iter().fold(0, |widest, it| widest.max(it.to_bits())))
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> [Places<S>; 2] {
        let [from_x, from_y, to_x, to_y] = &self.0;
        [
            [f32x16::load_array_ref(simd, from_x), f32x16::load_array_ref(simd, from_y)],
            [f32x16::load_array_ref(simd, to_x), f32x16::load_array_ref(simd, to_y)],
        ]
    }
}

#[inline(always)]
fn spread<S: Simd>(simd: S, [a, b]: Wall) -> [Places<S>; 2] {
    [
        [f32x16::splat(simd, a.x), f32x16::splat(simd, a.y)],
        [f32x16::splat(simd, b.x), f32x16::splat(simd, b.y)],
    ]
}

#[inline(always)]
fn is_left<S: Simd>(from: Places<S>, to: Places<S>, of: Places<S>) -> mask32x16<S> {
    ((to[0] - from[0]) * (of[1] - from[1])).simd_gt((to[1] - from[1]) * (of[0] - from[0]))
}

#[inline(always)]
fn distance_squared<S: Simd>([x, y]: Places<S>, [from, to]: [Places<S>; 2]) -> f32x16<S> {
    let (east, north, x, y) = (to[0] - from[0], to[1] - from[1], x - from[0], y - from[1]);
    let share =
        ((x * east + y * north) / (east * east + north * north).max(1e-6)).max(0.0).min(1.0);
    let (x, y) = (x - east * share, y - north * share);
    x * x + y * y
}
