//! Finds the threshold that parts objects from background, from the values that a mask uses. The
//! element, the command and Python all go by this.

/// Background subtractors mark shadows with this grey.
const SHADOW: usize = 127;
/// Anything this bright is white, after lossy coding.
pub(super) const WHITE: usize = 224;
/// Values up to this are labels, or else noise on black.
const FAINT: usize = 11;
/// How far lossy coding spreads most of a flat area's values.
const SPREAD: usize = 4;
/// One pixel in so many is checked for flatness. A prime, so that the samples form no columns.
const SAMPLING: usize = 7;

/// With more values than this, a mask is a label map or has soft edges.
const FEW: usize = 8;
/// A stretch this long is part of an area, not of an edge.
const LONG_RUN: usize = 8;

/// The values of one or more frames.
#[derive(Clone, Debug, Default)]
pub struct Levels {
    counts: Vec<u64>,
    /// Of the pixels that are like those around them, as the ringing along an edge is not.
    flat_counts: Vec<u64>,
    /// Stretches of one value; those of one pixel; and the short ones that are one level from the stretch before.
    runs: u64,
    specks: u64,
    steps: u64,
    /// The stretches that begin beside another that is not 0 either.
    joints: u64,
    /// The highest value whose area touches that of a higher one.
    contact: usize,
}

impl Levels {
    /// Of a frame with rows of `width` values of 8 or 16 bits.
    pub fn of<T: Copy + PartialEq + Into<usize>>(values: &[T], width: u32) -> Self {
        let counts = vec![0; 1 << (8 * size_of::<T>())];
        let mut levels = Self { flat_counts: counts.clone(), counts, ..Self::default() };
        levels.count(values, width as usize);
        levels
    }

    fn count<T: Copy + PartialEq + Into<usize>>(&mut self, values: &[T], width: usize) {
        let (mut previous, mut was_long) = (0, false);
        for run in values.chunk_by(T::eq) {
            let value = run[0].into();
            self.counts[value] += run.len() as u64;
            self.runs += 1;
            self.specks += u64::from(run.len() == 1);
            self.joints += u64::from(value > 0 && previous > 0);
            let is_long = run.len() >= LONG_RUN;
            self.steps += u64::from(value.abs_diff(previous) == 1 && !(is_long && was_long));
            if is_long && was_long {
                self.contact = self.contact.max(value.min(previous));
            }
            (previous, was_long) = (value, is_long);
        }
        let slack = SPREAD * self.scale();
        for index in (2 * width..values.len().saturating_sub(2 * width)).step_by(SAMPLING) {
            let value = values[index].into();
            let around = [index - 2, index + 2, index - 2 * width, index + 2 * width];
            let is_flat = around.iter().all(|&other| values[other].into().abs_diff(value) <= slack);
            self.flat_counts[value] += u64::from(is_flat) * SAMPLING as u64;
        }
    }

    pub fn add(&mut self, other: &Self) {
        for (counts, others) in
            [(&mut self.counts, &other.counts), (&mut self.flat_counts, &other.flat_counts)]
        {
            counts.resize(others.len().max(counts.len()), 0);
            counts.iter_mut().zip(others).for_each(|(count, more)| *count += more);
        }
        self.runs += other.runs;
        self.specks += other.specks;
        self.steps += other.steps;
        self.joints += other.joints;
        self.contact = self.contact.max(other.contact);
    }

    /// Whether areas of two values above `threshold` lie side by side.
    pub fn has_contact_above(&self, threshold: usize) -> bool {
        self.contact > threshold
    }

    /// The values that occur, from the lowest.
    pub fn used(&self) -> Vec<usize> {
        (0..self.counts.len()).filter(|&value| self.counts[value] > 0).collect()
    }

    pub fn peak(&self) -> usize {
        self.counts.iter().rposition(|&count| count > 0).unwrap_or(0)
    }

    /// What a value is divided by to lie within a byte. Wide files often hold narrow values.
    fn scale(&self) -> usize {
        if self.peak() > 255 { 257 } else { 1 }
    }

    fn half(&self) -> usize {
        255 * self.scale() / 2
    }

    pub fn has_white(&self) -> bool {
        self.peak() >= WHITE * self.scale()
    }

    /// Whether a grey frame shows nothing but black and shadow.
    pub fn is_shadow_only(&self, lossy: bool) -> bool {
        if !lossy {
            return self.used().iter().all(|&value| value == 0 || value == SHADOW * self.scale());
        }
        let has_objects = || self.plateaus().iter().skip(1).any(|&level| !is_shadow(level));
        !self.has_white() && self.mid_grey().is_some_and(is_shadow) && !has_objects()
    }

    /// Whether each value was meant, as in a label map, and is not a blur between two others.
    pub fn is_crisp(&self, lossy: bool) -> bool {
        let used = self.used();
        let spaced = used.windows(2).all(|pair| pair[1] - pair[0] > SPREAD);
        let few = used.len() <= FEW && (!lossy || spaced || self.peak() <= FAINT);
        few || !lossy && self.specks * 4 < self.runs && self.steps * 2 < self.runs
    }

