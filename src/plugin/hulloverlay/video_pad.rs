//! The video's way into the queue and out of it.

use std::sync::PoisonError;
use std::time::{Duration, Instant};

use gst::prelude::*;
use gst::subclass::prelude::*;

use super::pairing::{Answer, Timing};
use super::stale::StaleFilter;
use super::state::{Flow, HullOverlay, Shared};
use crate::plugin::{every_frame, lock, pictures};

/// The queue is full at this many bytes of pictures, or at this many pictures.
const FULL: [usize; 2] = [256 << 20, 1000];
/// Offline, the hulls have stalled once they take this much longer than four times their longest.
const STALL: Duration = Duration::from_secs(1);
/// The same before the first ones, as a model may be loading, and at the end, which they will reach.
const LONG_STALL: Duration = Duration::from_secs(30);
/// So many live pictures in a row that go out bare are no hiccup.
const BARE_STREAK: u64 = 20;

const STALLED: &str = "the hulls have stalled, so pictures go on without them: have whatever \
    drops masks send gap events";
const TOO_SLOW: &str = "the hulls do not come in time for their pictures: put `queue \
    leaky=downstream max-size-buffers=1` right before the slow element, and set `max-wait` above \
    twice its time for a frame or a batch; or set `hold`, or make the mask smaller";

type Flowed = Result<gst::FlowSuccess, gst::FlowError>;

impl Shared {
    fn is_full(&self) -> bool {
        self.queued.iter().map(|queued| queued.2).sum::<usize>() >= FULL[0]
            || self.queued.len() >= FULL[1]
    }

    fn is_flushing(&self) -> bool {
        self.input == Flow::Flushing || self.is_stopping
    }
}

impl HullOverlay {
    pub(super) fn enter(&self, pad: &gst::GhostPad, mut buffer: gst::Buffer) -> Flowed {
        let (timing, wait) =
            (self.timing(pad.upcast_ref(), buffer.pts(), buffer.duration()), self.live_wait());
        let must_wait = |shared: &mut Shared| {
            let is_early = shared
                .queued
                .front()
                .zip(wait)
                .is_some_and(|(first, wait)| first.1.elapsed() < wait.into());
            let has_room =
                shared.queued.is_empty() || (shared.is_waiting || is_early) && !shared.is_full();
            !(has_room || shared.is_flushing() || shared.is_refused)
        };
        let mut shared = self
            .changed
            .wait_while(lock(&self.shared), must_wait)
            .unwrap_or_else(PoisonError::into_inner);
        let is_behind_others = !shared.queued.is_empty();
        if !shared.is_refused {
            shared.queued.push_back((timing, Instant::now(), buffer.size()));
        }
        drop(shared);
        self.changed.notify_all();
        // Upstream may have only a few buffers to fill.
        if is_behind_others && let Ok(copy) = buffer.copy_deep() {
            buffer = copy;
        }
        gst::ProxyPad::chain_default(pad, Some(&*self.obj()), buffer)
    }

    pub(super) fn leave(&self, pad: &gst::ProxyPad, buffer: gst::Buffer) -> Flowed {
        let picture = self.timing(pad.upcast_ref(), buffer.pts(), buffer.duration());
        let ready =
            if pictures::is_empty_gap(&buffer) { Ok(buffer) } else { self.pair(picture, buffer) };
        let flowed = ready.and_then(|buffer| self.src.push(buffer));
        self.update(|shared| {
            shared.is_refused = flowed.is_err();
            shared.queued.drain(
                ..if shared.is_refused { shared.queued.len() } else { shared.queued.len().min(1) },
            );
        });
        flowed
    }

    /// The picture with its hulls, those that stand in for them, or none.
    fn pair(&self, picture: Timing, buffer: gst::Buffer) -> Result<gst::Buffer, gst::FlowError> {
        let (wait, hold) = (self.live_wait(), lock(&self.properties).hold.nseconds() as i64);
        let answer = self.wait_for_hulls(picture, wait.map(Duration::from))?;
        let is_overdue = matches!(answer, Answer::NotYet);
        let (hulls, bare_in_a_row) = self.update(|shared| {
            shared.stats.frames += 1;
            shared.stats.paired += u64::from(matches!(answer, Answer::Found(_)));
            let hulls = shared.pairing.conclude(picture, answer, hold);
            shared.bare_in_a_row =
                if is_overdue && hulls.is_none() { shared.bare_in_a_row + 1 } else { 0 };
            (hulls, shared.bare_in_a_row)
        });
        match wait {
            Some(_) if bare_in_a_row == BARE_STREAK => self.warn("slow", TOO_SLOW),
            Some(_) if is_overdue => self.filter_stale_masks(),
            None if is_overdue => self.warn("stalled", STALLED),
            _ => {}
        }
        let Some(hulls) = hulls else { return Ok(buffer) };
        self.draw(buffer, &hulls).map_err(|error| {
            self.post_error_message(error);
            gst::FlowError::Error
        })
    }

