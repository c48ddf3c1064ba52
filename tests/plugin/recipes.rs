//! Every shell recipe in the manual. The Python ones are in `tests/python`.

use std::fs;
use std::net::TcpListener;
use std::path::Path;

use crate::support::desk::*;

const RTSP_CAMERA: &str = "camera/stream";
const BROKER: &str = "mosquitto_pub -h broker";
const SCHEDULER: &str = "tcp://SCHEDULER:8786";

/// The files that the recipes name.
const INPUTS: &str = r#"
mkdir frames videos masks photos photo-masks
cp samples/drift/masks/0000?.png frames
ffmpeg -v error -i samples/drift/pictures/%05d.jpg -s 640x360 -q:v 2 street.avi
for name in one two; do cp video.mkv videos/$name.mkv; cp masks.mkv masks/$name; done
cp samples/drift/pictures/00050.jpg photos
cp samples/drift/masks/00050.png photo-masks
ffmpeg -v error -f lavfi -i color=white:s=110x20 -vf pad=140:50:15:15 -frames:v 1 blade.png
cp blade.png clean.png
cp blade.png noisy.png
"#;

/// A cluster on this machine, whose address is written to a file.
const CLUSTER: &str = r#"
dask scheduler --host 127.0.0.1 --port 0 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file cluster.json >/dev/null 2>&1 &
dask worker --scheduler-file cluster.json --host 127.0.0.1 --no-dashboard --no-nanny >/dev/null 2>&1 &
trap 'kill $(jobs -p)' EXIT
until scheduler=$(grep -so 'tcp://[0-9.:]*' cluster.json); do sleep 0.1; done
"#;

/// A broker on loopback, and a subscriber that writes down all that it hears.
const MQTT: &str = r#"
PATH=$PATH:/usr/sbin mosquitto -p "$port" >/dev/null 2>&1 &
trap 'kill $(jobs -p)' EXIT
until mosquitto_pub -h 127.0.0.1 -p "$port" -t ready -m ready -r 2>/dev/null; do sleep 0.1; done
mosquitto_sub -h 127.0.0.1 -p "$port" -t '#' -v >heard 2>&1 &
until grep -sq ready heard; do sleep 0.1; done
"#;

/// These tests are themselves run by `make`, so it only says what it would do. A camera is watched
/// until a clip has begun.
const STAND_INS: &str = r#"
make() { command make -nC "$root" "$@"; }
robusthull() {
  [[ $1 == watch && $2 == rtsp* ]] || { "$program" "$@"; return; }
  rm -f said
  "$program" "$@" > >(tee said) &
  until grep -sq '"clip":' said; do kill -0 $! && sleep 0.1 || return; done
  kill $! && wait $!
}
"#;

/// The text of each page in `path`.
fn pages(path: &Path) -> Vec<String> {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries.flat_map(|entry| pages(&entry.unwrap().path())).collect();
    }
    let is_page = path.extension().is_some_and(|kind| kind == "md");
    Vec::from_iter(is_page.then(|| fs::read_to_string(path).unwrap()))
}

/// The shell blocks of a page, and the commands of its systemd units.
fn recipes(page: &str) -> Vec<&str> {
    let blocks = page.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    blocks.chain(page.lines().filter_map(|line| line.strip_prefix("ExecStart="))).collect()
}

/// The recipe with every address in it pointed at a server of our own.
fn on_loopback(recipe: &str, camera: &RtspServer) -> String {
    let mut script = recipe.replace("v4l2src", CAMERA);
    script = script.replace("/dev/video0", &format!("rtsp://{RTSP_CAMERA}"));
    if script.contains("rtsp://") {
        assert_eq!(script.matches("rtsp://").count(), script.matches(RTSP_CAMERA).count());
        script = script.replace(RTSP_CAMERA, camera.url.trim_start_matches("rtsp://"));
        script = script.replace("autovideosink", "'identity eos-after=50 ! autovideosink'");
    }
    if script.contains("tcp://") {
        assert_eq!(script.matches("tcp://").count(), script.matches(SCHEDULER).count());
        script = format!("{CLUSTER}{}", script.replace(SCHEDULER, "$scheduler"));
    }
    if script.contains("mosquitto") {
        assert_eq!(script.matches("mosquitto").count(), script.matches(BROKER).count());
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        script = format!(
            "port={port}{MQTT}{}until grep -q '^cameras/door {{.*motion-end' heard; do sleep 0.1; done",
            script.replace(BROKER, "mosquitto_pub -h 127.0.0.1 -p $port")
        );
    }
    script
}

/// Runs the recipes of a page one after another, in a folder of their own.
fn follow(recipes: &[&str], camera: &RtspServer) {
    let (desk, program) = (Desk::new(), env!("CARGO_BIN_EXE_robusthull"));
    desk.shell(&format!("{ROOT}/scripts/python-env; {INPUTS}")).success();
    let setting = format!(
        "root={ROOT} program={program}; PATH=${{program%/*}}:$root/target/venv/bin:$PATH{STAND_INS}"
    );
    for recipe in recipes {
        let done = desk
            .shell(&format!("{setting}{}", on_loopback(recipe, camera)))
            .append_context("recipe", recipe.to_string())
            .success();
        let is_pipeline = !recipe.starts_with("make")
            && (recipe.contains("gst-launch") || recipe.contains(".sh"));
        assert!(
            !is_pipeline
                || String::from_utf8_lossy(&done.get_output().stderr).contains("\"polygon\""),
            "{recipe}"
        );
    }
}

#[test]
fn every_recipe_runs_and_every_pipeline_finds_hulls() {
    let places = ["docs", "README.md", "samples/README.md"];
    let pages: Vec<_> = places.iter().flat_map(|at| pages(&Path::new(ROOT).join(at))).collect();
    let all: Vec<_> = pages.iter().map(|page| recipes(page)).filter(|of| !of.is_empty()).collect();
    assert!(all.concat().len() >= 45);
    let camera = RtspServer::with(&["0"]);
    all.iter().for_each(|recipes| follow(recipes, &camera));
}
