//! Decides what is read and written.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use gstrobusthull::Objects;

use super::clashes::refuse_clashes;
use super::discover::{Found, discover};
use crate::annotate::Args;
use crate::annotate::args::ImageFormat;
use crate::annotate::clip::Clip;
use crate::annotate::output::ledger::{Ledger, SPLITS};
use crate::annotate::output::{Format, Target, has_stamp, resolve};
use crate::annotate::set::Records;
use crate::annotate::sources::Sources;
use crate::input::Source;
use crate::notes::Notes;

const NAME: &str = "{name}";
const SPLIT: &str = "{split}";

type Outputs = [(Format, PathBuf)];

pub struct Plan {
    pub clips: Vec<Clip>,
    /// The outputs of the data set that all of them go into.
    pub set: Vec<Target>,
}

pub fn plan(args: &Args) -> Result<Plan> {
    let outputs = args.outputs.wanted()?;
    let is_own_output =
        |path: &Path| outputs.iter().any(|(_, pattern)| fits(pattern, path)) && has_stamp(path);
    let notes = if args.only.is_empty() && args.worker.is_none() {
        Notes::to_stderr()
    } else {
        Notes::silent()
    };
    // Where the outputs suit only one clip, numbered folders cannot be meant as several.
    let are_labels = args.masks.is_none() && args.settings.0.objects == Objects::Labels;
    let is_for_one = outputs
        .iter()
        .any(|(format, path)| !has(path, NAME) && (are_labels || !format.is_data_set()));
    let found = discover(&args.inputs, args.object_folders || is_for_one, &is_own_output, &notes);
    let (own, shared): (Vec<_>, Vec<_>) =
        outputs.iter().cloned().partition(|(_, path)| has(path, NAME));
    let (plain, set) = targets(&shared, "".as_ref(), args)?;
    let records = Records::peek(&set);
    check_shared(&shared, &plain, &found, records.is_blank(), args)?;
    let named = |wanted| {
        outputs.iter().find(|(format, _)| *format == wanted).map(|(_, path)| has(path, NAME))
    };
    if named(Format::Coco)
        .zip(named(Format::FramePngs))
        .is_some_and(|(coco, frames)| coco != frames)
    {
        notes.warn(format_args!("--coco may not name the files that --frames writes, unless both paths have {NAME} or neither has"));
    }

    let (has_company, are_classes) = (found.len() > 1, args.settings.0.objects == Objects::Classes);
    // A set that has lost its table may have numbered them otherwise.
    let lacks_colours = !records.is_blank() && !set.iter().any(|target| target.colours().exists());
    let clip = |found: Found| {
        let takes_jpegs =
            !set.is_empty() && records.takes_jpegs(&found.path, &found.name, has_company);
        let usual = if takes_jpegs { ImageFormat::Jpeg } else { ImageFormat::Png };
        let (targets, own_set) = targets(&own, &found.name, args)?;
        Ok(Clip {
            targets: [plain.clone(), targets].concat(),
            own_set,
            share: (!set.is_empty()).then(|| records.share_of(&found.path)),
            name: found.name.display().to_string(),
            path: found.path.clone(),
            sources: sources(found, args),
            image_format: args.image_format.unwrap_or(usual),
            colours: set.first().filter(|_| are_classes).map(Target::colours),
            has_company: has_company || lacks_colours,
        })
    };
    let mut clips = found.into_iter().map(clip).collect::<Result<Vec<_>>>()?;
    refuse_clashes(&clips, &set)?;
    if let Some(name) = args.only.iter().find(|name| clips.iter().all(|clip| clip.name != **name)) {
        bail!("no input is named {name:?}: --list shows the names");
    }
    clips.retain(|clip| args.only.is_empty() || args.only.contains(&clip.name));
    Ok(Plan { clips, set })
}

