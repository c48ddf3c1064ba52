//! Measures every speed and memory target, each as a ratio or difference within this run.
//!
//! `cargo bench --bench targets -- [GROUP...] [--masks FOLDER]...`, or `make bench BENCH="..."`.
//! Each `--masks` is a clip of images for the `steady` group, in place of the generated one.

mod clips;
mod element;
#[allow(dead_code)]
#[path = "../../examples/make_samples/figures.rs"]
mod figures;
mod peers;
mod resources;
#[path = "../../examples/make_samples/scenery.rs"]
mod scenery;
mod speed;
mod table;
mod watch;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

#[derive(Parser)]
struct Args {
    /// The groups to run [default: all]
    groups: Vec<Group>,
    /// A folder of masks for the steady group
    #[arg(long)]
    masks: Vec<PathBuf>,
    /// The memory group runs this program again, for each pipeline
    #[arg(long, hide = true, num_args = 3)]
    peak_memory: Option<Vec<String>>,
    /// Cargo passes this
    #[arg(long = "bench", hide = true)]
    _bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Group {
    /// The element against OpenCV's simplest recipe
    Opencv,
    /// The Python package against the library, and against OpenCV
    Python,
    /// Two threads against one, idle workers, and sixteen streams in one process
    Threads,
    /// One ADMM iteration against its FFT pair
    Admm,
    /// The 99th-percentile frame against the median
    Steady,
    /// 4K against 1080p, and 200 objects against 20
    Scale,
    /// Resident memory, and the largest allocation
    Memory,
    /// Noise, checkerboards and white against an ordinary frame
    Worst,
    /// Zones and lines against none, and `watch` against decoding
    Watch,
}

fn main() -> Result<()> {
    let args = Args::parse();
    gst::init()?;
    gstrobusthull::plugin_register_static()?;
    if let Some([element, caps, folder]) = args.peak_memory.as_deref() {
        return resources::print_peak_memory(element, caps, folder);
    }
    table::heading();
    for group in if args.groups.is_empty() { Group::value_variants() } else { &args.groups } {
        match group {
            Group::Opencv => peers::opencv()?,
            Group::Python => peers::python()?,
            Group::Threads => speed::threads()
                .and_then(|()| resources::idle_workers())
                .and_then(|()| resources::sixteen_streams())?,
            Group::Admm => speed::admm(),
            Group::Steady => speed::steady(&args.masks)?,
            Group::Scale => speed::scale()?,
            Group::Memory => resources::memory().and_then(|()| resources::allocations())?,
            Group::Watch => watch::places().and_then(|()| watch::recording())?,
            Group::Worst => speed::worst()?,
        }
    }
    Ok(())
}
