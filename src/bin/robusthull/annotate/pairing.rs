//! Pairs a folder's pictures with a folder's masks, by their names wherever those allow.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

/// This many masks are asked for what they add to their picture's name.
const SAMPLES: usize = 200;
/// A report names this many files.
const MOST_NAMED: usize = 5;

/// What a mask's name has before and after its picture's.
type Affix = (String, String);

/// The place of each picture's mask, or `None` if they are to be paired in order.
pub fn by_name(pictures: &[PathBuf], masks: &[PathBuf]) -> Option<Vec<Option<usize>>> {
    let (pictures, masks) = (stems(pictures), stems(masks));
    let places = |keys: Vec<String>, mask_keys: Vec<String>| -> Vec<_> {
        let places: HashMap<_, _> = mask_keys.into_iter().zip(0..).collect();
        keys.iter().map(|key| places.get(key).copied()).collect()
    };
    if let Some((before, after)) = affix(&pictures, &masks, true) {
        return Some(places(
            pictures.iter().map(|stem| format!("{before}{stem}{after}")).collect(),
            masks,
        ));
    }
    // Names such as in001 and gt001 may count from different starts, and still be in step.
    let (pictures, masks) = (cores(&pictures), cores(&masks));
    let fewest = pictures.len().min(masks.len());
    let needed = match pictures.len() == masks.len() {
        true if are_in_step(&pictures, &masks) => return None,
        true => fewest / 2 + 1,
        false => fewest.max(1),
    };
    Some(places(pictures, masks)).filter(|found| found.iter().flatten().count() >= needed)
}

/// The places of each picture's masks, if some have several, as `ant.jpg` has `ant-leaf-0.png` and
/// `ant-leaf-1.png`. A mask belongs to the longest name that its own begins with.
pub fn several_by_name(pictures: &[PathBuf], masks: &[PathBuf]) -> Option<Vec<Vec<usize>>> {
    let places: HashMap<_, _> = stems(pictures).into_iter().zip(0..).collect();
    let mut groups = vec![Vec::new(); pictures.len()];
    for (mask, stem) in stems(masks).iter().enumerate() {
        // One that has a picture's very name is that picture's only mask.
        if places.contains_key(stem) {
            return None;
        }
        let mut seams = stem.rmatch_indices(|letter: char| !letter.is_alphanumeric());
        if let Some(&picture) = seams.find_map(|(at, _)| places.get(&stem[..at])) {
            let group: &mut Vec<_> = &mut groups[picture];
            group.push(mask);
        }
    }
    groups.iter().any(|own| own.len() > 1).then_some(groups)
}

/// Whether the numbers of each picture and the mask at its place differ by one and the same amount.
fn are_in_step(pictures: &[String], masks: &[String]) -> bool {
    // A core has no leading zeros, so that of 0 is empty.
    let number = |core: &String| format!("0{core}").parse::<u32>().ok().map(i64::from);
    let steps = pictures.iter().zip(masks).map(|(own, mask)| Some(number(own)? - number(mask)?));
    steps.collect::<Option<HashSet<_>>>().is_some_and(|steps| steps.len() == 1)
}

/// The pictures and the masks among `files`, if that is what most of them are. A mask's name adds
/// to its picture's, or it is a PNG beside a JPEG.
pub fn part(files: &[PathBuf]) -> Option<[Vec<PathBuf>; 2]> {
    let all = stems(files);
    let is_jpeg = |file: &Path| crate::input::names::has_extension(file, &["jpg", "jpeg"]);
    let is_mask: Vec<bool> = match affix(&all, &all, false) {
        Some((before, after)) => {
            all.iter().map(|stem| stem.starts_with(&before) && stem.ends_with(&after)).collect()
        }
        None => files.iter().map(|file| !is_jpeg(file)).collect(),
    };
    let [pictures, masks] = [false, true].map(|wanted| {
        let own = files.iter().zip(&is_mask).filter(|(_, is_mask)| **is_mask == wanted);
        own.map(|(file, _)| file.clone()).collect::<Vec<_>>()
    });
    let pairs = by_name(&pictures, &masks)?.iter().flatten().count();
    (4 * pairs > files.len()).then_some([pictures, masks])
}

/// Says which files have no partner, if any.
pub fn leftovers(
    pictures: &[PathBuf],
    masks: &[PathBuf],
    places: &[Option<usize>],
    used: &HashSet<usize>,
) -> Option<String> {
    let bare =
        pictures.iter().zip(places).filter(|(_, place)| place.is_none()).map(|(file, _)| file);
    let spare =
        masks.iter().enumerate().filter(|(place, _)| !used.contains(place)).map(|(_, file)| file);
    let list = |files: Vec<&PathBuf>, lack: &str| {
        let names = files
            .iter()
            .take(MOST_NAMED)
            .map(|file| file.file_name().unwrap_or_default().to_string_lossy());
        let more = if files.len() > MOST_NAMED { ", …" } else { "" };
        (!files.is_empty())
            .then(|| format!("; no {lack} for {}{more}", names.collect::<Vec<_>>().join(", ")))
    };
    let lists: String = [list(bare.collect(), "mask"), list(spare.collect(), "picture")]
        .into_iter()
        .flatten()
        .collect();
    let (pictures, masks, pairs) = (pictures.len(), masks.len(), places.iter().flatten().count());
    (!lists.is_empty()).then(|| {
        format!(
            "there are {pictures} pictures and {masks} masks: {pairs} were paired by name{lists}"
        )
    })
}

