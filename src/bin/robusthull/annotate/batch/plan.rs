//! Decides what is read and written.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use gstrobusthull::Objects;

use super::clashes::refuse_clashes;
use super::discover::{Found, discover};
use crate::annotate::Args;
use crate::annotate::args::ImageFormat;
use crate::annotate::clip::{Clip, Sources};
use crate::annotate::output::{DataSet, Format, SPLIT, Target, has_stamp, resolve, splits};
use crate::input::Source;
use crate::notes::Notes;

const NAME: &str = "{name}";

type Outputs = [(Format, PathBuf)];

pub struct Plan {
    pub clips: Vec<Clip>,
    pub sets: Vec<DataSet>,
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
    let (shared, own): (Vec<_>, Vec<_>) =
        outputs.iter().cloned().partition(|(_, path)| found.len() > 1 && !has(path, NAME));
    check_shared(&shared, &found, args)?;

    let usual = if shared.is_empty() { ImageFormat::Png } else { ImageFormat::Jpeg };
    let mut prefixes = HashSet::new();
    let clip = |found| clip(found, &own, args.image_format.unwrap_or(usual), &mut prefixes, args);
    let mut clips = found.into_iter().map(clip).collect::<Result<Vec<_>>>()?;
    let sets = data_sets(&shared, &mut clips, args.val_share)?;
    refuse_clashes(&clips, &sets)?;
    if let Some(name) = args.only.iter().find(|name| clips.iter().all(|clip| clip.name != **name)) {
        bail!("no input is named {name:?}: --list shows the names");
    }
    clips.retain(|clip| args.only.is_empty() || args.only.contains(&clip.name));
    Ok(Plan { clips, sets })
}

/// Checks the outputs that all of several inputs go into.
fn check_shared(shared: &Outputs, found: &[Found], args: &Args) -> Result<()> {
    if let Some((format, _)) =
        shared.iter().find(|(format, path)| !format.is_data_set() || path == "-")
    {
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
        shared.is_empty() || args.only.is_empty(),
        "--only cannot make a data set of all inputs: put {NAME} in each output's path"
    );
    ensure!(
        args.val_share.is_none() || !shared.is_empty(),
        "--val-share needs two inputs or more, and --yolo or --coco without {NAME}"
    );
    for (_, path) in shared.iter().filter(|(format, _)| *format == Format::Coco) {
        ensure!(
            has(path, SPLIT) == args.val_share.is_some(),
            "--val-share and {SPLIT} in the path of --coco go together, as in 'set/{SPLIT}.json'"
        );
    }
    Ok(())
}

fn clip(
    found: Found,
    outputs: &Outputs,
    image_format: ImageFormat,
    prefixes: &mut HashSet<String>,
    args: &Args,
) -> Result<Clip> {
    let Found { path, name, source } = found;
    let sized = |source| match source {
        Source::Points(path, _) => Source::Points(path, args.size),
        other => other,
    };
    let mask_path = args.masks.as_ref().map(|pattern| fill(pattern, NAME, &name));
    let are_folders = path.is_dir() && mask_path.as_ref().is_some_and(|masks| masks.is_dir());
    let masks = mask_path
        .map(|path| Source::at(&path).with_context(|| format!("its masks, {}", path.display())));
    let sources = source
        .and_then(|input| Sources::new(sized(input), masks.transpose()?.map(sized), are_folders));
    let targets =
        outputs.iter().map(|(format, pattern)| Target::new(*format, fill(pattern, NAME, &name)));
    let (targets, name) = (targets.collect::<Result<_>>()?, name.display().to_string());

    // Some disks and tools ignore case, and most pass over names that begin with a dot.
    let flat = name.replace('/', "_").trim_start_matches('.').to_owned();
    let mut candidates =
        [flat.clone()].into_iter().chain((2..).map(|number| format!("{flat}-{number}")));
    let prefix =
        candidates.find(|prefix| !prefix.is_empty() && prefixes.insert(prefix.to_lowercase()));
    Ok(Clip { path, name, prefix: prefix.unwrap_or_default(), image_format, sources, targets })
}

/// Also gives each clip its shares to write.
fn data_sets(shared: &Outputs, clips: &mut [Clip], val_share: Option<f64>) -> Result<Vec<DataSet>> {
    let splits = splits(&clips.iter().map(|clip| &*clip.name).collect::<Vec<_>>(), val_share);
    let mut sets = Vec::<DataSet>::new();
    for ((format, pattern), (place, split)) in
        shared.iter().flat_map(|output| splits.iter().enumerate().map(move |clip| (output, clip)))
    {
        let target = Target::new(*format, fill(pattern, SPLIT, split.as_ref()))?;
        ensure!(
            !target.is_stream,
            "--{} must be a plain file to take several inputs",
            format.flag()
        );
        let part = || target.part(&clips[place].prefix);
        let (own, entry) = (part(), (place, part(), *split));
        clips[place].targets.push(own);
        match sets
            .iter_mut()
            .find(|set| (set.target.format, &set.target.path) == (*format, &target.path))
        {
            Some(set) => set.parts.push(entry),
            None => sets.push(DataSet { target, parts: vec![entry] }),
        }
    }
    Ok(sets)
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
