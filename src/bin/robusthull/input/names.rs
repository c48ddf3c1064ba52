//! What the names of files say.

use std::cmp::Ordering;
use std::path::Path;

pub const STDIN: &str = "-";

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|e| found.eq_ignore_ascii_case(e)))
}

/// Compares runs of digits as numbers, so that 2 comes before 10.
pub fn natural_order(a: &Path, b: &Path) -> Ordering {
    fn pieces(path: &Path) -> impl Iterator<Item = (u8, usize, &[u8])> {
        let stem = path.file_stem().unwrap_or_default().as_encoded_bytes();
        stem.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|piece| {
            if piece[0].is_ascii_digit() {
                let digits = &piece[piece.iter().take_while(|&&digit| digit == b'0').count()..];
                (b'0', digits.len(), digits)
            } else {
                (piece[0].to_ascii_lowercase(), 0, &[][..])
            }
        })
    }
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}
