//! The one decision: a score for each track says whether it is an object, and else why not.
//!
//! Scores, weights and levels are in doublings of mass, so none depends on the frame's size.

mod count;
mod explain;
mod noise;
mod score;
mod warnings;

pub use self::explain::withheld;
use self::noise::Noise;
pub use self::score::{Case, Track, Tracker, has_moved};
pub use self::warnings::Warnings;
use crate::engine::evidence::Evidence;
use crate::engine::objects::Group;
use crate::mask::MAX_OBJECTS;
use crate::results::Reason;
use crate::settings::{Objects, Settings};

#[derive(Default)]
pub struct Judge {
    noise: Noise,
    last_id: u64,
}

impl Judge {
    /// Forgets everything but the ids that are used up.
    pub fn reset(&mut self) {
        self.noise = Noise::default();
    }

    /// The number of tracks that the last frame showed to have died young.
    pub fn deaths(&self) -> usize {
        self.noise.deaths
    }

    /// Gives a fate to the track of each of the frame's groups, and an id to each new object.
    pub fn decide(
        &mut self,
        tracker: &mut Tracker,
        seen: &[(Group, usize)],
        evidence: &Evidence,
        settings: &Settings,
    ) {
        self.noise.note(tracker);
        let heaviest = seen.iter().map(|(group, _)| group.seen.mass).max().unwrap_or(1);
        for (group, place) in seen {
            let noise = evidence
                .beliefs
                .as_ref()
                .map(|_| self.noise.at(group.seen.shape.bounds(), tracker.frame));
            let rivals = [evidence.quality.debris, heaviest as f32];
            score::judge(
                &mut tracker.tracks[*place],
                group,
                tracker.elapsed,
                (noise, rivals),
                settings,
            );
        }
        if let Some(count) = settings.count {
            count::take(&mut tracker.tracks, count as usize);
        }
        let mut shown = 0;
        for &(_, place) in seen {
            let Track { id, age, state: Case { fate, .. }, own, .. } = &mut tracker.tracks[place];
            if settings.count.is_some() {
                *fate = if id.is_some() { None } else { fate.or(Some(Reason::Count)) };
            }
            shown += usize::from(fate.is_none());
            *fate = fate.or((shown > MAX_OBJECTS).then_some(Reason::TooMany));
            if fate.is_none() && id.is_none() {
                self.last_id += u64::from(settings.objects.is_matched());
                let new = match settings.objects {
                    Objects::One => 1,
                    Objects::Labels => value(own.label, settings).into(),
                    _ => self.last_id,
                };
                (*id, *age) = (Some(new), 0);
            }
        }
    }
}

/// A subtracted mask is read without labels, and has a single value.
pub fn value(label: u32, settings: &Settings) -> u32 {
    if settings.subtract_background { 255 } else { label }
}
