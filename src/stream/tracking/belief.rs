//! Decides which tracks to report. Where nothing is stray, all are, at once. The more strays there
//! are of a track's size, the longer it must have lasted.

use super::{Strays, Track};

/// The sizes of strays have a long tail, so those down to this share of a track's bulk cast doubt.
const SIMILAR_BULK: f32 = 0.12;
/// Doubt is ln(1 + rate / this).
const DOUBTFUL_RATE: f32 = 0.06;
/// Less doubt than this is none.
const NEGLIGIBLE_DOUBT: f32 = 0.2;
/// The support that a track needs per unit of doubt before it is first reported,
const FIRST_SUPPORT: f32 = 0.9;
/// and afterwards.
const LATER_SUPPORT: f32 = 0.27;
/// Something larger than any stray, with this share of the known objects' median mass,
const PEER_MASS: f32 = 0.3;
/// needs only this support: two or three frames. That is how a jump or a cut is recovered.
const PEER_SUPPORT: f32 = 0.8;

/// Takes their groups from the tracks that are not to be reported.
pub fn withhold_doubtful(tracks: &mut [Track], strays: &Strays) {
    let known = tracks.iter().filter(|track| track.is_proven());
    let mut masses: Vec<f32> = known.map(|track| track.usual_mass).collect();
    masses.sort_by(f32::total_cmp);
    let least_peer = masses.get(masses.len() / 2).map_or(f32::MAX, |mass| PEER_MASS * mass);
    for track in tracks {
        let Some(group) = &track.group else { continue };
        let doubt = (strays.rate(SIMILAR_BULK * group.bulk) / DOUBTFUL_RATE).ln_1p();
        let mut needed = doubt * if track.id.is_some() { LATER_SUPPORT } else { FIRST_SUPPORT };
        if group.mass as f32 >= least_peer && strays.trusts(group.bulk) {
            needed = needed.min(PEER_SUPPORT);
        }
        if doubt >= NEGLIGIBLE_DOUBT && track.support < needed {
            track.settle(group.shape, group.mass, None);
            (track.group, track.memory) = (None, None);
        }
    }
}
