//! A mask and settings as the paper's problem on a padded grid, and why it may have no answer.

use std::f32::consts::TAU;

use super::region::{Region, index};
use crate::engine::model::{DataTerm, Parameters};
use crate::error::Error;
use crate::geometry::{Point, Rect};
use crate::mask::BitMask;
use crate::settings::{Model, Objects, Settings};

/// A padded 2560×1440 frame fits. Beyond that, one frame takes many minutes.
const MOST_CELLS: usize = 4_500_000;

pub(super) struct Problem {
    /// m, on the padded grid.
    pub set: Region,
    /// Where the frame lies on the grid.
    pub frame: Rect,
    pub parameters: Parameters,
    pub max_iterations: u32,
    /// The user's, on the grid.
    pub landmarks: Vec<Point>,
    pub auto_landmarks: bool,
    pub initial_corners: u32,
    /// The share of the pixels beyond each initial corner.
    pub initial_share: f64,
    /// Whether the mask shows one object, whatever c says.
    pub is_single: bool,
}

impl Problem {
    pub fn new(mask: &BitMask, settings: &Settings) -> Result<Self, Error> {
        let (paper, exact) = (&settings.paper, settings.model == Model::Exact);
        let padding = paper.padding.unwrap_or(paper.convex_reach.ceil() as u32 + 10);
        let (width, height) = (mask.width(), mask.height());
        let shape = [height, width].map(|side| fast_length((side + 2 * padding) as usize));
        if shape[0] * shape[1] > MOST_CELLS {
            let problem = format!(
                "cannot be full for a {width}×{height} frame with {padding} pixels of padding: its \
                 limit is {MOST_CELLS} pixels in all. Use windowed, or scale the mask down"
            );
            return Err(refusal("solver", problem));
        }
        let margin = padding as i32;
        let frame = Rect::new(0, 0, width as i32, height as i32).moved([margin; 2]);
        let mut set = Region::default(shape);
        let mut bounds = Rect::EMPTY;
        for run in mask.runs() {
            (run.start..run.end).for_each(|x| set[index([x + margin, run.y + margin])] = true);
            bounds = bounds.union(Rect::new(run.start, run.y, run.end, run.y + 1));
        }
        // The grid is periodic, so the objects must keep 2c from their own copies.
        let gap = (shape[1] as i32 - bounds.width()).min(shape[0] as i32 - bounds.height());
        if bounds != Rect::EMPTY && f64::from(gap) <= 2.0 * paper.convex_reach + 1.0 {
            let problem = format!(
                "must leave more than `convex-reach` ({}) around the set pixels, and {padding} does not",
                paper.convex_reach
            );
            return Err(refusal("padding", problem));
        }

        if let Some([x, y]) = paper.landmarks.iter().find(|&&[x, y]| x >= width || y >= height) {
            let problem = format!("has {x},{y}, which is outside the {width}×{height} frame");
            return Err(refusal("landmarks", problem));
        }
        if settings.objects == Objects::Labels && !paper.landmarks.is_empty() {
            let problem = "cannot be used with objects=labels: a landmark has no label".into();
            return Err(refusal("landmarks", problem));
        }
        let initial_share =
            paper.initial_percentile.unwrap_or(if exact { 0.0 } else { 5.0 }) / 100.0;
        Ok(Self {
            set,
            frame,
            parameters: parameters(settings),
            max_iterations: settings.iterations.unwrap_or(if exact { 1000 } else { 5000 }),
            landmarks: paper.landmarks.iter().map(|at| at.map(|at| at as i32 + margin)).collect(),
            // Only then are the corners sure to lie on the outline.
            auto_landmarks: paper.auto_landmarks && exact && initial_share == 0.0,
            initial_corners: paper.initial_corners.unwrap_or(if exact { 16 } else { 8 }),
            initial_share,
            is_single: settings.objects != Objects::Many,
        })
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.parameters.data, DataTerm::Exact { .. })
    }

    /// The pixels that it takes to resist this much pressure.
    fn pixels_against(&self, pressure: f32) -> f32 {
        match self.parameters.data {
            DataTerm::Exact { .. } => 0.0,
            DataTerm::Outlier { weight, .. } => pressure / weight.max(f32::EPSILON),
        }
    }

    /// A hull with no more pixels than this cannot even pay for its outline.
    pub fn least_mass(&self) -> f32 {
        self.pixels_against(TAU * self.parameters.length_weight)
    }

    /// About how many set pixels the optimum leaves out, wherever they are.
    pub fn budget(&self) -> f32 {
        self.least_mass() + self.pixels_against(self.parameters.area_weight * self.set.len() as f32)
    }

    pub fn nothing_enclosed(&self, pixels: u64) -> Error {
        let problem = format!(
            "is too small to enclose anything: at this frame size and `area-weight` the model \
             leaves out about {:.0} pixels, and the mask has {pixels}. Raise it, or use model=exact",
            self.budget().min(self.set.len() as f32)
        );
        refusal("outlier-weight", problem)
    }

    pub fn overflowed(&self) -> Error {
        let symptom = "the hull grew through the padding";
        let cure = if !self.is_exact() {
            "if the mask has more noise than the model leaves out, lower `outlier-weight`"
        } else if self.stiffest_term().1 <= 1.0 {
            "it overshoots pixels that the start misses: raise `padding` or `initial-corners`"
        } else {
            return self.diverged(symptom);
        };
        Error::Diverged(format!("{symptom}: {cure}"))
    }

    pub fn diverged(&self, symptom: &str) -> Error {
        let (term, _) = self.stiffest_term();
        Error::Diverged(format!("{symptom}: {term} is too large beside `proximity-penalty`"))
    }

    /// The explicit term nearest to instability. The published values come to 1 at most.
    fn stiffest_term(&self) -> (&'static str, f32) {
        let p = &self.parameters;
        let smoothing = (p.proximity_penalty * p.convexity_penalty).sqrt();
        let landmarks = self.landmarks.len().max(self.auto_landmarks.into()) as f32;
        let terms = [
            ("`area-weight`", p.area_weight / p.proximity_penalty / 0.05),
            (
                "`length-weight` over `outline-width`",
                p.length_weight / p.outline_width / smoothing / 2.0,
            ),
            (
                "`landmark-weight`, with landmarks this close,",
                landmarks * p.landmark_weight / smoothing / 5.0,
            ),
            match p.data {
                DataTerm::Exact { penalty } => {
                    ("`enclosure-penalty`", penalty / p.proximity_penalty)
                }
                DataTerm::Outlier { weight, .. } => {
                    ("`outlier-weight`", weight / p.proximity_penalty / 5.0)
                }
            },
        ];
        terms.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).expect("there are four terms")
    }
}

