//! Masks as people save them give the same hulls as clean ones.

use std::fs::File;

use image::{GrayImage, Luma};
use png::{BitDepth, ColorType};

use crate::support::*;

const BLOCK: Block = [21, 31, 42, 35];
const OTHER: Block = [100, 80, 40, 30];

/// A PNG whose pixels have the given samples, each cut to `bits`.
struct Png<'a> {
    colour: ColorType,
    bits: u8,
    palette: &'a [u8],
    transparency: &'a [u8],
}

impl Png<'_> {
    fn new(colour: ColorType, bits: u8) -> Self {
        Self { colour, bits, palette: &[], transparency: &[] }
    }

    fn save(&self, scratch: &Scratch, name: &str, pixel: impl Fn(u32, u32) -> Vec<u16>) {
        let mut encoder =
            png::Encoder::new(File::create(scratch.path(name)).unwrap(), WIDTH, HEIGHT);
        encoder.set_color(self.colour);
        encoder.set_depth(BitDepth::from_u8(self.bits).unwrap());
        if !self.palette.is_empty() {
            encoder.set_palette(self.palette);
        }
        if !self.transparency.is_empty() {
            encoder.set_trns(self.transparency);
        }
        let samples = (0..HEIGHT).flat_map(|y| (0..WIDTH).map(move |x| (x, y)));
        let samples = samples.flat_map(|(x, y)| pixel(x, y));
        let bits = samples.flat_map(|value| (0..self.bits).rev().map(move |bit| value >> bit & 1));
        let bits: Vec<u16> = bits.collect();
        let byte = |bits: &[u16]| bits.iter().fold(0, |byte, &bit| byte << 1 | bit as u8);
        let bytes: Vec<u8> = bits.chunks(8).map(byte).collect();
        encoder.write_header().unwrap().write_image_data(&bytes).unwrap();
    }

    fn save_block(&self, scratch: &Scratch, name: &str, background: &[u16], object: &[u16]) {
        self.save(scratch, name, |x, y| {
            if covers(BLOCK, x, y) { object } else { background }.into()
        });
    }
}

fn assert_all_show_the_block(scratch: &Scratch, folder: &str, slack: i32) {
    let names = scratch.list(folder);
    assert!(names.len() >= 10);
    for name in names {
        scratch.annotate(&format!("{folder}/{name}")).cleanly().shows_the_block(0, 1, slack, &name);
    }
}

fn ids_and_boxes(run: &Run) -> Vec<(u64, Block)> {
    run.records()[0].objects.iter().map(|object| (object.id, object.bbox)).collect()
}

#[test]
fn every_png_colour_type_and_depth_reads_alike() {
    use ColorType::{Grayscale, GrayscaleAlpha, Indexed, Rgb, Rgba};
    let scratch = Scratch::new();
    let save = |png: Png, background: &[u16], object: &[u16]| {
        let Png { colour, bits, palette, transparency } = png;
        let name = format!("all/{colour:?}{bits}{object:?}{palette:?}{transparency:?}.png");
        png.save_block(&scratch, &name.replace(' ', ""), background, object);
    };
    for bits in [1, 2, 4, 8, 16] {
        let top = (u32::MAX >> (32 - bits)) as u16;
        for value in [1, top.min(255), top] {
            save(Png::new(Grayscale, bits), &[0], &[value]);
            if bits >= 8 {
                save(Png::new(GrayscaleAlpha, bits), &[0, top], &[value, top]);
                save(Png::new(GrayscaleAlpha, bits), &[top, 0], &[top, value]);
                save(Png::new(Rgb, bits), &[0, 0, 0], &[value, value, value]);
                save(Png::new(Rgb, bits), &[0, 0, 0], &[0, value, 0]);
                save(Png::new(Rgba, bits), &[0, 0, 0, top], &[value, 0, value, top]);
                save(Png::new(Rgba, bits), &[0, 0, 0, 0], &[0, 0, 0, value]);
            }
        }
        if bits <= 8 {
            for palette in [[0, 0, 0, 128, 0, 0], [68, 1, 84, 253, 231, 37], [0; 6]] {
                save(Png { palette: &palette, ..Png::new(Indexed, bits) }, &[0], &[1]);
            }
            let (palette, transparency) = (&[255, 255, 255, 9, 9, 9], &[0]);
            save(Png { palette, transparency, ..Png::new(Indexed, bits) }, &[0], &[1]);
            save(Png { palette: &[255, 255, 255, 0, 0, 0], ..Png::new(Indexed, bits) }, &[1], &[0]);
        }
        save(Png { transparency: &top.to_be_bytes(), ..Png::new(Grayscale, bits) }, &[top], &[0]);
    }
    let cut_out = |x: u32, y: u32| [x, y, x + y / 2, if covers(BLOCK, x, y) { 255 } else { 0 }];
    Png::new(Rgba, 8)
        .save(&scratch, "all/cut-out.png", |x, y| cut_out(x, y).map(|v| v as u16).into());
    assert_all_show_the_block(&scratch, "all", 0);
}

#[test]
fn other_formats_read_alike_and_keep_their_labels() {
    let scratch = Scratch::new();
    scratch.save("mask.png", &blocks(&[(BLOCK, 255)]));
    scratch.python("save_masks.py", &[]);
    assert_all_show_the_block(&scratch, "same", 0);
    assert_all_show_the_block(&scratch, "lossy", 2);
    for name in scratch.list("labels") {
        let run = scratch.annotate(&format!("labels/{name} --objects labels")).cleanly();
        assert_eq!(ids_and_boxes(&run), [(1, OTHER), (3, BLOCK)], "{name}");
        let run = scratch.annotate(&format!("labels/{name}")).cleanly();
        assert_eq!(run.boxes()[0].len(), 2, "{name}");
    }
}

