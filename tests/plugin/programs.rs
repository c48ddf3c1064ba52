//! The scripts, recipes and examples, run as a user would on the plugin's shared library.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use gst_video::VideoFormat;
use tempfile::TempDir;

use crate::location::records;
use crate::support::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// Debian's PyGObject is for this interpreter, whichever one is first on the path.
const PYTHON: &str = "/usr/bin/python3";
const FRAMES: usize = 30;
const CAMERA: &str = "videotestsrc is-live=true pattern=ball num-buffers=30";
const RTSP_CAMERA: &str = "rtsp://camera/stream";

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
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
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

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn shell(&self, script: &str) -> assert_cmd::assert::Assert {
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
    fn film(&self, script: &str, limit: &str) -> (usize, usize) {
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

struct RtspServer {
    process: Child,
    url: String,
}

impl RtspServer {
    fn start() -> Self {
        Self::on_port("0")
    }

    fn on_port(port: &str) -> Self {
        let mut command = Command::new(PYTHON);
        command.arg(format!("{ROOT}/tests/plugin/rtsp_server.py")).arg(port);
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let url = BufReader::new(process.stdout.take().unwrap()).lines().next();
        Self { process, url: url.expect("the RTSP server did not start").unwrap() }
    }
}

impl Drop for RtspServer {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
fn the_file_scripts_draw_on_every_frame_whatever_its_name() {
    let (desk, name) = (Desk::new(), "café 100% ! a=b.mkv");
    fs::rename(desk.path("video.mkv"), desk.path(name)).unwrap();
    assert_eq!(
        desk.film(&format!("pipelines/with-masks.sh '{name}' masks.mkv"), ""),
        (FRAMES, FRAMES)
    );
    assert_eq!(
        desk.film("pipelines/colour-key.sh 'filesrc location=café\\ 100%\\ !\\ a=b.mkv'", ""),
        (FRAMES, FRAMES)
    );
    // Background subtraction needs a few frames to learn the background.
    let (frames, drawn) = desk.film(&format!("pipelines/file.sh '{name}'"), "");
    assert!(frames == FRAMES && drawn > FRAMES / 2, "{drawn} of {frames}");
}

#[test]
fn a_video_that_starts_late_gets_each_frames_own_masks() {
    let desk = Desk::new();
    Run::new(&format!(
        "videotestsrc pattern=ball num-buffers={FRAMES} foreground-color=0xff00ff00 \
         timestamp-offset=400000000 ! video/x-raw,format=I420,width=320,height=240 ! jpegenc \
         ! qtmux ! filesink name=sink location={:?}",
        desk.path("late.mov")
    ))
    .output();
    let film = |video: &str| {
        assert_eq!(
            desk.film(&format!("pipelines/with-masks.sh {video} masks.mkv"), ""),
            (FRAMES, FRAMES)
        );
        fs::read(desk.path("out.rgb")).unwrap()
    };
    assert!(film("late.mov") == film("video.mkv"));
}

// On a loaded machine any live frame may be late, so these two only count pictures. The recipes
// run the same scripts and look for hulls.
#[test]
fn the_camera_script_plays_a_live_source() {
    let (frames, _) = Desk::new().film(&format!("pipelines/camera.sh '{CAMERA}'"), "");
    assert!((FRAMES / 2..=FRAMES).contains(&frames), "{frames} frames");
}

#[test]
fn the_rtsp_script_plays_from_a_real_server() {
    let server = RtspServer::start();
    let script = format!("pipelines/rtsp.sh {}", server.url);
    assert!(Desk::new().film(&script, "identity eos-after=31 !").0 >= FRAMES);
}

#[test]
fn the_rtsp_script_reconnects_and_keeps_its_log() {
    let (desk, server) = (Desk::new(), RtspServer::start());
    let (url, log) = (server.url.clone(), desk.path("hulls.jsonl"));
    // Waits until the log has this many connections, each of which counts its frames from 0.
    let wait_for = |connections: usize| {
        let began = Instant::now();
        while fs::read_to_string(&log).unwrap_or_default().matches("\"frame\":5,").count()
            < connections
        {
            assert!(began.elapsed() < Duration::from(WATCHDOG), "no connection {connections}");
            std::thread::sleep(Duration::from_millis(50));
        }
    };
    std::thread::scope(|scope| {
        let script = format!(
            "echo $$ >pid; exec pipelines/rtsp.sh {url} 'filesink location={{n}}.raw' hulls.jsonl"
        );
        let desk = &desk;
        let player = scope.spawn(move || desk.shell(&script));
        wait_for(1);
        drop(server);
        let _server = RtspServer::on_port(url.split([':', '/']).nth(4).unwrap());
        wait_for(2);
        desk.shell("kill $(cat pid)").success();
        player.join().unwrap().success();
    });
    assert!(["1.raw", "2.raw"].iter().all(|name| desk.path(name).metadata().unwrap().len() > 0));
}

#[test]
fn the_rtsp_script_gives_up_on_a_stream_that_never_was() {
    let server = RtspServer::start();
    Desk::new().shell(&format!("pipelines/rtsp.sh {}-not fakesink", server.url)).failure();
}

#[test]
fn the_camera_script_adds_to_its_log() {
    let desk = Desk::new();
    let script = format!("pipelines/camera.sh '{CAMERA}' fakesink 'my log.jsonl'");
    desk.shell(&format!("{script}; {script}")).success();
    assert_eq!(fs::read_to_string(desk.path("my log.jsonl")).unwrap().lines().count(), 2 * FRAMES);
}

#[test]
fn the_demo_writes_a_video_of_every_frame() {
    let desk = Desk::new();
    desk.shell("pipelines/demo.sh 'my demo.webm'").success();
    let path = desk.path("my demo.webm");
    let frames =
        Run::new(&format!("filesrc location={path:?} ! matroskademux ! fakesink name=sink"))
            .output();
    assert_eq!(frames.len(), fs::read_dir(desk.path("samples/drift/masks")).unwrap().count());
}

#[test]
fn every_recipe_runs_and_finds_hulls() {
    let (desk, server) = (Desk::new(), RtspServer::start());
    let page = fs::read_to_string(format!("{ROOT}/docs/pipelines.md")).unwrap();
    let recipes: Vec<_> =
        page.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(recipes.len() >= 10);
    for recipe in recipes {
        let mut script = recipe.replace("v4l2src", CAMERA);
        if script.contains("rtsp://") {
            assert_eq!(script.matches("rtsp://").count(), script.matches(RTSP_CAMERA).count());
            script = script.replace(RTSP_CAMERA, &server.url);
            script = script.replace("autovideosink", "'identity eos-after=50 ! autovideosink'");
        }
        let done = desk.shell(&script).append_context("recipe", recipe.to_owned()).success();
        assert!(
            String::from_utf8_lossy(&done.get_output().stderr).contains("\"polygon\""),
            "{recipe}"
        );
    }
}

#[test]
fn both_examples_print_the_same_hulls() {
    let python = Desk::new().shell(&format!("{PYTHON} examples/read_hulls.py")).success();
    let printed = String::from_utf8(python.get_output().stdout.clone()).unwrap();
    assert_eq!(printed.lines().filter(|line| line.contains(": id 1, ")).count(), 30, "{printed}");

    let detected =
        Desk::new().shell(&format!("{PYTHON} {ROOT}/tests/plugin/read_among_regions.py"));
    detected.success().stdout("frame 0: id 1, 4 corners, box [0, 0, 32, 24]\n");

    // A run of this test alone builds no examples, so cargo is asked for it.
    let mut cargo = assert_cmd::Command::new(env!("CARGO"));
    cargo.current_dir(ROOT).args(["run", "--quiet", "--example", "read_hulls", "--target-dir"]);
    cargo.arg(Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
    cargo.args((!cfg!(debug_assertions)).then_some("--release")).env("G_DEBUG", "fatal-criticals");
    cargo.assert().success().stdout(printed);
}

#[test]
fn when_the_disk_fills_in_mid_line_the_file_keeps_whole_lines() {
    let desk = Desk::new();
    let pipeline = format!("{} ! robusthull location=hulls.jsonl ! fakesink", ball(100));
    // The registry is written first, since it would not fit the limit either.
    let script =
        format!("gst-inspect-1.0 robusthull; trap '' XFSZ; ulimit -f 2; gst-launch-1.0 {pipeline}");
    let done = desk.shell(&script).failure();
    assert!(String::from_utf8_lossy(&done.get_output().stderr).contains("File too large"));
    assert!((1..100).contains(&records(&desk.path("hulls.jsonl")).len()));
}
