//! The `video` pad: pictures and events go out in their order, each picture when its hulls are known.

use gst::prelude::*;
use gst::subclass::prelude::*;

use super::backlog::Item;
use super::element::HullOverlay;
use super::pairing::Timing;
use super::streams::VideoStream;
use super::waiting::Turn;
use crate::plugin::{lock, pictures};

type Flowed = Result<gst::FlowSuccess, gst::FlowError>;

impl HullOverlay {
    pub(super) fn video_chain(&self, buffer: gst::Buffer) -> Flowed {
        let stream = &mut *self.video.stream.borrow_mut();
        stream.refusal.take().map_or(Ok(()), Err)?;
        let timeline = lock(&self.properties).timeline(&stream.segment);
        let timing = Timing::new(timeline, buffer.pts(), buffer.duration());
        stream.backlog.push(Item::Picture(buffer, timing));
        let flowed = self.send_on(stream, true);
        stream.backlog.free_upstream();
        flowed
    }

    /// Has another thread send on what was set aside, since upstream may be waiting for just that.
    pub(super) fn resume(&self) {
        if !std::mem::take(&mut lock(&self.shared).has_idle_backlog) {
            return;
        }
        self.obj().call_async(|overlay| {
            let imp = overlay.imp();
            let _lock = imp.video.pad.stream_lock();
            let stream = &mut *imp.video.stream.borrow_mut();
            let flowed = Self::catch_panic_pad_function(
                Some(overlay.upcast_ref()),
                || Err(gst::FlowError::Error),
                |imp| imp.send_on(stream, stream.backlog.has_ended()),
            );
            stream.refusal = flowed.err().or(stream.refusal);
        });
    }

    /// Sends on the backlog, as far as its hulls are known. It waits a little for them if `may_wait`.
    fn send_on(&self, stream: &mut VideoStream, may_wait: bool) -> Flowed {
        let mut flowed = Ok(gst::FlowSuccess::Ok);
        while let Some(first) = stream.backlog.first() {
            let hulls = match first {
                // After a refusal, only the events still matter: the end is among them.
                Item::Picture(buffer, timing)
                    if flowed.is_ok() && !pictures::is_empty_gap(buffer) =>
                {
                    let backlog = may_wait.then_some(&stream.backlog);
                    match self.turn_of(*timing, backlog, &mut stream.waiting)? {
                        Turn::Now(hulls) => hulls,
                        Turn::Later => break,
                    }
                }
                _ => None,
            };
            match stream.backlog.pop() {
                Some(Item::Picture(buffer, _)) if flowed.is_ok() => {
                    let drawn = match hulls {
                        Some(hulls) => self.draw(buffer, &hulls, &mut stream.drawing),
                        None => Ok(buffer),
                    };
                    flowed = self.or_error(drawn).and_then(|buffer| self.src.push(buffer));
                }
                Some(Item::Event(event, gap)) => _ = self.send_event(event, gap, stream),
                _ => {}
            }
        }
        flowed
    }

    pub(super) fn video_event(&self, event: gst::Event) -> bool {
        if !event.is_serialized() {
            self.update(|shared| shared.video = shared.video.after(&event));
            return self.src.push_event(event);
        }
        let (stream, mut gap) = (&mut *self.video.stream.borrow_mut(), Timing::default());
        match event.view() {
            gst::EventView::StreamStart(_) => self.video.liveness.forget(),
            gst::EventView::Segment(segment) => stream.segment = Some(segment.segment().clone()),
            gst::EventView::Gap(event) => {
                let (pts, duration) = event.get();
                gap = Timing::new(
                    lock(&self.properties).timeline(&stream.segment),
                    Some(pts),
                    duration,
                );
            }
            gst::EventView::FlushStop(_) => {
                self.update(|shared| {
                    shared.pairing.rewind();
                    (shared.least_delay, shared.is_starved) = (None, false);
                });
                let (lasting, sent) = (stream.backlog.flush(), self.send_event(event, gap, stream));
                lasting.into_iter().for_each(|event| _ = self.send_event(event, gap, stream));
                stream.refusal = None;
                return sent;
            }
            _ => {}
        }
        if stream.backlog.len() == 0 {
            return self.send_event(event, gap, stream);
        }
        stream.backlog.push(Item::Event(event, gap));
        if stream.backlog.has_ended() {
            // A `tee` has yet to give the end to the other branch.
            lock(&self.shared).has_idle_backlog = true;
            self.resume();
        } else if stream.backlog.is_full() {
            stream.refusal = self.send_on(stream, true).err().or(stream.refusal);
        }
        true
    }

    fn send_event(&self, event: gst::Event, gap: Timing, stream: &mut VideoStream) -> bool {
        if let gst::EventView::Caps(caps) = event.view()
            && self.or_error(stream.drawing.set_caps(caps.caps())).is_err()
        {
            return false;
        }
        self.update(|shared| {
            shared.video = shared.video.after(&event);
            shared.pairing.position = gap.end().map(|end| end - 1).or(shared.pairing.position);
        });
        self.src.push_event(event)
    }

    fn or_error<T>(&self, outcome: Result<T, gst::ErrorMessage>) -> Result<T, gst::FlowError> {
        outcome.map_err(|error| {
            self.post_error_message(error);
            gst::FlowError::Error
        })
    }

    pub(super) fn video_query(&self, query: &mut gst::QueryRef) -> bool {
        let answered = gst::Pad::query_default(&self.video.pad, Some(&*self.obj()), query);
        if let gst::QueryViewMut::Allocation(allocation) = query.view_mut() {
            pictures::refuse_crop_meta(allocation);
        }
        answered
    }
}
