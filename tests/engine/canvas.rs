//! Draws masks and runs them through an engine.

use gstrobusthull::{Engine, Frame, FrameHulls, LookAhead, Object, Polygon, Settings};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Clone)]
pub struct Canvas {
    pub width: i32,
    pub height: i32,
    pub pixels: Vec<u8>,
}

pub fn random(seed: impl TryInto<u64>) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed.try_into().ok().unwrap())
}

impl Canvas {
    pub fn new(width: i32, height: i32) -> Self {
        Self { width, height, pixels: vec![0; (width * height) as usize] }
    }

    pub fn paint(mut self, value: u8, mut covers: impl FnMut(i32, i32) -> bool) -> Self {
        for (index, pixel) in (0..).zip(&mut self.pixels) {
            if covers(index % self.width, index / self.width) {
                *pixel = value;
            }
        }
        self
    }

    pub fn fill(self, value: u8, [left, top, width, height]: [i32; 4]) -> Self {
        self.paint(value, |x, y| {
            (left..left + width).contains(&x) && (top..top + height).contains(&y)
        })
    }

    pub fn block(self, bbox: [i32; 4]) -> Self {
        self.fill(255, bbox)
    }

    pub fn disc(self, cx: i32, cy: i32, radius: i32) -> Self {
        self.paint(255, |x, y| (x - cx).pow(2) + (y - cy).pow(2) <= radius * radius)
    }

    /// A body with a head and two thin legs, about 110×90.
    pub fn animal(self, x: i32, y: i32) -> Self {
        let legs = self.block([x + 5, y + 50, 6, 40]).block([x + 65, y + 50, 6, 40]);
        legs.block([x, y + 20, 80, 35]).disc(x + 90, y + 18, 17)
    }

    pub fn speckle(self, rate: f64, seed: i32) -> Self {
        let mut random = random(seed);
        self.paint(255, |_, _| random.random_bool(rate))
    }

    /// Keeps only this share of the set pixels.
    pub fn thin_out(self, share: f64, seed: i32) -> Self {
        let mut random = random(seed + 1000);
        self.paint(0, |_, _| !random.random_bool(share))
    }

    pub fn stray_blobs(self, count: usize, seed: i32) -> Self {
        let mut random = random(seed + 2000);
        (0..count).fold(self, |canvas, _| {
            let (x, y) =
                (random.random_range(0..canvas.width), random.random_range(0..canvas.height));
            canvas.disc(x, y, random.random_range(4..11))
        })
    }

    /// Squares of up to `side` pixels, none of which touches another.
    pub fn specks(mut self, count: usize, side: i32, seed: i32) -> Self {
        let (mut random, step) = (random(seed + 4000), side + 1);
        for _ in 0..count {
            let [left, top] =
                [self.width, self.height].map(|room| step * random.random_range(0..room / step));
            let own = random.random_range(1..=side);
            (0..own * own).for_each(|at| {
                self.pixels[((top + at / own) * self.width + left + at % own) as usize] = 255
            });
        }
        self
    }

    /// Flips this share of the pixels, in specks of a few as background subtraction makes them.
    pub fn clumps(mut self, share: f64, seed: i32) -> Self {
        let (mut random, width) = (random(seed + 3000), self.width as usize);
        let mut field: Vec<f32> =
            (0..self.pixels.len() + 2 * width + 2).map(|_| random.random()).collect();
        for step in [1, 1, width, width] {
            field = field.iter().zip(&field[step..]).map(|(a, b)| a + b).collect();
        }
        let rank = (share * field.len() as f64) as usize;
        let limit = *field.clone().select_nth_unstable_by(rank, f32::total_cmp).1;
        self.pixels
            .iter_mut()
            .zip(field)
            .for_each(|(pixel, level)| *pixel ^= 255 * u8::from(level < limit));
        self
    }

