//! Decides what is read and written, and refuses a batch that would lose a file.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::discover::{Found, discover};
use crate::annotate::Args;
use crate::annotate::output::{Format, Target, has_stamp, resolve};
use crate::input::folder::has_extension;
use crate::input::{Source, still};
use crate::notes::Notes;

const NAME: &str = "{name}";

/// One input, and where its results go.
pub struct Clip {
    pub path: PathBuf,
    pub name: String,
    /// An input that cannot be opened fails in its turn, and the others go on.
    pub sources: Result<Sources>,
    pub targets: Vec<Target>,
}

pub struct Sources {
    pub input: Source,
    /// With `--masks`.
    pub masks: Option<Source>,
}

impl Sources {
    pub fn all(&self) -> impl Iterator<Item = &Source> {
        [&self.input].into_iter().chain(&self.masks)
    }
}

pub fn plan(args: &Args) -> Result<Vec<Clip>> {
    let outputs = args.outputs.wanted()?;
    let is_own_output =
        |path: &Path| outputs.iter().any(|(_, pattern)| fits(pattern, path)) && has_stamp(path);
    let notes = if args.only.is_empty() { Notes::to_stderr() } else { Notes::silent() };
    let found = discover(&args.inputs, &is_own_output, &notes);
    if let [first, second, ..] = &found[..]
        && let Some((format, _)) = outputs.iter().find(|(_, path)| pieces(path).len() == 1)
    {
        let flag = format.flag();
        bail!(
            "there are {} inputs ({}, {}{}), so --{flag} needs a path with {NAME} in it, such as \
             'out/{NAME}{}'; to read images as one clip, give their folder",
            found.len(),
            first.path.display(),
            second.path.display(),
            if found.len() > 2 { ", …" } else { "" },
            format.usual_extension(),
        );
    }
    let clips = found.into_iter().map(|found| clip(found, &outputs, args));
    let mut clips = clips.collect::<Result<Vec<_>>>()?;
    refuse_clashes(&clips)?;
    if let Some(name) = args.only.iter().find(|name| clips.iter().all(|clip| clip.name != **name)) {
        bail!("no input is named {name:?}: --list shows the names");
    }
    clips.retain(|clip| args.only.is_empty() || args.only.contains(&clip.name));
    Ok(clips)
}

fn clip(found: Found, outputs: &[(Format, PathBuf)], args: &Args) -> Result<Clip> {
    let Found { path, name, source } = found;
    let sized = |source| match source {
        Source::Points(path, _) => Source::Points(path, args.size),
        other => other,
    };
    let masks = args.masks.as_ref().map(|pattern| {
        let path = fill(pattern, &name);
        Source::at(&path).with_context(|| format!("its masks, {}", path.display()))
    });
    let sources = source.and_then(|input| {
        Ok(Sources { input: sized(input), masks: masks.transpose()?.map(sized) })
    });
    let targets =
        outputs.iter().map(|(format, pattern)| Target::new(*format, fill(pattern, &name)));
    let targets = targets.collect::<Result<_>>()?;
    Ok(Clip { path, name: name.display().to_string(), sources, targets })
}

/// What lies before, between and after each `{name}`.
fn pieces(pattern: &Path) -> Vec<&[u8]> {
    let (mut rest, mut pieces) = (pattern.as_os_str().as_encoded_bytes(), Vec::new());
    while let Some(start) = rest.windows(NAME.len()).position(|bytes| bytes == NAME.as_bytes()) {
        pieces.push(&rest[..start]);
        rest = &rest[start + NAME.len()..];
    }
    pieces.push(rest);
    pieces
}

fn fill(pattern: &Path, name: &OsStr) -> PathBuf {
    OsString::from_vec(pieces(pattern).join(name.as_encoded_bytes())).into()
}

/// Whether some name could turn `pattern` into `path`.
fn fits(pattern: &Path, path: &Path) -> bool {
    let (pattern, path) = (resolve(pattern), resolve(path));
    let (pieces, path) = (pieces(&pattern), path.as_os_str().as_encoded_bytes());
    path.starts_with(pieces[0]) && path.ends_with(pieces[pieces.len() - 1])
}

fn refuse_clashes(clips: &[Clip]) -> Result<()> {
    // Each with the path that the user knows it by.
    let (mut files, mut image_folders) = (HashMap::new(), HashMap::new());
    for clip in clips {
        files.insert(resolve(&clip.path), &clip.path);
        for source in clip.sources.iter().flat_map(Sources::all) {
            for file in source.files() {
                let real = resolve(file);
                if matches!(source, Source::Images(_)) {
                    let listed_in = file.parent().map(resolve);
                    let folders = listed_in.into_iter().chain(real.parent().map(Path::to_owned));
                    image_folders.extend(folders.map(|folder| (folder, (file, source))));
                }
                files.insert(real, file);
            }
        }
    }
    let mut written = HashMap::new();
    for target in clips.iter().flat_map(|clip| &clip.targets) {
        let (flag, shown, real) = (target.format.flag(), target.shown.display(), &target.path);
        if let Some(other) = written.insert(real, flag).filter(|_| real != "/dev/null") {
            bail!("--{other} and --{flag} would both write {shown}");
        }
        if let Some(input) = files.get(real) {
            bail!("--{flag} {shown} would overwrite the input {}", input.display());
        }
        let joins_a_clip = real.parent().and_then(|folder| image_folders.get(folder));
        let joins_a_clip = joins_a_clip.filter(|(_, source)| source.files().len() > 1);
        ensure!(
            joins_a_clip.is_none() || !has_extension(real, still::EXTENSIONS),
            "--{flag} {shown} would be taken for a frame of the input: choose another folder"
        );
        if let Some((input, _)) = target.image_folder().and_then(|f| image_folders.get(&f)) {
            bail!(
                "--{flag} {shown} would write images where the input {} is: choose another folder",
                input.display()
            );
        }
    }
    Ok(())
}
