//! The scripts and examples.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::location::records;
use crate::support::desk::*;
use crate::support::*;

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
    let server = RtspServer::with(&["0"]);
    let script = format!("pipelines/rtsp.sh {}", server.url);
    assert!(Desk::new().film(&script, "identity eos-after=31 !").0 >= FRAMES);
}

#[test]
fn the_rtsp_script_reconnects_and_keeps_its_log() {
    let (desk, server) = (Desk::new(), RtspServer::with(&["0"]));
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
        let _server = RtspServer::with(&[url.split([':', '/']).nth(4).unwrap()]);
        wait_for(2);
        desk.shell("kill $(cat pid)").success();
        player.join().unwrap().success();
    });
    assert!(["1.raw", "2.raw"].iter().all(|name| desk.path(name).metadata().unwrap().len() > 0));
}

#[test]
fn the_rtsp_script_keeps_earlier_recordings_and_one_that_is_cut_short_plays() {
    let (desk, server) = (Desk::new(), RtspServer::with(&["0"]));
    fs::write(desk.path("1.mp4"), "yesterday").unwrap();
    let script = |name| {
        format!("pipelines/rtsp.sh {} 'jpegenc ! qtmux ! filesink location={name}.mp4'", server.url)
    };
    desk.shell(&script("1")).failure();
    let script = format!("echo $$ >pid; exec {} hulls.jsonl", script("{n}"));
    std::thread::scope(|scope| {
        let player = scope.spawn(|| desk.shell(&script));
        let began = Instant::now();
        while fs::read_to_string(desk.path("hulls.jsonl")).unwrap_or_default().lines().count() < 90
        {
            assert!(began.elapsed() < Duration::from(WATCHDOG), "no frames came");
            std::thread::sleep(Duration::from_millis(50));
        }
        drop(server);
        desk.shell("sleep 2; kill $(cat pid)").success();
        player.join().unwrap();
    });
    assert_eq!(fs::read_to_string(desk.path("1.mp4")).unwrap(), "yesterday");
    let path = desk.path("2.mp4");
    let frames =
        Run::new(&format!("filesrc location={path:?} ! qtdemux ! fakesink name=sink")).output();
    assert!(frames.len() >= 30, "{}", frames.len());
}

#[test]
fn the_rtsp_script_gives_up_on_a_stream_that_never_was() {
    let server = RtspServer::with(&["0"]);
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