    pub fn enlarged(self, times: i32) -> Self {
        let (width, height) = (self.width * times, self.height * times);
        let level =
            |at: i32| self.pixels[(at / width / times * self.width + at % width / times) as usize];
        Self { width, height, pixels: (0..width * height).map(level).collect() }
    }

    /// The plain hull of every set pixel.
    pub fn hull(&self) -> Polygon {
        let set = (0..).zip(&self.pixels).filter(|(_, pixel)| **pixel > 0);
        let pixels = set.map(|(index, _)| (index % self.width, index / self.width));
        Polygon::around(pixels.flat_map(|(x, y)| [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]]))
            .unwrap()
    }

    pub fn count(&self) -> u64 {
        self.pixels.iter().filter(|&&pixel| pixel > 0).count() as u64
    }

    pub fn frame(&self) -> Frame<'_> {
        Frame::gray8(&self.pixels, self.width as u32, self.height as u32).unwrap()
    }
}

/// Settings from `name=value` words, as a user gives them.
pub fn settings(words: &str) -> Settings {
    let mut settings = Settings::default();
    for (name, value) in words.split_whitespace().map(|word| word.split_once('=').unwrap()) {
        let all = gstrobusthull::internal::stream::settings::all();
        let setting = all.iter().find(|setting| setting.name() == name).unwrap();
        setting.set(&mut settings, setting.parse(value).unwrap()).unwrap();
    }
    settings
}

pub fn engine(words: &str) -> Engine {
    Engine::new(settings(words)).unwrap()
}

pub fn run(words: &str, frames: impl IntoIterator<Item = Canvas>) -> Vec<FrameHulls> {
    let mut engine = engine(words);
    frames.into_iter().map(|canvas| engine.process(&canvas.frame()).unwrap()).collect()
}

pub fn look(ahead: u32, words: &str, frames: impl IntoIterator<Item = Canvas>) -> Vec<FrameHulls> {
    let mut engine = LookAhead::new(engine(words), ahead).unwrap();
    let next = |canvas: Canvas| engine.process(&canvas.frame()).unwrap();
    let mut found: Vec<_> = frames.into_iter().filter_map(next).collect();
    found.extend(engine.finish());
    found
}

pub fn objects(words: &str, canvas: Canvas) -> Vec<Object> {
    run(words, [canvas]).remove(0).objects
}

#[track_caller]
pub fn only(hulls: &FrameHulls) -> &Object {
    assert_eq!(hulls.objects.len(), 1, "frame {}: {:?}", hulls.frame, boxes(&hulls.objects));
    &hulls.objects[0]
}

pub fn boxes(objects: &[Object]) -> Vec<[i32; 4]> {
    objects.iter().map(|object| object.bbox).collect()
}

pub fn box_iou(one: [i32; 4], other: [i32; 4]) -> f64 {
    let shape = |[x, y, w, h]: [i32; 4]| {
        Polygon::around([[x, y], [x + w, y], [x, y + h], [x + w, y + h]]).unwrap()
    };
    shape(one).iou(&shape(other))
}

/// The frame has just these objects, and each one's box has an IoU of `least` with its truth.
#[track_caller]
pub fn assert_boxes(hulls: &FrameHulls, truths: &[[i32; 4]], least: f64) {
    let found = boxes(&hulls.objects);
    let is_found = |&truth| found.iter().any(|&bbox| box_iou(bbox, truth) >= least);
    assert!(
        found.len() == truths.len() && truths.iter().all(is_found),
        "frame {} has {found:?}, not {truths:?}",
        hulls.frame
    );
}

/// The mean IoU of each frame's best hull with its truth.
pub fn mean_iou(found: &[FrameHulls], truth: impl Fn(i32) -> Canvas) -> f64 {
    let best = |hulls: &FrameHulls| {
        let truth = truth(hulls.frame as i32).hull();
        hulls.objects.iter().map(|object| object.polygon.iou(&truth)).fold(0.0, f64::max)
    };
    found.iter().map(best).sum::<f64>() / found.len() as f64
}
