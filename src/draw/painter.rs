//! Outlined, numbered hulls on a picture.

use super::canvas::{Canvas, Colour};
use super::places::Places;
use super::stencil::Stencil;
use super::tags::Tags;
use super::trails::Trails;
use crate::geometry::{Rect, rings};
use crate::results::ClassNames;
use crate::results::{FrameHulls, Placement};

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
    pub show_zones: bool,
    /// The frames that a trail reaches back.
    pub trail_length: u32,
    pub class_names: ClassNames,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            line_width: None,
            fill_opacity: 0.0,
            show_ids: true,
            show_zones: true,
            trail_length: 0,
            class_names: ClassNames::default(),
        }
    }
}

/// Draws hulls. Keep one for a whole video: it holds the trails and the rasterised letters.
#[derive(Default)]
pub struct Painter {
    stencil: Stencil,
    tags: Tags,
    place_tags: Tags,
    reason_tags: Tags,
    trails: Trails,
    has_warned: bool,
}

impl Painter {
    /// Says so, once, if a name has not been drawn as it is written.
    pub fn take_warning(&mut self) -> Option<String> {
        let letter = self.tags.lacked.or(self.place_tags.lacked).filter(|_| !self.has_warned)?;
        self.has_warned = true;
        Some(format!(
            "the font has only Latin-1, so letters such as {letter:?} in a name are drawn as ?"
        ))
    }

    /// Draws zones and lines, which are in the canvas's own pixels unless there is a `placement`.
    pub fn draw_places(
        &mut self,
        canvas: &mut Canvas,
        places: &Places,
        placement: Option<Placement>,
    ) {
        let place = |point| placement.map_or(point, |own| own.place(point)).map(|at| at as f32);
        self.place_tags.resize(tag_height(canvas, false));
        places.draw(canvas, place, line_width(canvas), (&mut self.stencil, &mut self.place_tags));
    }

    /// Draws the `steps` of the object with `id` as a thin line, in the canvas's own pixels.
    pub fn draw_path(
        &mut self,
        canvas: &mut Canvas,
        id: u64,
        steps: impl Iterator<Item = ([f32; 2], [f32; 2])>,
    ) {
        let whole = Rect::new(0, 0, canvas.width as i32, canvas.height as i32);
        steps
            .for_each(|(from, to)| self.stencil.stroke(from, to, 0.75 * line_width(canvas), whole));
        self.stencil.print(canvas, canvas.ink(track_colour(id)));
    }

    /// Adds a frame to the trails, whether or not it is drawn.
    pub fn follow(&mut self, hulls: &FrameHulls, style: &Style) {
        self.trails.update(hulls, style.trail_length);
    }

    /// Draws `hulls`, stretched from their frame's size to the canvas's.
    pub fn draw(&mut self, canvas: &mut Canvas, hulls: &FrameHulls, style: &Style) {
        let scale = canvas.scale_from(hulls.width, hulls.height);
        let place = |point: [f64; 2]| [0, 1].map(|axis| point[axis] as f32 * scale[axis]);
        let (width, height) = (canvas.width, canvas.height);
        let whole = Rect::new(0, 0, width as i32, height as i32);
        let nearest = |point: [i32; 2]| {
            let [x, y] = place(point.map(f64::from));
            [(x.round() as i32).clamp(0, whole.right), (y.round() as i32).clamp(0, whole.bottom)]
        };
        let is_crowd = hulls.objects.len() > CROWD;
        let fill_opacity = (style.fill_opacity * 255.0).round() as u8;
        self.follow(hulls, style);
        self.draw_withheld(canvas, hulls);

        for object in &hulls.objects {
            let steps: Vec<_> =
                self.trails.steps(object.id).map(|(a, b)| (place(a), place(b))).collect();
            self.draw_path(canvas, object.id, steps.into_iter());
            let ink = canvas.ink(track_colour(object.id));
            let size = (object.area as f32 * scale[0] * scale[1]).sqrt();
            let widest = if is_crowd { (size / 20.0).max(1.0) } else { f32::MAX };
            let usual = line_width(canvas).min(widest);
            let line_width = style.line_width.map_or(usual, |set| set as f32);
            let mut all = object.pieces().concat();
            all.iter_mut().flatten().for_each(|point| *point = place(*point).map(f64::from));
            if fill_opacity > 0 {
                let inside = rings::spans(all.iter(), width, height);
                inside.into_iter().for_each(|span| canvas.fill(span, ink, fill_opacity));
            }
            if line_width > 0.0 {
                for (from, to) in all.iter().flat_map(|ring| rings::edges(ring)) {
                    let [from, to] = [from, to].map(|point| point.map(|at| at as f32));
                    self.stencil.stroke(from, to, line_width, whole);
                }
                self.stencil.print(canvas, ink);
            }
        }
        // Tags come last, so that no outline crosses one.
        if !style.show_ids {
            return;
        }
        self.tags.resize(tag_height(canvas, is_crowd));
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

    /// A thin white box around each withheld shape, and its reason where there is room for that.
    fn draw_withheld(&mut self, canvas: &mut Canvas, hulls: &FrameHulls) {
        let [across, down] = canvas.scale_from(hulls.width, hulls.height);
        let (whole, ink) =
            (Rect::new(0, 0, canvas.width as i32, canvas.height as i32), canvas.ink([255; 3]));
        let mut tags: Vec<(Rect, &str)> = Vec::new();
        self.reason_tags.resize(tag_height(canvas, true));
        for shape in hulls.withheld.iter().flatten() {
            let [x, y, width, height] = shape.bbox.map(|number| number as f32);
            let [left, right] = [x * across - 1.5, (x + width) * across + 1.5]
                .map(|at| at.clamp(0.5, whole.right as f32));
            let [top, bottom] = [y * down - 1.5, (y + height) * down + 1.5]
                .map(|at| at.clamp(0.5, whole.bottom as f32));
            let corners = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
            corners.windows(2).for_each(|side| self.stencil.stroke(side[0], side[1], 1.0, whole));
            self.stencil.print(canvas, ink);
            let (text, at) = (shape.reason.name(), [left.midpoint(right) as i32, top as i32]);
            let place = self.reason_tags.place(canvas, text, at);
            if tags.len() < CROWD && !tags.iter().any(|other| other.0.overlaps(place)) {
                tags.push((place, text));
            }
        }
        tags.into_iter().for_each(|(place, text)| self.reason_tags.draw(canvas, text, place, ink));
    }
}

fn line_width(canvas: &Canvas) -> f32 {
    (canvas.width.min(canvas.height) as f32 / 300.0).max(2.0)
}

fn tag_height(canvas: &Canvas, is_crowd: bool) -> i32 {
    let shorter_side = canvas.width.min(canvas.height) as i32;
    if is_crowd { (shorter_side / 72).max(11) } else { (shorter_side / 36).max(15) }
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
