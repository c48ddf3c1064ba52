//! What a video file's outermost structure says of its length, and what else demuxers get wrong.
//!
//! Demuxers end a file that was cut short as if it were whole, and its stated duration may be the sound's.
//! The sizes in its outermost structure are exact.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;

const EBML_HEADER: [u8; 4] = [0x1a, 0x45, 0xdf, 0xa3];
const MATROSKA_SEGMENT: [u8; 4] = [0x18, 0x53, 0x80, 0x67];
const TRANSPORT_PACKET: u64 = 188;

type Header = [u8; 16];

/// Knows AVI, MP4, QuickTime, Matroska, WebM, FLV, Ogg and MPEG-TS. Other files count as whole.
pub fn is_truncated(file: &File) -> io::Result<bool> {
    let length = file.metadata()?.len();
    let header_at = |offset| {
        let mut header = Header::default();
        file.read_at(&mut header, offset).map(|_| header)
    };
    let first = header_at(0)?;
    let (mut offset, size_of): (u64, fn(&Header) -> Option<u64>) = match first {
        _ if first.starts_with(b"RIFF") => (0, riff_chunk),
        _ if first.starts_with(&EBML_HEADER) => (0, ebml_element),
        _ if first.starts_with(b"FLV") => (13, flv_tag),
        _ if first.starts_with(b"OggS") => return ogg_lacks_its_last_page(file, length),
        [0x47, ..] if header_at(TRANSPORT_PACKET)?[0] == 0x47 => {
            return Ok(!length.is_multiple_of(TRANSPORT_PACKET));
        }
        _ => (0, mp4_box),
    };
    while offset < length
        && let Some(size) = size_of(&header_at(offset)?)
    {
        offset = offset.saturating_add(size);
    }
    Ok(offset > length)
}

/// The place and the first bytes of an MP4 or QuickTime file's index.
fn find_index(file: &File) -> Option<(u64, [u8; 48])> {
    let (mut offset, mut start) = (0_u64, [0; 48]);
    while file.read_exact_at(&mut start, offset).ok().map(|()| &start[4..8])? != b"moov" {
        offset = offset.checked_add(mp4_box(start.first_chunk()?)?)?;
    }
    Some((offset, start))
}

/// Where such a file states its duration, and that in seconds, unless it is 0.
pub fn movie_duration(file: &File) -> Option<(Range<u64>, f64)> {
    let (offset, start) = find_index(file)?;
    // The second version of the header has times of 8 bytes, not 4.
    let width = if start[16] == 1 { 8 } else { 4 };
    let scale = 20 + 2 * width;
    let [per_second, length] = [&start[scale..][..4], &start[scale + 4..][..width]].map(big_endian);
    let place = offset + scale as u64 + 4;
    (&start[12..16] == b"mvhd" && length > 0)
        .then(|| (place..place + width as u64, length as f64 / per_second as f64))
}

fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// A file that was written to a pipe has no size, or the largest.
fn riff_chunk(header: &Header) -> Option<u64> {
    let size = u32::from_le_bytes([header[4], header[5], header[6], header[7]]);
    (header.starts_with(b"RIFF") && size != u32::MAX).then_some(8 + u64::from(size))
}

fn ebml_element(header: &Header) -> Option<u64> {
    let is_known = header.starts_with(&EBML_HEADER) || header.starts_with(&MATROSKA_SEGMENT);
    let bytes = header[4].leading_zeros() as usize + 1;
    let unknown = (1 << (7 * bytes)) - 1;
    let size = big_endian(&header[4..4 + bytes]) & unknown;
    (is_known && bytes <= 8 && size != unknown).then_some(4 + bytes as u64 + size)
}

fn flv_tag(header: &Header) -> Option<u64> {
    matches!(header[0], 8 | 9 | 18).then_some(15 + big_endian(&header[1..4]))
}

fn mp4_box(header: &Header) -> Option<u64> {
    let kinds: [&[u8]; 9] =
        [b"ftyp", b"moov", b"mdat", b"moof", b"free", b"skip", b"wide", b"uuid", b"sidx"];
    let size = Some(big_endian(&header[..4])).filter(|&size| size != 1);
    Some(size.unwrap_or(big_endian(&header[8..])))
        .filter(|&size| size >= 8 && kinds.contains(&&header[4..8]))
}

fn ogg_lacks_its_last_page(file: &File, length: u64) -> io::Result<bool> {
    const LONGEST_PAGE: u64 = 65_307;
    const END_OF_STREAM: u8 = 4;
    let mut tail = vec![0; length.min(LONGEST_PAGE) as usize];
    file.read_exact_at(&mut tail, length.saturating_sub(LONGEST_PAGE))?;
    let last = tail.windows(6).rfind(|bytes| bytes.starts_with(b"OggS\0"));
    Ok(last.is_none_or(|page| page[5] & END_OF_STREAM == 0))
}

/// Whether it is an MP4 or QuickTime file in which no track has an edit list.
pub fn lacks_edit_list(file: &File) -> bool {
    const LARGEST_INDEX: u64 = 256 << 20;
    let Some((offset, start)) = find_index(file) else { return false };
    let mut index = vec![0; big_endian(&start[..4]).min(LARGEST_INDEX) as usize];
    file.read_exact_at(&mut index, offset).is_ok() && !index.windows(4).any(|kind| kind == b"elst")
}

/// The colours of an AVI file's first video stream, as GStreamer keeps them after a frame's indices.
pub fn avi_palette(file: &File) -> Option<Vec<u8>> {
    // They follow the chunk's name and size, and the bitmap's header.
    const OFFSET: usize = 8 + 40;
    let mut head = vec![0; 1 << 16];
    let length = file.read_at(&mut head, 0).ok()?;
    let find = |name: &[u8], from: usize| {
        Some(from + head[from..length].windows(4).position(|own| own == name)?)
    };
    let colours = head.get(find(b"strf", find(b"vids", 0)?)? + OFFSET..)?.first_chunk::<1024>()?;
    Some(
        colours
            .as_chunks()
            .0
            .iter()
            .flat_map(|&bgr| u32::from_le_bytes(bgr).to_ne_bytes())
            .collect(),
    )
}
