//! `--window`: shows pictures as they come, and never holds the analysis up.

use anyhow::{Result, ensure};
use gst::prelude::*;
use gst_app::{AppLeakyType, AppSrc};

use crate::media::{self, Pipeline};

pub struct Window {
    pipeline: Pipeline,
    source: AppSrc,
}

impl Window {
    pub fn open() -> Result<Self> {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        ensure!(
            is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"),
            "there is no desktop, as neither DISPLAY nor WAYLAND_DISPLAY is set"
        );
        let source: AppSrc = media::app_element("appsrc")?;
        // With no display that answers, the choice would fall on this sink, which crashes.
        if let Some(factory) = gst::ElementFactory::find("dfbvideosink") {
            factory.set_rank(gst::Rank::NONE);
        }
        source.set_format(gst::Format::Time);
        source.set_max_buffers(1);
        source.set_leaky_type(AppLeakyType::Downstream);
        let (converter, sink) = (media::element("videoconvert")?, media::element("autovideosink")?);
        sink.set_property("sync", false);
        let pipeline = Pipeline::new(&[source.upcast_ref(), &converter, &sink])?;
        pipeline.play()?;
        Ok(Self { pipeline, source })
    }

    /// Fails once the window has been closed.
    pub fn show(&self, rgba: Vec<u8>, size: [u32; 2], warn: impl FnMut(String)) -> Result<()> {
        self.pipeline.check(warn)?;
        let (buffer, caps) =
            (gst::Buffer::from_mut_slice(rgba), media::rgba_caps(size, 0.into(), 1.into())?);
        self.source.push_sample(&gst::Sample::builder().buffer(&buffer).caps(&caps).build())?;
        Ok(())
    }
}
