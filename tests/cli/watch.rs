//! `robusthull watch`, on files and on cameras on loopback.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::rtsp::RtspServer;
use crate::support::*;

/// Twenty seconds at ten frames a second, in which a block passes from 5 s to 7 s and from 15 s to 17 s.
/// Its grain stands still, and leaps at a keyframe, which is no motion.
fn film(scratch: &Scratch, name: &str, codec: &str) {
    let scene = "-f lavfi -i color=0x507050:s=160x120:r=10:d=20,noise=alls=20 -f lavfi -i color=red:s=30x30:r=10";
    let walk = "overlay=x='90*(mod(t,10)-5)-30':y=40:shortest=1";
    scratch
        .shell(&format!("ffmpeg {scene} -filter_complex \"{walk}\" -g 10 {codec} {name}"))
        .succeeds();
}

fn watch(scratch: &Scratch, arguments: &str) -> Run {
    scratch.run(scratch.command(PROGRAM).arg("watch").args(arguments.split(' ')))
}

fn of_kind(run: &Run, kind: &str) -> Vec<Value> {
    let events = run.out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    events.filter(|event| event["event"] == kind).collect()
}

/// A checksum of each frame that FFmpeg shows.
fn pictures(scratch: &Scratch, video: &str) -> Vec<String> {
    let sums = scratch
        .shell(&format!("ffmpeg -i {video} -fps_mode passthrough -f framemd5 -"))
        .succeeds()
        .out;
    sums.lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.rsplit(' ').next().unwrap().into())
        .collect()
}

fn clips(scratch: &Scratch) -> Vec<String> {
    let names = scratch.list("clips").into_iter().filter(|name| name.ends_with(".mkv"));
    names.map(|name| format!("clips/{name}")).collect()
}

/// `watch`, left running.
struct Watching(Child, Receiver<Value>);

impl Watching {
    fn start(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let (lines, (sender, events)) =
            (BufReader::new(child.stdout.take().unwrap()).lines(), channel());
        thread::spawn(move || {
            lines
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(serde_json::from_str(&line).unwrap()))
        });
        Self(child, events)
    }

    #[track_caller]
    fn until(&self, kind: &str) -> Value {
        let deadline = Instant::now() + WATCHDOG / 5;
        let mut events = std::iter::from_fn(|| self.1.recv_timeout(deadline - Instant::now()).ok());
        events.find(|event| event["event"] == kind).unwrap_or_else(|| panic!("no {kind} came"))
    }

    fn signal(&mut self, signal: &str) -> Option<i32> {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill {signal} {}", self.0.id())])
                .status()
                .unwrap()
                .success()
        );
        self.0.wait().unwrap().code()
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn each_spell_of_motion_is_a_clip_from_three_seconds_before_it() {
    for (name, codec, is_copied) in [
        ("a.mp4", "-c:v libx264 -bf 2", true),
        ("a.ts", "-c:v libx264", true),
        ("a.h264", "-c:v libx264 -bf 0", true),
        ("a.mkv", "-c:v libx265 -x265-params log-level=none:open-gop=0", true),
        ("b.ts", "-c:v libx265 -x265-params log-level=none:open-gop=0", true),
        ("a.avi", "-c:v mjpeg -q:v 3", false),
    ] {
        let scratch = Scratch::new();
        film(&scratch, name, codec);
        let run = watch(
            &scratch,
            &format!("{name} --record clips --linger 1 --analysis-rate 5 --lines a=80,120,80,0"),
        )
        .cleanly();
        let (begins, whole) = (of_kind(&run, "motion-begin"), pictures(&scratch, name));
        assert_eq!(
            [begins.len(), of_kind(&run, "motion-end").len(), of_kind(&run, "cross").len()],
            [2; 3],
            "{name}: {}",
            run.out
        );
        assert!(begins[1]["frame"].as_u64() >= Some(154), "{name} has lost frames: {}", run.out);
        for (begin, (clip, first)) in begins.iter().zip(clips(&scratch).iter().zip([50, 150])) {
            assert!(
                begin["clip"] == **clip && begin["frame"].as_u64().unwrap() % 2 == 0,
                "{begin}"
            );
            let shown = pictures(&scratch, clip);
            assert!((60..100).contains(&shown.len()), "{name}: {} frames", shown.len());
            let is_part = |start: usize| whole[start..].starts_with(&shown);
            assert!(
                !is_copied || (first - 40..=first - 28).any(is_part),
                "{name}: {clip} is not the source's"
            );
            assert_eq!(
                image::open(scratch.path(begin["snapshot"].as_str().unwrap())).unwrap().width(),
                160
            );
        }
    }
}

