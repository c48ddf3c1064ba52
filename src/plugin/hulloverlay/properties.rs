//! What the user has set, and the statistics that the user can read.

use gst::glib;
use gst::prelude::*;

use crate::draw::Style;
use crate::error::Error;
use crate::plugin::{style, typed};

#[derive(Clone, Copy, Default, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstHullOverlayMaskFit")]
pub enum Fit {
    #[default]
    #[enum_value(name = "The whole mask covers the whole picture", nick = "stretch")]
    Stretch,
    #[enum_value(
        name = "The picture is in the middle of the mask, between bars",
        nick = "letterbox"
    )]
    Letterbox,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstHullOverlayPairBy")]
pub enum PairBy {
    #[default]
    #[enum_value(name = "The same running time", nick = "time")]
    Time,
    #[enum_value(name = "The first with the first, and so on, as for two files", nick = "order")]
    Order,
}

#[derive(Clone)]
pub struct Properties {
    /// `None` until the user chooses, which also ends the warning about it.
    pub mask_fit: Option<Fit>,
    pub pair_by: PairBy,
    pub max_wait: gst::ClockTime,
    pub hold: gst::ClockTime,
    pub style: Style,
}

impl Default for Properties {
    fn default() -> Self {
        let max_wait = gst::ClockTime::from_mseconds(100);
        Self {
            mask_fit: None,
            pair_by: PairBy::Time,
            max_wait,
            hold: gst::ClockTime::ZERO,
            style: Style::default(),
        }
    }
}

impl Properties {
    pub fn specs() -> Vec<glib::ParamSpec> {
        let default = Self::default();
        let time = |name, nick, blurb, default: gst::ClockTime| {
            glib::ParamSpecUInt64::builder(name)
                .nick(nick)
                .blurb(blurb)
                .maximum(gst::ClockTime::from_seconds(3600).nseconds())
                .default_value(default.nseconds())
                .mutable_playing()
                .build()
        };
        let own = [
            time(
                "max-wait",
                "Maximum wait",
                "Nanoseconds that a live picture may wait for its hulls, reported as latency",
                default.max_wait,
            ),
            time(
                "hold",
                "Hold",
                "Nanoseconds for which a frame's hulls stand in for later, missing ones (0: never)",
                default.hold,
            ),
            glib::ParamSpecEnum::builder::<Fit>("mask-fit")
                .nick("Mask fit")
                .blurb("How a mask of another shape lies on its picture")
                .mutable_playing()
                .build(),
            glib::ParamSpecEnum::builder::<PairBy>("pair-by")
                .nick("Pair by")
                .blurb("Which hulls a picture gets")
                .mutable_ready()
                .build(),
            glib::ParamSpecBoxed::builder::<gst::Structure>("stats")
                .nick("Statistics")
                .blurb("Since the start: frames, paired (with their own hulls), and late hulls")
                .read_only()
                .build(),
        ];
        own.into_iter().chain(style::specs()).collect()
    }

    pub fn get(&self, name: &str) -> glib::Value {
        match name {
            "max-wait" => self.max_wait.to_value(),
            "hold" => self.hold.to_value(),
            "mask-fit" => self.mask_fit.unwrap_or_default().to_value(),
            "pair-by" => self.pair_by.to_value(),
            _ => style::get(&self.style, name),
        }
    }

    pub fn set(&mut self, name: &str, value: &glib::Value) -> Result<(), Error> {
        match name {
            "max-wait" => self.max_wait = typed(value),
            "hold" => self.hold = typed(value),
            "mask-fit" => self.mask_fit = Some(typed(value)),
            "pair-by" => self.pair_by = typed(value),
            _ => style::set(&mut self.style, name, value)?,
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Default)]
pub struct Stats {
    pub frames: u64,
    pub paired: u64,
    pub late: u64,
}

impl Stats {
    pub fn to_structure(self) -> gst::Structure {
        gst::Structure::builder("application/x-hulloverlay-stats")
            .field("frames", self.frames)
            .field("paired", self.paired)
            .field("late", self.late)
            .build()
    }
}
