//! Whatever happens to a data set and its inputs, in whatever order, it loses nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::process::Stdio;
use std::time::Duration;

use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::support::*;

const OUTPUTS: &str = "--yolo set --coco coco/{split}.json --frames coco/images --val-share 0.3";
/// Each has a class of its own.
const FOLDERS: [&str; 3] = ["bird", "cat", "dog"];
const FRAMES: usize = 4;

struct World {
    scratch: Scratch,
    random: ChaCha8Rng,
    /// The inputs' paths, and each one's top unless it is damaged. No two recordings have the same top.
    inputs: BTreeMap<String, Option<i32>>,
    recordings: i32,
    /// Each file that the set has had, and its content, unless a run may replace that.
    files: BTreeMap<String, Option<Vec<u8>>>,
    deleted: BTreeSet<String>,
    /// Each image that a COCO file has had, with that file and the mark of any correction.
    listed: BTreeMap<String, (&'static str, Value)>,
}

impl World {
    /// Adds an input, or replaces one.
    fn record(&mut self) {
        self.recordings += 1;
        let (folder, name) =
            (FOLDERS.choose(&mut self.random).unwrap(), self.random.random_range(0..2));
        // The class can be read from the picture.
        let top =
            3 * self.recordings + FOLDERS.iter().position(|own| own == folder).unwrap() as i32;
        let path = format!("{folder}/{name}.y4m");
        self.scratch.video(&path, top, FRAMES);
        self.inputs.insert(path, Some(top));
    }

    fn upset_an_input(&mut self) {
        let Some(path) = self.inputs.keys().choose(&mut self.random).cloned() else { return };
        let (file, top) = (self.scratch.path(&path), self.inputs.remove(&path).unwrap());
        let (video, moved) = (fs::read(&file).unwrap(), path.replacen('/', "/old/", 1));
        match self.random.random_range(0..3) {
            0 => fs::remove_file(file).unwrap(),
            1 => {
                fs::rename(file, self.scratch.path(&moved)).unwrap();
                self.inputs.insert(moved, top);
            }
            _ => {
                fs::write(file, &video[..self.random.random_range(0..=video.len()) * 9 / 10])
                    .unwrap();
                self.inputs.insert(path, None);
            }
        }
    }

    fn correct(&mut self, step: usize) {
        let Some(file) = self
            .files
            .keys()
            .filter(|file| !file.ends_with("yaml"))
            .choose(&mut self.random)
            .cloned()
        else {
            return;
        };
        if file.ends_with("txt") && self.random.random_bool(0.7) {
            let label = format!("0 0.1 0.1 0.5 0.1 0.5 0.5{step}\n");
            self.scratch.write(&file, &label);
            self.files.insert(file, Some(label.into()));
        } else if file.ends_with("json") {
            let mut document: Value = serde_json::from_str(&self.scratch.read(&file)).unwrap();
            let Some(image) = document["images"].as_array_mut().unwrap().first_mut() else {
                return;
            };
            image["checked"] = step.into();
            self.listed
                .entry(image["file_name"].as_str().unwrap().into())
                .and_modify(|own| own.1 = step.into());
            self.scratch.write(&file, document.to_string());
        } else if self.files.keys().filter(|own| own.starts_with("coco/images")).count() > 1 {
            fs::remove_file(self.scratch.path(&file)).unwrap();
            self.listed.remove(file.strip_prefix("coco/images/").unwrap_or_default());
            self.files.remove(&file);
            self.deleted.insert(file);
        }
    }

    fn arguments(&mut self, folder: &str) -> String {
        let shape = ["hull", "box"].choose(&mut self.random).unwrap();
        format!("{folder} {OUTPUTS} --stills --label {folder} --shape {shape}")
    }

    /// Half of the kills aim at the moment in which files are being moved.
    fn kill(&mut self, folder: &str) {
        let (arguments, mut command) = (self.arguments(folder), self.scratch.command(PROGRAM));
        let mut child = command
            .arg("annotate")
            .args(arguments.split(' '))
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let is_aimed = self.random.random_bool(0.5);
        while is_aimed
            && !self.scratch.exists(".robusthull/drafts/set/images")
            && child.try_wait().unwrap().is_none()
        {}
        let longest = if is_aimed { 12_000 } else { 80_000 };
        std::thread::sleep(Duration::from_micros(self.random.random_range(0..longest)));
        child.kill().and_then(|()| child.wait()).unwrap();
    }

