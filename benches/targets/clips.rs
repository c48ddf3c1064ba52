//! The generated clips.

use std::f32::consts::TAU;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use gst_video::{VideoFormat, VideoInfo};
use gstrobusthull::FrameHulls;
use image::{GrayImage, RgbImage};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;

use crate::figures::{Figure, mask_of, speckle, stray_blob, true_hulls};
use crate::scenery::picture_of;

pub const FULL_HD: [u32; 2] = [1920, 1080];
const HERD_FRAMES: u32 = 30;

pub struct Clip {
    pub frames: Vec<GrayImage>,
    /// Empty where it is not known.
    pub truth: Vec<FrameHulls>,
    pub content: Content,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Masks,
    /// Numbered afresh in each frame.
    Instances,
    /// I420, with the colour planes below the luma.
    Pictures,
}

pub fn random() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(1908)
}

impl Clip {
    pub fn of(frames: Vec<GrayImage>) -> Self {
        Self { frames, truth: Vec::new(), content: Content::Masks }
    }

    pub fn one(noise: f64) -> Self {
        Self::herd(FULL_HD, [1, 1], noise)
    }

    pub fn twenty() -> Self {
        Self::herd(FULL_HD, [5, 4], 0.01)
    }

    /// Twenty animals, each with a value of its own.
    pub fn instances() -> Self {
        let frame = |frame: u32| {
            let mut labels = herd_labels(FULL_HD, [5, 4], frame);
            let truth = true_hulls(frame.into(), &labels);
            let renumbered = |label: u8| ((u32::from(label) + 7 * frame) % 20 + 1) as u8;
            labels
                .iter_mut()
                .filter(|label| **label > 0)
                .for_each(|label| *label = renumbered(*label));
            (labels, truth)
        };
        let (frames, truth) = (0..HERD_FRAMES).map(frame).unzip();
        Self { frames, truth, content: Content::Instances }
    }

    /// Three animals that cross a meadow and leave it, in a seamless loop that starts empty.
    pub fn pictures() -> Self {
        const FRAMES: u32 = 40;
        let ([width, height], mut random) = (FULL_HD, random());
        let frame = |frame: u32| {
            let (mut labels, time) = (GrayImage::new(width, height), frame as f32 / FRAMES as f32);
            for (label, animal) in (1..).zip([Figure::dog, Figure::starfish, Figure::bird]) {
                let place = [2500.0 * time - 290.0, 330.0 * f32::from(label) - 130.0];
                animal(4.0 * time).placed(place, 135.0, 0.0).draw(&mut labels, label);
            }
            (i420(&picture_of(&labels, 1.0, &mut random)), true_hulls(frame.into(), &labels))
        };
        let (frames, truth) = (0..FRAMES).map(frame).unzip();
        Self { frames, truth, content: Content::Pictures }
    }

    pub fn info(&self) -> Result<VideoInfo> {
        let (width, rows) = self.frames[0].dimensions();
        let (format, height) = if self.content == Content::Pictures {
            (VideoFormat::I420, rows * 2 / 3)
        } else {
            (VideoFormat::Gray8, rows)
        };
        Ok(VideoInfo::builder(format, width, height).fps(30).build()?)
    }

    /// A grid of animals that move their limbs, sway and circle, in a seamless loop.
    pub fn herd(size: [u32; 2], grid: [u32; 2], noise: f64) -> Self {
        let mut random = random();
        let frame = |frame: u32| {
            let labels = herd_labels(size, grid, frame);
            let mut mask = mask_of(&labels);
            if noise > 0.0 {
                speckle(&mut mask, noise, 255, &mut random);
            }
            (mask, true_hulls(frame.into(), &labels))
        };
        let (frames, truth) = (0..HERD_FRAMES).map(frame).unzip();
        Self { frames, truth, content: Content::Masks }
    }

