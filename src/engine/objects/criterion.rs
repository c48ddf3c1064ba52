//! Whether a piece joins an object, in every `objects` mode: it does if bridging the gap costs less
//! than explaining it otherwise, as a stray or as an object of its own.

use crate::engine::evidence::Evidence;
use crate::engine::tracks::Forecast;
use crate::mask::Piece;
use crate::settings::Settings;

/// Where nothing else could explain a piece, it may cross a gap of this share of its object's size.
const TRUSTED_GAP: f32 = 0.63;
/// A piece up to this many times as heavy as noise is a crumb. It counts for less, and it is no
/// object of its own if it is near one.
const CRUMB_MASSES: f32 = 3.0;
/// Clutter grows by this much with each stray per frame.
const CLUTTER_PER_STRAY: f32 = 12.0;

/// What the kind of mask says about a piece that lies apart.
struct Prior {
    /// Any piece may cross a gap of this share of the frame's size.
    free_gap: f32,
    /// The strays per frame that other objects stand for.
    strays: f32,
    /// A piece with this share of the object's mass is as likely to be another object as a stray.
    object_share: f32,
    /// The squared gap that each pixel pays for, if the object is missing it.
    hidden_weight: f32,
    /// The share of that which a piece gets where the object was not expected, as when it emerges.
    unforeseen: f32,
}

/// With `objects=one`, `labels` or `instances`.
const ALONE: Prior = Prior {
    free_gap: 0.046,
    strays: 0.0,
    object_share: 0.05,
    hidden_weight: 0.35,
    unforeseen: 0.0,
};
/// With `objects=many` or `classes`.
const AMONG_OTHERS: Prior =
    Prior { free_gap: 0.0, strays: 0.75, object_share: 0.005, hidden_weight: 1.5, unforeseen: 0.5 };
/// With `objects=many`, where the network has closed the gaps that it believes to be hidden.
const BELIEVED: Prior =
    Prior { free_gap: 0.0, strays: 0.2, object_share: 0.02, hidden_weight: 0.25, unforeseen: 0.0 };

pub struct Criterion<'a> {
    evidence: &'a Evidence,
    prior: Prior,
    max_gap: Option<f32>,
    /// From 1, where a piece that lies apart can only be a fragment.
    clutter: f32,
}

impl<'a> Criterion<'a> {
    /// `strays` is the number per frame that each object has lately had around it.
    pub fn new(evidence: &'a Evidence, settings: &Settings, strays: f32) -> Self {
        let prior = match (settings.objects.is_single(), &evidence.beliefs) {
            (true, _) => ALONE,
            (false, Some(_)) => BELIEVED,
            (false, _) => AMONG_OTHERS,
        };
        let max_gap = settings.max_gap.map(|gap| gap as f32);
        let clutter = 1.0 + CLUTTER_PER_STRAY * (prior.strays + strays);
        Self { evidence, prior, max_gap, clutter }
    }

    /// The widest gap across which `piece` joins the object that `host` offers. If it lies
    /// in the forecast of `another`, it is not what this object is missing, and two that are known
    /// to be separate do not merge because they are near.
    pub fn reach(&self, host: &Host, piece: &Piece, another: Option<&Forecast>) -> f32 {
        if self.prior.strays > 0.0 && another.is_some_and(|own| own.is_separate) {
            return self.max_gap.unwrap_or(0.0);
        }
        let (mass, crumb) = (piece.mass as f32, CRUMB_MASSES * self.evidence.quality.least_mass);
        let relative_mass =
            (mass - crumb).max(0.0) / (self.prior.object_share * self.anchor(host).mass as f32);
        let foreseen =
            host.forecast.map_or(0.0, |forecast| piece.shape.share_within(forecast.shape));
        let hidden = self.hidden(host, piece.mass) * foreseen.max(self.prior.unforeseen);
        let hidden = if another.is_some() && self.prior.strays > 0.0 { 0.0 } else { hidden };
        self.gap(host, self.clutter.powf(-1.0 - relative_mass), hidden, (mass / crumb).min(1.0))
    }

    /// No piece has a greater [`reach`](Self::reach).
    pub fn longest_reach(&self, host: &Host) -> f32 {
        self.gap(host, self.clutter.recip(), self.hidden(host, 0), 1.0)
    }

    fn gap(&self, host: &Host, trust: f32, hidden: f32, weight: f32) -> f32 {
        let free = self.prior.free_gap.powi(2) * self.evidence.mask.bounds().area() as f32;
        let trusted = trust * (TRUSTED_GAP * self.anchor(host).shape.size()).powi(2);
        self.max_gap
            .unwrap_or((weight * (free + trusted + self.prior.hidden_weight * hidden)).sqrt())
    }

    /// The object's mass that something hides, if a piece of mass `joining` is its too.
    fn hidden(&self, host: &Host, joining: u32) -> f32 {
        let shown = (host.object.mass + joining) as f32;
        host.forecast.map_or(0.0, |forecast| (forecast.whole_mass - shown).max(0.0))
    }

    /// What a piece is measured against. Among other objects it is the nearest member alone, or
    /// one large object would take in a whole field of small ones, step by step.
    fn anchor(&self, host: &Host) -> Piece {
        if self.prior.strays > 0.0 { host.member } else { host.object }
    }
}

/// An object that is being formed, as a piece meets it.
pub struct Host<'a> {
    pub object: Piece,
    /// The member from which the gap is measured.
    pub member: Piece,
    pub forecast: Option<&'a Forecast>,
}
