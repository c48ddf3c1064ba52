//! True hulls from true masks, with no help from the engine that is being scored.

use std::collections::BTreeMap;

use anyhow::Result;
use gstrobusthull::internal::geometry::Span;
use gstrobusthull::{FrameHulls, Object, Objects, Polygon, Settings};

use super::pairing::pairs;
use crate::input::{Frames, Hints, Mask, MaskReader, Raster, Samples, Source};
use crate::notes::Notes;

/// Whether some frame has solid areas of several values. Soft edges have many values too, but
/// in runs of a pixel or two.
pub fn is_label_map(source: &Source, settings: &Settings) -> Result<bool> {
    let (notes, mut settings) = (Notes::silent(), settings.clone());
    settings.objects = Objects::Labels;
    let (mut reader, mut frames) =
        (MaskReader::per_frame(&settings), Frames::open(source, Hints::default(), &notes)?);
    while let Some(shot) = frames
        .next(&notes)?
        .filter(|shot| !shot.raster.lossy && !matches!(shot.raster.samples, Samples::Floats(_)))
    {
        let Ok(mask) = reader.mask(shot.raster, &notes) else { break };
        let mut by_label = BTreeMap::<u32, [u64; 2]>::new();
        for (label, run) in runs(&mask, &settings)? {
            let [pixels, runs] = by_label.entry(label).or_default();
            (*pixels, *runs) = (*pixels + u64::from(run.pixels()), *runs + 1);
        }
        let solid = by_label.values().filter(|&&[pixels, runs]| pixels >= 3 * runs).count();
        if solid >= 2 && 2 * solid > by_label.len() {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn read(
    source: &Source,
    settings: &Settings,
    notes: &Notes,
    mut take: impl FnMut(FrameHulls) -> Result<()>,
) -> Result<()> {
    let mut frames = Frames::open(source, Hints::default(), notes)?;
    let mut reader =
        MaskReader::for_clip(|look| frames.preview(notes, look), Raster::upright, settings, notes)?;
    let (mut previous, mut last_id) = (Vec::new(), 0);
    while let Some(shot) = frames.next(notes)? {
        let mask = reader.mask(shot.raster.upright(), notes)?;
        let (labels, runs): (Vec<u32>, Vec<Span>) = runs(&mask, settings)?.into_iter().unzip();
        let objects = if settings.objects == Objects::Many {
            // A shape has no id of its own, so it inherits that of the shape it overlaps best.
            let mut objects = hulls(&runs, connect(&runs).into_iter().map(|part| part as u64));
            let heirs: BTreeMap<_, _> = pairs(&objects, &previous)?.into_iter().collect();
            for (index, object) in objects.iter_mut().enumerate() {
                last_id += 1;
                object.id = heirs.get(&index).map_or(last_id, |&earlier| previous[earlier].id);
            }
            previous.clone_from(&objects);
            objects
        } else {
            hulls(&runs, labels.into_iter().map(u64::from))
        };
        take(FrameHulls::new(shot.index, None, mask.raster.width, mask.raster.height, objects))?;
    }
    Ok(())
}

/// The runs of set pixels in reading order, each with its label, or with 1.
fn runs(mask: &Mask, settings: &Settings) -> Result<Vec<(u32, Span)>> {
    let (labels, [width, height]) = (mask.labels(settings)?, mask.raster.size());
    let mut runs: Vec<(u32, Span)> = Vec::new();
    for y in 0..height as i32 {
        for x in 0..width as i32 {
            let Some(value) = labels[y as usize * width as usize + x as usize] else { continue };
            let label = if settings.objects == Objects::Labels { value } else { 1 };
            match runs.last_mut() {
                Some((last, run)) if (*last, run.y, run.end) == (label, y, x) => run.end += 1,
                _ => runs.push((label, Span { y, start: x, end: x + 1 })),
            }
        }
    }
    Ok(runs)
}

/// For each run, one run that stands for its 8-connected part.
fn connect(runs: &[Span]) -> Vec<usize> {
    fn root(parents: &mut [usize], mut run: usize) -> usize {
        while parents[run] != run {
            parents[run] = parents[parents[run]];
            run = parents[run];
        }
        run
    }
    let mut parents: Vec<usize> = (0..runs.len()).collect();
    for (index, run) in runs.iter().enumerate() {
        let first = runs.partition_point(|above| (above.y, above.end) < (run.y - 1, run.start));
        for above in
            (first..).take_while(|&above| runs[above].y < run.y && runs[above].start <= run.end)
        {
            let (own, other) = (root(&mut parents, index), root(&mut parents, above));
            parents[own] = other;
        }
    }
    (0..runs.len()).map(|run| root(&mut parents, run)).collect()
}

fn hulls(runs: &[Span], ids: impl Iterator<Item = u64>) -> Vec<Object> {
    let mut corners = BTreeMap::<u64, Vec<[i32; 2]>>::new();
    for (id, &Span { y, start, end }) in ids.zip(runs) {
        corners.entry(id).or_default().extend([[start, y], [end, y], [start, y + 1], [end, y + 1]]);
    }
    let objects =
        corners.into_iter().map(|(id, corners)| Some(Object::new(id, Polygon::around(corners)?)));
    objects.flatten().collect()
}