#[test]
fn wide_labels_keep_their_ids_and_colours_are_numbered() {
    let scratch = Scratch::new();
    let pixel = |[block, other, background]: [&'static [u16]; 3]| {
        move |x, y| match (covers(BLOCK, x, y), covers(OTHER, x, y)) {
            (true, _) => block.to_vec(),
            (_, true) => other.to_vec(),
            _ => background.to_vec(),
        }
    };
    Png::new(ColorType::Grayscale, 16).save(&scratch, "wide.png", pixel([&[300], &[65_535], &[0]]));
    let run = scratch.annotate("wide.png --objects labels").cleanly();
    assert_eq!(ids_and_boxes(&run), [(300, BLOCK), (65_535, OTHER)]);

    let colours = pixel([&[128, 0, 0], &[0, 128, 0], &[0, 0, 0]]);
    Png::new(ColorType::Rgb, 8).save(&scratch, "colours.png", colours);
    let run = scratch.annotate("colours.png --objects labels").cleanly();
    assert_eq!(ids_and_boxes(&run), [(1, BLOCK), (2, OTHER)]);
    assert_eq!(scratch.annotate("colours.png --channel green").boxes(), [[OTHER]]);
    scratch.annotate("colours.png --channel alpha").fails(1, "no alpha channel");
}

#[test]
fn a_dark_object_on_white_is_not_guessed_and_the_flag_is_named() {
    let scratch = Scratch::new();
    let whole = [0, 0, WIDTH as i32, HEIGHT as i32];
    scratch.save("dark.png", &blocks(&[(whole, 255), (BLOCK, 0)]));
    let run = scratch.annotate("dark.png --model exact").succeeds().says("--invert");
    assert_eq!(run.boxes(), [[whole]]);
    assert_eq!(scratch.annotate("--invert dark.png").cleanly().boxes(), [[BLOCK]]);
}

#[test]
fn a_grey_that_is_left_out_is_named_and_an_explicit_threshold_wins() {
    let scratch = Scratch::new();
    scratch.save("greys.png", &blocks(&[(BLOCK, 255), (OTHER, 85)]));
    assert_eq!(scratch.annotate("greys.png").says("85").says("--threshold").boxes(), [[BLOCK]]);
    assert_eq!(scratch.annotate("greys.png --threshold 0").cleanly().boxes()[0].len(), 2);
    scratch.save("ones.png", &blocks(&[(BLOCK, 1)]));
    assert!(scratch.annotate("ones.png --threshold 1").succeeds().boxes()[0].is_empty());
}

#[test]
fn shadows_are_never_set_however_a_clip_begins() {
    let scratch = Scratch::new();
    let flat = |value| GrayImage::from_pixel(WIDTH, HEIGHT, Luma([value]));
    let shadows = std::iter::repeat_n(blocks(&[(OTHER, 127)]), 300);
    let objects = (302..310).map(|frame| blocks(&[(moving_block(frame), 255), (OTHER, 127)]));
    scratch.frames("clip", [flat(127), flat(0)].into_iter().chain(shadows).chain(objects));
    let run = scratch.annotate("clip --model exact").cleanly();
    assert!(run.boxes()[..302].iter().all(Vec::is_empty));
    run.shows_the_block(302, 310, 0, "shadows");
}

#[test]
fn a_clip_is_read_by_its_frames_that_have_content() {
    let scratch = Scratch::new();
    let ones = |frame| blocks(&[(moving_block(frame), u8::from(frame >= 30))]);
    scratch.frames("late", (0..36).map(ones));
    scratch.annotate("late --model exact").cleanly().shows_the_block(30, 36, 0, "late");

    // Probabilities: a doubtful bump in the first frames is not scaled up into an object.
    let doubt = GrayImage::from_fn(WIDTH, HEIGHT, |x, y| {
        Luma([(70.0 * (-(x as f32 - 120.0).hypot(y as f32 - 90.0) / 12.0).exp()) as u8])
    });
    let sure = |frame| blocks(&[(moving_block(frame), 240)]);
    scratch
        .frames("soft", (0..12).map(|frame| if frame < 8 { doubt.clone() } else { sure(frame) }));
    let run = scratch.annotate("soft --model exact").succeeds();
    assert!(run.boxes()[..8].iter().all(Vec::is_empty));
    run.shows_the_block(8, 12, 0, "soft");
}

#[test]
fn an_image_past_the_limit_is_refused_by_its_header() {
    let scratch = Scratch::new();
    let file = File::create(scratch.path("huge.png")).unwrap();
    let mut writer = png::Encoder::new(file, 30_000, 30_000).write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, b"no pixels").unwrap();
    drop(writer);
    scratch.write("huge.pgm", "P5 40000 10 255 ");
    scratch.annotate("huge.png").fails(1, "30000x30000 is outside the limits");
    scratch.annotate("huge.pgm").fails(1, "40000x10 is outside the limits");
}

#[test]
fn a_cut_image_is_an_error_in_every_format() {
    let scratch = Scratch::new();
    for name in ["cut.png", "cut.jpg", "cut.bmp", "cut.tif", "cut.pgm"] {
        scratch.save(name, &blocks(&[(BLOCK, 255)]));
        let bytes = std::fs::read(scratch.path(name)).unwrap();
        scratch.write(name, &bytes[..bytes.len() * 3 / 4]);
        assert_eq!(scratch.annotate(name).fails(1, name).out, "");
    }
}
