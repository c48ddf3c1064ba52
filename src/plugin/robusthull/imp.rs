use std::mem::take;
use std::sync::{Arc, LazyLock, Mutex};

use atomic_refcell::AtomicRefCell;
use gst::glib;
use gst_base::prelude::*;
use gst_base::subclass::BaseTransformMode;
use gst_base::subclass::base_transform::{
    GenerateOutputSuccess, InputBuffer, PrepareOutputBufferSuccess,
};
use gst_video::subclass::prelude::*;

use super::properties::Properties;
use super::stats::Stats;
use super::stream::Stream;
use super::{Output, caps};
use crate::plugin::liveness::Liveness;
use crate::plugin::{AUTHORS, always_template, every_frame, lock, meta, pictures};
use crate::video::capture_time;

static CAT: LazyLock<gst::DebugCategory> = LazyLock::new(|| {
    gst::DebugCategory::new("robusthull", gst::DebugColorFlags::empty(), Some("Robust hulls"))
});

#[derive(Default)]
pub struct RobustHull {
    /// Replaced on each change, so that a frame can keep its own without the lock.
    properties: Mutex<Arc<Properties>>,
    stats: Mutex<Stats>,
    liveness: Liveness,
    /// Only the streaming thread uses it, apart from start and stop.
    stream: AtomicRefCell<Option<Stream>>,
}

#[glib::object_subclass]
impl ObjectSubclass for RobustHull {
    const NAME: &str = "GstRobustHull";
    type Type = super::RobustHull;
    type ParentType = gst_video::VideoFilter;
}

impl ObjectImpl for RobustHull {
    fn properties() -> &'static [glib::ParamSpec] {
        static SPECS: LazyLock<Vec<glib::ParamSpec>> = LazyLock::new(Properties::specs);
        &SPECS
    }

    fn constructed(&self) {
        self.parent_constructed();
        // The output's format says nothing about which input suits the mask.
        self.obj().set_prefer_passthrough(false);
    }

    fn property(&self, _id: usize, spec: &glib::ParamSpec) -> glib::Value {
        match spec.name() {
            "stats" => lock(&self.stats).to_structure().to_value(),
            name => self.current_properties().get(name),
        }
    }

    fn set_property(&self, _id: usize, value: &glib::Value, spec: &glib::ParamSpec) {
        let has_lines = lock(&self.stats).frames > 0;
        if let Err(refusal) =
            self.edit(|properties| properties.change(spec.name(), value, has_lines))
        {
            gst::element_imp_warning!(
                self,
                gst::LibraryError::Settings,
                ("{refusal}, so it stays as it was")
            );
        }
    }
}

impl GstObjectImpl for RobustHull {}

impl ElementImpl for RobustHull {
    fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
        static METADATA: LazyLock<gst::subclass::ElementMetadata> = LazyLock::new(|| {
            gst::subclass::ElementMetadata::new(
                "Robust convex hulls",
                "Filter/Analyzer/Video",
                "Finds clean, tracked convex hulls in noisy masks, whose objects are bright. \
                 Attaches them to each buffer, for hulloverlay to draw or for a program to read",
                AUTHORS,
            )
        });
        Some(&METADATA)
    }

    fn pad_templates() -> &'static [gst::PadTemplate] {
        static TEMPLATES: LazyLock<[gst::PadTemplate; 2]> = LazyLock::new(|| {
            [("sink", gst::PadDirection::Sink), ("src", gst::PadDirection::Src)]
                .map(|(name, direction)| always_template(name, direction, &caps::template()))
        });
        &*TEMPLATES
    }
}

impl BaseTransformImpl for RobustHull {
    const MODE: BaseTransformMode = BaseTransformMode::Both;
    const PASSTHROUGH_ON_SAME_CAPS: bool = false;
    const TRANSFORM_IP_ON_PASSTHROUGH: bool = false;

    fn start(&self) -> Result<(), gst::ErrorMessage> {
        self.edit(Properties::start)?;
        let stream = Stream::start(&self.current_properties());
        *self.stream.borrow_mut() =
            Some(stream.inspect_err(|_| self.edit(|properties| properties.running = None))?);
        *lock(&self.stats) = Stats::default();
        self.liveness.forget();
        Ok(())
    }

    fn stop(&self) -> Result<(), gst::ErrorMessage> {
        // A run without a frame has nothing to end, and leaves an earlier run's files alone.
        if lock(&self.stats).frames > 0 {
            self.finish();
        }
        *self.stream.borrow_mut() = None;
        self.edit(|properties| properties.running = None);
        Ok(())
    }

    fn transform_caps(
        &self,
        direction: gst::PadDirection,
        caps: &gst::Caps,
        filter: Option<&gst::Caps>,
    ) -> Option<gst::Caps> {
        let other =
            caps::transform(caps, direction, self.output(), &self.current_properties().settings);
        gst::trace!(CAT, imp = self, "{caps} on the {direction:?} pad gives {other}");
        Some(match filter {
            Some(filter) => filter.intersect_with_mode(&other, gst::CapsIntersectMode::First),
            None => other,
        })
    }

