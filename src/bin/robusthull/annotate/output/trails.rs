//! `--trails`: every path, on the clip's first picture.

use std::collections::HashMap;

use gstrobusthull::internal::draw::{Canvas, Painter, Places};
use gstrobusthull::{Event, FrameHulls};

use crate::input::{Raster, Samples};

pub struct Trails {
    /// Opaque RGBA.
    pixels: Vec<u8>,
    size: [u32; 2],
    /// Where each path ends so far.
    ends: HashMap<u64, [f32; 2]>,
}

impl Trails {
    pub fn on(scene: &Raster) -> Self {
        // Dimmed, so that paths stand out on a white arena too.
        let dim = |pixel: &[u8; 4]| [pixel[0] / 3 * 2, pixel[1] / 3 * 2, pixel[2] / 3 * 2, 255];
        let pixels = scene.rgba().as_chunks().0.iter().flat_map(dim).collect();
        Self { pixels, size: scene.size(), ends: HashMap::new() }
    }

    pub fn add(&mut self, hulls: &FrameHulls, painter: &mut Painter) {
        let [width, height] = self.size;
        let mut canvas = Canvas::rgba(&mut self.pixels, width, height, 4 * width as usize);
        let scale = [width as f32 / hulls.width as f32, height as f32 / hulls.height as f32];
        for object in &hulls.objects {
            let end = [0, 1].map(|axis| object.centroid[axis] as f32 * scale[axis]);
            let start = self.ends.insert(object.id, end).unwrap_or(end);
            painter.draw_path(&mut canvas, object.id, [(start, end)].into_iter());
        }
        for event in &hulls.events {
            if let Event::Leave { id, .. } = event {
                self.ends.remove(id);
            }
        }
    }

    pub fn finish(mut self, places: &Places, painter: &mut Painter) -> Raster {
        let [width, height] = self.size;
        let mut canvas = Canvas::rgba(&mut self.pixels, width, height, 4 * width as usize);
        painter.draw_places(&mut canvas, places, None);
        Raster::new(width, height, 4, Samples::Narrow(self.pixels))
    }
}
