//! The command-line tool, run as a user runs it.

mod batch;
mod exports;
mod images;
mod inputs;
mod points;
mod rerun;
mod support;
mod usage;
mod videos;
