//! The command-line tool, run as a user runs it.

mod batch;
mod coco;
mod corrections;
mod data_sets;
mod events;
mod exports;
mod formats;
mod growth;
mod images;
mod inputs;
mod placing;
mod points;
mod rerun;
#[path = "../plugin/rtsp.rs"]
mod rtsp;
mod shapes;
mod stacks;
mod support;
mod upheaval;
mod usage;
mod values;
mod videos;
mod watch;
