//! Gives each arriving sample its name: the one that its picture has in the set, or else a free one.
//!
//! So a video that is moved or copied is not added twice, and one that takes another's path
//! replaces nothing.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::contents::{Contents, File, Store};
use super::run::{Arrival, Input, Place};
use crate::annotate::args::ImageFormat;
use crate::annotate::output::RELEASE;
use crate::annotate::output::ledger::{Made, digest};
use crate::annotate::output::part::Sample;
use crate::export::write_rgba_jpeg;
use crate::notes::Notes;

/// The samples that are compared before all of them are.
const GLANCES: usize = 8;

/// What the set has under a name, from the weakest finding to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Occupant {
    Nothing,
    /// A sample whose picture is not known.
    Unknown,
    Same,
    Other,
}

/// A prefix, and what has each of an input's names under it.
struct Choice {
    prefix: String,
    occupants: Vec<Occupant>,
}

impl Choice {
    fn count(&self, occupant: Occupant) -> usize {
        self.occupants.iter().filter(|&&own| own == occupant).count()
    }

    fn is_this_recording(&self) -> bool {
        self.count(Occupant::Same) > self.count(Occupant::Other)
    }
}

/// An input's name as a prefix. Most tools pass over names that begin with a dot.
pub fn flattened(name: &str) -> String {
    name.replace('/', "_").trim_start_matches('.').into()
}

/// Tells the keys of inputs that have the same name as this one.
pub fn namesakes_of(input: &Path) -> impl Fn(&str) -> bool {
    let name = input.file_stem().unwrap_or_default().to_string_lossy();
    move |key| key.contains(&*name) && Path::new(key).file_stem() == Some((*name).as_ref())
}

/// Also writes into the ledgers whose each prefix is, and that these inputs are not yet in.
pub fn name(set: &mut Contents, arrivals: &mut [Arrival], inputs: &[Input], notes: &Notes) {
    let is_skipped =
        |input: &&Input| input.is_whole && input.part.is_some_and(|part| !part.path.exists());
    let latest = |input: &Input| {
        set.ledger(0).prefixes.get(&set.target(0).input_key(&input.clip.path)).cloned()
    };
    let (in_use, mut taken) =
        (inputs.iter().filter(is_skipped).filter_map(latest).collect(), HashSet::new());
    for arrival in arrivals {
        arrival.is_followed = is_followed(set, arrival);
        let keys = set.outputs.iter().map(|output| arrival.key(output.claim.target)).collect();
        let search = Search {
            set,
            arrival,
            keys,
            in_use: &in_use,
            taken: &taken,
            is_lone: inputs.len() == 1,
        };
        let (places, home) = search.run(notes);
        arrival.places = places;
        taken.extend(arrival.placed().map(|(_, place)| place.id.clone()));
        record(set, arrival, &home);
    }
}

/// A COCO file with no pictures beside it names the files of the input that it began with, or the
/// frames of that input's masks.
fn is_followed(set: &Contents, arrival: &Arrival) -> bool {
    !set.has_pictures()
        && (arrival.is_masks || arrival.images().is_some())
        && set.ledger(0).prefixes.get(&arrival.key(set.target(0))).is_some_and(String::is_empty)
        && !shares_its_key(set, arrival)
}

/// Whether the last input with its key had another path, as `../masks` has beside `masks`.
fn shares_its_key(set: &Contents, arrival: &Arrival) -> bool {
    let (steps_up, key) = set.target(0).way_to(&arrival.input.clip.path);
    set.ledger(0).made.get(&key).and_then(|made| made.steps_up).is_some_and(|own| own != steps_up)
}

/// `home` is the prefix of its new samples.
fn record(set: &mut Contents, arrival: &Arrival, home: &str) {
    let used: BTreeSet<_> = arrival.prefixes().into_iter().chain([home]).collect();
    let has_jpegs = arrival.input.clip.image_format == ImageFormat::Jpeg;
    for claim in set.outputs.iter_mut().map(|output| &mut output.claim) {
        let ((steps_up, key), ledger) =
            (claim.target.way_to(&arrival.input.clip.path), &mut claim.ledger);
        // An input that has moved takes its prefixes along.
        let moved =
            ledger.prefixes.extract_if(.., |own, prefix| *own != key && used.contains(&**prefix));
        moved.for_each(|(own, _)| _ = ledger.made.remove(&own));
        ledger.other_prefixes.retain(|(_, prefix)| !used.contains(&**prefix));
        let earlier = ledger.prefixes.insert(key.clone(), home.into());
        let others =
            used.iter().copied().chain(earlier.as_deref()).filter(|&prefix| prefix != home);
        ledger.other_prefixes.extend(others.map(|prefix| (key.clone(), prefix.into())));
        ledger.made.insert(
            key,
            Made { release: RELEASE.into(), steps_up: Some(steps_up), has_jpegs, recipe: None },
        );
    }
}

