//! Measures a frame's noise, and whether its objects are solid or a scatter of points.

use super::Tile;

/// A tile holds an object if it is this many standard deviations fuller than noise would make it.
const SIGNIFICANCE: f32 = 4.0;
/// From this density on, an object's pixels hang together and it counts as solid.
const SOLID_DENSITY: f32 = 0.4;
/// Clumps of noise have as many neighbours as a dense scatter, but do not fill their tiles to
/// match. A true scatter fills them to at least this share of its density.
const LEAST_FILL: f32 = 0.35;
/// Fewer points than this, beyond the noise, are not an object.
const LEAST_POINTS: f32 = 20.0;

/// Objects are porous with more pinholes than this per pixel.
const POROUS_SHARE: f32 = 0.02;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Noise {
    /// The share of the frame that is set.
    pub set_share: f32,
    /// The chance that a background pixel is set.
    pub rate: f32,
    /// Whether objects are riddled with holes, so that thin parts may have come off.
    pub is_porous: bool,
    /// The chance that an object's pixel is set, unless objects are solid.
    pub scatter_density: Option<f32>,
}

impl Noise {
    pub fn measure<'a>(tiles: impl Iterator<Item = &'a Tile> + Clone) -> Self {
        let rate = background_rate(tiles.clone());
        let [pixels, set, pinholes] = tiles.clone().fold([0.0; 3], |sum, tile| {
            [sum[0] + tile.pixels, sum[1] + tile.set, sum[2] + tile.pinholes]
        });
        let is_porous = pinholes > POROUS_SHARE * (set - rate * pixels).max(0.0) + 4.0;
        Self {
            set_share: set / f32::max(pixels, 1.0),
            rate,
            is_porous,
            scatter_density: scatter_density(tiles, rate),
        }
    }
}

fn stands_out(count: f32, expected: f32) -> bool {
    let excess = count - expected - 1.0;
    excess > 0.0 && excess * excess > SIGNIFICANCE * SIGNIFICANCE * expected
}

/// Among the pixels with no set neighbour, the share that is set equals the rate of independent
/// noise. Solid objects do not change it, and tiles with scattered ones are left out in turn.
fn background_rate<'a>(tiles: impl Iterator<Item = &'a Tile> + Clone) -> f32 {
    let mut rate = 1.0;
    for _ in 0..5 {
        let quiet = tiles.clone().filter(|tile| !stands_out(tile.lone, rate * tile.room));
        let (lone, room) =
            quiet.fold((0.0, 0.0), |sum, tile| (sum.0 + tile.lone, sum.1 + tile.room));
        let before = std::mem::replace(&mut rate, lone / room.max(1.0));
        if rate == 0.0 || rate > 0.95 * before {
            break;
        }
    }
    rate
}

fn scatter_density<'a>(tiles: impl Iterator<Item = &'a Tile>, rate: f32) -> Option<f32> {
    let (mut points, mut pairs, mut fill, mut set, mut lone) = (0.0, 0.0, 0.0, 0.0, 0.0);
    for tile in tiles.filter(|tile| stands_out(tile.set, rate * tile.pixels)) {
        let excess = tile.set - rate * tile.pixels;
        points += excess;
        pairs += tile.paired - rate * rate * tile.pixels;
        fill += excess * excess / tile.pixels;
        set += tile.set;
        lone += tile.lone;
    }
    if points < LEAST_POINTS {
        return None;
    }
    let fill = fill / points + rate;
    let from_pairs = pairs / points - rate;
    // Thin upright lines have no pairs, but no lone pixels either.
    let from_lone_pixels = 1.0 - (lone / set).powf(1.0 / 8.0);
    let density = fill.max(from_pairs).max(from_lone_pixels);
    let is_scatter = density < SOLID_DENSITY && fill >= LEAST_FILL * density;
    (is_scatter && density > 2.0 * rate).then_some(density)
}
