//! `subtract-background` on each format that cameras have.

use gst_video::VideoFormat::*;

use crate::formats::template_formats;
use crate::support::*;

/// A green wall. From frame 1 on, a block of `colour` is before it, perhaps with a shadow below.
fn picture(
    [width, height]: [u32; 2],
    block: Option<Block>,
    colour: [u8; 3],
    has_shadow: bool,
) -> gst::Buffer {
    pixels(4 * width, height, |byte, y| {
        let is_in = |below: i32| {
            block.is_some_and(|[x0, y0, w, h]| inside([x0, y0 + below * h, w, h], byte / 4, y))
        };
        let wall = if is_in(1) && has_shadow { [56, 98, 56] } else { [80, 140, 80] };
        *if is_in(0) { colour } else { wall }.get(byte as usize % 4).unwrap_or(&255)
    })
}

#[test]
fn every_format_finds_an_object_by_its_colour_alone_at_any_size() {
    for (size, times) in [([161, 121], 1), ([1001, 601], 4)] {
        for format in template_formats("robusthull") {
            let input = info(format, size);
            // The red is as bright as the wall, which grey cannot tell apart. Nor can it tell a
            // shadow on so plain a wall from a dark object.
            let colour = if input.is_gray() { [250; 3] } else { [200, 80, 80] };
            let mut rig = Rig::new("subtract-background=true", &input);
            let block = |frame: u64| moving(2 * frame).map(|length| length * times);
            let mut last = Vec::new();
            for frame in 0..4 {
                let rgba =
                    picture(size, (frame > 0).then(|| block(frame)), colour, !input.is_gray());
                last = boxes(&rig.pass(timed(convert(&rgba, &info(Rgba, size), &input), frame)));
            }
            let is_near = |found: &Block| {
                found.iter().zip(block(3)).all(|(found, wanted)| (found - wanted).abs() <= 4)
            };
            assert!(matches!(&last[..], [only] if is_near(only)), "{format} at {size:?}: {last:?}");
            assert_eq!(rig.complaints(), [""; 0]);
        }
    }
}

#[test]
fn the_foreground_shows_objects_and_shadows() {
    let mut rig = Rig::new("subtract-background=true output=foreground", &info(Rgba, SIZE));
    rig.pass(picture(SIZE, None, [0; 3], true));
    let mask = bytes(&rig.pass(picture(SIZE, Some(BLOCK), [200, 30, 30], true)));
    assert_eq!([20, 55, 85].map(|y| mask[y * 160 + 40]), [0, 255, 127]);
}

#[test]
fn a_bad_region_keeps_the_element_from_starting() {
    let run = Run::new(&format!("{} ! robusthull exclude=1,2,3 ! fakesink name=sink", ball(3)));
    assert!(run.play().iter().any(|complaint| complaint.contains("`exclude` must be")));
}
