//! The elements, on harnesses and in real pipelines. Any GLib warning or critical is fatal.

mod backlog;
mod camera;
mod content;
mod events;
mod formats;
mod live;
mod location;
mod outputs;
mod overlay;
mod places;
mod programs;
mod properties;
mod recipes;
mod results;
mod rtsp;
mod streams;
mod support;
mod upsets;
