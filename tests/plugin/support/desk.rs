//! Programs that are run as a user would, on the plugin's shared library.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use gst_video::VideoFormat;
use tempfile::TempDir;

use super::*;
pub use crate::rtsp::{PYTHON, RtspServer};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const FRAMES: usize = 30;
pub const CAMERA: &str = "videotestsrc is-live=true pattern=ball num-buffers=30";

/// A folder with only the plugin in it. Cargo builds that beside the test, as its dependency.
fn plugin_folder() -> &'static Path {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let library = std::env::current_exe().unwrap().with_file_name("libgstrobusthull.so");
        assert!(library.exists(), "cargo did not build {library:?}");
        let profile = library.ancestors().nth(2).and_then(Path::file_name).unwrap();
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("plugin").join(profile);
        fs::create_dir_all(&folder).unwrap();
        let link = folder.join("libgstrobusthull.so");
        if fs::read_link(&link).ok().as_ref() != Some(&library) {
            let fresh = folder.join(std::process::id().to_string());
            symlink(library, &fresh).and_then(|()| fs::rename(fresh, link)).unwrap();
        }
        folder
    });
    &FOLDER
}

/// A working folder that looks like the checkout, with `video.mkv` and `masks.mkv` in it.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        for name in ["pipelines", "samples", "examples"] {
            symlink(Path::new(ROOT).join(name), desk.path(name)).unwrap();
        }
        for (name, colour, size) in [
            ("video.mkv", "0xff00ff00", "width=320,height=240"),
            ("masks.mkv", "0xffffffff", "width=160,height=120"),
        ] {
            Run::new(&format!(
                "videotestsrc pattern=ball num-buffers={FRAMES} foreground-color={colour} \
                 ! video/x-raw,format=I420,{size} ! jpegenc ! matroskamux ! filesink name=sink location={:?}",
                desk.path(name)
            ))
            .output();
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn shell(&self, script: &str) -> assert_cmd::assert::Assert {
        assert_cmd::Command::new("bash")
            .args(["-euo", "pipefail", "-c", script])
            .current_dir(&self.0)
            .env("GST_PLUGIN_PATH", plugin_folder())
            .env("GST_REGISTRY", plugin_folder().with_extension("registry"))
            .env("G_DEBUG", "fatal-criticals")
            .env("GST_DEBUG", "robusthull:LOG")
            .env("GST_PLUGIN_FEATURE_RANK", "fakevideosink:MAX")
            .env("LC_ALL", "C.UTF-8")
            .timeout(Duration::from(WATCHDOG))
            .assert()
    }

    /// Runs a script whose last word is its sink. Returns the frames, and how many are drawn on.
    pub fn film(&self, script: &str, limit: &str) -> (usize, usize) {
        self.shell(&format!(
            "{script} '{limit} video/x-raw,format=RGB ! filesink location=out.rgb'"
        ))
        .success();
        let film = fs::read(self.path("out.rgb")).unwrap();
        // `video.mkv` is black and green.
        let is_drawn = |&[red, _, blue]: &[u8; 3]| red.max(blue) > 110;
        let frames = film.chunks(info(VideoFormat::Rgb, [320, 240]).size());
        (frames.len(), frames.filter(|frame| frame.as_chunks().0.iter().any(is_drawn)).count())
    }
}