fn stems(files: &[PathBuf]) -> Vec<String> {
    files.iter().map(|file| file.file_stem().unwrap_or_default().to_string_lossy().into()).collect()
}

/// The affix that the most masks add to a picture's name. It never splits a number or a word.
fn affix(pictures: &[String], masks: &[String], may_be_empty: bool) -> Option<Affix> {
    let pictures: HashSet<&str> = pictures.iter().map(String::as_str).collect();
    let mut votes = BTreeMap::<Affix, usize>::new();
    for mask in masks.iter().step_by(masks.len() / SAMPLES + 1) {
        let kind = |letter: char| (letter.is_alphanumeric()).then_some(letter.is_numeric());
        let is_seam = |&at: &usize| {
            let [before, after] = [mask[..at].chars().next_back(), mask[at..].chars().next()]
                .map(|letter| letter.and_then(kind));
            before.is_none() || before != after
        };
        let seams: Vec<_> =
            (0..=mask.len()).filter(|&at| mask.is_char_boundary(at)).filter(is_seam).collect();
        for (index, &start) in seams.iter().enumerate() {
            for &end in
                seams[index + 1..].iter().filter(|&&end| pictures.contains(&mask[start..end]))
            {
                if may_be_empty || end - start < mask.len() {
                    *votes.entry((mask[..start].into(), mask[end..].into())).or_default() += 1;
                }
            }
        }
    }
    votes.into_iter().rev().max_by_key(|(_, votes)| *votes).map(|(affix, _)| affix)
}

/// Each name without what all of them begin and end with, and without leading zeros.
fn cores(stems: &[String]) -> Vec<String> {
    let Some(first) = stems.first() else { return Vec::new() };
    let cuts = || (0..=first.len()).filter(|&at| first.is_char_boundary(at));
    let before = cuts()
        .rev()
        .map(|at| &first[..at])
        .find(|part| stems.iter().all(|stem| stem.starts_with(part)));
    let after =
        cuts().map(|at| &first[at..]).find(|part| stems.iter().all(|stem| stem.ends_with(part)));
    let before = before.unwrap_or("").trim_end_matches(char::is_numeric);
    let after = after.unwrap_or("").trim_start_matches(char::is_numeric);
    let core = |stem: &String| {
        let rest = &stem[before.len()..];
        rest.strip_suffix(after).unwrap_or(rest).trim_start_matches('0').to_owned()
    };
    stems.iter().map(core).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn files(names: &str) -> Vec<PathBuf> {
        names.split(' ').map(PathBuf::from).collect()
    }

    #[test]
    fn names_decide_wherever_they_allow() {
        for (pictures, masks, places) in [
            ("a.jpg b.jpg c.jpg", "a.png c.png d.png", Some(vec![Some(0), None, Some(1)])),
            ("1.jpg 11.jpg", "11_mask.png 2_mask.png", Some(vec![None, Some(0)])),
            ("cat.jpg é.jpg", "mask_cat.png mask_é.png", Some(vec![Some(0), Some(1)])),
            ("x.jpg y.jpg", "y.jpg.png z.jpg.png", Some(vec![None, Some(0)])),
            (
                "in008.jpg in009.jpg in010.jpg",
                "gt8.png gt10.png",
                Some(vec![Some(0), None, Some(1)]),
            ),
            (
                "in1.jpg in2.jpg in3.jpg",
                "gt1.png gt3.png gt4.png",
                Some(vec![Some(0), None, Some(1)]),
            ),
            (
                "img_cat.jpg img_dog.jpg img_emu.jpg",
                "seg_ant.png seg_cat.png seg_dog.png",
                Some(vec![Some(1), Some(2), None]),
            ),
            ("frame1.jpg frame2.jpg frame3.jpg", "m0.png m1.png m2.png", None),
            ("frame0.jpg frame2.jpg frame4.jpg frame6.jpg", "m0.png m1.png m2.png m3.png", None),
            ("frame1.jpg frame2.jpg", "0.png 1.png", None),
            ("a.jpg b.jpg", "mask0.png mask1.png", None),
        ] {
            assert_eq!(by_name(&files(pictures), &files(masks)), places, "{pictures} and {masks}");
        }
    }

    #[test]
    fn a_mixed_folder_is_parted_and_a_plain_one_is_not() {
        assert_eq!(
            part(&files("1.png 1_mask.png 2.png 2_mask.png")),
            Some(["1.png 2.png", "1_mask.png 2_mask.png"].map(files))
        );
        assert_eq!(
            part(&files("a.jpg a.png b.jpg b.png")),
            Some(["a.jpg b.jpg", "a.png b.png"].map(files))
        );
        for plain in [
            "1.png 2.png 10.png 11.png",
            "a.jpg b.png c.png",
            "0.png 1.png 2.png 3.png 3 (copy).png",
        ] {
            assert_eq!(part(&files(plain)), None, "{plain}");
        }
    }
}
