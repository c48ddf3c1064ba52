//! The record of how an output was made, by which a rerun knows what is finished.
//!
//! Stamps are stored, and every later release must read them: only add optional fields.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::UNIX_EPOCH;

use gstrobusthull::Settings;
use gstrobusthull::internal::stream::settings;
use serde::{Deserialize, Serialize};

use super::paths::state_path;
use crate::annotate::Args;
use crate::annotate::args::ImageFormat;
use crate::annotate::sources::Sources;

const VERSION: u32 = 1;
pub const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
pub struct Stamp {
    /// It comes first, so that it shows even in a stamp that was cut short.
    #[serde(default)]
    has_ledger: bool,
    version: u32,
    /// The first release did not name itself.
    #[serde(default)]
    release: Option<String>,
    pub format: String,
    /// `None` if some of the input was lost, so that a rerun tries again and says so again.
    pub recipe: Option<Recipe>,
    output: Fingerprint,
    /// Whether the output may also have files from elsewhere. With a ledger, that says which.
    pub shares_folder: bool,
}

impl Stamp {
    pub fn new(format: &str, recipe: Option<&Recipe>, output: &Path) -> Self {
        let (format, recipe) = (format.into(), recipe.cloned());
        Self {
            has_ledger: true,
            version: VERSION,
            release: Some(RELEASE.into()),
            format,
            recipe,
            output: Fingerprint::of(&[output]),
            shares_folder: true,
        }
    }

    /// Another release would have made other hulls, or written them in another way.
    pub fn is_of_this_release(&self) -> bool {
        self.release.as_deref() == Some(RELEASE)
    }

    /// A hash of the output's stamp if a release without ledgers has written it.
    pub fn without_ledger(output: &Path) -> Option<u64> {
        let bytes =
            fs::read(state_path(output, "stamps")).ok().filter(|bytes| !bytes.is_empty())?;
        (!bytes.starts_with(b"{\"has_ledger\"")).then(|| stable_hash(&bytes))
    }

    /// The output's stamp, if that is whole.
    pub fn of(output: &Path) -> Option<Self> {
        let bytes = fs::read(state_path(output, "stamps")).ok()?;
        serde_json::from_slice(&bytes).ok().filter(|stamp: &Self| stamp.version == VERSION)
    }

    /// Whether `output` has not changed since.
    pub fn vouches_for(&self, output: &Path) -> bool {
        self.output == Fingerprint::of(&[output])
    }
}

/// All that decides an output's content.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    inputs: Vec<Input>,
    /// Only those that are not at their default, so that a release can add more.
    options: BTreeMap<String, String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Input {
    /// Of the first file.
    path: String,
    #[serde(flatten)]
    fingerprint: Fingerprint,
}

impl Recipe {
    pub fn new(sources: &Sources, image_format: ImageFormat, args: &Args) -> Self {
        let inputs = sources.all().map(|source| Input {
            path: super::resolve(&source.files()[0]).display().to_string(),
            fingerprint: Fingerprint::of(source.files()),
        });
        let (given, defaults) = (&args.settings.0, Settings::default());
        let changed = settings::all().iter().filter(|s| s.get(given) != s.get(&defaults));
        let mut options: BTreeMap<_, _> =
            changed.map(|s| (s.name(), s.format(&s.get(given)))).collect();
        options.remove("threads");
        let own = [
            ("frame-rate", args.settings.given_frame_rate().map(|rate| rate.to_string())),
            ("stills", args.stills.then(|| "true".into())),
            ("size", args.size.map(|[width, height]| format!("{width}x{height}"))),
            ("look-ahead", (args.look_ahead > 0).then(|| args.look_ahead.to_string())),
            ("class-names", Some(args.class_names.to_string()).filter(|names| !names.is_empty())),
            ("stored-orientation", args.stored_orientation.then(|| "true".into())),
            ("axes", args.axes.as_ref().map(|axes| format!("{axes:?}"))),
            ("colours", (!args.colours.is_empty()).then(|| format!("{:?}", args.colours))),
            ("mask-fit", args.mask_fit.map(|fit| format!("{fit:?}"))),
            (
                "image-format",
                (image_format != ImageFormat::Png).then(|| image_format.extension().into()),
            ),
            ("every", (args.every.get() > 1).then(|| args.every.to_string())),
            ("cvat-tolerance", args.cvat_tolerance.map(|pixels| pixels.to_string())),
            ("line-width", args.drawing.line_width.map(|pixels| pixels.to_string())),
            ("fill-opacity", args.drawing.fill_opacity.map(|opacity| opacity.to_string())),
            ("show-ids", args.drawing.show_ids.map(|shows| shows.to_string())),
            ("show-zones", args.drawing.show_zones.map(|shows| shows.to_string())),
            ("trail-length", args.drawing.trail_length.map(|frames| frames.to_string())),
            ("label", Some(args.label.clone())),
        ];
        options.extend(own.into_iter().filter_map(|(name, value)| Some((name.into(), value?))));
        Self { inputs: inputs.collect(), options }
    }

    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        self.inputs.iter().map(|input| &*input.path)
    }

    /// The split and the prefix of one of the [`inputs`](Self::inputs), if it is a part of a data set.
    pub fn part_in(input: &str) -> Option<(&str, &str)> {
        let (split, path) = input.split_once(": ").filter(|_| !input.starts_with('/'))?;
        Some((split, path.rsplit('/').next()?))
    }

    pub fn option(&self, name: &str) -> Option<&str> {
        self.options.get(name).map(String::as_str)
    }

    /// Stands for all of it, in this release.
    pub fn hash(&self) -> u64 {
        stable_hash(&serde_json::to_vec(&(RELEASE, self)).unwrap_or_default())
    }

    /// Stands for the pictures alone, as the input's files are now, wherever they lie. A pipe has none.
    pub fn source(&self) -> Option<u64> {
        let Fingerprint { files, digest } = self.inputs.first()?.fingerprint;
        (files > 0).then_some(digest)
    }
}

/// Changes when any file's name, size or time of modification does.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Fingerprint {
    files: u64,
    digest: u64,
}

impl Fingerprint {
    fn of(paths: &[impl AsRef<Path>]) -> Self {
        let mut sum = Self::default();
        for path in paths {
            for_each_file(path.as_ref(), &mut |file| {
                sum.files += 1;
                sum.digest = sum.digest.wrapping_add(digest(file));
            });
        }
        sum
    }
}

/// Calls `visit` on `path` if it is a file, or else on all that is below it. Links are not followed.
pub fn for_each_file(path: &Path, visit: &mut dyn FnMut(&Path)) {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => {
            let entries = fs::read_dir(path).into_iter().flatten().flatten();
            entries.for_each(|entry| for_each_file(&entry.path(), visit));
        }
        Ok(_) => visit(path),
        Err(_) => {}
    }
}

fn digest(file: &Path) -> u64 {
    let metadata = file.metadata().ok();
    let size = metadata.as_ref().map_or(0, fs::Metadata::len);
    let time =
        metadata.and_then(|metadata| metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok());
    let name = file.file_name().unwrap_or_default().as_encoded_bytes();
    let bytes = [name, &size.to_le_bytes(), &time.unwrap_or_default().as_nanos().to_le_bytes()];
    stable_hash(&bytes.concat())
}

/// FNV-1a, because the standard library's hash may differ from one release to the next.
pub fn stable_hash(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}
