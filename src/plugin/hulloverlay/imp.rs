use std::sync::LazyLock;

use gst::glib;
use gst::prelude::*;
use gst::subclass::prelude::*;
use gst_video::{VideoCapsBuilder, VideoFormat};

use super::properties::Properties;
use super::state::{HullOverlay, Shared};
use crate::plugin::{AUTHORS, always_template, lock};

const FORMATS: [VideoFormat; 26] = {
    use VideoFormat::*;
    [
        I420, Yv12, Nv12, Nv21, Yuy2, Uyvy, Yvyu, Y42b, Nv16, Y444, Y41b, Ayuv, A420, Rgba, Bgra,
        Argb, Abgr, Rgbx, Bgrx, Xrgb, Xbgr, Rgb, Bgr, Gbr, Gbra, Gray8,
    ]
};

/// Wraps a method as a pad function, so that a panic in it becomes a bus error. The parent of a
/// ghost pad's inner side is the ghost pad.
macro_rules! guarded {
    ($method:ident, $fallback:expr) => {
        |pad, parent, item| {
            let outer =
                parent.filter(|parent| parent.is::<gst::Pad>()).and_then(|pad| pad.parent());
            Self::catch_panic_pad_function(
                outer.as_ref().or(parent),
                || $fallback,
                |imp| imp.$method(pad, item),
            )
        }
    };
}

#[glib::object_subclass]
impl ObjectSubclass for HullOverlay {
    const NAME: &str = "GstHullOverlay";
    type Type = super::HullOverlay;
    type ParentType = gst::Bin;

    fn with_class(class: &Self::Class) -> Self {
        let template = |name| class.pad_template(name).expect("declared below");
        let video = gst::GhostPad::builder_from_template(&template("video"))
            .chain_function(guarded!(enter, Err(gst::FlowError::Error)))
            .event_function(guarded!(event_enters, false))
            .query_function(guarded!(video_query, false));
        let hulls = gst::Pad::builder_from_template(&template("hulls"))
            .chain_function(guarded!(hulls_chain, Err(gst::FlowError::Error)))
            .event_function(guarded!(hulls_event, false))
            .query_function(guarded!(hulls_query, false));
        let src = gst::GhostPad::builder_from_template(&template("src"))
            .proxy_pad_chain_function(guarded!(leave, Err(gst::FlowError::Error)))
            .proxy_pad_event_function(guarded!(event_leaves, false))
            .event_function(guarded!(src_event, false))
            .query_function(guarded!(src_query, false));
        let (video, hulls, src) = (video.build(), hulls.build(), src.build());
        let (liveness, properties, shared, changed, drawing, stale_filter) = Default::default();
        Self { video, hulls, src, liveness, properties, shared, changed, drawing, stale_filter }
    }
}

impl ObjectImpl for HullOverlay {
    fn properties() -> &'static [glib::ParamSpec] {
        static SPECS: LazyLock<Vec<glib::ParamSpec>> = LazyLock::new(Properties::specs);
        &SPECS
    }

    fn property(&self, _id: usize, spec: &glib::ParamSpec) -> glib::Value {
        match spec.name() {
            "stats" => lock(&self.shared).stats.to_structure().to_value(),
            name => lock(&self.properties).get(name),
        }
    }

    fn set_property(&self, _id: usize, value: &glib::Value, spec: &glib::ParamSpec) {
        let outcome = lock(&self.properties).set(spec.name(), value);
        if let Err(refusal) = outcome {
            let message = format!("{refusal}, so it stays as it was");
            gst::element_imp_warning!(self, gst::LibraryError::Settings, ("{message}"));
        }
        if spec.name() == "max-wait" {
            let obj = self.obj();
            // This only fails if there is no bus to listen on.
            let _ = obj.post_message(gst::message::Latency::builder().src(&*obj).build());
        }
    }

    fn constructed(&self) {
        self.parent_constructed();
        // The `video` pad does the limiting.
        let limits = ["max-size-buffers", "max-size-bytes", "max-size-time"];
        let queue =
            gst::ElementFactory::make("queue").build().expect("it is one of the core elements");
        limits.into_iter().for_each(|limit| queue.set_property_from_str(limit, "0"));
        self.obj().add(&queue).expect("the bin is empty");
        for (pad, target) in [(&self.video, "sink"), (&self.src, "src")] {
            pad.set_target(queue.static_pad(target).as_ref()).expect("a queue takes anything");
        }
        for pad in [self.video.upcast_ref(), &self.hulls, self.src.upcast_ref()] {
            self.obj().add_pad(pad).expect("the names differ");
        }
        let weak = self.downgrade();
        self.hulls.connect_unlinked(move |_, _| {
            weak.upgrade().inspect(|imp| {
                lock(&imp.stale_filter).take();
                imp.update(|_| ());
            });
        });
    }
}

impl GstObjectImpl for HullOverlay {}

impl BinImpl for HullOverlay {}

impl ElementImpl for HullOverlay {
    fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
        static METADATA: LazyLock<gst::subclass::ElementMetadata> = LazyLock::new(|| {
            gst::subclass::ElementMetadata::new(
                "Hull overlay",
                "Filter/Editor/Video",
                "Draws outlined, numbered hulls on the pictures from the `video` pad. \
                 Link the output of robusthull, at any size, to the `hulls` pad",
                AUTHORS,
            )
        });
        Some(&METADATA)
    }

    fn pad_templates() -> &'static [gst::PadTemplate] {
        static TEMPLATES: LazyLock<[gst::PadTemplate; 3]> = LazyLock::new(|| {
            let pictures = VideoCapsBuilder::new().format_list(FORMATS).build();
            let carriers = gst::Caps::new_empty_simple("video/x-raw");
            [
                always_template("video", gst::PadDirection::Sink, &pictures),
                always_template("hulls", gst::PadDirection::Sink, &carriers),
                always_template("src", gst::PadDirection::Src, &pictures),
            ]
        });
        &*TEMPLATES
    }

    fn change_state(
        &self,
        transition: gst::StateChange,
    ) -> Result<gst::StateChangeSuccess, gst::StateChangeError> {
        match transition {
            gst::StateChange::ReadyToPaused => *lock(&self.shared) = Shared::default(),
            // Deactivating a pad waits for its thread, which may be waiting for the other one.
            gst::StateChange::PausedToReady => self.update(|shared| shared.is_stopping = true),
            _ => {}
        }
        let success = self.parent_change_state(transition)?;
        if transition == gst::StateChange::PausedToReady {
            self.liveness.iter().for_each(|liveness| liveness.forget());
            lock(&self.drawing).1 = None;
            lock(&self.stale_filter).take();
        }
        Ok(success)
    }
}