    /// Whether many values each stand by themselves on black. The values of soft edges touch.
    fn is_label_map(&self, lossy: bool) -> bool {
        !lossy && self.joints * 4 < self.runs && self.is_crisp(lossy) && self.used().len() > FEW
    }

    /// The value of most pixels, if no pixel is 0.
    pub fn raised_background(&self) -> Option<usize> {
        let all: u64 = self.counts.iter().sum();
        self.counts.iter().position(|&count| 2 * count > all).filter(|_| self.counts[0] == 0)
    }

    /// Whether most pixels are neither black, nor white, nor of one of the first flat colours.
    pub fn is_photograph(&self, lossy: bool) -> bool {
        let bytes = self.by_byte(&self.counts);
        let flat: Vec<_> = self.plateaus().into_iter().take(3).chain([0, 255]).collect();
        let is_flat = |value: &usize| flat.iter().any(|level| level.abs_diff(*value) <= 2 * SPREAD);
        let flat_pixels: u64 = (0..256).filter(is_flat).map(|value| bytes[value]).sum();
        !self.is_crisp(lossy) && flat_pixels * 2 < bytes.iter().sum::<u64>()
    }

    /// Values above this are objects.
    pub fn threshold(&self, lossy: bool, coloured: bool) -> usize {
        let half = self.half();
        if self.is_label_map(lossy) {
            return 0;
        }
        // Grey with white in it keeps the usual meaning: shadows and doubts are not objects.
        if !coloured && (self.has_white() || self.is_shadow_only(lossy)) {
            // Lossy coding scatters shadows to both sides of the half.
            let has_shadows = lossy && self.mid_grey().is_some();
            return if has_shadows { SHADOW.midpoint(255) * self.scale() } else { half };
        }
        if self.is_crisp(lossy) {
            return match self.used()[..] {
                [only] if only <= FAINT && !lossy => 0,
                [background, next, ..] if background <= half && lossy => background.midpoint(next),
                [background, _, ..] if background <= half => background,
                _ => half,
            };
        }
        match self.plateaus()[..] {
            [background, next, ..] if background <= SHADOW => {
                background.midpoint(next) * self.scale()
            }
            _ => half,
        }
    }

    /// The commonest value near the middle of the range, if values crowd there.
    fn mid_grey(&self) -> Option<usize> {
        let bytes = self.by_byte(&self.counts);
        let mass = |reach: usize| bytes[SHADOW - reach..=SHADOW + reach].iter().sum::<u64>();
        let is_crowded =
            mass(16) * 4 > mass(48) * 3 && mass(16) * 200 > bytes[SHADOW..].iter().sum::<u64>();
        (SHADOW - 16..=SHADOW + 16).max_by_key(|&value| bytes[value]).filter(|_| is_crowded)
    }

    /// The lowest value that looks like an object, yet is not above `threshold`.
    pub fn left_out(&self, threshold: usize, lossy: bool) -> Option<usize> {
        let mut above_background = self.used().into_iter().skip(1);
        let suspect = |&value: &usize| value <= threshold && !is_shadow(value / self.scale());
        above_background.find(suspect).filter(|_| !lossy && self.is_crisp(lossy))
    }

    fn by_byte(&self, counts: &[u64]) -> [u64; 256] {
        let (mut bytes, scale) = ([0; 256], self.scale());
        for (value, count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            bytes[value / scale] += count;
        }
        bytes
    }

    /// The values, within a byte, that flat areas have: far more pixels than have the values around.
    pub fn plateaus(&self) -> Vec<usize> {
        let [all, flat] = [&self.counts, &self.flat_counts].map(|counts| self.by_byte(counts));
        let mut found: Vec<usize> = Vec::new();
        for value in 0..256_usize {
            let within = |reach| value.saturating_sub(reach)..=(value + reach).min(255);
            let mass = |counts: &[u64], reach| counts[within(reach)].iter().sum::<u64>();
            let is_top = all[within(3 * SPREAD)].iter().all(|&count| count <= all[value]);
            let near = mass(&all, SPREAD);
            let stands_out = near * 10 >= mass(&all, 3 * SPREAD) * 6;
            let objects = &all[found.first().map_or(0, |background| background + FAINT).min(255)..];
            let matters = near >= 16 && near * 50 >= objects.iter().sum::<u64>();
            let is_flat = mass(&flat, SPREAD) * 5 >= near;
            let is_new = found.last().is_none_or(|last| value > last + FAINT);
            if is_top && stands_out && matters && is_flat && is_new {
                found.push(value);
            }
        }
        found
    }
}

/// Video's narrower range moves a shadow by a level or two; 128 is a common grey of its own.
fn is_shadow(value: usize) -> bool {
    (SHADOW - 3..=SHADOW).contains(&value)
}
