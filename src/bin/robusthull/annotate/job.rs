//! One clip, from its first frame to its finished outputs.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};

use super::Args;
use super::clip::{Clip, Share};
use super::feed::Feed;
use super::finder::Finder;
use super::output::{Claim, Format, Recipe, Scene, Tally, Target, Writer, publish, remove};
use super::pairing;
use super::set::{DataSet, Input};
use super::sources::Sources;
use crate::input::Source;
use crate::input::names::has_extension;
use crate::notes::{Notes, describe};

const BARE_STREAMS: &[&str] = &["h264", "264", "avc", "h265", "265", "hevc"];

pub struct Job<'a> {
    pub clip: &'a Clip,
    pub args: &'a Args,
    pub notes: &'a Notes,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Outcome {
    Written {
        frames: u64,
        /// Whether another release had made it.
        is_upgrade: bool,
        tally: Tally,
    },
    UpToDate(Tally),
    /// The only output was a pipe, and it was closed, as by `head`.
    ReaderLeft,
}

impl<'a> Job<'a> {
    /// `advance` is told the share of the clip that is done.
    pub fn run(&self, advance: &mut dyn FnMut(f64)) -> Result<Outcome> {
        let Self { clip, args, notes } = *self;
        let sources = clip.sources.as_ref().map_err(|error| anyhow!(describe(error)))?;
        if clip.own_set.is_empty() {
            return self.write(sources, None, advance);
        }
        let set = DataSet::claim(&clip.own_set, args, notes)?;
        let share = set.share_of(&clip.path);
        let mut outcome = self.write(sources, Some(&share), advance)?;
        let input = Input { clip, part: Some(&share.part), is_whole: !notes.has_faults() };
        let grown = set.grow(&[input], args, notes)?;
        if let Outcome::Written { tally, .. } | Outcome::UpToDate(tally) = &mut outcome {
            *tally += grown;
        }
        Ok(outcome)
    }

    /// Writes the outputs that are no data set, and a part for each set.
    fn write(
        &self,
        sources: &'a Sources,
        own: Option<&Share>,
        advance: &mut dyn FnMut(f64),
    ) -> Result<Outcome> {
        let Self { clip, args, notes } = *self;
        let shares = || clip.share.iter().chain(own);
        let recipe = Recipe::new(sources, clip.image_format, args);
        let may_skip = !args.force && !sources.all().any(Source::is_stdin);
        let is_up_to_date = || {
            let is_in = |share: &Share| {
                // Another run may have left a part, which must not go into the set.
                share.part.is_made_by(&recipe)
                    || share.recipe == Some(recipe.hash()) && remove(&share.part.path).is_ok()
            };
            may_skip && clip.targets.iter().all(|t| t.is_made_by(&recipe)) && shares().all(is_in)
        };
        if is_up_to_date() {
            return Ok(Outcome::UpToDate(Tally::default()));
        }
        warn_of_layout(clip, sources, notes);
        let mut feed = Feed::open(sources, clip, args, notes)?;
        let first = feed.next()?.context("no frame could be read")?;
        if clip.targets.iter().any(|target| target.format == Format::Tracks) {
            warn_of_an_assumed_rate(&clip.path, feed.rate(), args, notes);
        }
        let targets = clip.targets.iter().chain(shares().map(|share| &share.part));
        let claims = targets.map(|target| Claim::new(target, notes)).collect::<Result<Vec<_>>>()?;
        // Another process may have finished the clip while this one waited for its claims.
        if is_up_to_date() {
            return Ok(Outcome::UpToDate(Tally::default()));
        }
        let is_upgrade = clip.targets.iter().any(Target::is_from_another_release)
            || shares().any(|share| share.is_of_another_release);
        let writers =
            claims.iter().map(|claim| Writer::new(claim, (clip, &recipe), args, feed.rate()));
        let mut writers = writers.collect::<Result<Vec<_>>>()?;

        let formats = clip.targets.iter().map(|target| target.format);
        let mut finder = Finder::new(args, formats)?;
        let mut write = |scene: Scene| {
            if scene.hulls.objects.is_empty()
                && sources.all().any(|own| matches!(own, Source::Points(..)))
            {
                notes.warn("the points lie too far apart to be told from noise, so they have no hull: if none is noise, use --model exact");
            }
            writers.iter_mut().try_for_each(|writer| writer.add(&scene))
        };
        let (mut next, mut frames) = (Some(first), 0);
        while let Some(pair) = next {
            let (index, pts) = (pair.index, pair.pts);
            match finder.add(pair) {
                Ok(scene) => scene.into_iter().try_for_each(&mut write)?,
                Err(error) if frames == 0 => return Err(error),
                Err(error) => {
                    notes.fault(&error.context(format!("stopped at frame {index}")));
                    break;
                }
            }
            let warnings = finder.take_warnings();
            warnings.iter().filter(|warning| !feed.dispels(warning)).for_each(|w| notes.warn(w));
            frames += 1;
            feed.progress(pts).into_iter().for_each(&mut *advance);
            next = feed.next().inspect_err(|error| notes.fault(error)).ok().flatten();
        }
        finder.drain(notes).try_for_each(write)?;
        finder.take_warnings().iter().for_each(|warning| notes.warn(warning));
        let events = finder.finish();
        writers.into_iter().try_for_each(|writer| writer.finish(&events, notes))?;
        let recipe = (!notes.has_faults()).then_some(&recipe);
        let mut tally = Tally::default();
        for claim in claims {
            tally += publish(claim, recipe, args.force, notes)?;
        }
        Ok(Outcome::Written { frames, is_upgrade, tally })
    }
}

fn warn_of_an_assumed_rate(input: &Path, rate: Option<gst::Fraction>, args: &Args, notes: &Notes) {
    // GStreamer gives this rate to a bare stream that states none.
    let is_made_up = |rate| rate == gst::Fraction::from(25) && has_extension(input, BARE_STREAMS);
    if args.settings.given_frame_rate().is_none() && rate.is_none_or(is_made_up) {
        notes.warn("its frame rate is not known, so the times and speeds of --tracks assume 25 frames a second: give --frame-rate");
    }
}

fn warn_of_layout(clip: &Clip, sources: &Sources, notes: &Notes) {
    if sources.masks.is_none() && pairing::part(sources.input.files()).is_some() {
        notes.warn("the folder seems to have pictures beside their masks: give it as --masks too");
    }
    if clip.targets.iter().any(|target| target.format == Format::Cvat)
        && !sources.input.frame_files().is_sorted_by_key(|file| file.file_name())
    {
        notes.warn("CVAT orders these names as text, 10 before 2: give its task the sorting method \"natural\", or pad the numbers with zeros");
    }
}
