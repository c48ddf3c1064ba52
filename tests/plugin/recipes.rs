//! Every shell recipe in the manual. The Python ones are in `tests/python`.

use std::fs;
use std::path::Path;

use crate::support::desk::*;

const RTSP_CAMERA: &str = "rtsp://camera/stream";
const SCHEDULER: &str = "tcp://SCHEDULER:8786";

/// The files that the recipes name.
const INPUTS: &str = r#"
mkdir frames videos masks photos photo-masks
cp samples/drift/masks/0000?.png frames
ffmpeg -v error -i video.mkv street.avi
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

fn recipes(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    text.split("```sh\n")
        .skip(1)
        .filter_map(|rest| rest.split("```").next())
        .map(String::from)
        .collect()
}

#[test]
fn every_recipe_runs_and_every_pipeline_finds_hulls() {
    let (desk, server, root) = (Desk::new(), RtspServer::with(&["0"]), Path::new(ROOT));
    desk.shell(&format!("{ROOT}/scripts/python-env; {INPUTS}")).success();
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|kind| kind == "md"));
    let all: Vec<_> = pages
        .chain(["README.md", "samples/README.md"].map(|page| root.join(page)))
        .flat_map(|page| recipes(&page))
        .collect();
    assert!(all.len() >= 25);
    let programs = Path::new(env!("CARGO_BIN_EXE_robusthull")).parent().unwrap().display();
    // These tests are themselves run by `make`, so it only says what it would do.
    let setting = format!(
        "PATH={programs}:{ROOT}/target/venv/bin:$PATH; make() {{ command make -nC {ROOT} \"$@\"; }}"
    );
    for recipe in all {
        let mut script = recipe.replace("v4l2src", CAMERA);
        if script.contains("rtsp://") {
            assert_eq!(script.matches("rtsp://").count(), script.matches(RTSP_CAMERA).count());
            script = script.replace(RTSP_CAMERA, &server.url);
            script = script.replace("autovideosink", "'identity eos-after=50 ! autovideosink'");
        }
        if script.contains("tcp://") {
            assert_eq!(script.matches("tcp://").count(), script.matches(SCHEDULER).count());
            script = format!("{CLUSTER}{}", script.replace(SCHEDULER, "$scheduler"));
        }
        let done = desk
            .shell(&format!("{setting}\n{script}"))
            .append_context("recipe", recipe.clone())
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
