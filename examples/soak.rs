//! Runs both elements for a long time while objects come and go, and fails if memory grows. It does
//! so on masks, and then on the same frames as pictures.
//!
//! `cargo run --release --example soak -- [FRAMES]`

use anyhow::{Context, Result, bail, ensure};
use gst::prelude::*;
use gstrobusthull::FrameHulls;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const WIDTH: usize = 320;
const HEIGHT: usize = 240;
const FRAME_TIME: gst::ClockTime = gst::ClockTime::from_mseconds(40);
/// Memory is read this many times. The first reading ends the warm-up.
const READINGS: u64 = 10;
/// A leak of 12 bytes a frame would pass this in the default run.
const ALLOWED_GROWTH_KB: u64 = 2048;

/// A disc that crosses the frame until its time is up.
struct Disc {
    centre: [f32; 2],
    velocity: [f32; 2],
    radius: f32,
    frames_left: u32,
}

fn next_mask(discs: &mut Vec<Disc>, random: &mut ChaCha8Rng) -> Vec<u8> {
    discs.retain(|disc| disc.frames_left > 0);
    if random.random_bool(0.1) {
        discs.push(Disc {
            centre: [WIDTH, HEIGHT].map(|side| random.random_range(0.0..side as f32)),
            velocity: [(); 2].map(|()| random.random_range(-2.0..2.0)),
            radius: random.random_range(6.0..25.0),
            frames_left: random.random_range(5..120),
        });
    }
    let mut mask = vec![0; WIDTH * HEIGHT];
    for disc in discs {
        disc.frames_left -= 1;
        disc.centre = [0, 1].map(|axis| disc.centre[axis] + disc.velocity[axis]);
        let [x, y] = disc.centre;
        for (row, pixels) in mask.chunks_mut(WIDTH).enumerate() {
            let half = (disc.radius.powi(2) - (row as f32 - y).powi(2)).max(0.0).sqrt();
            let [start, end] = [x - half, x + half].map(|column| (column as usize).min(WIDTH));
            pixels[start..end].fill(255);
        }
    }
    for _ in 0..mask.len() / 200 {
        mask[random.random_range(0..WIDTH * HEIGHT)] = 255;
    }
    mask
}

fn resident_kb() -> Result<u64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).context("no VmRSS")?;
    Ok(line.trim_end_matches("kB").trim().parse()?)
}

/// Waits for the next frame's message.
fn next_hulls(bus: &gst::Bus) -> Result<FrameHulls> {
    for message in bus.iter_timed(gst::ClockTime::from_seconds(60)) {
        if let gst::MessageView::Error(error) = message.view() {
            bail!(error.error());
        }
        if let Some(hulls) = FrameHulls::from_message(&message) {
            return Ok(hulls);
        }
    }
    bail!("the pipeline has stalled")
}

fn main() -> Result<()> {
    let frames = std::env::args().nth(1).map_or(Ok(200_000), |text| text.parse::<u64>());
    let frames = frames.ok().filter(|&frames| frames >= READINGS);
    let frames = frames.with_context(|| format!("FRAMES must be a number from {READINGS} up"))?;
    gst::init()?;
    gstrobusthull::plugin_register_static()?;
    ["subtract-background=false", "subtract-background=true"]
        .into_iter()
        .try_for_each(|input| soak(frames, input))
}

fn soak(frames: u64, properties: &str) -> Result<()> {
    println!("With {properties}:");
    let pipeline = gst::parse::launch(&format!(
        "appsrc name=source format=time \
           caps=video/x-raw,format=GRAY8,width={WIDTH},height={HEIGHT},framerate=25/1 ! tee name=t \
         t. ! queue max-size-buffers=2 ! o.video \
         t. ! queue ! robusthull {properties} location=/dev/null post-messages=true ! o.hulls \
         hulloverlay name=o fill-opacity=0.3 ! fakesink"
    ))?;
    let source = pipeline.downcast_ref::<gst::Bin>().and_then(|bin| bin.by_name("source"));
    let source = source.and_downcast::<gst_app::AppSrc>().context("no source")?;
    let bus = pipeline.bus().context("no bus")?;
    pipeline.set_state(gst::State::Playing)?;

    let (mut discs, mut random) = (Vec::new(), ChaCha8Rng::seed_from_u64(1908));
    let (mut readings, mut tracks) = (Vec::new(), 0);
    for frame in 1..=frames {
        let mut buffer = gst::Buffer::from_mut_slice(next_mask(&mut discs, &mut random));
        buffer.make_mut().set_pts(FRAME_TIME * frame);
        source.push_buffer(buffer)?;
        tracks = next_hulls(&bus)?.objects.iter().map(|object| object.id).fold(tracks, u64::max);
        if frame % (frames / READINGS) == 0 {
            let resident = resident_kb()?;
            println!("frame {frame:>7}: {tracks:>6} tracks so far, {resident} kB resident");
            readings.push(resident);
        }
    }
    pipeline.set_state(gst::State::Null)?;

    let growth = readings.iter().max().unwrap_or(&0) - readings[0];
    println!("Memory grew by {growth} kB after the warm-up.");
    ensure!(growth <= ALLOWED_GROWTH_KB, "that is more than {ALLOWED_GROWTH_KB} kB");
    Ok(())
}
