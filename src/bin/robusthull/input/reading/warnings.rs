//! Warns of masks that are probably not read as they were meant, and names the flag that helps.

use gstrobusthull::internal::mask::Levels;
use gstrobusthull::{Objects, Settings};

use crate::notes::Notes;

/// Data sets mark with this value what nobody labelled.
const VOID: usize = 255;
/// Beside values up to this, it stands too far apart to be one more label.
const HIGHEST_USUAL_LABEL: usize = 200;

/// For a threshold that was chosen from the mask.
pub fn about_threshold(levels: &Levels, threshold: usize, lossy: bool, notes: &Notes) {
    if levels.is_photograph(lossy) {
        notes.warn(
            "this looks like a picture, not a mask: give its masks with --masks, \
             or use --subtract-background, or choose a --threshold",
        );
    } else if let Some(value) = levels.left_out(threshold, lossy) {
        let void =
            if has_void(levels) { "; if 255 marks void, use --ignore-values 255" } else { "" };
        notes.warn(format_args!(
            "the value {value} is read as background: \
             if it is an object, use --threshold 0 or --objects labels{void}"
        ));
    }
}

pub fn about_values(
    levels: &Levels,
    threshold: usize,
    lossy: bool,
    settings: &Settings,
    notes: &Notes,
) {
    let is_chosen = !settings.values.is_empty() || !settings.ignore_values.is_empty();
    if settings.objects.tells_values_apart() && !is_chosen && has_void(levels) {
        notes.warn("the value 255 is read as an object: if it marks void, use --ignore-values 255");
    }
    if let Some(value) = levels.raised_background().filter(|&value| value > threshold && !is_chosen)
        && settings.objects.tells_values_apart()
    {
        notes.warn(format_args!("most pixels have the value {value}, which is read as an object: if it is the background, use --ignore-values {value}"));
    }
    let is_unasked = settings.objects == Objects::Many
        && settings.threshold.is_none()
        && settings.values.is_empty();
    if is_unasked && !lossy && levels.is_crisp(lossy) && levels.has_contact_above(threshold) {
        notes.warn(
            "areas of different values touch, and are read as one shape: \
             to keep them apart, use --objects labels, instances or classes",
        );
    }
    if settings.float_threshold.is_some_and(|given| given < 1.0)
        && levels.peak() > 1
        && !levels.is_crisp(lossy)
    {
        notes.warn(format_args!(
            "--threshold is in the mask's own units, which here reach {}",
            levels.peak()
        ));
    }
}

fn has_void(levels: &Levels) -> bool {
    matches!(levels.used()[..], [.., 1..=HIGHEST_USUAL_LABEL, VOID])
}
