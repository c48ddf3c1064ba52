//! A frame's results. Arrays are made only when they are asked for.

use std::sync::Arc;

use gstrobusthull::internal::spans_by_id;
use gstrobusthull::{Event, FrameHulls, Object};
use numpy::PyArray2;
use numpy::ndarray::Array2;
use numpy::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The objects of one frame.
#[pyclass(frozen, module = "robusthull")]
pub struct Hulls(pub Arc<FrameHulls>);

impl From<FrameHulls> for Hulls {
    fn from(hulls: FrameHulls) -> Self {
        Self(Arc::new(hulls))
    }
}

#[pymethods]
impl Hulls {
    /// Reads one of the JSON lines that `to_json`, the command or the element wrote.
    #[new]
    fn new(json: &str) -> PyResult<Self> {
        let hulls: FrameHulls =
            serde_json::from_str(json).map_err(|error| PyValueError::new_err(error.to_string()))?;
        let checked = gstrobusthull::internal::mask::check_size(hulls.width, hulls.height);
        checked.map(|()| hulls.into()).map_err(|error| PyValueError::new_err(error.to_string()))
    }

    /// Counts frames from 0.
    #[getter]
    fn frame(&self) -> u64 {
        self.0.frame
    }

    /// The frame's time in seconds, if it was given one.
    #[getter]
    fn pts(&self) -> Option<f64> {
        self.0.pts
    }

    /// The time of day in UTC, as in RFC 3339, if it was given one.
    #[getter]
    fn time(&self) -> Option<&str> {
        self.0.time.as_deref()
    }

    /// What happened in this frame, as a dict for each event.
    #[getter]
    fn events<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        events(py, &self.0.events)
    }

    /// With `explain`, the shapes that have no hull, as a dict with each one's bbox and reason.
    #[getter]
    fn withheld<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let text = serde_json::to_string(&self.0.withheld).expect("a shape is numbers and text");
        py.import("json")?.call_method1("loads", (text,))
    }

    /// The mask's width in pixels.
    #[getter]
    fn width(&self) -> u32 {
        self.0.width
    }

    /// The mask's height in pixels.
    #[getter]
    fn height(&self) -> u32 {
        self.0.height
    }

    /// The hulls, in order of id.
    #[getter]
    fn objects(&self) -> Vec<Hull> {
        (0..self.0.objects.len()).map(|place| Hull(self.0.clone(), place)).collect()
    }

    /// A (height, width) array that is true in every hull.
    fn mask<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<bool>>> {
        mask_of(py, &self.0, &self.0.objects)
    }

    /// A (height, width) array with each hull's id in it. Where hulls overlap, the smaller one's.
    fn labels<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<u32>>> {
        draw(py, &self.0, |pixels, width| {
            for (span, id) in spans_by_id(&self.0) {
                pixels[span.y as usize * width..][span.columns()].fill(id as u32);
            }
        })
    }

    /// The frame's line of JSON, as the command writes it.
    fn to_json(&self) -> String {
        serde_json::to_string(&*self.0).expect("a record is numbers and text")
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.to_json(),)
    }

    fn __repr__(&self) -> String {
        format!("<Hulls of frame {}: {} objects>", self.0.frame, self.0.objects.len())
    }
}

/// One object in one frame.
#[pyclass(frozen, module = "robusthull")]
pub struct Hull(Arc<FrameHulls>, usize);

#[pymethods]
impl Hull {
    /// The object at `place` in `hulls.objects`.
    #[new]
    fn new(hulls: &Hulls, place: usize) -> PyResult<Self> {
        let hull = (place < hulls.0.objects.len()).then(|| Self(hulls.0.clone(), place));
        hull.ok_or_else(|| PyValueError::new_err(format!("the frame has no object {place}")))
    }

    /// The track's number, from 1; with objects="labels", the label.
    #[getter]
    fn id(&self) -> u64 {
        self.object().id
    }

    /// An N×2 array of the vertices' x and y, which are pixel corners, clockwise on the screen.
    #[getter]
    fn polygon<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<i32>> {
        Array2::from(self.object().polygon.vertices().to_vec()).into_pyarray(py)
    }

