//! Keeps the last seconds of video, and turns each spell of motion into a clip.

use std::collections::VecDeque;
use std::path::PathBuf;

use anyhow::{Context, Result};
use gst::ClockTime;

use super::clip::Clip;
use super::packets::Packet;
use super::store::{Store, mark};

/// A clip begins this long before the object that causes it appears.
const LEAD: ClockTime = ClockTime::from_seconds(3);
/// Motion that lasts longer goes on in a new clip, so that the size limit has old ones to remove.
const LONGEST_CLIP: ClockTime = ClockTime::from_seconds(600);
/// For the same reason, a clip takes at most one of this many parts of the limit.
const PARTS: u64 = 4;
/// After a failure, recording is tried again this much later.
const RETRY: ClockTime = ClockTime::from_seconds(5);
/// The bytes of the past that are kept for a camera that hardly sends keyframes.
const MOST_KEPT: usize = 128 << 20;
/// The muxer and the parser hold back a packet each, so a clip needs this many to begin.
const LEAST_PACKETS: usize = 3;
/// The time between two packets that have none.
const USUAL_INTERVAL: ClockTime = ClockTime::from_mseconds(40);

pub struct Recorder {
    pub store: Store,
    lead: ClockTime,
    /// From a keyframe on.
    past: VecDeque<Packet>,
    clip: Option<(Clip, PathBuf)>,
    /// The time of the latest packet.
    latest: Option<ClockTime>,
    /// When recording last failed.
    failed: Option<ClockTime>,
}

impl Recorder {
    pub fn new(store: Store, min_duration: f64) -> Self {
        let lead = LEAD + ClockTime::from_seconds_f64(min_duration);
        Self { store, lead, past: VecDeque::new(), clip: None, latest: None, failed: None }
    }

    /// The clip that is being written.
    pub fn path(&self) -> Option<&PathBuf> {
        self.clip.as_ref().map(|(_, path)| path)
    }

    pub fn add(&mut self, mut packet: Packet) -> Result<()> {
        let (buffer, next) =
            (packet.buffer.make_mut(), self.latest.map(|time| time + USUAL_INTERVAL));
        let now = buffer.pts().or(buffer.dts()).or(next).unwrap_or_default();
        buffer.set_pts(now);
        self.latest = Some(now);
        let is_full = |clip: &Clip| {
            clip.length() >= LONGEST_CLIP
                || self.store.limit.is_some_and(|all| clip.bytes >= all / PARTS)
        };
        let mut outcome = Ok(());
        match &mut self.clip {
            Some((clip, _))
                if !clip.first.is_like(&packet) || packet.is_keyframe() && is_full(clip) =>
            {
                outcome = self.stop();
                self.past.clear();
            }
            Some((clip, path)) => {
                outcome =
                    clip.add(&packet).with_context(|| format!("cannot write {}", path.display()));
                if outcome.is_err() {
                    self.store.add(path);
                    (self.clip, self.failed) = (None, Some(now));
                } else if packet.is_keyframe() {
                    self.store.make_room(clip.bytes, 1);
                }
            }
            None => {}
        }
        if self.past.front().is_some_and(|first| !first.is_like(&packet)) {
            self.past.clear();
        }
        if packet.is_keyframe() || !self.past.is_empty() {
            self.past.push_back(packet);
        }
        outcome
    }

    /// Drops what a clip of motion that begins at `now` would not need.
    pub fn forget_before(&mut self, now: ClockTime) {
        let start = now.saturating_sub(self.lead);
        let mut bytes = 0;
        let is_start = |packet: &Packet| {
            bytes += packet.buffer.size();
            packet.is_keyframe() && packet.buffer.pts() <= Some(start) || bytes > MOST_KEPT
        };
        self.past.drain(..self.past.iter().rposition(is_start).unwrap_or(0));
        self.past
            .drain(..self.past.iter().position(Packet::is_keyframe).unwrap_or(self.past.len()));
    }

    /// Begins a clip named after `stem` with the past, unless one is under way or none can be had
    /// yet. Returns whether it did.
    pub fn start(&mut self, stem: &str) -> Result<bool> {
        let is_resting = self.failed.is_some_and(|time| self.latest < Some(time + RETRY));
        if self.clip.is_some() || is_resting || self.past.len() < LEAST_PACKETS {
            return Ok(false);
        }
        self.store.make_room(self.past.iter().map(|packet| packet.buffer.size() as u64).sum(), 1);
        let path = self.store.free_path(stem, "mkv");
        let begin = || {
            // It gets its name once it plays.
            let draft = self.store.draft()?;
            let mut clip = Clip::new(draft.reopen()?, draft.path(), &mark(&path), &self.past[0])?;
            self.past.iter().try_for_each(|packet| clip.add(packet))?;
            clip.await_start()?;
            draft.persist_noclobber(&path).map_err(|refusal| refusal.error)?;
            anyhow::Ok(clip)
        };
        let clip = begin().with_context(|| format!("cannot write {}", path.display()));
        self.failed = self.latest.filter(|_| clip.is_err());
        self.clip = Some((clip?, path));
        Ok(true)
    }

    pub fn stop(&mut self) -> Result<()> {
        let Some((clip, path)) = self.clip.take() else { return Ok(()) };
        let outcome = clip.finish();
        self.store.add(&path);
        self.store.make_room(0, 1);
        outcome.with_context(|| format!("cannot write {}", path.display()))
    }

    /// The next connection has a clock of its own.
    pub fn forget(&mut self) {
        (self.past, self.latest, self.failed) = Default::default();
    }
}
