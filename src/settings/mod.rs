//! Every setting's name, default, range and description, each declared once.

mod declare;
mod paper;
mod places;
mod region;
mod table;

use std::sync::LazyLock;

use declare::{choices, settings};
pub use paper::PaperSettings;
pub use places::{Line, Zone};
pub use region::Region;
pub use table::{Kind, Value};

use crate::error::Error;
use crate::mask::Channel;

choices! {
    /// What counts as an object.
    pub enum Objects {
        Many = "many": "Each separate shape is an object",
        One = "one": "The mask shows one object, perhaps in pieces",
        Labels = "labels": "Each value of the mask is an object, and is its id",
        Instances = "instances": "Each value is an object in that frame only; ids come from tracking",
        Classes = "classes": "Each value is a class, and each separate shape of it an object",
    }
}

impl Objects {
    /// Whether pixels of different values belong to different objects.
    #[doc(hidden)]
    pub fn tells_values_apart(self) -> bool {
        matches!(self, Self::Labels | Self::Instances | Self::Classes)
    }

    /// Whether a value, or else the whole mask, has a single object.
    pub(crate) fn is_single(self) -> bool {
        matches!(self, Self::One | Self::Labels | Self::Instances)
    }

    /// Whether ids come from matching each frame's objects with the tracks.
    pub(crate) fn is_matched(self) -> bool {
        matches!(self, Self::Many | Self::Instances | Self::Classes)
    }
}

choices! {
    /// Whether a hull may leave pixels out.
    pub enum Model {
        Outlier = "outlier": "Leave noise and stray blobs out",
        Exact = "exact": "Enclose every set pixel",
    }
}

choices! {
    /// How the model is solved.
    pub enum Solver {
        Windowed = "windowed": "On a small grid around each object, in real time",
        Full = "full": "As published, on the whole padded frame: slow",
    }
}

choices! {
    /// The point of an object that meets zones and lines.
    pub enum Anchor {
        Centroid = "centroid": "Its centre of mass",
        Foot = "foot": "The bottom of its hull, below its centre of mass",
    }
}

choices! {
    /// What stands for an object in exports and pictures.
    pub enum Shape {
        Hull = "hull": "Its convex hull",
        Outline = "outline": "The simplified contour of its inliers",
        Box = "box": "The upright box around its hull",
        RotatedBox = "rotated-box": "The smallest rectangle around its hull",
    }
}

choices!(Channel {
    Auto = "auto": "Grey or luma, or the brightest of red, green and blue",
    Red = "red": "Red",
    Green = "green": "Green",
    Blue = "blue": "Blue",
    Alpha = "alpha": "Alpha",
});

/// Up to this `outlier-share`, nothing is cut from a clean mask.
pub const USUAL_OUTLIER_SHARE: f64 = 0.08;

