//! Memory and idle processor time. The figures come from Linux's `/proc`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use gst::prelude::*;

use crate::clips::{Clip, Content};
use crate::element::Element;
use crate::table::Target::{AtMost, Below};
use crate::table::{interleaved, ratio, row};

/// The bytes of one window's level set.
const GRID_BYTES: f64 = (32 * 32 * size_of::<f32>()) as f64;

static LARGEST_ALLOCATION: AtomicUsize = AtomicUsize::new(0);

struct Watching;

impl Watching {
    fn note(size: usize) {
        // Reading first keeps the threads from fighting over the counter.
        if size > LARGEST_ALLOCATION.load(Relaxed) {
            LARGEST_ALLOCATION.fetch_max(size, Relaxed);
        }
    }
}

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Watching {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        Self::note(layout.size());
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        Self::note(size);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.realloc(pointer, layout, size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watching = Watching;

/// Sees what Rust code allocates. GStreamer's own buffers do not pass through here.
pub fn allocations() -> Result<()> {
    for (name, clip, grids) in [
        ("one object", Clip::one(0.05), 1.0),
        ("twenty", Clip::twenty(), 1.0),
        // Its objects come and go, and each new track gets its grids.
        ("pictures", Clip::pictures(), 2.0),
    ] {
        let mut element = Element::new(&clip, 2)?;
        (0..5).try_for_each(|_| element.play(drop))?;
        LARGEST_ALLOCATION.store(0, Relaxed);
        (0..5).try_for_each(|_| element.play(drop))?;
        let largest = LARGEST_ALLOCATION.load(Relaxed) as f64;
        let name = format!("largest steady allocation over a grid: {name}");
        row(&name, largest / GRID_BYTES, Below(grids), &format!("{largest} / {GRID_BYTES} bytes"));
    }
    Ok(())
}

pub fn memory() -> Result<()> {
    for (name, clip, most) in
        [("twenty objects", Clip::twenty(), 40.0), ("pictures", Clip::pictures(), 60.0)]
    {
        let (folder, caps) = (clip.saved()?, clip.info()?.to_caps()?.to_string());
        let megabytes = |element: &str| {
            let mut child = Command::new(std::env::current_exe()?);
            let output =
                child.args(["--peak-memory", element, &caps]).arg(folder.path()).output()?;
            ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            Ok(String::from_utf8(output.stdout)?.trim().parse::<f64>()? * 1024.0 / 1e6)
        };
        let element =
            format!("robusthull subtract-background={}", clip.content == Content::Pictures);
        let (with, without) = (megabytes(&element)?, megabytes("identity")?);
        let from = format!("{with:.1} − {without:.1} MB");
        row(&format!("MB above no element: {name}"), with - without, AtMost(most), &from);
    }
    Ok(())
}

/// Plays the raw frames of `folder` through `element`, and prints the peak resident KiB.
pub fn print_peak_memory(element: &str, caps: &str, folder: &str) -> Result<()> {
    let source = gst::ElementFactory::make("multifilesrc")
        .property("location", format!("{}/%d.gray", folder.replace('%', "%%")))
        .property("caps", caps.parse::<gst::Caps>()?)
        .property("loop", true)
        .property("num-buffers", 600)
        .build()?;
    let make = gst::parse::launch;
    let (pipeline, chain) = (gst::Pipeline::new(), [source, make(element)?, make("fakesink")?]);
    pipeline.add_many(&chain)?;
    gst::Element::link_many(&chain)?;
    pipeline.set_state(gst::State::Playing)?;
    let ends = [gst::MessageType::Eos, gst::MessageType::Error];
    let end = pipeline.bus().and_then(|bus| bus.timed_pop_filtered(gst::ClockTime::NONE, &ends));
    pipeline.set_state(gst::State::Null)?;
    if let gst::MessageView::Error(error) = end.context("the pipeline did not end")?.view() {
        bail!(error.error());
    }
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = status.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1);
    println!("{}", peak.context("the kernel reports no peak memory")?);
    Ok(())
}

pub fn idle_workers() -> Result<()> {
    const PAUSE: Duration = Duration::from_secs(2);
    let clip = Clip::twenty();
    let mut element = Element::new(&clip, 4)?;
    element.play(drop)?;
    let before = other_threads_seconds()?;
    std::thread::sleep(PAUSE);
    let busy = other_threads_seconds()? - before;
    let from = format!("{:.2} ms in {PAUSE:?} after a frame", 1e3 * busy);
    row("idle workers, % of a core", 100.0 * busy / PAUSE.as_secs_f64(), AtMost(0.1), &from);
    Ok(())
}

pub fn sixteen_streams() -> Result<()> {
    const AUTO: i32 = -1;
    let clip = Clip::twenty();
    let play = |threads| {
        let mut element = Element::new(&clip, threads)?;
        (0..2).try_for_each(|_| element.play(drop))
    };
    let times = interleaved(|which| {
        let before = processor_seconds(false)?;
        std::thread::scope(|scope| {
            let streams: Vec<_> = (0..16).map(|_| scope.spawn(|| play([AUTO, 1][which]))).collect();
            streams.into_iter().try_for_each(|stream| stream.join().expect("no stream panics"))
        })?;
        Ok(processor_seconds(false)? - before)
    })?;
    ratio("CPU of sixteen streams, over threads=1", times, AtMost(1.15));
    Ok(())
}

/// The processor time of all threads, those that have ended too, or else `of_children` that have.
pub fn processor_seconds(of_children: bool) -> Result<f64> {
    let stat = fs::read_to_string("/proc/self/stat")?;
    let after_name = stat.rsplit(") ").next().unwrap_or_default().split(' ');
    Ok(after_name
        .skip(if of_children { 13 } else { 11 })
        .take(2)
        .map(str::parse::<f64>)
        .sum::<Result<f64, _>>()?
        / 100.0)
}

/// The processor time of every thread but the main one.
fn other_threads_seconds() -> Result<f64> {
    let mut nanoseconds = 0.0;
    for task in fs::read_dir("/proc/self/task")? {
        let task = task?;
        if task.file_name() != std::process::id().to_string().as_str() {
            let counters = fs::read_to_string(task.path().join("schedstat"))?;
            nanoseconds += counters.split(' ').next().unwrap_or_default().parse::<f64>()?;
        }
    }
    Ok(nanoseconds / 1e9)
}
