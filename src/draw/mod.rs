//! Pictures of results: outlines, labels and level sets.