settings! {
    /// How an [`Engine`](crate::Engine) reads masks and finds hulls. `None` stands for "auto".
    ///
    /// Each field is also a property of the element and a flag of the command-line tool.
    pub struct Settings {
        /// What counts as an object
        objects: Objects = Objects::Many;
        /// Whether a hull may leave pixels out
        model: Model = Model::Outlier;
        /// How the model is solved
        solver: Solver = Solver::Windowed;
        /// Most ADMM iterations per object and frame (auto: what the solver needs)
        iterations: Option<u32> = None, 0..=1_000_000;
        /// Start each frame from the previous frame's level set
        warm_start: bool = true;
        /// Size of a worker pool of its own (auto: share one with the whole process)
        threads: Option<u32> = None, 1..=256;
        /// Values above this are set (auto: by the values that the mask uses)
        threshold: Option<u32> = None, 0..=65_535;
        /// Take the values at or below the threshold as set, for dark objects on white
        invert: bool = false;
        /// The part of each pixel that holds the mask
        channel: Channel = Channel::Auto;
        /// Smallest object to report, as its hull's area in pixels (auto: by the noise)
        min_area: Option<u32> = None, 0..=268_435_456;
        /// Widest gap in pixels that still joins two fragments (auto: by their size and history)
        max_gap: Option<u32> = None, 0..=32_768;
        /// Share of an object's mass that the model may leave outside its hull: raise it to cut off cables and hairs
        outlier_share: f64 = USUAL_OUTLIER_SHARE, 0.0..=0.5;
        /// Frames for which a lost track keeps its id (auto: 0.6 seconds, and at least 3 frames)
        keep_lost: u32 = Settings::AUTO, 0..=100_000;
        /// The input is pictures from a fixed camera, and the objects are what is not background
        subtract_background: bool = false;
        /// Seconds after which an object that rests becomes background
        absorb_after: f64 = 60.0, 0.0..=3600.0;
        /// Regions in which nothing is an object: x,y,width,height or a polygon's x,y,x,y,x,y, parted by ;
        exclude: Vec<Region> = Vec::new();
        /// The only mask values that count, as a list such as 1,2,5
        values: Vec<u32> = Vec::new();
        /// Mask values that are background, such as a void value of 255
        ignore_values: Vec<u32> = Vec::new();
        /// Floats above this are set (auto: `threshold`, or else 0 for logits and 0.5 for probabilities)
        float_threshold: Option<f64> = None, -1e9..=1e9;
        /// With `subtract-background`, more finds fainter objects, and less finds fewer false ones
        sensitivity: f64 = 0.5, 0.0..=1.0;
        /// The number of objects that are always there: there are never more ids (auto: any number)
        count: Option<u32> = None, 1..=1024;
        /// What stands for an object in exports and pictures
        shape: Shape = Shape::Hull;
        /// Regions that give enter and exit events: name=x,y,width,height or name=x,y,x,y,x,y, parted by ;
        zones: Vec<Zone> = Vec::new();
        /// Segments that give cross events: name=x1,y1,x2,y2, parted by ;
        lines: Vec<Line> = Vec::new();
        /// The point of an object that meets zones and lines
        anchor: Anchor = Anchor::Centroid;
        /// Seconds that an object must last before it counts as motion
        min_duration: f64 = 0.3, 0.0..=86_400.0;
        /// Seconds of quiet after which motion has ended
        linger: f64 = 3.0, 0.0..=86_400.0;
        /// Frames a second, for velocities and events where frames have no time of their own
        frame_rate: f64 = 25.0, 0.000_001..=1_000_000.0;
        /// List the shapes that have no hull, each with its reason, and draw them in pictures
        explain: bool = false;
    }
    with
    /// The parameters of [`Solver::Full`].
    paper: PaperSettings;
}

pub type Setting = table::Declaration<Settings>;

/// Every setting, in the order of declaration.
pub fn all() -> &'static [Setting] {
    static ALL: LazyLock<Vec<Setting>> = LazyLock::new(|| {
        Settings::declared().into_iter().chain(PaperSettings::declared()).collect()
    });
    &ALL
}

impl Settings {
    /// Stands for "auto" in `keep_lost`.
    pub const AUTO: u32 = u32::MAX;

    /// Whether a setting that concerns only events has been given. Only then does a clip's last
    /// frame take the events that close the stream: programs rely on its being just what
    /// [`Engine::process`](crate::Engine::process) gives.
    #[doc(hidden)]
    pub fn asks_for_events(&self) -> bool {
        let usual = Self::default();
        !self.zones.is_empty()
            || !self.lines.is_empty()
            || (self.min_duration, self.linger) != (usual.min_duration, usual.linger)
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        if self.count.is_some() && !self.objects.is_matched() {
            let problem = "needs `objects` to be many, instances or classes: otherwise the mask gives the ids".into();
            return Err(Error::Setting { name: "count".into(), problem });
        }
        all().iter().try_for_each(|setting| setting.check(&setting.get(self)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(name: &str) -> &'static Setting {
        all().iter().find(|setting| setting.name() == name).unwrap()
    }

    #[test]
    fn every_default_survives_being_written_and_read() {
        let mut settings = Settings::default();
        for setting in all() {
            let text = setting.format(&setting.get(&settings));
            setting.set(&mut settings, setting.parse(&text).unwrap()).unwrap();
        }
        assert_eq!(settings, Settings::default());
    }

    #[test]
    fn a_name_reaches_its_field() {
        let mut settings = Settings::default();
        for (name, text) in [("objects", "labels"), ("min-area", "7"), ("warm-start", "false")] {
            named(name).set(&mut settings, named(name).parse(text).unwrap()).unwrap();
        }
        assert_eq!(settings.objects, Objects::Labels);
        assert_eq!((settings.min_area, settings.warm_start), (Some(7), false));
    }

    #[test]
    fn a_refusal_names_the_setting_and_its_range() {
        let message = named("threads").parse("0").unwrap_err().to_string();
        assert_eq!(message, "`threads` must be a whole number from 1 to 256, or auto, not \"0\"");
        let not_a_number = Settings { outlier_share: f64::NAN, ..Settings::default() };
        assert!(not_a_number.validate().unwrap_err().to_string().starts_with("`outlier-share`"));
    }
}
