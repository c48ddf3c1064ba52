//! Refuses a batch that would lose a file.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, bail, ensure};

use crate::annotate::clip::Clip;
use crate::annotate::output::{Target, resolve};
use crate::annotate::sources::Sources;
use crate::input::names::has_extension;
use crate::input::{Source, formats};

pub fn refuse_clashes(clips: &[Clip], set: &[Target]) -> Result<()> {
    // Each with the path that the user knows it by.
    let (mut files, mut image_folders) = (HashMap::new(), HashMap::new());
    for clip in clips {
        files.insert(resolve(&clip.path), &clip.path);
        for source in clip.sources.iter().flat_map(Sources::all) {
            for file in source.files() {
                let real = resolve(file);
                if matches!(source, Source::Images(_) | Source::Objects(_)) {
                    let listed_in = file.parent().map(resolve);
                    let folders = listed_in.into_iter().chain(real.parent().map(Path::to_owned));
                    image_folders.extend(folders.map(|folder| (folder, (file, source))));
                }
                files.insert(real, file);
            }
        }
    }
    let mut written = HashMap::new();
    let own = clips.iter().flat_map(|clip| clip.targets.iter().chain(&clip.own_set));
    for target in own.chain(set) {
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
            joins_a_clip.is_none() || !has_extension(real, formats::IMAGES),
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
