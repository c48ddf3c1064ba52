//! The `video` pad: each picture waits for its hulls, is drawn on, and goes out.

use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use gst::prelude::*;
use gst::subclass::prelude::*;
use gst_video::VideoInfo;

use super::imp::{CAT, Flow, HullOverlay};
use super::pairing::{Answer, Timing};
use crate::draw::Painter;
use crate::plugin::pictures::{self, Spares};
use crate::plugin::{lock, meta};
use crate::record::FrameHulls;

/// An offline picture waits for ever, but after this long the user hears what for.
const STALL: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct VideoStream {
    segment: Option<gst::Segment>,
    format: Option<(VideoInfo, Spares)>,
    painter: Painter,
    has_warned_of_stall: bool,
}

impl HullOverlay {
    pub(super) fn video_chain(
        &self,
        mut buffer: gst::Buffer,
    ) -> Result<gst::FlowSuccess, gst::FlowError> {
        if !pictures::is_empty_gap(&buffer) {
            let stream = &mut *self.video.stream.borrow_mut();
            let timing = Timing::new(stream.segment.as_ref(), buffer.pts(), buffer.duration());
            if let Some(hulls) = self.hulls_for(timing, stream)? {
                buffer = self.draw(buffer, &hulls, stream).map_err(|error| {
                    self.post_error_message(error);
                    gst::FlowError::Error
                })?;
            }
        }
        self.src.push(buffer)
    }

    fn hulls_for(
        &self,
        picture: Timing,
        stream: &mut VideoStream,
    ) -> Result<Option<Arc<FrameHulls>>, gst::FlowError> {
        let patience = self.live_patience(picture);
        let mut answer = self.wait(picture, patience.unwrap_or(STALL))?;
        while patience.is_none() && matches!(answer, Answer::NotYet) {
            if !std::mem::replace(&mut stream.has_warned_of_stall, true) {
                let text = "a picture is still waiting for its hulls: unless they are just slow, \
                            give each branch of the `tee` a `queue`, and have whatever drops \
                            masks send gap events";
                gst::element_imp_warning!(self, gst::CoreError::Pad, ("{text}"));
            }
            answer = self.wait(picture, STALL)?;
        }
        let hold = lock(&self.properties).hold.nseconds() as i64;
        Ok(self.update(|shared| {
            shared.pairing.position = picture.start;
            shared.stats.frames += 1;
            match answer {
                Answer::Found(hulls) => {
                    shared.stats.paired += 1;
                    return Some(hulls);
                }
                Answer::NotYet => shared.pairing.give_up(),
                Answer::Missing => {}
            }
            gst::debug!(CAT, imp = self, "no hulls for {picture:?}");
            shared.pairing.stand_in(picture, hold)
        }))
    }

    /// How long a live picture may wait. It counts from the capture, so waits do not add up.
    fn live_patience(&self, picture: Timing) -> Option<Duration> {
        let latency = self.latency()?.nseconds() as i64;
        let max_wait = lock(&self.properties).max_wait.nseconds() as i64;
        // A picture that is overdue already still gets a moment, short enough to catch up.
        let grace = (picture.duration.unwrap_or(30_000_000) / 2).min(max_wait);
        let left = self.now().zip(picture.start).map_or(grace, |(now, start)| {
            let delay = now.saturating_sub(start);
            let least = &mut lock(&self.shared).least_delay;
            *least = Some(least.map_or(delay, |least| least.min(delay)));
            latency.saturating_sub(delay).clamp(grace, latency.max(grace))
        });
        Some(Duration::from_nanos(left as u64))
    }

    fn wait(&self, picture: Timing, patience: Duration) -> Result<Answer, gst::FlowError> {
        let deadline = Instant::now() + patience;
        let mut shared = lock(&self.shared);
        loop {
            if shared.video == Flow::Flushing || shared.is_stopping {
                return Err(gst::FlowError::Flushing);
            }
            if !shared.is_seeking {
                let answer = shared.pairing.find(picture);
                self.changed.notify_all();
                match answer {
                    Answer::NotYet if shared.hulls != Flow::Ended && self.hulls.pad.is_linked() => {
                    }
                    Answer::NotYet => return Ok(Answer::Missing),
                    answer => return Ok(answer),
                }
            }
            let Some(left) = deadline.checked_duration_since(Instant::now()) else {
                return Ok(Answer::NotYet);
            };
            (shared, _) =
                self.changed.wait_timeout(shared, left).unwrap_or_else(PoisonError::into_inner);
        }
    }

    fn draw(
        &self,
        mut buffer: gst::Buffer,
        hulls: &FrameHulls,
        stream: &mut VideoStream,
    ) -> Result<gst::Buffer, gst::ErrorMessage> {
        let (info, spares) = stream.format.as_ref().ok_or_else(pictures::no_caps)?;
        if !hulls.objects.is_empty() {
            let style = lock(&self.properties).style.clone();
            buffer = spares.exclusive(buffer)?;
            pictures::draw_on(buffer.make_mut(), info, |canvas| {
                stream.painter.draw(canvas, hulls, &style);
            })?;
        }
        let mut json = String::new();
        meta::write_json(hulls, &mut json);
        meta::attach(buffer.make_mut(), [info.width(), info.height()], hulls, &json);
        Ok(buffer)
    }

    pub(super) fn video_event(&self, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::StreamStart(_) => self.video.liveness.forget(),
            gst::EventView::Caps(caps) => {
                let info = pictures::video_info(caps.caps());
                match info.and_then(|info| Spares::new(&info).map(|spares| (info, spares))) {
                    Ok(format) => self.video.stream.borrow_mut().format = Some(format),
                    Err(error) => {
                        self.post_error_message(error);
                        return false;
                    }
                }
            }
            gst::EventView::Segment(segment) => {
                self.video.stream.borrow_mut().segment = Some(segment.segment().clone());
            }
            gst::EventView::Gap(gap) => {
                let (pts, duration) = gap.get();
                let gap =
                    Timing::new(self.video.stream.borrow().segment.as_ref(), Some(pts), duration);
                self.update(|shared| shared.pairing.position = gap.end().map(|end| end - 1));
            }
            gst::EventView::FlushStop(_) => self.update(|shared| {
                shared.pairing.rewind();
                shared.least_delay = None;
            }),
            _ => {}
        }
        self.update(|shared| shared.video = shared.video.after(&event));
        self.src.push_event(event)
    }

    pub(super) fn video_query(&self, query: &mut gst::QueryRef) -> bool {
        let answered = gst::Pad::query_default(&self.video.pad, Some(&*self.obj()), query);
        if let gst::QueryViewMut::Allocation(allocation) = query.view_mut() {
            pictures::refuse_crop_meta(allocation);
        }
        answered
    }
}