/// Checks the `shared` outputs, which have no input's name in them. The `plain` ones are no data set.
fn check_shared(
    shared: &Outputs,
    plain: &[Target],
    found: &[Found],
    is_new_set: bool,
    args: &Args,
) -> Result<()> {
    if let Some(Target { format, .. }) = plain.first().filter(|_| found.len() > 1) {
        bail!(
            "there are {} inputs ({}, {}{}), so --{} needs a path with {NAME} in it, such as \
             'out/{NAME}{}'; to read images as one clip, give their folder",
            found.len(),
            found[0].path.display(),
            found[1].path.display(),
            if found.len() > 2 { ", …" } else { "" },
            format.flag(),
            format.usual_extension(),
        );
    }
    ensure!(
        shared.is_empty() || args.only.is_empty() || found.len() == 1,
        "--only cannot make a data set of all inputs: put {NAME} in each output's path"
    );
    ensure!(
        args.val_share.is_none()
            || shared.len() > plain.len() && (found.len() > 1 || args.stills || !is_new_set),
        "--val-share needs two inputs or more, or --stills, and --yolo or --coco without {NAME}"
    );
    for (_, path) in shared.iter().filter(|(format, _)| *format == Format::Coco) {
        ensure!(
            has(path, SPLIT) == args.val_share.is_some(),
            "--val-share and {SPLIT} in the path of --coco go together, as in 'set/{SPLIT}.json'"
        );
    }
    Ok(())
}

/// Where `outputs` go for the input with this `name`: those that are no data set, and those that are.
fn targets(outputs: &Outputs, name: &OsStr, args: &Args) -> Result<(Vec<Target>, Vec<Target>)> {
    let has_frames = outputs.iter().any(|(format, _)| *format == Format::FramePngs);
    let (mut plain, mut set) = (Vec::new(), Vec::new());
    for (format, pattern) in outputs {
        let path = fill(pattern, NAME, name);
        let whole = Target::new(*format, path.clone())?;
        let was_in_a_set = || !Ledger::peek(&whole).samples.is_empty();
        if whole.is_stream
            || !(format.is_data_set() || format.is_masks() && (has_frames || was_in_a_set()))
        {
            plain.push(whole);
        } else if has(pattern, SPLIT) && args.val_share.is_some() {
            for split in SPLITS {
                set.push(Target {
                    split: Some(split),
                    ..Target::new(*format, fill(&path, SPLIT, split.as_ref()))?
                });
            }
        } else {
            set.push(whole);
        }
    }
    // The first has the hidden files, and the others may lie within it.
    set.sort_by_key(|target| target.format != Format::Yolo);
    Ok((plain, set))
}

fn sources(Found { path, name, source }: Found, args: &Args) -> Result<Sources> {
    let ready = |source| match source {
        Source::Points(path, _) => Source::Points(path, args.size),
        other => other.indexed(args.stills),
    };
    let mask_path = args.masks.as_ref().map(|pattern| fill(pattern, NAME, &name));
    let are_folders = path.is_dir() && mask_path.as_ref().is_some_and(|masks| masks.is_dir());
    let masks = mask_path
        .map(|path| Source::at(&path).with_context(|| format!("its masks, {}", path.display())));
    Sources::new(ready(source?), masks.transpose()?.map(ready), are_folders)
}

/// What lies before, between and after each `placeholder`.
fn pieces<'a>(pattern: &'a Path, placeholder: &str) -> Vec<&'a [u8]> {
    let (mut rest, mut pieces) = (pattern.as_os_str().as_encoded_bytes(), Vec::new());
    while let Some(start) =
        rest.windows(placeholder.len()).position(|bytes| bytes == placeholder.as_bytes())
    {
        pieces.push(&rest[..start]);
        rest = &rest[start + placeholder.len()..];
    }
    pieces.push(rest);
    pieces
}

fn has(pattern: &Path, placeholder: &str) -> bool {
    pieces(pattern, placeholder).len() > 1
}

fn fill(pattern: &Path, placeholder: &str, text: &OsStr) -> PathBuf {
    OsString::from_vec(pieces(pattern, placeholder).join(text.as_encoded_bytes())).into()
}

/// Whether some name or split could turn `pattern` into `path`.
fn fits(pattern: &Path, path: &Path) -> bool {
    let (pattern, path) = (resolve(&fill(pattern, SPLIT, NAME.as_ref())), resolve(path));
    let (pieces, path) = (pieces(&pattern, NAME), path.as_os_str().as_encoded_bytes());
    path.starts_with(pieces[0]) && path.ends_with(pieces[pieces.len() - 1])
}
