//! The engine, through its public interface, on masks drawn here.

mod camera;
mod canvas;
mod events;
mod fates;
mod invariance;
mod limits;
mod look_ahead;
mod noise;
mod objects;
mod reading;
mod settings;
mod shapes;
mod tracks;
mod values;
