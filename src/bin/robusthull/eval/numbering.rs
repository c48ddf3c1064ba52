//! Which frames a folder of true masks is for.

use std::path::Path;

/// The frame of each of `files`, or `None` if they are the frames from 0 in their order.
///
/// They are, if they count up from 0 or 1, or have no numbers, or are as many as the clip's `frames`.
/// Otherwise only some frames were labelled, and each file's number says which.
pub fn frames_of(
    files: &[&Path],
    frames: u64,
    first_number: Option<u64>,
) -> Option<Vec<Option<u64>>> {
    let numbers = files.iter().map(|file| number_of(file)).collect::<Option<Vec<_>>>()?;
    let counts_up = numbers.windows(2).all(|pair| pair[1] == pair[0] + 1) && *numbers.first()? <= 1;
    let is_series = numbers.is_sorted_by(|a, b| a < b);
    let is_partial = is_series && !counts_up && numbers.len() as u64 != frames;
    let first = first_number.or(is_partial.then_some(0))?;
    Some(numbers.iter().map(|number| number.checked_sub(first)).collect())
}

/// The last number in a file's name.
fn number_of(file: &Path) -> Option<u64> {
    let mut numbers = file.file_stem()?.to_str()?.split(|letter: char| !letter.is_ascii_digit());
    numbers.rfind(|digits| !digits.is_empty())?.parse::<u32>().ok().map(u64::from)
}
