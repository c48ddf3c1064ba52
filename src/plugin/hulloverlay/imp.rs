use std::sync::{Condvar, LazyLock, Mutex};

use gst::glib;
use gst::prelude::*;
use gst::subclass::prelude::*;
use gst_video::{VideoCapsBuilder, VideoFormat};

use super::element::{HullOverlay, Input};
use super::properties::Properties;
use super::state::Shared;
use crate::plugin::{AUTHORS, always_template, lock};

const FORMATS: [VideoFormat; 24] = {
    use VideoFormat::*;
    [
        I420, Yv12, Nv12, Nv21, Yuy2, Uyvy, Yvyu, Y42b, Nv16, Y444, Y41b, Ayuv, A420, Rgba, Bgra,
        Argb, Abgr, Rgbx, Bgrx, Xrgb, Xbgr, Rgb, Bgr, Gray8,
    ]
};

/// Wraps a method as a pad function, so that a panic in it becomes a bus error.
macro_rules! guarded {
    ($method:ident, $fallback:expr) => {
        |_, parent, item| {
            Self::catch_panic_pad_function(parent, || $fallback, |imp| imp.$method(item))
        }
    };
}

#[glib::object_subclass]
impl ObjectSubclass for HullOverlay {
    const NAME: &str = "GstHullOverlay";
    type Type = super::HullOverlay;
    type ParentType = gst::Element;

    fn with_class(class: &Self::Class) -> Self {
        let pad = |name| {
            gst::Pad::builder_from_template(&class.pad_template(name).expect("declared below"))
        };
        // What is not handled here passes between `video` and `src`, and never through `hulls`.
        let link_to = |name: &'static str| {
            move |_: &gst::Pad, parent: Option<&gst::Object>| {
                let element = parent.and_then(|parent| parent.downcast_ref::<gst::Element>());
                gst::Iterator::from_vec(
                    element.and_then(|e| e.static_pad(name)).into_iter().collect(),
                )
            }
        };
        let video = pad("video")
            .flags(gst::PadFlags::PROXY_CAPS | gst::PadFlags::PROXY_ALLOCATION)
            .iterate_internal_links_function(link_to("src"))
            .chain_function(guarded!(video_chain, Err(gst::FlowError::Error)))
            .event_function(guarded!(video_event, false))
            .query_function(guarded!(video_query, false));
        let hulls = pad("hulls")
            .chain_function(guarded!(hulls_chain, Err(gst::FlowError::Error)))
            .event_function(guarded!(hulls_event, false))
            .query_function(guarded!(hulls_query, false));
        let src = pad("src")
            .flags(gst::PadFlags::PROXY_CAPS)
            .iterate_internal_links_function(link_to("video"))
            .event_function(guarded!(src_event, false))
            .query_function(guarded!(src_query, false));
        Self {
            src: src.build(),
            video: Input::new(video.build()),
            hulls: Input::new(hulls.build()),
            properties: Mutex::default(),
            shared: Mutex::default(),
            changed: Condvar::new(),
            stale_filter: Mutex::default(),
        }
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
        for pad in [&self.video.pad, &self.hulls.pad, &self.src] {
            self.obj().add_pad(pad).expect("the names differ");
        }
        let weak = self.downgrade();
        self.hulls.pad.connect_unlinked(move |_, _| {
            weak.upgrade().inspect(|imp| {
                lock(&imp.stale_filter).take();
                imp.update(|_| ());
                imp.resume();
            });
        });
    }
}

impl GstObjectImpl for HullOverlay {}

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
            self.video.reset();
            self.hulls.reset();
            lock(&self.stale_filter).take();
        }
        Ok(success)
    }
}