struct Search<'a> {
    set: &'a Contents<'a>,
    arrival: &'a Arrival<'a>,
    /// What each output knows the input by.
    keys: Vec<String>,
    /// The prefixes of this run's inputs that are up to date.
    in_use: &'a HashSet<String>,
    /// The ids that other inputs of this run have got.
    taken: &'a HashSet<String>,
    is_lone: bool,
}

impl Search<'_> {
    /// Each sample's place, and the prefix of those that are new.
    fn run(&self, notes: &Notes) -> (Vec<Option<Place>>, String) {
        let (choices, samples, name) =
            (self.choices(), &self.arrival.part.samples, &self.arrival.input.clip.name);
        let mut places: Vec<_> = samples.iter().map(|_| None).collect();
        for choice in &choices {
            let is_trusted = choice.count(Occupant::Other) == 0 || choice.is_this_recording();
            for ((place, sample), &occupant) in
                places.iter_mut().zip(samples).zip(&choice.occupants)
            {
                if occupant == Occupant::Same || occupant == Occupant::Unknown && is_trusted {
                    place.get_or_insert_with(|| Place::of(sample, &choice.prefix));
                }
            }
            if choice.count(Occupant::Unknown) > choice.count(Occupant::Same) && is_trusted {
                notes.warn(format_args!(
                    "the set has labels for the frames of {name}, but no record of their pictures: they are taken to be of this recording"
                ));
            }
        }
        let mut new: Vec<_> = (0..samples.len()).filter(|&index| places[index].is_none()).collect();
        // What differs in a damaged video is the damage.
        if !self.arrival.input.is_whole
            && self.arrival.images().is_none()
            && choices[0].is_this_recording()
        {
            new.retain(|&index| choices[0].occupants[index] == Occupant::Nothing);
        }
        let has_room =
            |choice: &Choice| new.iter().all(|&index| choice.occupants[index] == Occupant::Nothing);
        let home = choices.into_iter().next().filter(has_room).map(|choice| choice.prefix);
        let home = home.unwrap_or_else(|| {
            let free = self.find(|choice| !choice.prefix.is_empty() && has_room(choice));
            let (prefix, count) = (free.map(|choice| choice.prefix).unwrap_or_default(), new.len());
            notes.warn(format_args!(
                "{name} has other pictures than the set has under their names, so {count} of its frames are added with {prefix}_ before them"
            ));
            prefix
        });
        new.into_iter().for_each(|index| places[index] = Some(Place::of(&samples[index], &home)));
        if self.is_lone
            && !home.is_empty()
            && self.arrival.images().is_some()
            && !self.set.has_pictures()
        {
            notes.warn(format_args!(
                "the COCO file has other inputs, so it names the images of {name} with {home}_ before them: --frames writes those files"
            ));
        }
        (places, home)
    }

    /// The prefixes under which the set may have the input's pictures. The likeliest comes first.
    fn choices(&self) -> Vec<Choice> {
        let (mut own, mut seen) = (Vec::new(), HashSet::new());
        for (output, key, prefix) in self.recordings() {
            if key == self.keys[output] && seen.insert(prefix) {
                own.push(self.look(prefix, !shares_its_key(self.set, self.arrival)));
            }
        }
        if !own.iter().any(Choice::is_this_recording) {
            let is_namesake = namesakes_of(&self.arrival.input.clip.path);
            let earlier = self.recordings().filter(|&(_, key, prefix)| {
                is_namesake(key) || prefix.is_empty() && self.has_lost_its_images(key)
            });
            own.extend(
                earlier
                    .filter(|own| seen.insert(own.2))
                    .filter_map(|own| self.before_a_move(own.2)),
            );
        }
        if own.is_empty() {
            own.extend(self.find(|choice| self.may_begin_with(choice)));
        }
        own.sort_by_cached_key(|choice| Reverse(choice.count(Occupant::Same)));
        own
    }

    /// The first prefix that no input has and that suits: none, the input's name, or that with a number.
    fn find(&self, suits: impl Fn(&Choice) -> bool) -> Option<Choice> {
        let name = flattened(&self.arrival.input.clip.name);
        let numbered = (2_u64..).map(|number| format!("{name}-{number}"));
        // Some disks and tools ignore case.
        let is_free = |prefix: &String| {
            let lower: String = prefix.chars().flat_map(char::to_lowercase).collect();
            !self.recordings().any(|(.., own)| {
                own.len() == prefix.len()
                    && own.chars().flat_map(char::to_lowercase).eq(lower.chars())
            })
        };
        let all = [String::new(), name.clone()].into_iter().chain(numbered);
        all.filter(is_free).map(|prefix| self.look(&prefix, false)).find(suits)
    }

    /// Whether a COCO file names the images of an input that is no longer where it was, and so may be renamed.
    fn has_lost_its_images(&self, key: &str) -> bool {
        let steps_up = self.set.ledger(0).made.get(key).and_then(|made| made.steps_up);
        let folder = steps_up.and_then(|steps| self.set.target(0).path.ancestors().nth(steps));
        !self.set.has_pictures()
            && self.arrival.images().is_some()
            && folder.is_some_and(|folder| !folder.join(key).exists())
    }

    /// Another input's prefix, if this one has its pictures.
    fn before_a_move(&self, prefix: &str) -> Option<Choice> {
        // A set may have thousands of recordings of one name, so a few samples rule most of them out.
        let samples = &self.arrival.part.samples;
        let mut few = samples.iter().step_by(samples.len() / GLANCES + 1);
        let is_likely = !self.in_use.contains(prefix)
            && few.any(|sample| self.occupant(sample, prefix, false) == Occupant::Same);
        is_likely.then(|| self.look(prefix, false)).filter(Choice::is_this_recording)
    }

    /// Whether an input that no record tells of may have this prefix.
    fn may_begin_with(&self, choice: &Choice) -> bool {
        let mut documents = self.set.outputs.iter().flat_map(|output| &output.listing.document);
        let has_labels =
            self.set.stores.iter().any(|store| !store.has_pictures && !store.items.is_empty());
        let may_begin_the_set = self.is_lone
            && self.recordings().next().is_none()
            && (!has_labels || documents.any(|own| own.is_of(&self.arrival.input.clip.name)));
        choice.is_this_recording()
            || choice.count(Occupant::Other) == 0
                && (!choice.prefix.is_empty() || may_begin_the_set)
    }

    /// Each output's number, with each key and prefix that it knows.
    fn recordings(&self) -> impl Iterator<Item = (usize, &str, &str)> {
        let of = |output| {
            self.set.ledger(output).recordings().map(move |(key, prefix)| (output, key, prefix))
        };
        (0..self.keys.len()).flat_map(of)
    }

    /// A prefix `is_own` if it came from this input's path.
    fn look(&self, prefix: &str, is_own: bool) -> Choice {
        let occupants =
            self.arrival.part.samples.iter().map(|sample| self.occupant(sample, prefix, is_own));
        Choice { prefix: prefix.into(), occupants: occupants.collect() }
    }

    fn occupant(&self, sample: &Sample, prefix: &str, is_own: bool) -> Occupant {
        let id = Place::of(sample, prefix).id;
        let items = self.set.stores.iter().filter_map(|store| Some((store, store.items.get(&id)?)));
        let files = items.flat_map(|(store, item)| item.all().map(move |file| (store, file)));
        match files.map(|(store, file)| self.compare(sample, &id, store, file, is_own)).max() {
            _ if self.taken.contains(&id) => Occupant::Other,
            Some(_) if self.arrival.is_followed && prefix.is_empty() => Occupant::Same,
            found => found.unwrap_or(Occupant::Nothing),
        }
    }

    fn compare(
        &self,
        sample: &Sample,
        id: &str,
        store: &Store,
        file: &File,
        is_own: bool,
    ) -> Occupant {
        let (part, origin) = (&self.arrival.part, self.set.origin(file, id));
        let is_unchanged =
            origin.is_some_and(|own| own.source.is_some() && own.source == part.recipe.source());
        let by_checksum = || origin?.picture.map(|own| own == sample.picture);
        // Without such a record, the picture's file tells, as it is or as we wrote it.
        let by_file = || {
            let (old, new) = (self.set.path_of(file), part.folder.join(store.picture_of(sample)?));
            let entry = self.set.ledger(file.output).entries.get(&file.key);
            let known = Vec::from_iter(
                digest(&old).into_iter().chain(entry.iter().flat_map(|own| own.ours.clone())),
            );
            let is_same = digest(&new).is_ok_and(|new| known.contains(&new));
            let is_told = old.exists() || !known.is_empty() && old.extension() == new.extension();
            is_told.then(|| is_same || is_jpeg_of(&old, &new) || is_jpeg_of(&new, &old))
        };
        match (is_unchanged && is_own).then_some(true).or_else(by_checksum).or_else(by_file) {
            Some(false) => Occupant::Other,
            None if !is_unchanged => Occupant::Unknown,
            _ => Occupant::Same,
        }
    }
}

/// Whether `jpeg` is what we make of the picture in `png`.
fn is_jpeg_of(jpeg: &Path, png: &Path) -> bool {
    let compare = || {
        let (picture, mut encoded) = (image::open(png).ok()?.into_rgba8(), Vec::new());
        write_rgba_jpeg(&mut encoded, picture.dimensions().into(), &picture).ok()?;
        Some(std::fs::read(jpeg).ok()? == encoded)
    };
    [jpeg, png].map(ImageFormat::of) == [ImageFormat::Jpeg, ImageFormat::Png].map(Some)
        && compare() == Some(true)
}