#[test]
fn nothing_is_overwritten_and_the_limit_removes_only_the_oldest_of_its_own() {
    let scratch = Scratch::new();
    film(&scratch, "a.mp4", "-c:v libx264");
    watch(&scratch, "a.mp4 --record clips").cleanly();
    let first = scratch.list("clips");
    watch(&scratch, "a.mp4 --record clips").cleanly();
    assert_eq!((first.len(), scratch.list("clips").len()), (4, 8));

    fs::rename(scratch.path(format!("clips/{}", first[1])), scratch.path("clips/keep.mkv"))
        .unwrap();
    fs::copy(scratch.path("a.mp4"), scratch.path(format!("clips/{}", first[3]))).unwrap();
    let run = watch(&scratch, "a.mp4 --record clips --max-size 1K").cleanly();
    let newest =
        of_kind(&run, "motion-end").pop().unwrap()["clip"].as_str().unwrap().replace("clips/", "");
    let mut expected = [&first[3], &newest, "keep.mkv"];
    expected.sort_unstable();
    assert_eq!(scratch.list("clips"), expected);
}

#[test]
fn a_full_disk_is_an_event_and_leaves_clips_that_play() {
    let scratch = Scratch::new();
    film(&scratch, "a.mp4", "-c:v mjpeg -q:v 2");
    let whole = watch(&scratch, "a.mp4 --record whole").cleanly();
    let size = scratch
        .path(of_kind(&whole, "motion-begin")[0]["clip"].as_str().unwrap())
        .metadata()
        .unwrap()
        .len();
    let run = scratch
        .shell(&format!(
            "ulimit -f {}; robusthull watch a.mp4 --record clips",
            size * 9 / 10 / 1024
        ))
        .succeeds();
    assert!(
        of_kind(&run, "recording-failed")[0]["cause"]
            .as_str()
            .unwrap()
            .contains("cannot write clips/")
    );
    assert_eq!(of_kind(&run, "motion-end").len(), 2);
    assert!(
        !clips(&scratch).is_empty()
            && clips(&scratch).iter().all(|clip| pictures(&scratch, clip).len() > 20)
    );
}

#[test]
fn a_camera_that_comes_late_and_drops_out_is_recorded_whenever_it_is_there() {
    let scratch = Scratch::new();
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string();
    let url = format!("rtsp://127.0.0.1:{port}/stream");
    let mut watching =
        Watching::start(scratch.command(PROGRAM).args(["watch", &url, "--record", "clips"]));
    watching.until("disconnected");
    for is_killed in [false, true] {
        let server = RtspServer::with(&[&port]);
        watching.until("connected");
        let begin = watching.until("motion-begin");
        let time = begin["time"].as_str().unwrap();
        assert_eq!(begin["snapshot"], format!("clips/{}.jpg", time.replace(':', "-")));
        if is_killed {
            watching.signal("-KILL");
        } else {
            drop(server);
            watching.until("motion-end");
            watching.until("disconnected");
        }
    }
    assert!(
        clips(&scratch).len() >= 2
            && clips(&scratch).iter().all(|clip| pictures(&scratch, clip).len() > 3)
    );
}

