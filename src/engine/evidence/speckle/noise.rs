//! Measures a frame's noise, and whether its objects are solid or a scatter of points.

use super::Tiles;

/// A tile holds an object if it is this many standard deviations fuller than noise would make it.
const SIGNIFICANCE: f32 = 4.0;
/// From this density on, an object's pixels hang together and it counts as solid.
const SOLID_DENSITY: f32 = 0.4;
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
    pub fn measure(stripes: &[Vec<Tiles>]) -> Self {
        let [pixels, set, pinholes] =
            sum(stripes, |tiles, k| [tiles.pixels[k], tiles.set[k], tiles.pinholes[k]]);
        let rate = background_rate(stripes);
        Self {
            set_share: set / pixels.max(1.0),
            rate,
            is_porous: pinholes > POROUS_SHARE * (set - rate * pixels).max(0.0) + 4.0,
            scatter_density: scatter_density(stripes, rate),
        }
    }
}

/// Adds up `terms` over all tiles, eight at a time so that it vectorises.
fn sum<const N: usize>(
    stripes: &[Vec<Tiles>],
    terms: impl Fn(&Tiles, usize) -> [f32; N],
) -> [f32; N] {
    let mut sums = [[0.0; 8]; N];
    for stripe in stripes {
        for tiles in stripe {
            for k in 0..8 {
                sums.iter_mut().zip(terms(tiles, k)).for_each(|(sum, term)| sum[k] += term);
            }
        }
    }
    sums.map(|lanes| lanes.iter().sum())
}

/// 1 if the count is too high for noise, otherwise 0.
fn stands_out(count: f32, expected: f32) -> f32 {
    let excess = count - expected - 1.0;
    if excess * excess.abs() > SIGNIFICANCE * SIGNIFICANCE * expected { 1.0 } else { 0.0 }
}

/// Among the pixels with no set neighbour, the share that is set equals the rate of independent
/// noise. Solid objects do not change it, and tiles with scattered ones are left out in turn.
fn background_rate(stripes: &[Vec<Tiles>]) -> f32 {
    let mut rate = 1.0;
    for _ in 0..5 {
        let [lone, room] = sum(stripes, |tiles, k| {
            let is_quiet = 1.0 - stands_out(tiles.lone[k], rate * tiles.room[k]);
            [is_quiet * tiles.lone[k], is_quiet * tiles.room[k]]
        });
        let before = std::mem::replace(&mut rate, lone / room.max(1.0));
        if rate == 0.0 || rate > 0.95 * before {
            break;
        }
    }
    rate
}

fn scatter_density(stripes: &[Vec<Tiles>], rate: f32) -> Option<f32> {
    let [points, pairs, fill, set, lone] = sum(stripes, |tiles, k| {
        let (pixels, set) = (tiles.pixels[k], tiles.set[k]);
        let (has_object, excess) = (stands_out(set, rate * pixels), set - rate * pixels);
        let pairs = tiles.paired[k] - rate * rate * pixels;
        [excess, pairs, excess * excess / (pixels + 0.01), set, tiles.lone[k]]
            .map(|term| has_object * term)
    });
    if points < LEAST_POINTS {
        return None;
    }
    let fill = fill / points + rate;
    let from_pairs = pairs / points - rate;
    // Thin upright lines have no pairs, but no lone pixels either.
    let from_lone_pixels = 1.0 - (lone / set).powf(1.0 / 8.0);
    let density = fill.max(from_pairs).max(from_lone_pixels);
    (density < SOLID_DENSITY && density > 2.0 * rate).then_some(density)
}
