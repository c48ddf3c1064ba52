//! Clean, tracked convex hulls from noisy per-frame masks.
//!
//! Give an [`Engine`] one [`Frame`] after another and it returns each frame's [`FrameHulls`].
//!
//! ```
//! use gstrobusthull::{Engine, Frame, Settings};
//!
//! // A 20×20 block, and one stray pixel far from it.
//! let mut pixels = vec![0; 100 * 100];
//! for y in 10..30 {
//!     pixels[y * 100 + 10..y * 100 + 30].fill(255);
//! }
//! pixels[90 * 100 + 90] = 255;
//!
//! let mut engine = Engine::new(Settings::default())?;
//! let hulls = engine.process(&Frame::gray8(&pixels, 100, 100)?)?;
//! assert_eq!(hulls.objects.len(), 1);
//! assert_eq!(hulls.objects[0].polygon.vertices(), [[10, 10], [30, 10], [30, 30], [10, 30]]);
//! # Ok::<(), gstrobusthull::Error>(())
//! ```
//!
//! Coordinates are pixel corners: pixel (x, y) covers x..x+1 and y..y+1, and y points down.
//!
//! The features `plugin` and `cli` are on by default. Without them, this is the engine alone, which
//! needs no system library.

#[cfg(any(feature = "plugin", feature = "cli"))]
mod draw;
mod engine;
mod error;
mod geometry;
mod mask;
#[cfg(feature = "plugin")]
mod plugin;
mod results;
mod settings;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod video;

pub use engine::look_ahead::LookAhead;
pub use engine::stream::Engine;
pub use error::{Error, Warning};
pub use geometry::Polygon;
pub use mask::{Channel, Frame, FrameError, PixelFormat};
/// Makes the `robusthull` and `hulloverlay` elements available to this process. Call it once,
/// after `gst::init`.
#[cfg(feature = "plugin")]
pub use plugin::plugin_register_static;
pub use results::{Direction, Event, FrameHulls, Object, Reason, Withheld};
pub use settings::{
    Anchor, Line, Model, Objects, PaperSettings, Region, Settings, Shape, Solver, Zone,
};

/// Shared with this package's own binary, tests and benchmarks. It changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::engine::background::training;
    pub use crate::engine::full::INTERRUPT;
    pub use crate::engine::look_ahead::{Extras, Held};
    #[cfg(any(feature = "plugin", feature = "cli"))]
    pub use crate::results::ClassNames;
    pub use crate::results::{
        MaskFit, Meaning, Moment, is_same_shape, label_spans, rfc3339, rounded, spans_by_id,
    };
    #[cfg(any(feature = "plugin", feature = "cli"))]
    pub use crate::video::{capture_time, frame_of};

    #[cfg(any(feature = "plugin", feature = "cli"))]
    pub mod draw {
        pub use crate::draw::{
            Canvas, Painter, Places, Style, draw_level_set, draw_mask, draw_outliers, track_colour,
        };
    }
    pub mod geometry {
        pub use crate::geometry::{Rect, RectIndex, Span, rings};
    }
    pub mod mask {
        pub use crate::engine::stream::set_values;
        pub use crate::mask::{
            Axis, BitMask, Levels, MAX_SIDE, axes_of, check_size, seems_to_end_in_objects,
        };
    }
    pub mod model {
        pub use crate::engine::model::{Admm, DataTerm, Iterate, Parameters};
    }
    pub mod stream {
        pub use crate::mask::MAX_OBJECTS;
        pub mod settings {
            pub use crate::settings::{Kind, Setting, Value, all};
        }
    }
}

/// Property tests run the same cases every time.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1908),
        failure_persistence: None,
        ..Default::default()
    }
}