#[test]
fn a_password_is_used_and_never_shown() {
    let (scratch, server) = (Scratch::new(), RtspServer::with(&["0", "s3c@r/t#"]));
    let with = |login: &str| server.url.replace("://", &format!("://{login}@"));
    for (login, variable) in
        [("admin:s3c@r/t#", ""), ("admin:s3c%40r%2Ft%23", "wrong"), ("admin", "s3c@r/t#")]
    {
        let mut watching = Watching::start(
            scratch
                .command(PROGRAM)
                .args(["watch", &with(login)])
                .env("ROBUSTHULL_PASSWORD", variable),
        );
        watching.until("motion-begin");
        assert_eq!(watching.signal("-TERM"), Some(0));
        watching.until("motion-end");
    }
    let url = with("admin:hunter2");
    for (arguments, code, cause) in [
        (url.clone(), 1, "refused the user name or the password"),
        (format!("a.mp4 {url}"), 2, "unexpected argument"),
        (url.replace("rtsp", "rtps"), 2, "begins with rtsp"),
        (url.replace("//", "/"), 2, "begins with rtsp"),
    ] {
        let run = watch(&scratch, &arguments).fails(code, cause);
        assert!(!(run.out + &run.err).contains("hunter2"), "{arguments}");
    }
}

#[test]
fn motion_jpeg_over_http_is_recorded_while_nobody_reads_the_events() {
    let (scratch, listener) = (Scratch::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let url = format!("http://{}/video?pwd=hunter2", listener.local_addr().unwrap());
    thread::spawn(move || -> std::io::Result<()> {
        let (mut client, _) = listener.accept()?;
        BufReader::new(&client).lines().find(|line| line.as_ref().map_or(true, String::is_empty));
        client.write_all(
            b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=next\r\n\r\n",
        )?;
        (0..).try_for_each(|t| {
            let (mut jpeg, picture) =
                (Vec::new(), blocks(&[(moving_block(t), if t < 5 { 0 } else { 255 })]));
            image::codecs::jpeg::JpegEncoder::new(&mut jpeg).encode_image(&picture).unwrap();
            thread::sleep(Duration::from_millis(40));
            write!(
                client,
                "--next\r\nContent-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n",
                jpeg.len()
            )?;
            client.write_all(&[&jpeg[..], b"\r\n"].concat())
        })
    });
    // The pipe is full from the start.
    let line = format!("head -c 65536 /dev/zero; exec {PROGRAM} watch '{url}' --record clips");
    let child = scratch
        .command("sh")
        .args(["-c", &line])
        .env("no_proxy", "*")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut watching, began) = (Watching(child, channel().1), Instant::now());
    while !scratch.exists("clips")
        || clips(&scratch).first().is_none_or(|clip| pictures(&scratch, clip).len() < 40)
    {
        assert!(began.elapsed() < WATCHDOG / 5, "nothing was recorded");
        thread::sleep(Duration::from_millis(300));
    }
    assert_eq!(watching.signal("-TERM"), Some(0));
}

#[test]
fn a_source_that_cannot_be_watched_says_why() {
    let scratch = Scratch::new();
    film(&scratch, "a.mkv", "-c:v libx264");
    let whole = fs::read(scratch.path("a.mkv")).unwrap();
    scratch.write("cut.mkv", &whole[..whole.len() * 2 / 3]);
    scratch.write("notes.txt", "no video, however one looks at it");
    let run = watch(&scratch, "cut.mkv").fails(1, "cut.mkv: the video is truncated");
    assert_eq!(of_kind(&run, "motion-begin").len(), of_kind(&run, "motion-end").len());
    watch(&scratch, "notes.txt").fails(1, "not a video");
    watch(&scratch, "gone.mp4").fails(2, "gone.mp4: No such file");
    watch(&scratch, ".").fails(2, "use annotate");
    watch(&scratch, "a.mkv --record notes.txt").fails(2, "cannot record in notes.txt");
    watch(&scratch, "a.mkv --record clips --max-size 500").fails(2, "as in 500M");
}

#[test]
fn a_window_needs_a_desktop() {
    let scratch = Scratch::new();
    film(&scratch, "a.mp4", "-t 8");
    let with_display = |display: &str| {
        let mut command = scratch.command(PROGRAM);
        command.env("GST_PLUGIN_FEATURE_RANK", "fakevideosink:MAX").env_remove("WAYLAND_DISPLAY");
        scratch.run(command.env("DISPLAY", display).args(["watch", "a.mp4", "--window"]))
    };
    with_display("").fails(2, "neither DISPLAY");
    assert_eq!(of_kind(&with_display("unused").cleanly(), "motion-begin").len(), 1);
}
