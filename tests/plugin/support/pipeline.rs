//! A real pipeline in this process.

use std::sync::{Arc, Mutex};

use gst::prelude::*;

use super::*;

/// Keeps every buffer that reaches the element named `sink`.
pub struct Run {
    pub pipeline: gst::Pipeline,
    buffers: Arc<Mutex<Vec<gst::Buffer>>>,
}

impl Run {
    pub fn new(description: &str) -> Self {
        init();
        let pipeline = gst::parse::launch(description).unwrap().downcast().unwrap();
        let run = Self { pipeline, buffers: Arc::default() };
        let buffers = run.buffers.clone();
        let pad = run.element("sink").static_pad("sink").unwrap();
        pad.add_probe(
            gst::PadProbeType::BUFFER | gst::PadProbeType::EVENT_FLUSH,
            move |_, info| {
                let mut buffers = buffers.lock().unwrap();
                match info.buffer() {
                    Some(buffer) => buffers.push(buffer.copy_deep().unwrap()),
                    None => buffers.clear(),
                }
                gst::PadProbeReturn::Ok
            },
        );
        run
    }

    pub fn element(&self, name: &str) -> gst::Element {
        self.pipeline.by_name(name).unwrap()
    }

    pub fn preroll(&self) {
        self.pipeline.set_state(gst::State::Paused).unwrap();
        assert_eq!(self.pipeline.state(WATCHDOG).0, Ok(gst::StateChangeSuccess::Success));
    }

    /// Plays to the end or the first error, and stops. Returns the errors and warnings.
    pub fn play(&self) -> Vec<String> {
        // If this fails, the bus has the cause.
        let _ = self.pipeline.set_state(gst::State::Playing);
        let (bus, mut complaints) = (self.pipeline.bus().unwrap(), Vec::new());
        loop {
            let message = bus.timed_pop(WATCHDOG).expect("the pipeline hangs");
            complaints.extend(complaint(&message));
            if matches!(message.type_(), gst::MessageType::Eos | gst::MessageType::Error) {
                self.pipeline.set_state(gst::State::Null).unwrap();
                return complaints;
            }
        }
    }

    /// The buffers since the last flush or call.
    pub fn take_buffers(&self) -> Vec<gst::Buffer> {
        std::mem::take(&mut self.buffers.lock().unwrap())
    }

    /// The buffers of a run that must go without a complaint.
    #[track_caller]
    pub fn output(&self) -> Vec<gst::Buffer> {
        assert_eq!(self.play(), [""; 0]);
        self.take_buffers()
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let _ = self.pipeline.set_state(gst::State::Null);
    }
}
