//! Keeps the ids of objects that merge into one blob and part again.

use super::Track;
use crate::geometry::RectIndex;

/// An object has merged with another if this share of it is expected within that one's blob.
const MERGED_SHARE: f32 = 0.6;
/// A guest with less than this share of its host's mass hardly changes the host's shape.
const TELLING_SHARE: f32 = 0.25;

/// The blob is reported under one track, the host. It and its guests coast inside the blob at their
/// own velocities, so that each finds its own piece when they part.
pub fn find_merged(tracks: &mut [Track], index: &RectIndex) {
    let may_be_guest = |track: &Track| {
        track.group.is_none()
            && track.is_proven()
            && (1..=2).contains(&(track.missed - track.hidden))
    };
    let any_missing = tracks.iter().any(may_be_guest);
    for host in 0..tracks.len() {
        let Some(blob) = tracks[host].group.as_ref().map(|group| group.shape) else { continue };
        let (telling_mass, mut is_host) = (TELLING_SHARE * tracks[host].mass, false);
        for guest in any_missing.then(|| index.near(blob.bounds())).into_iter().flatten() {
            let guest = &mut tracks[guest];
            if may_be_guest(guest) && guest.expected().share_within(blob) >= MERGED_SHARE {
                (guest.hidden, guest.memory) = (guest.missed, None);
                guest.confine(blob.bounds());
                is_host |= guest.mass >= telling_mass;
            }
        }
        let host = &mut tracks[host];
        if is_host {
            host.confine(blob.bounds());
        }
        if std::mem::replace(&mut host.is_host, is_host) != is_host {
            host.memory = None;
        }
    }
}
