//! Gives each arriving sample its name: the one that its picture has in the set, or else a free one.
//!
//! So a video that is moved or copied is not added twice, and one that takes another's path
//! replaces nothing.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::contents::{Contents, File, Store};
use super::input::{Arrival, Input, Place};
use crate::annotate::args::ImageFormat;
use crate::annotate::output::RELEASE;
use crate::annotate::output::ledger::{Made, digest};
use crate::annotate::output::part::Sample;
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

pub fn has_same_name(key: &str, input: &Path) -> bool {
    Path::new(key).file_stem() == input.file_stem()
}

/// Also writes into the ledgers whose each prefix is, and that these inputs are not yet in.
pub fn place(
    set: &mut Contents,
    arrivals: &mut [Arrival],
    inputs: &[Input],
    is_named: bool,
    notes: &Notes,
) {
    let is_skipped =
        |input: &&Input| input.is_whole && input.part.is_some_and(|part| !part.path.exists());
    let latest = |input: &Input| {
        set.ledger(0).prefixes.get(&set.target(0).input_key(&input.clip.path)).cloned()
    };
    let (in_use, mut taken) =
        (inputs.iter().filter(is_skipped).filter_map(latest).collect(), HashSet::new());
    for arrival in arrivals {
        let keys = set.outputs.iter().map(|output| arrival.key(output.claim.target)).collect();
        let search = Search {
            set,
            arrival,
            keys,
            in_use: &in_use,
            taken: &taken,
            is_lone: inputs.len() == 1,
            is_named,
        };
        let (places, home) = search.run(notes);
        let keys = search.keys;
        arrival.places = places;
        taken.extend(arrival.placed().map(|(_, place)| place.id.clone()));
        let used: BTreeSet<_> =
            arrival.placed().map(|(_, place)| &place.prefix).chain([&home]).collect();
        let has_jpegs = arrival.input.clip.image_format == ImageFormat::Jpeg;
        for (output, key) in set.outputs.iter_mut().zip(keys) {
            let ledger = &mut output.claim.ledger;
            // An input that has moved takes its prefixes along.
            let moved =
                ledger.prefixes.extract_if(.., |own, prefix| *own != key && used.contains(prefix));
            moved.for_each(|(own, _)| _ = ledger.made.remove(&own));
            ledger.other_prefixes.retain(|(_, prefix)| !used.contains(prefix));
            let earlier = ledger.prefixes.insert(key.clone(), home.clone());
            let others = used.iter().copied().chain(&earlier).filter(|prefix| **prefix != home);
            ledger.other_prefixes.extend(others.map(|prefix| (key.clone(), prefix.clone())));
            ledger.made.insert(key, Made { release: RELEASE.into(), has_jpegs, recipe: None });
        }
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
    is_named: bool,
}

impl Search<'_> {
    /// Each sample's place, and the prefix of those that are new.
    fn run(&self, notes: &Notes) -> (Vec<Option<Place>>, String) {
        let (mut own, mut seen) = (Vec::new(), HashSet::new());
        for (output, key, prefix) in self.recordings() {
            let is_own = self.is_named || key == self.keys[output];
            if (is_own || has_same_name(key, &self.arrival.input.clip.path))
                && seen.insert((prefix, is_own))
            {
                own.extend(if is_own {
                    Some(self.look(prefix))
                } else {
                    self.before_a_move(prefix)
                });
            }
        }
        if own.is_empty() {
            own.extend(self.find(|choice| self.may_begin_with(choice)));
        }
        own.sort_by_key(|choice| Reverse(choice.count(Occupant::Same)));
        let samples = &self.arrival.part.samples;
        let place = |(index, sample)| {
            let has_it = |choice: &&Choice| match choice.occupants[index] {
                Occupant::Unknown => {
                    choice.count(Occupant::Other) == 0 || choice.is_this_recording()
                }
                occupant => occupant == Occupant::Same,
            };
            own.iter().find(has_it).map(|choice| Place::of(sample, &choice.prefix))
        };
        let mut places: Vec<_> = samples.iter().enumerate().map(place).collect();
        let mut new: Vec<_> = (0..samples.len()).filter(|&index| places[index].is_none()).collect();
        // What differs in a damaged video is the damage.
        if !self.arrival.input.is_whole
            && self.arrival.images().is_none()
            && new.len() < samples.len()
        {
            new.retain(|&index| own[0].occupants[index] == Occupant::Nothing);
        }
        let has_room =
            |choice: &Choice| new.iter().all(|&index| choice.occupants[index] == Occupant::Nothing);
        let home = own.into_iter().next().filter(has_room).map(|choice| choice.prefix);
        let home = home.unwrap_or_else(|| {
            let free = self.find(|choice| !choice.prefix.is_empty() && has_room(choice));
            let prefix = free.map(|choice| choice.prefix).unwrap_or_default();
            let (path, count) = (self.arrival.input.clip.path.display(), new.len());
            notes.warn(format_args!(
                "{count} pictures of {path} are not those that the set has under their names, so they are added with {prefix}_ before them"
            ));
            prefix
        });
        new.into_iter().for_each(|index| places[index] = Some(Place::of(&samples[index], &home)));
        (places, home)
    }

    /// The first prefix that no input has and that suits: none, the input's name, or that with a number.
    fn find(&self, suits: impl Fn(&Choice) -> bool) -> Option<Choice> {
        let name = flattened(&self.arrival.input.clip.name);
        let numbered = (2_u64..).map(|number| format!("{name}-{number}"));
        // Some disks and tools ignore case.
        let owned: HashSet<_> =
            self.recordings().map(|(.., prefix)| prefix.to_lowercase()).collect();
        let all = [String::new(), name.clone()].into_iter().chain(numbered);
        all.filter(|prefix| !owned.contains(&prefix.to_lowercase()))
            .map(|prefix| self.look(&prefix))
            .find(suits)
    }

    /// Another input's prefix, if this one has its pictures.
    fn before_a_move(&self, prefix: &str) -> Option<Choice> {
        // A set may have thousands of recordings of one name, so a few samples rule most of them out.
        let samples = &self.arrival.part.samples;
        let mut few = samples.iter().step_by(samples.len() / GLANCES + 1);
        let is_likely = few.any(|sample| self.occupant(sample, prefix) == Occupant::Same);
        (is_likely && !self.in_use.contains(prefix))
            .then(|| self.look(prefix))
            .filter(Choice::is_this_recording)
    }

    /// Whether an input that no record tells of may have this prefix.
    fn may_begin_with(&self, choice: &Choice) -> bool {
        let clip = self.arrival.input.clip;
        let mut documents = self.set.outputs.iter().flat_map(|output| &output.listing.document);
        let may_begin_the_set = self.is_lone
            && self.recordings().next().is_none()
            && (choice.count(Occupant::Unknown) == 0 || documents.any(|own| own.is_of(&clip.name)));
        choice.is_this_recording()
            || choice.count(Occupant::Other) == 0
                && (!choice.prefix.is_empty() || may_begin_the_set)
    }

    /// Each output's place, with each key and prefix that it knows.
    fn recordings(&self) -> impl Iterator<Item = (usize, &str, &str)> {
        let of = |output| {
            self.set.ledger(output).recordings().map(move |(key, prefix)| (output, key, prefix))
        };
        (0..self.keys.len()).flat_map(of)
    }

    fn look(&self, prefix: &str) -> Choice {
        // A COCO file with no pictures beside it names the input's own files, or the frames of its masks.
        let is_its_own = |(output, key, own): (usize, &str, &str)| {
            own.is_empty() && (self.is_named || key == self.keys[output])
        };
        let follows_the_input = prefix.is_empty()
            && !self.set.stores.iter().any(|store| store.has_pictures)
            && (self.arrival.is_masks || self.arrival.images().is_some())
            && self.recordings().any(is_its_own);
        let occupant = |sample| match self.occupant(sample, prefix) {
            Occupant::Other
                if follows_the_input && !self.taken.contains(&Place::of(sample, prefix).id) =>
            {
                Occupant::Same
            }
            occupant => occupant,
        };
        Choice {
            prefix: prefix.into(),
            occupants: self.arrival.part.samples.iter().map(occupant).collect(),
        }
    }

    fn occupant(&self, sample: &Sample, prefix: &str) -> Occupant {
        let id = Place::of(sample, prefix).id;
        if self.taken.contains(&id) {
            return Occupant::Other;
        }
        let items = self.set.stores.iter().filter_map(|store| Some((store, store.items.get(&id)?)));
        let files = items.flat_map(|(store, item)| item.all().map(move |file| (store, file)));
        files
            .map(|(store, file)| self.compare(sample, &id, store, file))
            .max()
            .unwrap_or(Occupant::Nothing)
    }

    fn compare(&self, sample: &Sample, id: &str, store: &Store, file: &File) -> Occupant {
        let (part, origin) = (&self.arrival.part, self.set.origin(file, id));
        let (source, picture) = origin.map_or((None, None), |own| (own.source, own.picture));
        if picture == Some(sample.picture)
            || source.is_some() && source == part.recipe.source(&self.keys[file.output])
        {
            return Occupant::Same;
        }
        // Without such a record, the picture's file tells, as it is or as we wrote it.
        let mut known = Vec::new();
        if let Some(saved) = store.picture_of(sample).filter(|_| picture.is_none()) {
            known.extend(digest(&self.set.path_of(file)));
            known.extend(
                self.set
                    .ledger(file.output)
                    .entries
                    .get(&file.key)
                    .iter()
                    .flat_map(|entry| &entry.ours),
            );
            if digest(&part.folder.join(saved)).is_ok_and(|new| known.contains(&new)) {
                return Occupant::Same;
            }
        }
        if picture.is_none() && known.is_empty() { Occupant::Unknown } else { Occupant::Other }
    }
}
