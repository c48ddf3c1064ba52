//! Which hulls belong to which picture: by running time, or by order where either has none.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::plugin::meta::Drawn;

/// How far the hulls may run ahead of the pictures.
const CAPACITY: usize = 128;
/// For frames without a duration. Matroska rounds times to milliseconds.
const TOLERANCE: i64 = 1_000_000;

/// A frame's or a gap's place in running time, in nanoseconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing {
    pub start: Option<i64>,
    pub duration: Option<i64>,
}

impl Timing {
    pub fn new(
        segment: Option<&gst::Segment>,
        pts: Option<gst::ClockTime>,
        duration: Option<gst::ClockTime>,
    ) -> Self {
        let Some(segment) = segment.and_then(gst::Segment::downcast_ref::<gst::ClockTime>) else {
            return Self::default();
        };
        // After a seek into a frame, one input may have clipped that frame and the other not.
        let end = pts.zip(duration).and_then(|(pts, duration)| pts.checked_add(duration));
        let (pts, duration) = match end.and_then(|end| segment.clip(pts, end)) {
            Some((Some(start), Some(end))) => (Some(start), end.checked_sub(start)),
            _ => (pts, duration),
        };
        let start = segment.to_running_time_full(pts);
        let duration = duration.map(|time| (time.nseconds() as f64 / segment.rate().abs()) as i64);
        Self {
            start: start.and_then(|time| i64::try_from(time).ok()),
            duration: duration.filter(|&duration| duration > 0),
        }
    }

    /// Whether this is a mask of a lower rate, whose successor comes only after `picture`.
    fn outlasts(self, picture: Self) -> bool {
        let is_slower =
            self.duration.zip(picture.duration).is_some_and(|(own, other)| own / 2 >= other);
        is_slower && self.start < picture.start && picture.end() <= self.end()
    }

    pub fn end(self) -> Option<i64> {
        Some(self.start?.saturating_add(self.duration.unwrap_or(0)))
    }
}

/// A frame's hulls, or a gap's promise that there are none.
pub struct Entry {
    pub timing: Timing,
    pub hulls: Option<Arc<Drawn>>,
}

impl Entry {
    /// Whether the entry lies before, at or after `picture`.
    fn place(&self, picture: Timing) -> std::cmp::Ordering {
        let (Some(start), Some(wanted)) = (self.timing.start, picture.start) else {
            return std::cmp::Ordering::Equal;
        };
        let shortest = self.timing.duration.into_iter().chain(picture.duration).min();
        let tolerance = shortest.map_or(TOLERANCE, |duration| (duration - 1) / 2);
        let is_in_gap = self.hulls.is_none()
            && (start..self.timing.end().unwrap_or(start) - tolerance).contains(&wanted);
        if is_in_gap || start.abs_diff(wanted) <= tolerance as u64 {
            std::cmp::Ordering::Equal
        } else {
            start.cmp(&wanted)
        }
    }
}

pub enum Answer {
    Found(Arc<Drawn>),
    /// The hulls stream has gone past the picture.
    Missing,
    NotYet,
}

#[derive(Default)]
pub struct Pairing {
    entries: VecDeque<Entry>,
    /// The start of the last picture sent on, or the end of the last gap in the video.
    pub position: Option<i64>,
    /// The last hulls that the pictures have reached, and their time.
    latest: Option<(Timing, Arc<Drawn>)>,
    /// Pictures that gave up waiting. If paired by order, that many hulls must be skipped.
    owed: usize,
}

impl Pairing {
    /// Whether adding an entry would push out one that a picture may still want.
    pub fn is_full(&self) -> bool {
        self.entries.len() == CAPACITY && !self.is_past(self.entries[0].timing)
    }

    /// Whether the video has got to `timing` already.
    pub fn is_past(&self, timing: Timing) -> bool {
        timing.start.zip(self.position).is_some_and(|(start, position)| start <= position)
    }

    pub fn add(&mut self, entry: Entry) {
        if self.owed > 0 && (entry.timing.start.is_none() || self.position.is_none()) {
            self.owed -= 1;
            return;
        }
        self.owed = 0;
        if self.entries.len() == CAPACITY {
            self.pass();
        }
        self.entries.push_back(entry);
    }

