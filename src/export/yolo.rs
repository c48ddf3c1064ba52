//! YOLO segmentation: a text file per image, and `data.yaml`.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::{Export, FrameName};
use crate::record::FrameHulls;

pub struct Yolo {
    labels: PathBuf,
}

impl Yolo {
    /// The folder, within the data set's, that the caller fills with pictures.
    pub const IMAGES: &str = "images";

    pub fn new(folder: &Path, label: &str) -> io::Result<Self> {
        let (images, labels) = (Self::IMAGES, folder.join("labels"));
        fs::create_dir_all(folder.join(images))?;
        fs::create_dir_all(&labels)?;
        let yaml = format!("train: {images}\nval: {images}\nnc: 1\nnames: [{}]\n", quoted(label));
        fs::write(folder.join("data.yaml"), yaml)?;
        Ok(Self { labels })
    }
}

impl Export for Yolo {
    fn add(&mut self, hulls: &FrameHulls, name: &FrameName) -> io::Result<()> {
        let mut text = String::new();
        for object in &hulls.objects {
            text.push('0');
            for &[x, y] in object.polygon.vertices() {
                let x = f64::from(x) / f64::from(hulls.width);
                let y = f64::from(y) / f64::from(hulls.height);
                write!(text, " {x:.6} {y:.6}").map_err(io::Error::other)?;
            }
            text.push('\n');
        }
        fs::write(name.in_folder(&self.labels, "txt"), text)
    }
}

/// A YAML string in plain ASCII, which reads the same in any locale and is never a number or a tag.
fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '"' | '\\' => format!("\\{letter}"),
        ' '..='~' => letter.to_string(),
        ..='\u{ffff}' => format!("\\u{:04x}", u32::from(letter)),
        _ => format!("\\U{:08x}", u32::from(letter)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
