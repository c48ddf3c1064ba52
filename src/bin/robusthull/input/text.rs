//! Text files, in the encodings that editors and shells save them in.

/// Bytes that are no UTF-8 are read as Latin-1. Numbers are the same in every code page.
pub fn decode(bytes: &[u8]) -> String {
    let text = match utf16_unit(bytes) {
        Some(unit) => String::from_utf16_lossy(
            &bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>(),
        ),
        None => bytes.utf8_chunks().fold(String::new(), |mut text, chunk| {
            text.push_str(chunk.valid());
            let letter =
                |&byte: &u8| if byte < 0xa0 { char::REPLACEMENT_CHARACTER } else { byte.into() };
            text.extend(chunk.invalid().iter().map(letter));
            text
        }),
    };
    text.replace(['\u{feff}', '\u{200b}', '\u{1a}'], "").replace("\r\n", "\n").replace('\r', "\n")
}

pub fn is_in_a_code_page(bytes: &[u8]) -> bool {
    utf16_unit(bytes).is_none() && str::from_utf8(bytes).is_err()
}

/// What reads two bytes, if the text is UTF-16.
fn utf16_unit(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}
