//! Each element between harness pads.

use gst::prelude::*;
use gst_check::Harness;

use super::*;

/// An element that is not live, with a bus.
pub struct Rig {
    pub harness: Harness,
    pub element: gst::Element,
    pub bus: gst::Bus,
}

impl Rig {
    /// `robusthull` with properties as on a command line.
    pub fn new(properties: &str, input: &VideoInfo) -> Self {
        Self::around(&format!("robusthull {properties}"), "sink", input)
    }

    fn around(description: &str, pad: &str, input: &VideoInfo) -> Self {
        init();
        let (element, bus) = (gst::parse::launch(description).unwrap(), gst::Bus::new());
        element.set_bus(Some(&bus));
        let mut harness = Harness::with_element(&element, Some(pad), Some("src"));
        harness.set_live(false);
        harness.set_src_caps(input.to_caps().unwrap());
        Self { harness, element, bus }
    }

    /// The output for `buffer`, which must come at once unless the element has a queue.
    #[track_caller]
    pub fn pass(&mut self, buffer: gst::Buffer) -> gst::Buffer {
        assert_eq!(self.harness.push(buffer), Ok(gst::FlowSuccess::Ok), "{:?}", self.complaints());
        if self.element.is::<gst::Bin>() {
            return self.harness.pull().expect("no picture is dropped");
        }
        self.harness.try_pull().expect("no frame is held or dropped")
    }

    pub fn output_info(&self) -> VideoInfo {
        VideoInfo::from_caps(&self.harness.sinkpad().unwrap().current_caps().unwrap()).unwrap()
    }

    /// The errors and warnings since the last call.
    pub fn complaints(&self) -> Vec<String> {
        self.bus.iter().filter_map(|message| complaint(&message)).collect()
    }

    pub fn events(&mut self) -> Vec<gst::Event> {
        if self.element.is::<gst::Bin>() {
            // A query of this kind is answered once a queue has passed on all that came before.
            self.harness.srcpad().unwrap().peer_query(&mut gst::query::Drain::new());
        }
        std::iter::from_fn(|| self.harness.try_pull_event()).collect()
    }

    pub fn flush(harness: &mut Harness) {
        assert!(harness.push_event(gst::event::FlushStart::new()));
        assert!(harness.push_event(gst::event::FlushStop::new(true)));
        let segment = gst::FormattedSegment::<gst::ClockTime>::new();
        assert!(harness.push_event(gst::event::Segment::new(&segment)));
    }

    /// The times in the QoS events that have reached a harness.
    pub fn qos_times(harness: &mut Harness) -> Vec<gst::ClockTime> {
        let time = |event: gst::Event| match event.view() {
            gst::EventView::Qos(qos) => qos.get().3,
            _ => None,
        };
        std::iter::from_fn(|| harness.try_pull_upstream_event()).filter_map(time).collect()
    }
}

/// `hulloverlay`, and a `robusthull` to make its hulls from masks of [`SIZE`].
pub struct OverlayRig {
    pub video: Rig,
    pub hulls: Harness,
    pub finder: Rig,
    info: VideoInfo,
}

impl OverlayRig {
    pub fn new(properties: &str, info: &VideoInfo) -> Self {
        let video = Rig::around(&format!("hulloverlay {properties}"), "video", info);
        let mut hulls = Harness::with_element(&video.element, Some("hulls"), None);
        hulls.set_live(false);
        hulls.set_src_caps(gray(SIZE).to_caps().unwrap());
        Self { video, hulls, finder: Rig::new("", &gray(SIZE)), info: info.clone() }
    }

    pub fn live(properties: &str) -> Self {
        let mut rig = Self::new(properties, &gray(SIZE));
        rig.video.harness.set_live(true);
        rig.hulls.set_live(true);
        rig
    }

    pub fn push_mask(&mut self, mask: gst::Buffer) {
        self.hulls.push(self.finder.pass(mask)).unwrap();
    }

    pub fn black(&self, frame: u64) -> gst::Buffer {
        let size = [self.info.width(), self.info.height()];
        timed(convert(&mask(size, &[]), &gray(size), &self.info), frame)
    }

    /// Passes a black picture, and returns the box of the hull that was drawn on it.
    #[track_caller]
    pub fn drawn_on(&mut self, frame: u64) -> Option<Block> {
        let picture = self.video.pass(self.black(frame));
        let attached = FrameHulls::from_buffer(&picture).map(|hulls| hulls.objects[0].bbox);
        assert_eq!(attached.is_some(), bytes(&picture) != bytes(&self.black(frame)));
        attached
    }
}
