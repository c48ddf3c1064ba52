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
use crate::annotate::clip::Clip;
use crate::annotate::output::{DataSet, Format, Ledger, SPLIT, SPLITS, Target, has_stamp, resolve};
use crate::annotate::sources::Sources;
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
    let set = data_set(&outputs, args)?;
    let ledger = set.as_ref().map(Ledger::peek).unwrap_or_default();
    let known = |found: &Found| ledger.prefixes.get(&set.as_ref()?.input_key(&found.path)).cloned();
    // A set stays one when all its inputs but one are taken away.
    let is_set = found.len() > 1
        || args.val_share.is_some() && args.stills
        || found.iter().any(|found| known(found).is_some_and(|prefix| !prefix.is_empty()));
    let (shared, own): (Vec<_>, Vec<_>) = outputs.iter().cloned().partition(|(format, path)| {
        !has(path, NAME) && (found.len() > 1 || is_set && format.is_data_set())
    });
    check_shared(&shared, &found, args)?;

    let (prefixes, has_company) = (prefixes(&found, known), found.len() > 1);
    let colours =
        set.as_ref().filter(|_| args.settings.0.objects == Objects::Classes).map(Target::colours);
    let clip = |(found, prefix): (Found, String)| {
        let usual = if shared.is_empty() || prefix.is_empty() {
            ImageFormat::Png
        } else {
            ImageFormat::Jpeg
        };
        let targets = own
            .iter()
            .map(|(format, pattern)| Target::new(*format, fill(pattern, NAME, &found.name)));
        Ok(Clip {
            targets: targets.collect::<Result<_>>()?,
            name: found.name.display().to_string(),
            path: found.path.clone(),
            sources: sources(found, args),
            image_format: args.image_format.unwrap_or(usual),
            colours: colours.clone(),
            prefix,
            has_company,
        })
    };
    let mut clips = found.into_iter().zip(prefixes).map(clip).collect::<Result<Vec<_>>>()?;
    let sets = shared.iter().map(|(format, pattern)| share_out(*format, pattern, &mut clips, args));
    let sets = sets.collect::<Result<Vec<_>>>()?;
    refuse_clashes(&clips, &sets)?;
    if let Some(name) = args.only.iter().find(|name| clips.iter().all(|clip| clip.name != **name)) {
        bail!("no input is named {name:?}: --list shows the names");
    }
    clips.retain(|clip| args.only.is_empty() || args.only.contains(&clip.name));
    Ok(Plan { clips, sets })
}

/// Checks the outputs that all of several inputs go into.
fn check_shared(shared: &Outputs, found: &[Found], args: &Args) -> Result<()> {
    if let Some((format, _)) = shared
        .iter()
        .find(|(format, path)| found.len() > 1 && (!format.is_data_set() || path == "-"))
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

/// The output that remembers the inputs, if they all go into one: YOLO's, or else the first.
fn data_set(outputs: &Outputs, args: &Args) -> Result<Option<Target>> {
    let sets = outputs.iter().filter(|(format, path)| format.is_data_set() && !has(path, NAME));
    let first = sets.min_by_key(|(format, _)| *format != Format::Yolo);
    let first = first.map(|(format, pattern)| targets(*format, pattern, args)).transpose()?;
    Ok(first.and_then(|all| all.into_iter().next()).filter(|target| !target.is_stream))
}

fn targets(format: Format, pattern: &Path, args: &Args) -> Result<Vec<Target>> {
    let splits = if args.val_share.is_some() && has(pattern, SPLIT) { &SPLITS[..] } else { &[""] };
    splits.iter().map(|split| Target::new(format, fill(pattern, SPLIT, split.as_ref()))).collect()
}

/// What each input's frames begin with. Those that the set has `known` before keep theirs.
fn prefixes(found: &[Found], known: impl Fn(&Found) -> Option<String>) -> Vec<String> {
    // Some disks and tools ignore case, and most pass over names that begin with a dot.
    let mut taken = HashSet::new();
    let kept: Vec<_> = found
        .iter()
        .map(|own| known(own).filter(|prefix| taken.insert(prefix.to_lowercase())))
        .collect();
    let new = |(own, kept): (&Found, Option<String>)| {
        let flat =
            own.name.display().to_string().replace('/', "_").trim_start_matches('.').to_owned();
        let mut candidates =
            [flat.clone()].into_iter().chain((2..).map(|number| format!("{flat}-{number}")));
        let free =
            || candidates.find(|prefix| !prefix.is_empty() && taken.insert(prefix.to_lowercase()));
        kept.or((found.len() == 1).then(String::new)).or_else(free).unwrap_or_default()
    };
    found.iter().zip(kept).map(new).collect()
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

/// Also gives each clip its share to write.
fn share_out(format: Format, pattern: &Path, clips: &mut [Clip], args: &Args) -> Result<DataSet> {
    let targets = targets(format, pattern, args)?;
    ensure!(
        !targets[0].is_stream,
        "--{} must be a plain file to take several inputs",
        format.flag()
    );
    clips.iter_mut().for_each(|clip| clip.targets.push(targets[0].part(&clip.prefix)));
    Ok(DataSet { parts: clips.iter().map(|clip| targets[0].part(&clip.prefix)).collect(), targets })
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
