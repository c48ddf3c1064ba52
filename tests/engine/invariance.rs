//! A moving object keeps its hull whatever else is in the frame, however large that is, and at any
//! frame rate. The scenes are random, from fixed seeds.

use std::collections::BTreeSet;

use gstrobusthull::FrameHulls;
use rand::RngExt;

use crate::canvas::*;

const SIZE: [i32; 2] = [240, 180];
/// A picture's ground is alone in view for this many seconds.
const EMPTY: f64 = 1.0;
/// An object is due from this many seconds on.
const DUE: f64 = EMPTY + 0.5;

/// A block that goes to and fro in its lane.
#[derive(Clone, Copy, Debug)]
struct Mover {
    size: [i32; 2],
    top: i32,
    start: f64,
    /// In pixels a second.
    speed: f64,
}

impl Mover {
    fn at(self, seconds: f64) -> [i32; 4] {
        let room = f64::from(SIZE[0] - self.size[0] - 8);
        let left = 4.0 + ((self.start + self.speed * seconds) % (2.0 * room) - room).abs();
        [left as i32, self.top, self.size[0], self.size[1]]
    }
}

#[derive(Clone, Debug)]
struct Scene {
    seed: i32,
    /// Or else it is masks with specks.
    is_filmed: bool,
    /// The first is the one that must keep its hull.
    movers: Vec<Mover>,
    times: i32,
    rate: f64,
}

impl Scene {
    fn random(seed: i32) -> Self {
        let mut random = random(seed);
        let size = [(); 2].map(|()| random.random_range(10..26));
        let speed = random.random_range(1.0..3.0) * f64::from(size[0]);
        let own = Mover { size, top: 6, start: random.random_range(0.0..400.0), speed };
        Self { seed, is_filmed: seed % 2 == 1, movers: vec![own], times: 1, rate: 25.0 }
    }

    fn frame(&self, index: i32) -> Canvas {
        let seconds = f64::from(index) / self.rate;
        let bodies = self.movers.iter().map(|mover| mover.at(seconds)).filter(|_| seconds >= EMPTY);
        let blank = Canvas::new(SIZE[0], SIZE[1]);
        if !self.is_filmed {
            let specked =
                blank.specks(20 + 10 * (self.seed as usize % 8), 3, 1000 * self.seed + index);
            return bodies.fold(specked, Canvas::block).enlarged(self.times);
        }
        let ground =
            blank.fill(110, [0, 0, SIZE[0], SIZE[1]]).paint(125, |x, y| (x / 7 + y / 5) % 3 == 0);
        let (mut picture, mut random) =
            (bodies.fold(ground, |all, body| all.fill(220, body)), random(index));
        picture.pixels.iter_mut().for_each(|level| *level += random.random_range(0..4));
        picture.enlarged(self.times)
    }

    /// The first mover has a hull under one id, in all but a twentieth of the frames.
    #[track_caller]
    fn assert_followed(&self, seconds: f64) {
        let mut engine =
            engine(&format!("subtract-background={} frame-rate={}", self.is_filmed, self.rate));
        let all = (0..((DUE + seconds) * self.rate) as i32)
            .map(|index| engine.process(&self.frame(index).frame()).unwrap());
        let own_id = |hulls: FrameHulls| {
            let body =
                self.movers[0].at(hulls.frame as f64 / self.rate).map(|length| length * self.times);
            hulls
                .objects
                .iter()
                .find(|object| box_iou(object.bbox, body) >= 0.5)
                .map(|object| object.id)
        };
        let due: Vec<_> =
            all.filter(|hulls| hulls.frame as f64 > DUE * self.rate).map(own_id).collect();
        let met: Vec<_> = due.iter().flatten().collect();
        assert!(
            20 * met.len() >= 19 * due.len(),
            "{} of {} frames in {self:?}",
            met.len(),
            due.len()
        );
        assert_eq!(BTreeSet::from_iter(met).len(), 1, "ids in {self:?}");
    }
}

#[test]
fn other_objects_of_any_size_and_speed_take_no_hull_away() {
    for seed in 0..24 {
        let (mut scene, mut random, mut top) = (Scene::random(seed), random(500 + seed), 60);
        scene.assert_followed(1.5);
        while top < SIZE[1] - 12 {
            let height =
                (2.0_f64.powf(random.random_range(2.0..7.0)) as i32).min(SIZE[1] - 4 - top);
            let size = [random.random_range(height..=3 * height / 2), height];
            let speed = if random.random_bool(0.3) { 0.0 } else { random.random_range(10.0..90.0) };
            scene.movers.push(Mover { size, top, start: random.random_range(0.0..400.0), speed });
            top += height + 8;
        }
        scene.assert_followed(1.5);
    }
}

#[test]
fn a_frame_may_be_enlarged_up_to_four_times() {
    for seed in 100..112 {
        Scene { times: 2 + seed / 2 % 3, ..Scene::random(seed) }.assert_followed(1.5);
    }
}

#[test]
fn the_rate_may_be_from_2_to_100_frames_a_second() {
    for (seed, rate) in (200..).zip([2, 3, 5, 10, 50, 100].iter().flat_map(|&rate| [rate; 4])) {
        let rate = f64::from(rate);
        Scene { rate, ..Scene::random(seed) }.assert_followed((20.0 / rate).max(1.5));
    }
}

#[test]
fn an_id_outlasts_the_same_time_out_of_sight_at_any_rate_unless_frames_are_given() {
    let last_id = |words: &str, rate: i32, hidden: f64| {
        let frame = |index| {
            let seconds = f64::from(index) / f64::from(rate);
            let height = if (1.0..1.0 + hidden).contains(&seconds) { 0 } else { 30 };
            Canvas::new(240, 60).block([(10.0 + 50.0 * seconds) as i32, 15, 30, height])
        };
        only(run(&format!("frame-rate={rate} {words}"), (0..3 * rate).map(frame)).last().unwrap())
            .id
    };
    for rate in [5, 10, 25, 100] {
        assert_eq!([0.4, 1.2].map(|hidden| last_id("", rate, hidden)), [1, 2], "at {rate}");
    }
    assert_eq!([10, 100].map(|rate| last_id("keep-lost=15", rate, 0.4)), [1, 2]);
}
