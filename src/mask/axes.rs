//! Which axis of an array is which. The command and Python both go by this.

/// A last axis this short, after longer ones, is not a frame's width.
const MOST_CHANNELS: u64 = 8;
/// Nor is one, most likely, that is this many times shorter than the two before it.
const NARROW: u64 = 4;

/// What an axis counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Frames,
    Objects,
    Rows,
    Columns,
    Colours,
}

/// The meaning of each axis of `shape`, or `None` for one of length 1 that has none. Only bytes can
/// have colours. A lone axis before the rows is `leading`; two are frames and objects.
pub fn axes_of(shape: &[u64], are_bytes: bool, leading: Axis) -> Option<Vec<Option<Axis>>> {
    use Axis::*;
    let mut places: Vec<_> = (0..shape.len()).filter(|&place| shape[place] != 1).collect();
    if places.len() < 2 {
        places = (shape.len().checked_sub(2)?..shape.len()).collect();
    }
    let meanings: &[Axis] = match places.iter().map(|&place| shape[place]).collect::<Vec<_>>()[..] {
        [_, _] => &[Rows, Columns],
        [_, _, 3..=4] if are_bytes => &[Rows, Columns, Colours],
        [_, _, _, 3..=4] if are_bytes => &[leading, Rows, Columns, Colours],
        [.., a, b, last] if last <= MOST_CHANNELS && last < a.min(b) => return None,
        [_, _, _] => &[leading, Rows, Columns],
        [_, _, _, _] => &[Frames, Objects, Rows, Columns],
        _ => return None,
    };
    let meaning = |place| places.iter().position(|&own| own == place).map(|index| meanings[index]);
    Some((0..shape.len()).map(meaning).collect())
}

/// Whether what [`axes_of`] takes for the columns is more likely a list of objects.
pub fn seems_to_end_in_objects(shape: &[u64]) -> bool {
    let long: Vec<_> = shape.iter().filter(|&&length| length != 1).collect();
    matches!(long[..], [.., &a, &b, &last] if last > MOST_CHANNELS && last <= a.min(b) / NARROW)
}