    fn set_caps(&self, incaps: &gst::Caps, outcaps: &gst::Caps) -> Result<(), gst::LoggableError> {
        self.set_formats(incaps, outcaps).map_err(|error| {
            self.post_error_message(error);
            gst::loggable_error!(CAT, "refused {incaps}")
        })?;
        self.parent_set_caps(incaps, outcaps)
    }

    fn propose_allocation(
        &self,
        decide_query: Option<&gst::query::Allocation>,
        query: &mut gst::query::Allocation,
    ) -> Result<(), gst::LoggableError> {
        self.parent_propose_allocation(decide_query, query)?;
        pictures::refuse_crop_meta(query);
        Ok(())
    }

    /// Every output shows the same places as the input, so a detector's regions stay true.
    fn transform_meta<'a>(
        &self,
        output: &mut gst::BufferRef,
        meta: gst::MetaRef<'a, gst::Meta>,
        input: &'a gst::BufferRef,
    ) -> bool {
        meta.tags().iter().all(|tag| meta::PLACE_TAGS.contains(&tag.as_str()))
            || self.parent_transform_meta(output, meta, input)
    }

    fn query(&self, direction: gst::PadDirection, query: &mut gst::QueryRef) -> bool {
        every_frame::is_asked(query)
            && (self.needs_every_frame() || !self.obj().property::<bool>("qos"))
            || BaseTransformImplExt::parent_query(self, direction, query)
    }

    fn sink_event(&self, event: gst::Event) -> bool {
        let starts_afresh = match event.view() {
            gst::EventView::FlushStop(_) | gst::EventView::StreamStart(_) => true,
            // A seek without a flush shows only as another segment, with the seek's number.
            gst::EventView::Segment(new) => {
                let old = self.obj().sink_pad().sticky_event::<gst::event::Segment>(0);
                old.is_some_and(|old| {
                    old.seqnum() != new.seqnum() && old.segment() != new.segment()
                })
            }
            _ => false,
        };
        if starts_afresh && let Some(stream) = &mut *self.stream.borrow_mut() {
            gst::debug!(CAT, imp = self, "ending all tracks on {:?}", event.type_());
            stream.engine.reset();
            self.liveness.forget();
        }
        // A stream that ends without a frame must not leave an earlier run's lines as its own.
        if event.type_() == gst::EventType::Eos {
            if let Some(lines) = self.current_properties().lines() {
                lock(lines).drop_old_lines().unwrap_or_else(|error| self.post_error_message(error));
            }
            self.finish();
        }
        self.parent_sink_event(event)
    }

    fn src_event(&self, event: gst::Event) -> bool {
        match event.type_() {
            // Passing it on would have decoders and converters drop frames in our place.
            gst::EventType::Qos if self.needs_every_frame() => return true,
            gst::EventType::Latency => self.liveness.forget(),
            _ => {}
        }
        self.parent_src_event(event)
    }

    /// In place of `transform`, which can neither skip an empty buffer nor tell a bad one's fault.
    fn generate_output(&self) -> Result<GenerateOutputSuccess, gst::FlowError> {
        match self.take_queued_buffer() {
            Some(input) if pictures::is_empty_gap(&input) => Ok(self.gap_for(&input)),
            Some(input) => self.process(input),
            None => Ok(GenerateOutputSuccess::NoOutput),
        }
    }
}

impl VideoFilterImpl for RobustHull {}

impl RobustHull {
    fn current_properties(&self) -> Arc<Properties> {
        lock(&self.properties).clone()
    }

    fn edit<T>(&self, change: impl FnOnce(&mut Properties) -> T) -> T {
        change(Arc::make_mut(&mut lock(&self.properties)))
    }

    /// The `output` that the caps are for.
    fn output(&self) -> Output {
        let properties = self.current_properties();
        properties.running.as_ref().map_or(properties.output, |running| running.output)
    }

    /// A file's JSON lines are to be whole, however slow a sink that shows them is.
    fn needs_every_frame(&self) -> bool {
        let is_recording = self.current_properties().locations.iter().any(Option::is_some);
        is_recording && self.liveness.latency(self.obj().sink_pad()).is_none()
    }

    fn set_formats(
        &self,
        incaps: &gst::Caps,
        outcaps: &gst::Caps,
    ) -> Result<(), gst::ErrorMessage> {
        let (input, info) = (pictures::video_info(incaps)?, pictures::video_info(outcaps)?);
        self.edit(|properties| {
            properties.running.iter_mut().for_each(|running| running.format = Some(input.format()))
        });
        let output = self.output();
        self.obj().set_in_place(output.is_in_place(input.format()));
        let mut stream = self.stream.borrow_mut();
        stream.as_mut().map_or(Ok(()), |stream| stream.set_formats(output, input, info))
    }