    /// Looks for the hulls of `picture`, and drops those of earlier ones.
    pub fn find(&mut self, picture: Timing) -> Answer {
        // Times can jump back, so a match may lie behind entries that look later.
        if let Some(index) = self.entries.iter().position(|entry| entry.place(picture).is_eq()) {
            (0..index).for_each(|_| self.pass());
            let found = self.entries[0].hulls.clone();
            // A gap may cover the next picture too.
            if found.is_some() || picture.start.and(self.entries[0].timing.start).is_none() {
                self.pass();
            }
            return found.map_or(Answer::Missing, Answer::Found);
        }
        while self.entries.front().is_some_and(|entry| entry.place(picture).is_lt()) {
            self.pass();
        }
        let is_outlasted = self.latest.as_ref().is_some_and(|(mask, _)| mask.outlasts(picture));
        if is_outlasted || self.entries.back().is_some_and(|entry| entry.place(picture).is_gt()) {
            return Answer::Missing;
        }
        if self.is_full() {
            self.pass();
        }
        Answer::NotYet
    }

    /// Starts the video's side afresh. The hulls may have been flushed and refilled already.
    pub fn rewind(&mut self) {
        (self.position, self.latest, self.owed) = (None, None, 0);
    }

    /// Moves on past `picture`, and gives its hulls. Those of an earlier one may stand in for them,
    /// if they are at most `hold` nanoseconds older.
    pub fn conclude(&mut self, picture: Timing, answer: Answer, hold: i64) -> Option<Arc<Drawn>> {
        self.position = picture.start;
        self.owed += usize::from(matches!(answer, Answer::NotYet));
        let Answer::Found(hulls) = answer else {
            let (timing, hulls) = self.latest.as_ref()?;
            return (1..=hold)
                .contains(&picture.start?.saturating_sub(timing.start?))
                .then(|| hulls.clone());
        };
        Some(hulls)
    }

    fn pass(&mut self) {
        if let Some(Entry { timing, hulls: Some(hulls) }) = self.entries.pop_front() {
            self.latest = Some((timing, hulls));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(milliseconds: i64) -> Timing {
        Timing { start: Some(milliseconds * 1_000_000), duration: Some(40_000_000) }
    }

    fn add(pairing: &mut Pairing, frame: u64, timing: Timing) {
        let hulls = Some(Arc::new(Drawn {
            hulls: crate::FrameHulls::new(frame, None, 1, 1, vec![]),
            places: None,
        }));
        pairing.add(Entry { timing, hulls });
    }

    fn find(pairing: &mut Pairing, picture: Timing) -> String {
        match pairing.find(picture) {
            Answer::Found(hulls) => hulls.hulls.frame.to_string(),
            Answer::Missing => "missing".into(),
            Answer::NotYet => "not yet".into(),
        }
    }

    #[test]
    fn times_may_jump_back() {
        let mut pairing = Pairing::default();
        (0..).zip([960, 1000, 0, 40]).for_each(|(frame, time)| add(&mut pairing, frame, at(time)));
        let found = [960, 0, 40, 80].map(|time| find(&mut pairing, at(time)));
        assert_eq!(found, ["0", "2", "3", "not yet"]);
    }

    #[test]
    fn a_gap_answers_for_the_pictures_in_it_and_no_more() {
        let mut pairing = Pairing::default();
        pairing.add(Entry { timing: Timing { duration: Some(120_000_000), ..at(0) }, hulls: None });
        let found = [0, 40, 80, 120].map(|time| find(&mut pairing, at(time)));
        assert_eq!(found, ["missing", "missing", "missing", "not yet"]);
    }

    #[test]
    fn untimed_hulls_that_come_late_do_not_shift_to_the_next_picture() {
        let mut pairing = Pairing::default();
        pairing.conclude(Timing::default(), Answer::NotYet, 0);
        (0..2).for_each(|frame| add(&mut pairing, frame, Timing::default()));
        assert_eq!(find(&mut pairing, Timing::default()), "1");
    }

    #[test]
    fn hulls_stop_running_ahead_until_the_video_moves_on() {
        let mut pairing = Pairing::default();
        (0..CAPACITY as i64).for_each(|frame| add(&mut pairing, frame as u64, at(40 * frame)));
        assert!(pairing.is_full());
        pairing.position = at(0).end();
        assert!(!pairing.is_full());
    }
}
