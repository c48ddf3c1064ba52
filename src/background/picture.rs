//! A picture at the background model's size.

/// Pixels are worked on this many at a time.
pub const LANES: usize = 32;
pub type Lanes = [u8; LANES];

/// Luma and two colour differences, a byte each. Rows are padded to whole [`Lanes`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    /// For each row: its luma, its blue difference and its red difference.
    bytes: Vec<u8>,
}

impl Picture {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, bytes: vec![0; 3 * width.next_multiple_of(LANES) * height] }
    }

    pub fn stride(&self) -> usize {
        self.width.next_multiple_of(LANES)
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> [&[u8]; 3] {
        let stride = self.stride();
        [0, 1, 2].map(|channel| &self.bytes[(3 * y + channel) * stride..][..stride])
    }

    #[inline(always)]
    pub fn luma(&self, y: usize) -> &[u8] {
        &self.bytes[3 * y * self.stride()..][..self.width]
    }

    pub fn rows_mut(
        &mut self,
    ) -> impl ExactSizeIterator<Item = [&mut [u8]; 3]> + DoubleEndedIterator {
        let stride = self.stride();
        self.bytes.chunks_exact_mut(3 * stride).map(move |row| {
            let (luma, colours) = row.split_at_mut(stride);
            let (blue, red) = colours.split_at_mut(stride);
            [luma, blue, red]
        })
    }
}