    /// A buffer from the negotiated pool with the input's times and metas, unless we work in place.
    fn blank_for(&self, input: &gst::BufferRef) -> Result<Option<gst::Buffer>, gst::FlowError> {
        if self.obj().is_in_place() {
            return Ok(None);
        }
        Ok(match self.parent_prepare_output_buffer(InputBuffer::Readable(input))? {
            PrepareOutputBufferSuccess::Buffer(blank) => Some(blank),
            PrepareOutputBufferSuccess::InputBuffer => None,
        })
    }

    fn process(&self, input: gst::Buffer) -> Result<GenerateOutputSuccess, gst::FlowError> {
        let (properties, blank) = (self.current_properties(), self.blank_for(&input)?);
        let segment = self.obj().segment().downcast::<gst::ClockTime>().unwrap_or_default();
        let time = segment.to_stream_time(input.pts()).or(input.pts());
        let running_time = segment.to_running_time(input.pts());
        let is_live = self.liveness.latency(self.obj().sink_pad()).is_some();
        let captured = is_live.then(|| capture_time(&input, running_time, self.obj().upcast_ref()));

        let mut borrowed = self.stream.borrow_mut();
        let stream = borrowed.as_mut().ok_or(gst::FlowError::Flushing)?;
        let outcome = stream.process(input, blank, (time, captured), &properties);
        let (warnings, events) = (take(&mut stream.warnings), take(&mut stream.messages));
        let is_wanted = !properties.motion_only || stream.engine.has_motion();
        *lock(&self.stats) = stream.stats;
        gst::log!(CAT, imp = self, "{}", stream.json);
        let json = properties.post_messages.then(|| stream.json.clone());
        if let Some(settings) = stream.restored.take() {
            self.edit(|properties| properties.settings = settings);
        }
        drop(borrowed);

        for warning in warnings {
            // `gst-launch-1.0 -q` hides the bus.
            gst::warning!(CAT, imp = self, "{warning}");
            gst::element_imp_warning!(self, gst::StreamError::Format, ("{warning}"));
        }
        for mut event in events {
            event.set("running-time", running_time);
            self.post(event);
        }
        let buffer = outcome.map_err(|error| {
            self.post_error_message(error);
            gst::FlowError::Error
        })?;
        if let Some(json) = json {
            self.post(meta::message(&json, running_time));
        }
        Ok(if is_wanted { GenerateOutputSuccess::Buffer(buffer) } else { self.gap_for(&buffer) })
    }

    /// Tells downstream that no frame comes for the time of `buffer`.
    fn gap_for(&self, buffer: &gst::BufferRef) -> GenerateOutputSuccess {
        if let Some(pts) = buffer.pts() {
            let gap = gst::event::Gap::builder(pts).duration(buffer.duration());
            self.obj().src_pad().push_event(gap.build());
        }
        GenerateOutputSuccess::NoOutput
    }

    /// Gives every event its end.
    fn finish(&self) {
        let properties = self.current_properties();
        let mut stream = self.stream.borrow_mut();
        let ended = stream.as_mut().map(|own| (own.finish(&properties), take(&mut own.messages)));
        drop(stream);
        let Some((outcome, events)) = ended else { return };
        events.into_iter().for_each(|event| self.post(event));
        outcome.unwrap_or_else(|error| self.post_error_message(error));
    }

    fn post(&self, structure: gst::Structure) {
        // This only fails if there is no bus to listen on.
        let _ = self
            .obj()
            .post_message(gst::message::Element::builder(structure).src(&*self.obj()).build());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_workers_panic_is_a_bus_error_with_its_cause() {
        gst::init().unwrap();
        glib::log_set_always_fatal(glib::LogLevels::LEVEL_CRITICAL);
        crate::plugin_register_static().unwrap();
        let (element, bus) = (glib::Object::new::<super::super::RobustHull>(), gst::Bus::new());
        let mut harness = gst_check::Harness::with_element(&element, Some("sink"), Some("src"));
        element.set_bus(Some(&bus));
        harness.set_src_caps_str("video/x-raw,format=GRAY8,width=8,height=8,framerate=0/1");
        harness.push(gst::Buffer::from_slice([0; 64])).unwrap();

        element.imp().stream.borrow_mut().as_mut().unwrap().engine.break_a_worker = true;
        assert_eq!(harness.push(gst::Buffer::from_slice([0; 64])), Err(gst::FlowError::Error));
        let message = bus.pop_filtered(&[gst::MessageType::Error]).unwrap();
        let gst::MessageView::Error(error) = message.view() else { unreachable!() };
        assert_eq!(error.error().message(), "a worker failed: it panicked: broken on purpose");
    }
}
