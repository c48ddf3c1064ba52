//! CSV: one row per track.

use std::collections::BTreeMap;
use std::io::{self, Write};

use gstrobusthull::internal::rounded;
use gstrobusthull::{Event, FrameHulls, Settings};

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
    zones: Vec<String>,
    frame_rate: f64,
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
    dwells: Vec<f64>,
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
        let zones = settings.zones.iter().map(|zone| zone.name.clone()).collect();
        Self { out, categories, zones, frame_rate: settings.frame_rate, by_id: BTreeMap::new() }
    }
}

impl<W: Write> Export for Tracks<W> {
    fn add(&mut self, hulls: &FrameHulls, _: &FrameName) -> io::Result<()> {
        let now = (hulls.frame, hulls.pts.unwrap_or(hulls.frame as f64 / self.frame_rate));
        for object in &hulls.objects {
            let track = self.by_id.entry(object.id).or_insert_with(|| Track {
                class: object.class,
                first: now,
                last: now,
                centroid: object.centroid,
                footprint: (object.centroid, 0.0),
                dwells: vec![0.0; self.zones.len()],
            });
            (track.last, track.centroid) = (now, object.centroid);
            let stride = track.since_footprint();
            if stride >= (STRIDE * object.area.sqrt()).max(LEAST_STRIDE) {
                track.footprint = (object.centroid, track.footprint.1 + stride);
            }
        }
        self.close(&hulls.events)
    }

    fn close(&mut self, events: &[Event]) -> io::Result<()> {
        for event in events {
            if let Event::Exit { id, zone, dwell, .. } = event
                && let Some(track) = self.by_id.get_mut(id)
                && let Some(column) = self.zones.iter().position(|name| name == zone)
            {
                track.dwells[column] = rounded(track.dwells[column] + dwell, 3);
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        let zones = self.zones.iter().map(|name| format!("time_in_{name}"));
        self.out.write_record(HEADER.split(',').map(String::from).chain(zones)).map_err(into_io)?;
        for (id, track @ Track { first, last, .. }) in &self.by_id {
            let (distance, seconds) =
                (track.footprint.1 + track.since_footprint(), last.1 - first.1);
            let speed = if seconds > 0.0 { distance / seconds } else { 0.0 };
            let measures = [first.1, last.1, distance, speed].map(|value| rounded(value, 3));
            let label = self.categories.name(track.class);
            let row = (id, as_text(&label), first.0, last.0, measures, &track.dwells);
            self.out.serialize(row).map_err(into_io)?;
        }
        self.out.flush()
    }
}