    /// Gives `NotYet` if it runs out of time.
    fn wait_for_hulls(
        &self,
        picture: Timing,
        live_wait: Option<Duration>,
    ) -> Result<Answer, gst::FlowError> {
        let (began, mut shared) = (Instant::now(), lock(&self.shared));
        let answer = loop {
            if shared.is_flushing() {
                break Err(gst::FlowError::Flushing);
            }
            let may_come =
                shared.is_seeking || shared.hulls != Flow::Ended && self.hulls.is_linked();
            match if shared.is_seeking { Answer::NotYet } else { shared.pairing.find(picture) } {
                Answer::NotYet if may_come => {}
                Answer::NotYet => break Ok(Answer::Missing),
                answer => break Ok(answer),
            }
            let deadline = match (live_wait, shared.longest_wait) {
                (Some(wait), _) => {
                    Some(shared.queued.front().map_or(began, |first| first.1) + wait)
                }
                // Hulls from another source are not held up by the pictures, and will come.
                _ if !(shared.is_full() || shared.input == Flow::Ended)
                    || !self.has_one_source() =>
                {
                    None
                }
                _ if shared.is_stalled => Some(began),
                (_, Some(longest)) if shared.input != Flow::Ended => {
                    Some(began + 4 * longest + STALL)
                }
                _ => Some(began + LONG_STALL),
            };
            let left = deadline.map_or(Some(LONG_STALL), |deadline| {
                deadline.checked_duration_since(Instant::now())
            });
            let Some(left) = left else { break Ok(Answer::NotYet) };
            shared.is_waiting = true;
            self.changed.notify_all();
            (shared, _) =
                self.changed.wait_timeout(shared, left).unwrap_or_else(PoisonError::into_inner);
        };
        (shared.is_waiting, shared.is_stalled) = (false, matches!(answer, Ok(Answer::NotYet)));
        if let Ok(Answer::Found(_)) = answer {
            shared.longest_wait = shared.longest_wait.max(Some(began.elapsed()));
        }
        answer
    }

    /// Has the mask branch skip the frames whose pictures have used up a quarter of their wait.
    fn filter_stale_masks(&self) {
        if lock(&self.stale_filter).is_some()
            || !self.hulls.has_current_caps()
            || every_frame::is_needed(&self.hulls)
        {
            return;
        }
        let weak = self.downgrade();
        let is_stale = move |pad: &gst::Pad, pts| {
            let Some(imp) = weak.upgrade() else { return false };
            let (mask, allowed) = (imp.timing(pad, pts, None), lock(&imp.properties).max_wait / 4);
            let shared = lock(&imp.shared);
            let picture = shared
                .queued
                .iter()
                .find(|queued| queued.0.start == mask.start && mask.start.is_some());
            picture.map_or(shared.pairing.is_past(mask), |picture| {
                picture.1.elapsed() > allowed.into()
            })
        };
        let filter = StaleFilter::new(&self.hulls, is_stale);
        *lock(&self.stale_filter) = Some(filter);
    }

    pub(super) fn event_enters(&self, pad: &gst::GhostPad, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::StreamStart(_) => self.liveness[0].forget(),
            gst::EventView::Caps(caps) => {
                if let Err(error) = pictures::video_info(caps.caps()) {
                    self.post_error_message(error);
                    return false;
                }
            }
            _ => {}
        }
        self.update(|shared| {
            shared.input = shared.input.after(&event);
            if event.type_() == gst::EventType::FlushStop {
                shared.pairing.rewind();
                shared.queued.clear();
            }
            shared.is_refused &=
                !matches!(event.type_(), gst::EventType::FlushStop | gst::EventType::Segment);
        });
        gst::Pad::event_default(pad, Some(&*self.obj()), event)
    }

    pub(super) fn event_leaves(&self, pad: &gst::ProxyPad, event: gst::Event) -> bool {
        let mut gap = Timing::default();
        match event.view() {
            gst::EventView::Gap(event) => {
                gap = self.timing(pad.upcast_ref(), Some(event.get().0), event.get().1)
            }
            gst::EventView::Caps(caps) => {
                let info = pictures::video_info(caps.caps());
                lock(&self.drawing).1 = info.and_then(|info| pictures::Spares::new(&info)).ok();
            }
            _ => {}
        }
        self.update(|shared| {
            // After the end of a segment, the hulls of the next one are still wanted.
            if event.type_() != gst::EventType::SegmentDone {
                shared.output = shared.output.after(&event);
            }
            shared.pairing.position = gap.end().map(|end| end - 1).or(shared.pairing.position);
        });
        self.src.push_event(event)
    }

    pub(super) fn video_query(&self, pad: &gst::GhostPad, query: &mut gst::QueryRef) -> bool {
        if query.is_serialized() {
            // It would hold up the `tee` until the queue is empty, and with that the hulls.
            let is_busy = |shared: &mut Shared| {
                !(shared.queued.is_empty() || shared.is_waiting || shared.is_flushing())
            };
            if self
                .changed
                .wait_while(lock(&self.shared), is_busy)
                .is_ok_and(|shared| !shared.queued.is_empty())
            {
                return matches!(query.view(), gst::QueryView::Drain(_));
            }
        }
        let answered = gst::Pad::query_default(pad, Some(&*self.obj()), query);
        if let gst::QueryViewMut::Allocation(allocation) = query.view_mut() {
            pictures::refuse_crop_meta(allocation);
        }
        answered
    }
}
