//! The elements, on harnesses and in real pipelines. Any GLib warning or critical is fatal.

mod camera;
mod content;
mod formats;
mod live;
mod location;
mod outputs;
mod overlay;
mod programs;
mod properties;
mod results;
mod streams;
mod support;
