//! CSV: one row per track.

use std::collections::BTreeMap;
use std::io::{self, Write};

use gstrobusthull::internal::rounded;
use gstrobusthull::{Anchor, FrameHulls, Settings, Zone};

use super::csv::{as_text, into_io};
use super::{Categories, Export, FrameName};

const HEADER: &str = "id,label,first_frame,last_frame,first_time,last_time,distance,mean_speed";
/// A path is measured in strides of this share of the object's size,
const STRIDE: f64 = 0.1;
/// and of at least this many pixels. Otherwise noise would carry a resting object for miles.
const LEAST_STRIDE: f64 = 1.0;

pub struct Tracks<W: Write> {
    out: csv::Writer<W>,
    categories: Categories,
    zones: Vec<Zone>,
    anchor: Anchor,
    frame_rate: f64,
    /// The last frame's time, and how long it lasts unless the next one says otherwise.
    latest: Option<(f64, f64)>,
    /// Each id that is in a zone in that frame, with the zone's place.
    inside: Vec<(u64, usize)>,
    by_id: BTreeMap<u64, Track>,
}

struct Track {
    class: Option<u32>,
    /// The frame and its time.
    first: (u64, f64),
    last: (u64, f64),
    centroid: [f64; 2],
    /// Where the last whole stride ended, and the distance up to there.
    footprint: ([f64; 2], f64),
    /// Its seconds in each zone.
    dwells: Vec<f64>,
    filled_frames: u64,
}

impl Track {
    fn since_footprint(&self) -> f64 {
        let ([x, y], _) = self.footprint;
        (self.centroid[0] - x).hypot(self.centroid[1] - y)
    }
}

impl<W: Write> Tracks<W> {
    pub fn new(out: W, categories: Categories, settings: &Settings) -> Self {
        let out = csv::WriterBuilder::new().has_headers(false).from_writer(out);
        Self {
            out,
            categories,
            zones: settings.zones.clone(),
            anchor: settings.anchor,
            frame_rate: settings.frame_rate,
            latest: None,
            inside: Vec::new(),
            by_id: BTreeMap::new(),
        }
    }

    /// Counts the last frame, which has lasted for `seconds`.
    fn count_frame(&mut self, seconds: f64) {
        for (id, zone) in self.inside.drain(..) {
            self.by_id.entry(id).and_modify(|track| track.dwells[zone] += seconds);
        }
    }
}

impl<W: Write> Export for Tracks<W> {
    fn add(&mut self, hulls: &FrameHulls, _: &FrameName) -> io::Result<()> {
        let now = (hulls.frame, hulls.pts.unwrap_or(hulls.frame as f64 / self.frame_rate));
        let lasted = self.latest.map(|(time, _)| now.1 - time).filter(|&seconds| seconds > 0.0);
        let lasted = lasted.unwrap_or(self.frame_rate.recip());
        self.count_frame(lasted);
        self.latest = Some((now.1, lasted));
        for object in &hulls.objects {
            let holds = |&zone: &usize| self.zones[zone].contains(object.anchor(self.anchor));
            self.inside.extend((0..self.zones.len()).filter(holds).map(|zone| (object.id, zone)));
            let track = self.by_id.entry(object.id).or_insert_with(|| Track {
                class: object.class,
                first: now,
                last: now,
                centroid: object.centroid,
                footprint: (object.centroid, 0.0),
                dwells: vec![0.0; self.zones.len()],
                filled_frames: 0,
            });
            (track.last, track.centroid) = (now, object.centroid);
            track.filled_frames += u64::from(object.filled);
            let stride = track.since_footprint();
            if stride >= (STRIDE * object.area.sqrt()).max(LEAST_STRIDE) {
                track.footprint = (object.centroid, track.footprint.1 + stride);
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.count_frame(self.latest.map_or(0.0, |(_, lasts)| lasts));
        let zones = self.zones.iter().map(|zone| format!("time_in_{}", zone.name));
        // New columns go last, so that the others keep their places.
        let header = HEADER.split(',').map(String::from).chain(zones);
        self.out.write_record(header.chain(["filled_frames".into()])).map_err(into_io)?;
        for (id, track @ Track { first, last, .. }) in &self.by_id {
            let (distance, seconds) =
                (track.footprint.1 + track.since_footprint(), last.1 - first.1);
            let speed = if seconds > 0.0 { distance / seconds } else { 0.0 };
            let measures = [first.1, last.1, distance, speed].map(|value| rounded(value, 3));
            let label = self.categories.name(track.class);
            let dwells: Vec<_> = track.dwells.iter().map(|&seconds| rounded(seconds, 3)).collect();
            let row = (id, as_text(&label), first.0, last.0, measures, dwells, track.filled_frames);
            self.out.serialize(row).map_err(into_io)?;
        }
        self.out.flush()
    }
}
