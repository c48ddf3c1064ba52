//! How long a picture waits for its hulls.

use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use gst::prelude::*;
use gst::subclass::prelude::*;

use super::backlog::Backlog;
use super::element::{CAT, HullOverlay};
use super::pairing::{Answer, Timing};
use super::stale::StaleFilter;
use super::state::Flow;
use super::streams::Waiting;
use crate::plugin::{every_frame, lock};
use crate::record::FrameHulls;

/// Offline, a picture is set aside after this long, if it may be holding up its own hulls.
const SHARED_PATIENCE: Duration = Duration::from_millis(10);
/// A picture waits this long if its hulls seem to have another source.
const SEPARATE_PATIENCE: Duration = Duration::from_secs(1);
/// While others are set aside already, a picture waits this long.
const BRIEF_PATIENCE: Duration = Duration::from_millis(1);
/// With a full backlog, the user hears after this long what the pictures are waiting for.
const STALL: Duration = Duration::from_secs(30);
/// So many live pictures in a row that go out bare are no hiccup.
const BARE_STREAK: u64 = 20;

pub enum Turn {
    Now(Option<Arc<FrameHulls>>),
    Later,
}

impl HullOverlay {
    /// Whether `picture` can go out, and with which hulls. Without `backlog`, it does not wait.
    pub(super) fn turn_of(
        &self,
        picture: Timing,
        backlog: Option<&Backlog>,
        waiting: &mut Waiting,
    ) -> Result<Turn, gst::FlowError> {
        let answer = match self.live_patience(picture) {
            Some(patience) => self.wait(picture, patience)?,
            None => match self.wait_offline(picture, backlog, waiting)? {
                Answer::NotYet => return Ok(Turn::Later),
                answer => answer,
            },
        };
        let (hold, is_overdue) = (lock(&self.properties).hold, matches!(answer, Answer::NotYet));
        let hulls = self.update(|shared| {
            (shared.pairing.position, shared.has_idle_backlog) = (picture.start, false);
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
            shared.pairing.stand_in(picture, hold.nseconds() as i64)
        });
        if is_overdue {
            self.filter_stale_masks();
        }
        waiting.bare_in_a_row =
            if is_overdue && hulls.is_none() { waiting.bare_in_a_row + 1 } else { 0 };
        if waiting.bare_in_a_row == BARE_STREAK {
            self.warn(waiting, "the hulls do not come in time for their pictures: raise `max-wait` or `hold`, or make the mask smaller");
        }
        Ok(Turn::Now(hulls))
    }

    fn wait_offline(
        &self,
        picture: Timing,
        backlog: Option<&Backlog>,
        waiting: &mut Waiting,
    ) -> Result<Answer, gst::FlowError> {
        let has_started = self.hulls.pad.sticky_event::<gst::event::StreamStart>(0).is_some();
        let may_hold_up = self.has_one_source() || !has_started;
        let Some(backlog) = backlog else { return self.wait(picture, Duration::ZERO) };
        if !backlog.is_full() {
            let patience = match (backlog.len(), may_hold_up) {
                (1, true) => SHARED_PATIENCE,
                (1, false) => SEPARATE_PATIENCE,
                _ => BRIEF_PATIENCE,
            };
            return self.wait(picture, patience);
        }
        loop {
            match self.wait(picture, STALL)? {
                Answer::NotYet if self.has_one_source() => {
                    self.warn(waiting, "no hulls have come for 30 seconds, so the pictures go on without them: have whatever drops masks send gap events");
                    lock(&self.shared).is_starved = true;
                }
                Answer::NotYet => {
                    self.warn(waiting, "a picture has waited 30 seconds for its hulls")
                }
                answer => return Ok(answer),
            }
        }
    }

    fn warn(&self, waiting: &mut Waiting, text: &str) {
        if !std::mem::replace(&mut waiting.has_warned, true) {
            gst::element_imp_warning!(self, gst::CoreError::Clock, ("{text}"));
        }
    }

    /// Has the live mask branch skip a frame that has used up a quarter of the wait in its queue.
    fn filter_stale_masks(&self) {
        let is_flowing = self.hulls.pad.has_current_caps();
        if !is_flowing
            || lock(&self.stale_filter).is_some()
            || every_frame::is_needed(&self.hulls.pad)
        {
            return;
        }
        let (weak, upstream) =
            (self.downgrade(), self.hulls.latency().unwrap_or_default().nseconds() as i64);
        let is_stale = move |mask: Timing| {
            let Some(imp) = weak.upgrade() else { return false };
            let usual = lock(&imp.shared).least_delay.unwrap_or(0).max(upstream);
            let allowed = usual + lock(&imp.properties).max_wait.nseconds() as i64 / 4;
            imp.now()
                .zip(mask.start)
                .is_some_and(|(now, start)| now.saturating_sub(start) > allowed)
        };
        let filter = StaleFilter::new(&self.hulls.pad, is_stale);
        *lock(&self.stale_filter) = Some(filter);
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
                let may_come =
                    shared.hulls != Flow::Ended && !shared.is_starved && self.hulls.pad.is_linked();
                match answer {
                    Answer::NotYet if may_come => {}
                    Answer::NotYet => return Ok(Answer::Missing),
                    answer => return Ok(answer),
                }
            }
            let Some(left) = deadline.checked_duration_since(Instant::now()) else {
                // Under the same lock as the look, so that no hulls slip in between.
                shared.has_idle_backlog = true;
                return Ok(Answer::NotYet);
            };
            (shared, _) =
                self.changed.wait_timeout(shared, left).unwrap_or_else(PoisonError::into_inner);
        }
    }
}