    /// Returns the tops of the whole recordings that it has had.
    fn run(&mut self, folder: &str) -> Vec<i32> {
        let arguments = self.arguments(folder);
        let run = self.scratch.annotate(&arguments);
        let own: Vec<_> = self
            .inputs
            .iter()
            .filter(|(path, _)| path.starts_with(folder))
            .map(|(_, top)| *top)
            .collect();
        assert_eq!(run.code, Some(i32::from(own.is_empty() || own.contains(&None))), "{}", run.err);
        for name in self.deleted.iter().filter_map(|file| file.strip_prefix("coco/images/")) {
            assert!(self.scratch.contents("coco").iter().all(|(file, text)| {
                !file.ends_with("json")
                    || !String::from_utf8_lossy(text).contains(&format!("\"{name}\""))
            }));
        }
        own.into_iter().flatten().collect()
    }

    fn check(&mut self, case: &str) {
        let now: BTreeMap<_, _> =
            ["set", "coco"].iter().flat_map(|folder| self.scratch.contents(folder)).collect();
        for (file, content) in &self.files {
            assert!(
                now.get(file).is_some_and(|now| content.as_ref().is_none_or(|own| own == now)),
                "{case}: {file}"
            );
        }
        assert!(self.deleted.iter().all(|file| !now.contains_key(file)), "{case}");
        let mut listed = BTreeMap::new();
        for split in ["train", "val"] {
            let document = now
                .get(&format!("coco/{split}.json"))
                .map(|text| serde_json::from_slice::<Value>(text).unwrap());
            for image in document.iter().flat_map(|own| own["images"].as_array().unwrap()) {
                let name = image["file_name"].as_str().unwrap().to_owned();
                if !self.deleted.contains(&format!("coco/images/{name}")) {
                    assert_eq!(
                        listed.insert(name, (split, image["checked"].clone())),
                        None,
                        "{case}"
                    );
                }
            }
        }
        assert!(self.listed.iter().all(|(name, own)| listed.get(name) == Some(own)), "{case}");
        self.listed = listed;
        for (file, content) in now {
            let is_picture = file.contains("/images/");
            self.files.entry(file).or_insert(is_picture.then_some(content));
        }
    }
}

#[test]
fn no_order_of_edits_kills_reruns_and_changed_inputs_loses_an_image_or_a_label() {
    let states = Scratch::new();
    for seed in 0..4 {
        let (inputs, recordings, files, deleted, listed) = Default::default();
        let random = ChaCha8Rng::seed_from_u64(seed);
        let mut world =
            World { scratch: Scratch::new(), random, inputs, recordings, files, deleted, listed };
        let mut tops = BTreeSet::new();
        FOLDERS.iter().for_each(|folder| drop(world.scratch.path(format!("{folder}/none"))));
        for step in 0..60 {
            let folder = FOLDERS.choose(&mut world.random).unwrap();
            match if step < 5 { 0 } else { world.random.random_range(0..11) } {
                _ if step >= 57 => tops.extend(world.run(FOLDERS[step - 57])),
                0 | 1 => world.record(),
                2 => world.upset_an_input(),
                3 | 4 => world.correct(step),
                5..=7 => world.kill(folder),
                _ => tops.extend(world.run(folder)),
            }
            world.check(&format!("seed {seed}, step {step}"));
            for (file, content) in
                ["set", "coco"].iter().flat_map(|folder| world.scratch.contents(folder))
            {
                states.write(&format!("{seed}-{step}/{file}"), content);
            }
            let facts =
                serde_json::json!({"tops": tops, "frames": FRAMES, "deleted": world.deleted});
            states.write(&format!("{seed}-{step}/facts.json"), facts.to_string());
        }
        assert!(tops.len() > 2, "seed {seed}");
    }
    assert!(states.python("read_states.py", &FOLDERS).ends_with("240 states load\n"));
}
