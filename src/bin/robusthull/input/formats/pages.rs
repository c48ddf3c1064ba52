//! The frames of one file.

use std::iter::Peekable;

use anyhow::Result;

use crate::input::{Raster, Reader};
use crate::notes::Notes;

pub type Pages = Box<dyn Iterator<Item = Result<Raster>>>;

pub fn one_page(raster: Raster) -> Pages {
    Box::new(std::iter::once(Ok(raster)))
}

impl Reader for Peekable<Pages> {
    fn next(&mut self, _: &Notes) -> Result<Option<Raster>> {
        Iterator::next(self).transpose()
    }

    fn is_at_end(&mut self) -> bool {
        self.peek().is_none()
    }
}
