//! Outlined, numbered hulls on a picture.

use super::canvas::{Canvas, Colour};
use super::stencil::Stencil;
use super::tags::Tags;
use crate::geometry::{Polygon, Rect};
use crate::results::ClassNames;
use crate::results::FrameHulls;

/// With more objects than this, lines are thinner, and tags are smaller and never overlap.
const CROWD: usize = 30;

/// How hulls look.
#[derive(Clone, Debug, PartialEq)]
pub struct Style {
    /// The outline's width in pixels. With `None` it follows the picture's size.
    pub line_width: Option<f64>,
    /// From 0 for no fill to 1 for a solid one.
    pub fill_opacity: f64,
    pub show_ids: bool,
    pub class_names: ClassNames,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            line_width: None,
            fill_opacity: 0.0,
            show_ids: true,
            class_names: ClassNames::default(),
        }
    }
}

/// Draws hulls. Keep one for a whole video: it holds scratch space and the rasterised letters.
#[derive(Default)]
pub struct Painter {
    stencil: Stencil,
    tags: Tags,
}

impl Painter {
    /// Draws `hulls`, stretched from their frame's size to the canvas's.
    pub fn draw(&mut self, canvas: &mut Canvas, hulls: &FrameHulls, style: &Style) {
        let scale = canvas.scale_from(hulls.width, hulls.height);
        let place = |point: [i32; 2]| [0, 1].map(|axis| point[axis] as f32 * scale[axis]);
        let (width, height) = (canvas.width, canvas.height);
        let whole = Rect::new(0, 0, width as i32, height as i32);
        let nearest = |point| {
            let [x, y] = place(point);
            [(x.round() as i32).clamp(0, whole.right), (y.round() as i32).clamp(0, whole.bottom)]
        };
        let shorter_side = width.min(height) as f32;
        let is_crowd = hulls.objects.len() > CROWD;
        let fill_opacity = (style.fill_opacity * 255.0).round() as u8;

        for object in &hulls.objects {
            let ink = canvas.ink(track_colour(object.id));
            let size = (object.area as f32 * scale[0] * scale[1]).sqrt();
            let widest = if is_crowd { (size / 20.0).max(1.0) } else { f32::MAX };
            let usual = (shorter_side / 300.0).max(2.0).min(widest);
            let line_width = style.line_width.map_or(usual, |set| set as f32);
            let corners = object.polygon.vertices().iter().copied().map(nearest);
            if fill_opacity > 0
                && let Some(inside) = Polygon::around(corners)
            {
                inside.spans(width, height).for_each(|span| canvas.fill(span, ink, fill_opacity));
            }
            if line_width > 0.0 {
                for (from, to) in object.polygon.edges() {
                    self.stencil.stroke(place(from), place(to), line_width, whole);
                }
                self.stencil.print(canvas, ink);
            }
        }
        // Tags come last, so that no outline crosses one.
        if !style.show_ids {
            return;
        }
        let height = if is_crowd {
            (shorter_side / 72.0).max(11.0)
        } else {
            (shorter_side / 36.0).max(15.0)
        };
        self.tags.resize(height as i32);
        let mut taken: Vec<Rect> = Vec::new();
        for object in &hulls.objects {
            let text = match object.class {
                Some(class) => format!("{} {}", style.class_names.name(class), object.id),
                None => object.id.to_string(),
            };
            let bounds = object.polygon.bounds();
            let top = nearest([bounds.left.midpoint(bounds.right), bounds.top]);
            let place = self.tags.place(canvas, &text, top);
            // In a crowd, a tag must not hide its own object either.
            let is_small =
                || place.area() as f64 > object.area * f64::from(scale[0] * scale[1]) / 2.0;
            if !is_crowd || !is_small() && !taken.iter().any(|other| other.overlaps(place)) {
                self.tags.draw(canvas, &text, place, canvas.ink(track_colour(object.id)));
                taken.push(place);
            }
        }
    }
}

/// A bright colour that depends on the id alone. It is never red, which marks outliers.
pub fn track_colour(id: u64) -> Colour {
    // Steps of the golden ratio keep the hues of nearby ids far apart.
    let turn = (id.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as f32 / (1 << 24) as f32;
    let sextant = 0.5 + 4.8 * turn;
    [5.0, 3.0, 1.0].map(|start: f32| {
        let phase = (start + sextant) % 6.0;
        (255.0 - 185.0 * phase.min(4.0 - phase).clamp(0.0, 1.0)) as u8
    })
}
