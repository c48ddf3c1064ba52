//! What is watched. A URL may hold a password, so nothing here is ever printed.

use std::ffi::OsStr;
use std::fs::File;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use gst::prelude::*;

use crate::input::video::hide_duration;
use crate::media;

const PASSWORD: &str = "ROBUSTHULL_PASSWORD";
/// Milliseconds that RTSP waits for packets that are out of order.
const LATENCY: u32 = 300;
/// Seconds without data after which a camera counts as gone.
pub const PATIENCE: u64 = 10;

pub enum Source {
    File(PathBuf, File),
    Device(String),
    Network { element: &'static str, location: String, user: String, password: String },
}

impl Source {
    pub fn of(given: &OsStr) -> Result<Self> {
        let (path, text) = (Path::new(given), given.to_string_lossy());
        if let Some((scheme, rest)) = text.split_once("://") {
            return Self::of_url(&scheme.to_ascii_lowercase(), rest);
        }
        let kind = path.metadata().map(|metadata| metadata.file_type());
        // A camera may be plugged in later.
        if kind.as_ref().map_or(text.starts_with("/dev/"), FileTypeExt::is_char_device) {
            return Ok(Self::Device(text.into()));
        }
        ensure!(
            kind.is_ok() || !text.contains('@'),
            "SOURCE is no file: a camera's URL begins with rtsp or http, a colon and two slashes"
        );
        ensure!(
            kind.with_context(|| text.to_string())?.is_file(),
            "{text} is not a video file, a camera or a URL: for folders and pipes, use annotate"
        );
        Ok(Self::File(path.into(), File::open(path).with_context(|| text.to_string())?))
    }

    fn of_url(scheme: &str, rest: &str) -> Result<Self> {
        let element = match scheme {
            "rtsp" | "rtsps" | "rtspt" | "rtspu" | "rtsph" => "rtspsrc",
            "http" | "https" => "souphttpsrc",
            _ => bail!("a camera's URL begins with rtsp or http; give a file by its path"),
        };
        // People do not escape the @, / and # in their passwords. So an @ belongs to the path only
        // if a plain host comes before that.
        let first = rest.split('/').next().unwrap_or_default();
        let is_host = !first.contains('@')
            && first.rsplit_once(':').is_none_or(|(_, port)| port.parse::<u16>().is_ok());
        let (login, place) = rest.rsplit_once('@').filter(|_| !is_host).unwrap_or(("", rest));
        ensure!(!place.is_empty() && !place.starts_with('/'), "the URL has no host");
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let [user, mut password] = [user, password].map(|part| {
            gst::glib::uri_unescape_string(part, None::<&str>).map_or(part.into(), String::from)
        });
        if let (true, Ok(given)) = (password.is_empty(), std::env::var(PASSWORD)) {
            password = given;
        }
        Ok(Self::Network { element, location: format!("{scheme}://{place}"), user, password })
    }

    /// The element that reads it.
    pub fn element(&self) -> Result<gst::Element> {
        match self {
            Self::File(path, file) => {
                let source = media::file_element("filesrc", file, path)?;
                hide_duration(&source, file);
                Ok(source)
            }
            Self::Device(path) => {
                media::element("v4l2src").inspect(|own| own.set_property("device", path))
            }
            Self::Network { element, location, user, password } => {
                let source = media::element(element)?;
                source.set_property("location", location);
                if !user.is_empty() {
                    source.set_properties(&[("user-id", user), ("user-pw", password)]);
                }
                if *element == "rtspsrc" {
                    source.set_property("latency", LATENCY);
                    source.set_property("tcp-timeout", 1_000_000 * PATIENCE);
                    source.set_property("add-reference-timestamp-meta", true);
                    source.connect("select-stream", false, |values| {
                        let caps = values.get(2).and_then(|value| value.get::<gst::Caps>().ok());
                        let kind =
                            caps.and_then(|caps| caps.structure(0)?.get::<String>("media").ok());
                        Some((kind.as_deref() == Some("video")).to_value())
                    });
                } else {
                    source.set_properties(&[("timeout", &(PATIENCE as u32)), ("retries", &0)]);
                }
                Ok(source)
            }
        }
    }

    /// Whether it may turn out to be a file on a server.
    pub fn is_http(&self) -> bool {
        matches!(self, Self::Network { element: "souphttpsrc", .. })
    }

    pub fn is_file(&self) -> bool {
        matches!(self, Self::File(..))
    }
}
