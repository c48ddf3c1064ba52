//! The product against itself.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use gstrobusthull::internal::model::{Admm, DataTerm, Iterate, Parameters};
use image::GrayImage;
use ndarray::Array2;
use rand::RngExt;

use crate::clips::{Clip, FULL_HD, random};
use crate::element::{Element, frame_times, score};
use crate::figures::{Figure, speckle};
use crate::table::Target::{AtLeast, AtMost};
use crate::table::{interleaved, quantile, ratio, row, seconds};

/// The seconds per frame for two clips, each with its number of threads.
fn race(first: (&Clip, i32), second: (&Clip, i32)) -> Result<[f64; 2]> {
    let mut elements = [Element::new(first.0, first.1)?, Element::new(second.0, second.1)?];
    interleaved(|which| elements[which].mean_time())
}

pub fn threads() -> Result<()> {
    for (name, clip, least) in [
        ("twenty objects", Clip::twenty(), 1.6),
        ("one clean object", Clip::one(0.0), 1.0),
        ("one object, 5% speckle", Clip::one(0.05), 1.0),
    ] {
        ratio(
            &format!("one thread over two: {name}"),
            race((&clip, 1), (&clip, 2))?,
            AtLeast(least),
        );
    }
    Ok(())
}

pub fn scale() -> Result<()> {
    let twenty = Clip::twenty();
    for (name, size, grid, most) in [
        ("4K over 1080p: twenty objects", [3840, 2160], [5, 4], 4.5),
        ("200 objects over 20", FULL_HD, [20, 10], 11.0),
    ] {
        let clip = Clip::herd(size, grid, 0.01);
        ratio(name, race((&clip, 1), (&twenty, 1))?, AtMost(most));
        row("  IoU of those hulls, %", 100.0 * score(&clip)?, AtLeast(95.0), "");
    }
    Ok(())
}

pub fn steady(folders: &[PathBuf]) -> Result<()> {
    const WARM_UP: usize = 10;
    let measure = |name: &str, clip: Clip| {
        ensure!(clip.frames.len() > WARM_UP, "{name} needs more than {WARM_UP} frames");
        let times = frame_times(&clip, 7)?.split_off(WARM_UP);
        let times = [0.99, 0.5].map(|share| quantile(times.clone(), share));
        ratio(&format!("99th percentile over median: {name}"), times, AtMost(3.0));
        Ok(())
    };
    if folders.is_empty() {
        return measure("street", Clip::street());
    }
    folders.iter().try_for_each(|folder| {
        let name = folder.iter().rfind(|&part| part != "masks").unwrap_or_default();
        measure(&name.to_string_lossy(), Clip::from_folder(folder)?)
    })
}

/// Each kind of frame breaks into an ordinary clip, and its slowest frame counts.
pub fn worst() -> Result<()> {
    const RUN: usize = 8;
    let ([width, height], ordinary) = (FULL_HD, Clip::one(0.05));
    let measure = |name: &str, frame: &mut dyn FnMut(u32) -> GrayImage| {
        let frames = ordinary.frames[..RUN].iter().cloned().chain((0..RUN as u32).map(frame));
        let times = frame_times(&Clip::of(frames.collect()), 5)?;
        let times = [quantile(times[RUN..].to_vec(), 1.0), quantile(times[1..RUN].to_vec(), 0.5)];
        ratio(&format!("over one object with speckle: {name}"), times, AtMost(20.0));
        anyhow::Ok(())
    };
    let mut random = random();
    for percent in [1, 10, 30, 50, 90] {
        measure(&format!("{percent}% noise"), &mut |_| {
            let mut frame = GrayImage::new(width, height);
            speckle(&mut frame, f64::from(percent) / 100.0, 255, &mut random);
            frame
        })?;
    }
    for side in [1, 2, 4, 8, 16, 32] {
        measure(&format!("{side} px checkers"), &mut |shift| {
            GrayImage::from_fn(width, height, |x, y| {
                [(((x + shift) / side + y / side) % 2 * 255) as u8].into()
            })
        })?;
    }
    // A checkerboard's squares touch at their corners. These are thousands of separate objects.
    for side in [4, 6, 12, 24] {
        measure(&format!("{side} px dots"), &mut |shift| {
            GrayImage::from_fn(width, height, |x, y| {
                [((((x + shift) / side) & (y / side) & 1) * 255) as u8].into()
            })
        })?;
    }
    measure("all white", &mut |_| GrayImage::from_pixel(width, height, [255].into()))?;

    let mut clip = Clip::instances();
    clip.frames.truncate(2 * RUN);
    clip.frames[RUN..].iter_mut().for_each(|frame| random.fill(frame.as_mut()));
    let times = frame_times(&clip, 5)?;
    let times = [quantile(times[RUN..].to_vec(), 1.0), quantile(times[1..RUN].to_vec(), 0.5)];
    ratio("over twenty instances: random labels", times, AtMost(20.0));
    Ok(())
}

pub fn admm() {
    let parameters = Parameters {
        area_weight: 0.01,
        length_weight: 0.0,
        landmark_weight: 0.0,
        convex_reach: 3.0,
        outline_width: 1.0,
        proximity_penalty: 0.1,
        gradient_penalty: 4.0,
        convexity_penalty: 8.0,
        tolerance: 0.0,
        data: DataTerm::Outlier { weight: 1.0, softness: 1.0 },
    };
    for (side, count) in [(32, 200), (256, 20)] {
        let (middle, mut mask) = (side as f32 / 2.0, GrayImage::new(side as u32, side as u32));
        Figure::dog(0.0).placed([middle; 2], 0.7 * middle, 0.0).draw(&mut mask, 1);
        let mass =
            Array2::from_shape_fn((side, side), |(y, x)| mask[(x as u32, y as u32)][0].into());
        let circle = |(y, x)| (x as f32 - middle).hypot(y as f32 - middle) - 0.6 * middle;
        let level_set = Array2::from_shape_fn((side, side), circle);
        let mut iterate = Iterate { level_set, ..Iterate::new(side, side) };
        // The pair is not normalised, so it gets a grid of zeros, which cannot overflow.
        let (mut solver, mut transformer) = (Admm::new(side, side), Admm::new(side, side));
        let mut iterate_for = |count| {
            let (time, done) =
                seconds(|| solver.run(&mut iterate, mass.view(), &[], &parameters, count));
            assert_eq!(done, Ok(count));
            time
        };
        let (began, mut least) = (std::time::Instant::now(), [f64::INFINITY; 3]);
        while began.elapsed().as_secs() < 2 {
            let pairs = seconds(|| (0..count).for_each(|_| transformer.transform_pair())).0;
            let times = [iterate_for(count + 1), iterate_for(1), pairs];
            least = [0, 1, 2].map(|which| least[which].min(times[which]));
        }
        // A run of one iteration has the whole cost of copying the iterate in and out.
        let times = [least[0] - least[1], least[2]].map(|time| time / f64::from(count));
        ratio(&format!("ADMM iteration over its FFT pair: {side}×{side}"), times, AtMost(2.0));
    }
}
