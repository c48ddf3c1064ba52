//! A borrowed picture of 8-bit samples in any RGB or YUV layout, and blending onto it.

use crate::geometry::Span;

/// Red, green and blue.
pub type Colour = [u8; 3];

/// What a pixel's components mean. A fourth one is alpha.
#[derive(Clone, Copy, Debug)]
pub enum Encoding {
    Rgb,
    /// Luma and two chromas, with the weights of red and blue in luma. Grey is luma alone.
    Yuv {
        red: f32,
        blue: f32,
        full_range: bool,
    },
}

/// Where one component's samples lie.
#[derive(Clone, Copy, Debug)]
pub struct Component {
    pub plane: usize,
    /// Bytes before the first sample.
    pub offset: usize,
    /// Bytes from one sample to the next.
    pub step: usize,
    /// Bytes from one row to the next.
    pub stride: usize,
    /// A sample covers 2^n pixels, across and down.
    pub subsampling: [u32; 2],
}

/// A colour as the samples of one canvas.
#[derive(Clone, Copy)]
pub(super) struct Ink([u8; 4]);

/// A picture to draw on. Whatever falls outside it is clipped.
pub struct Canvas<'a> {
    planes: Vec<&'a mut [u8]>,
    components: Vec<Component>,
    encoding: Encoding,
    pub(super) width: u32,
    pub(super) height: u32,
}

impl<'a> Canvas<'a> {
    /// The planes must hold every sample that the components describe.
    pub fn new(
        planes: Vec<&'a mut [u8]>,
        components: Vec<Component>,
        encoding: Encoding,
        [width, height]: [u32; 2],
    ) -> Self {
        Self { planes, components, encoding, width, height }
    }

    /// Packed RGB, with rows `stride` bytes apart.
    #[cfg(test)]
    pub fn rgb(pixels: &'a mut [u8], width: u32, height: u32, stride: usize) -> Self {
        Self::packed(pixels, 3, [width, height], stride)
    }

    /// Packed RGBA, with rows `stride` bytes apart.
    pub fn rgba(pixels: &'a mut [u8], width: u32, height: u32, stride: usize) -> Self {
        Self::packed(pixels, 4, [width, height], stride)
    }

    fn packed(pixels: &'a mut [u8], step: usize, size: [u32; 2], stride: usize) -> Self {
        let component = |offset| Component { plane: 0, offset, step, stride, subsampling: [0, 0] };
        Self::new(vec![pixels], (0..step).map(component).collect(), Encoding::Rgb, size)
    }

    /// Sets alpha to full everywhere, if there is any.
    pub fn make_opaque(&mut self) {
        let Some(alpha) = self.components.get(3) else { return };
        for y in 0..self.height as i32 {
            let row = Span { y, start: 0, end: self.width as i32 };
            alpha.for_each(&mut self.planes, row, |sample, _| *sample = 255);
        }
    }

    /// Canvas pixels per pixel of a `width`×`height` mask, across and down.
    pub(super) fn scale_from(&self, width: u32, height: u32) -> [f32; 2] {
        [self.width as f32 / width.max(1) as f32, self.height as f32 / height.max(1) as f32]
    }

    pub(super) fn ink(&self, [r, g, b]: Colour) -> Ink {
        let Encoding::Yuv { red, blue, full_range } = self.encoding else {
            return Ink([r, g, b, 255]);
        };
        let [r, g, b] = [r, g, b].map(|value| f32::from(value) / 255.0);
        let (black, luma_range, chroma_range) =
            if full_range { (0.0, 255.0, 255.0) } else { (16.0, 219.0, 224.0) };
        let luma = red * r + (1.0 - red - blue) * g + blue * b;
        let chroma = |value, weight| 128.0 + chroma_range * (value - luma) / (2.0 - 2.0 * weight);
        let samples = [black + luma_range * luma, chroma(b, blue), chroma(r, red), 255.0];
        Ink(samples.map(|sample: f32| sample.round() as u8))
    }

    /// Blends `ink` over a span, with an opacity out of 255.
    pub(super) fn fill(&mut self, span: Span, ink: Ink, opacity: u8) {
        self.paint(span, |sample, component, _| mix(sample, ink.0[component], opacity));
    }

    /// As [`fill`](Self::fill), with one opacity for each pixel from `[x, y]` on.
    pub(super) fn blend(&mut self, [x, y]: [i32; 2], ink: Ink, opacities: &[u8]) {
        let span = Span { y, start: x, end: x + opacities.len() as i32 };
        self.paint(span, |sample, component, at| mix(sample, ink.0[component], opacities[at]));
    }

    /// Replaces the start of a row.
    pub(super) fn write_row(&mut self, y: i32, inks: &[Ink]) {
        let span = Span { y, start: 0, end: inks.len() as i32 };
        self.paint(span, |_, component, at| inks[at].0[component]);
    }

    /// `new` takes a sample, its component and its pixel's place in the span.
    #[inline(always)]
    fn paint(&mut self, span: Span, new: impl Fn(u8, usize, usize) -> u8) {
        let clipped =
            Span { start: span.start.max(0), end: span.end.min(self.width as i32), ..span };
        if clipped.start >= clipped.end || !(0..self.height as i32).contains(&span.y) {
            return;
        }
        for (index, component) in self.components.iter().enumerate() {
            component.for_each(&mut self.planes, clipped, |sample, x| {
                *sample = new(*sample, index, (x as i32 - span.start) as usize);
            });
        }
    }
}

impl Component {
    /// Visits a span's samples and their columns. A shared sample goes with its top left pixel.
    #[inline(always)]
    fn for_each(&self, planes: &mut [&mut [u8]], span: Span, visit: impl Fn(&mut u8, usize)) {
        let [across, down] = self.subsampling;
        let [first, end] =
            [span.start, span.end].map(|x| (x + (1 << across) - 1) as usize >> across);
        if span.y & ((1 << down) - 1) != 0 || first == end {
            return;
        }
        let start = self.offset + (span.y as usize >> down) * self.stride + first * self.step;
        let samples = &mut planes[self.plane][start..=start + (end - first - 1) * self.step];
        // The planar case stands apart so that it is vectorised.
        if self.step == 1 {
            samples.iter_mut().zip(first..end).for_each(|(sample, x)| visit(sample, x << across));
        } else {
            (first..end).for_each(|x| visit(&mut samples[(x - first) * self.step], x << across));
        }
    }
}

#[inline(always)]
pub(super) fn mix(under: u8, over: u8, opacity: u8) -> u8 {
    let [under, over, opacity] = [under, over, opacity].map(u16::from);
    ((under * (255 - opacity) + over * opacity + 127) / 255) as u8
}