    /// The bounding box, as (x, y, width, height).
    #[getter]
    fn bbox(&self) -> (i32, i32, i32, i32) {
        self.object().bbox.into()
    }

    /// The area in pixels.
    #[getter]
    fn area(&self) -> f64 {
        self.object().area
    }

    /// The centre of mass of its inliers, as (x, y).
    #[getter]
    fn centroid(&self) -> (f64, f64) {
        self.object().centroid.into()
    }

    /// How fast the centroid moves, in pixels a second.
    #[getter]
    fn velocity(&self) -> (f64, f64) {
        self.object().velocity.into()
    }

    /// Of its long axis: degrees clockwise on the screen from the x axis, from -90 to 90.
    #[getter]
    fn angle(&self) -> f64 {
        self.object().angle
    }

    /// The pieces of the `shape` that was asked for. Each is a list of N×2 arrays: its outer ring,
    /// and then its holes.
    #[getter]
    fn shape<'py>(&self, py: Python<'py>) -> Vec<Vec<Bound<'py, PyArray2<f64>>>> {
        let array = |ring| Array2::from(ring).into_pyarray(py);
        self.object()
            .pieces()
            .into_iter()
            .map(|piece| piece.into_iter().map(array).collect())
            .collect()
    }

    /// From 0 to 1: how clear the evidence is, and how steadily the object has been followed.
    #[getter]
    fn confidence(&self) -> f64 {
        self.object().confidence
    }

    /// The score that was given with the instance.
    #[getter]
    fn score(&self) -> Option<f64> {
        self.object().score
    }

    /// With objects="classes", the mask's value; or the class that was given with the instance.
    #[getter]
    fn class_id(&self) -> Option<u32> {
        self.object().class
    }

    /// With objects="instances", its value in this frame's mask, or its place in the stack plus 1.
    #[getter]
    fn value(&self) -> Option<u32> {
        self.object().value
    }

    /// Frames since the track was first reported.
    #[getter]
    fn age(&self) -> u64 {
        self.object().age
    }

    /// The set pixels inside the hull.
    #[getter]
    fn inliers(&self) -> u64 {
        self.object().inliers
    }

    /// The set pixels around the object that its hull leaves out.
    #[getter]
    fn outliers(&self) -> u64 {
        self.object().outliers
    }

    /// Whether looking ahead took the hull from other frames.
    #[getter]
    fn filled(&self) -> bool {
        self.object().filled
    }

    /// A (height, width) array that is true in this hull.
    fn mask<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<bool>>> {
        mask_of(py, &self.0, std::slice::from_ref(self.object()))
    }

    fn __getnewargs__(&self) -> (Hulls, usize) {
        (Hulls(self.0.clone()), self.1)
    }

    fn __repr__(&self) -> String {
        format!("<Hull {}: bbox {:?}>", self.id(), self.bbox())
    }
}

impl Hull {
    fn object(&self) -> &Object {
        &self.0.objects[self.1]
    }
}

pub fn events<'py>(py: Python<'py>, events: &[Event]) -> PyResult<Bound<'py, PyAny>> {
    let text = serde_json::to_string(events).expect("an event is numbers and text");
    py.import("json")?.call_method1("loads", (text,))
}

fn mask_of<'py>(
    py: Python<'py>,
    frame: &FrameHulls,
    objects: &[Object],
) -> PyResult<Bound<'py, PyArray2<bool>>> {
    draw(py, frame, |pixels, width| {
        for span in objects.iter().flat_map(|object| object.spans(frame.width, frame.height)) {
            pixels[span.y as usize * width..][span.columns()].fill(true);
        }
    })
}

/// An array of zeros of the frame's size, after `paint` has had its pixels and its width.
fn draw<'py, T: numpy::Element>(
    py: Python<'py>,
    frame: &FrameHulls,
    paint: impl FnOnce(&mut [T], usize),
) -> PyResult<Bound<'py, PyArray2<T>>> {
    let array = PyArray2::zeros(py, [frame.height as usize, frame.width as usize], false);
    paint(array.readwrite().as_slice_mut()?, frame.width as usize);
    Ok(array)
}
