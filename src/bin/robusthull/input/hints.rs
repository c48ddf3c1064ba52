//! What the flags say about how a source is to be read.

use gstrobusthull::internal::mask::Axis;

#[derive(Clone, Copy, Default)]
pub struct Hints<'a> {
    pub content: Content,
    /// From `--axes`. Empty, they are told by the shape.
    pub axes: &'a [Axis],
    /// Whether the file is one frame of a folder, and so cannot be a clip.
    pub is_one_frame: bool,
    /// Whether the masks come from elsewhere.
    pub is_picture: bool,
}

/// What a source is read for.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Content {
    #[default]
    Masks,
    /// Masks in which each value is one object.
    Instances,
    /// Masks, of which a file that has both classes and instances gives the classes.
    Classes,
    /// Pictures to subtract a background from, whose faintest colours and lowest bits matter.
    Pictures,
}

/// Reads one letter for each axis, as in `tyx`.
pub fn parse_axes(text: &str) -> Result<Box<[Axis]>, &'static str> {
    let letters = [
        ('t', Axis::Frames),
        ('n', Axis::Objects),
        ('y', Axis::Rows),
        ('x', Axis::Columns),
        ('c', Axis::Colours),
    ];
    let text = text.to_ascii_lowercase();
    let axis = |letter| {
        letters
            .iter()
            .find(|own| own.0 == letter && text.matches(letter).count() == 1)
            .map(|own| own.1)
    };
    let axes = text
        .chars()
        .map(axis)
        .collect::<Option<_>>()
        .filter(|_| text.contains('y') && text.contains('x'));
    axes.ok_or("it must have y and x, and may have t for frames, n for objects and c for colours, each once")
}