fn refusal(name: &str, problem: String) -> Error {
    Error::Setting { name: name.into(), problem }
}

fn parameters(settings: &Settings) -> Parameters {
    let (paper, exact) = (&settings.paper, settings.model == Model::Exact);
    let or_published = |given: Option<f64>, for_exact, for_outlier| {
        given.unwrap_or(if exact { for_exact } else { for_outlier }) as f32
    };
    let proximity_penalty = paper.proximity_penalty as f32;
    let convexity_penalty = or_published(paper.convexity_penalty, 15.0, 20.0);
    Parameters {
        area_weight: or_published(paper.area_weight, 0.01, 0.005),
        length_weight: or_published(paper.length_weight, 5.0, 3.0),
        landmark_weight: or_published(paper.landmark_weight, 10.0, 20.0),
        convex_reach: paper.convex_reach as f32,
        outline_width: paper.outline_width as f32,
        proximity_penalty,
        gradient_penalty: 2.0 * (proximity_penalty * convexity_penalty).sqrt(),
        convexity_penalty,
        tolerance: paper.tolerance as f32,
        data: if exact {
            DataTerm::Exact { penalty: paper.enclosure_penalty as f32 }
        } else {
            DataTerm::Outlier { weight: paper.outlier_weight as f32, softness: 0.0 }
        },
    }
}

/// The next multiple of 8 with no prime factor above 7.
fn fast_length(least: usize) -> usize {
    let is_smooth = |&length: &usize| {
        let without = |mut rest: usize, prime| {
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
            rest
        };
        [2, 3, 5, 7].into_iter().fold(length, without) == 1
    };
    (least.max(1).next_multiple_of(8)..).step_by(8).find(is_smooth).expect("a power of two follows")
}