    /// Like background subtraction: ragged animals with grey shadows come, cross and go, while
    /// gusts of wind set blobs and speckle.
    pub fn street() -> Self {
        let mut random = random();
        let frame = |frame: u32| {
            let (mut mask, time) = (GrayImage::new(768, 576), frame as f32);
            for index in 0..7 {
                let depth = index as f32;
                let along = (time * (2.0 + 0.4 * depth) + 310.0 * depth) % 1100.0 - 160.0;
                let x = if index % 2 == 0 { along } else { 768.0 - along };
                let (y, size) = (130.0 + 55.0 * depth, 35.0 + 7.0 * depth);
                let shadow = Figure(vec![[[-0.5, 0.7, 0.12], [0.9, 0.8, 0.15]]]);
                shadow.placed([x, y], size, 0.0).draw(&mut mask, 127);
                Figure::dog(time / 20.0 + 0.3 * depth)
                    .placed([x, y], size, 0.0)
                    .draw(&mut mask, 255);
            }
            let gust = (time / 25.0).sin().powi(8);
            speckle(&mut mask, 0.12, 0, &mut random);
            for _ in 0..(6.0 + 40.0 * gust) as u32 {
                stray_blob(&mut mask, random.random_range(1.5..6.0), &mut random);
            }
            speckle(&mut mask, f64::from(0.002 + 0.008 * gust), 255, &mut random);
            mask
        };
        Self::of((0..400).map(frame).collect())
    }

    /// The images of a folder, in the order of their names, with shorter names first.
    pub fn from_folder(folder: &Path) -> Result<Self> {
        let entries = folder.read_dir().with_context(|| folder.display().to_string())?;
        let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        paths.retain(|path| image::ImageFormat::from_path(path).is_ok());
        paths.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
        let read =
            |path: &_| Ok(image::open(path).with_context(|| format!("{path:?}"))?.into_luma8());
        let frames = paths.iter().map(read).collect::<Result<Vec<_>>>()?;
        ensure!(!frames.is_empty(), "{} has no images", folder.display());
        let same_size = frames.iter().all(|frame| frame.dimensions() == frames[0].dimensions());
        ensure!(same_size, "the images of {} differ in size", folder.display());
        Ok(Self::of(frames))
    }

    /// A folder with the raw frames as `0.gray`, `1.gray` and so on.
    pub fn saved(&self) -> Result<TempDir> {
        let folder = TempDir::new()?;
        for (index, frame) in self.frames.iter().enumerate() {
            std::fs::write(folder.path().join(format!("{index}.gray")), frame.as_raw())?;
        }
        Ok(folder)
    }
}

fn herd_labels([width, height]: [u32; 2], [columns, rows]: [u32; 2], frame: u32) -> GrayImage {
    let cell = [(width / columns) as f32, (height / rows) as f32];
    let (size, mut labels) = (0.38 * cell[0].min(cell[1]), GrayImage::new(width, height));
    for index in 0..columns * rows {
        let phase = frame as f32 / HERD_FRAMES as f32 + 0.37 * index as f32;
        let (sin, cos) = (TAU * phase).sin_cos();
        let x = ((index % columns) as f32 + 0.5) * cell[0] + 0.12 * size * cos;
        let y = ((index / columns) as f32 + 0.5) * cell[1] + 0.06 * size * sin;
        let animal = [Figure::dog, Figure::starfish, Figure::bird][index as usize % 3];
        animal(phase).placed([x, y], size, 0.1 * sin).draw(&mut labels, index as u8 + 1);
    }
    labels
}

fn i420(picture: &RgbImage) -> GrayImage {
    let (width, height) = picture.dimensions();
    let plane = |step: usize, [red, green, blue, zero]: [f32; 4]| {
        let pixels = picture.rows().step_by(step).flat_map(move |row| row.step_by(step));
        pixels.map(move |pixel| {
            let [r, g, b] = pixel.0.map(f32::from);
            (zero + red * r + green * g + blue * b) as u8
        })
    };
    let luma = plane(1, [0.299, 0.587, 0.114, 0.0]);
    let colours =
        plane(2, [-0.169, -0.331, 0.5, 128.0]).chain(plane(2, [0.5, -0.419, -0.081, 128.0]));
    GrayImage::from_vec(width, height * 3 / 2, luma.chain(colours).collect())
        .expect("the sides are even")
}
