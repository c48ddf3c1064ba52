//! Notices pictures that only repeat the last, as where a video's rate was raised.
//!
//! The network would see objects that have frozen, and take them for a changed background.

use super::picture::Picture;

/// A repeat changes this many times less than the pictures before it did. Lossy coding leaves a little.
const QUIETER: u64 = 16;

#[derive(Default)]
pub struct Repeats {
    /// The luma of the last picture that was none.
    last: Vec<u8>,
    /// The squared change of the last two such. A single one may be large, as at a keyframe.
    changes: [u64; 2],
}

impl Repeats {
    /// Takes in the next picture, and returns whether it is a repeat.
    #[inline(always)]
    pub fn note(&mut self, picture: &Picture) -> bool {
        let rows = || (0..picture.height).map(|y| &picture.luma(y)[..picture.width]);
        let mut change = 0;
        for (row, last) in rows().zip(self.last.chunks_exact(picture.width)) {
            let squares = row.iter().zip(last).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2));
            change += u64::from(squares.sum::<u32>());
        }
        if QUIETER * change < self.changes[0].min(self.changes[1]) {
            // A scene that has really come to rest is soon judged again.
            self.changes = self.changes.map(|earlier| earlier / 2);
            return true;
        }
        self.changes = [self.changes[1], change];
        self.last.clear();
        rows().for_each(|row| self.last.extend_from_slice(row));
        false
    }
}
