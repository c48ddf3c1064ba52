//! Masks from pictures, by background subtraction.

use anyhow::{Context, Result};
use gst::prelude::*;
use gst_app::{AppSink, AppSrc};

use super::{Raster, Samples};
use crate::media::{self, Pipeline};

/// Learns a fixed camera's background with GStreamer's `segmentation` element (MOG2).
#[derive(Default)]
pub struct Subtractor {
    model: Option<Model>,
}

struct Model {
    size: [u32; 2],
    pipeline: Pipeline,
    source: AppSrc,
    sink: AppSink,
}

impl Subtractor {
    /// 255 where something moves, 127 in its shadow and 0 elsewhere. A new size starts afresh.
    pub fn mask(&mut self, picture: &Raster) -> Result<Raster> {
        let size @ [width, height] = [picture.width, picture.height];
        let model = match self.model.take().filter(|model| model.size == size) {
            Some(model) => self.model.insert(model),
            None => self.model.insert(Model::new(size)?),
        };
        model.source.push_buffer(gst::Buffer::from_mut_slice(picture.rgba().into_owned()))?;
        let sample = model.pipeline.pull(&model.sink, |_| {})?;
        let buffer = sample.as_ref().and_then(|sample| sample.buffer());
        let pixels = buffer.context("background subtraction gave no mask")?.map_readable()?;
        let values = pixels.as_chunks::<4>().0.iter().map(|&pixel| u32::from_le_bytes(pixel) as u8);
        Ok(Raster::new(width, height, 1, Samples::Narrow(values.collect())))
    }
}

impl Model {
    fn new(size: [u32; 2]) -> Result<Self> {
        let segmentation = media::element("segmentation")?;
        segmentation.set_property("test-mode", true);
        let source = media::rgba_source(size, gst::Fraction::new(0, 1))?;
        let sink = media::frame_sink()?;
        let pipeline = Pipeline::new(&[source.upcast_ref(), &segmentation, sink.upcast_ref()])?;
        pipeline.play()?;
        Ok(Self { size, pipeline, source, sink })
    }
}
