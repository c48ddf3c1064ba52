//! Writes the clips of `samples/`: `cargo run --example make_samples [FOLDER]`.

mod figures;
mod scenery;

use std::error::Error;
use std::f32::consts::TAU;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use figures::{Figure, mask_of, speckle, stray_blob, true_hulls};
use image::{GrayImage, Luma};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Outcome = Result<(), Box<dyn Error>>;

struct Clip {
    name: &'static str,
    size: [u32; 2],
    frames: u32,
    /// The objects at a time in seconds.
    figures: fn(f32) -> Vec<Figure>,
    /// The left edges of the posts that hide what passes behind them.
    posts: &'static [u32],
    speckle: f64,
    blobs: u32,
}

const FRAME_RATE: f32 = 30.0;
const POST_WIDTH: u32 = 6;

const DRIFT: Clip = Clip {
    name: "drift",
    size: [640, 360],
    frames: 90,
    figures: |time| {
        vec![
            Figure::dog(1.5 * time).placed([95.0 + 115.0 * time, 280.0], 78.0, 0.0),
            Figure::starfish(0.6 * time).placed(
                [565.0 - 22.0 * time, 80.0 + 22.0 * time],
                56.0,
                0.8 * time,
            ),
            Figure::bird(1.2 * time).placed(
                [80.0 + 85.0 * time, 100.0 - 30.0 * (TAU * time / 3.0).sin()],
                54.0,
                -0.6 * (TAU * time / 3.0).cos(),
            ),
        ]
    },
    posts: &[230, 385],
    speckle: 0.005,
    blobs: 3,
};

const LONE: Clip = Clip {
    name: "lone",
    size: [320, 200],
    frames: 24,
    figures: |time| vec![Figure::dog(1.5 * time).placed([95.0 + 150.0 * time, 100.0], 80.0, 0.0)],
    posts: &[190],
    speckle: 0.04,
    blobs: 1,
};

fn main() -> Outcome {
    let folder = std::env::args_os().nth(1).map_or("samples".into(), PathBuf::from);
    let mut random = ChaCha8Rng::seed_from_u64(1908);
    for clip in [DRIFT, LONE] {
        write_clip(&clip, &folder.join(clip.name), &mut random)?;
    }
    write_pictures(&DRIFT, &folder.join("drift/pictures"))?;
    write_points(&folder.join("points.csv"), &mut random)
}

fn write_clip(clip: &Clip, folder: &Path, random: &mut ChaCha8Rng) -> Outcome {
    fs::create_dir_all(folder.join("masks"))?;
    fs::create_dir_all(folder.join("truth"))?;
    let mut lines = String::new();
    for frame in 0..clip.frames {
        let mut labels = GrayImage::new(clip.size[0], clip.size[1]);
        for (label, figure) in (1..).zip((clip.figures)(frame as f32 / FRAME_RATE)) {
            figure.draw(&mut labels, label);
        }
        let mut mask = mask_of(&labels);
        for x in clip.posts.iter().flat_map(|&left| left..left + POST_WIDTH) {
            (0..mask.height()).for_each(|y| mask.put_pixel(x, y, Luma([0])));
        }
        for _ in 0..clip.blobs {
            stray_blob(&mut mask, random.random_range(4.0..10.0), random);
        }
        speckle(&mut mask, clip.speckle, 255, random);
        let name = format!("{frame:05}.png");
        write_png(&folder.join("masks").join(&name), &mask, png::BitDepth::One, None)?;
        let palette = [0, 0, 0, 230, 159, 0, 86, 180, 233, 0, 158, 115];
        write_png(&folder.join("truth").join(&name), &labels, png::BitDepth::Two, Some(&palette))?;
        writeln!(lines, "{}", serde_json::to_string(&true_hulls(frame.into(), &labels))?)?;
    }
    Ok(fs::write(folder.join("truth.jsonl"), lines)?)
}

/// The clip's figures as a camera sees them, at half the size. A cloud passes halfway through.
fn write_pictures(clip: &Clip, folder: &Path) -> Outcome {
    fs::create_dir_all(folder)?;
    let mut random = ChaCha8Rng::seed_from_u64(1908);
    for frame in 0..clip.frames {
        let mut labels = GrayImage::new(clip.size[0] / 2, clip.size[1] / 2);
        for (label, figure) in (1..).zip((clip.figures)(frame as f32 / FRAME_RATE)) {
            figure.placed([0.0; 2], 0.5, 0.0).draw(&mut labels, label);
        }
        let light = 1.0 - 0.25 * (-(frame as f32 / 10.0 - 5.5).powi(2)).exp();
        let picture = scenery::picture_of(&labels, light, &mut random);
        picture.save(folder.join(format!("{frame:05}.jpg")))?;
    }
    Ok(())
}

/// Keeps the low bits of each pixel.
fn write_png(
    path: &Path,
    image: &GrayImage,
    depth: png::BitDepth,
    palette: Option<&[u8]>,
) -> Outcome {
    let mut encoder = png::Encoder::new(fs::File::create(path)?, image.width(), image.height());
    encoder.set_depth(depth);
    encoder.set_compression(png::Compression::High);
    encoder.set_filter(png::Filter::NoFilter);
    if let Some(palette) = palette {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette);
    }
    // The clips' widths are multiples of 8, so no row needs padding.
    let bits = depth as usize;
    let pack =
        |pixels: &[u8]| pixels.iter().fold(0, |byte, pixel| (byte << bits) | (pixel % (1 << bits)));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&image.chunks(8 / bits).map(pack).collect::<Vec<u8>>())?;
    Ok(writer.finish()?)
}

fn write_points(path: &Path, random: &mut ChaCha8Rng) -> Outcome {
    let mut points = GrayImage::new(240, 240);
    Figure::starfish(0.0).placed([120.0, 120.0], 80.0, 0.3).draw(&mut points, 255);
    speckle(&mut points, 0.75, 0, random);
    speckle(&mut points, 0.0008, 255, random);
    let mut text = String::from("x,y\n");
    for (x, y, _) in points.enumerate_pixels().filter(|(_, _, pixel)| pixel[0] > 0) {
        writeln!(text, "{x},{y}")?;
    }
    Ok(fs::write(path, text)?)
}
