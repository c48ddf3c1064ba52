//! Which axis is which, and valid files that decoders trip over.

use crate::support::*;

const OTHER: Block = [50, 50, 40, 30];

#[test]
fn every_layout_gives_the_same_frames_and_objects() {
    let scratch = Scratch::new();
    scratch.python("save_axes.py", &[]);
    let stacks = scratch.list("stacks").into_iter().map(|name| format!("stacks/{name}"));
    for input in stacks.chain(["objects-last.npy --axes tyxn".into()]) {
        let boxes = scratch.annotate(&format!("{input} --objects instances")).cleanly().boxes();
        assert_eq!(boxes, [0, 1, 2].map(|t| [moving_block(t), OTHER]), "{input}");
    }
    let plain = scratch.list("plain").into_iter().map(|name| format!("plain/{name}"));
    for input in plain.chain(["frames-last.npy --axes YXT".into()]) {
        scratch.annotate(&input).cleanly().shows_the_block(0, 3, 0, &input);
    }
    let gaps = scratch.annotate("gaps --objects labels").cleanly().records();
    assert_eq!(
        gaps.iter().map(|own| (own.width, own.objects.len())).collect::<Vec<_>>(),
        [(160, 0), (160, 2), (160, 0), (160, 0)]
    );

    scratch.annotate("stacks/imagej.tif --values 1").says("2 channels or slices").shows_the_block(
        0,
        3,
        0,
        "a channel",
    );
    for (input, warning, frames) in [
        ("channels.tif", "3 channels are read as frames", 3),
        ("shaped.tif", "--axes cyx", 3),
        ("bare.tif", "--axes tyx", 1),
    ] {
        assert_eq!(scratch.annotate(input).succeeds().says(warning).records().len(), frames);
        scratch.annotate(&format!("{input} --axes tyx")).cleanly().shows_the_block(0, 3, 0, input);
    }
    scratch.save("mask.png", &blocks(&[(OTHER, 255)]));
    for input in ["colours.tif", "shaped.tif --axes cyx", "shaped.tif --masks mask.png"] {
        let run = scratch.annotate(input).succeeds();
        assert!(run.records().len() == 1 && !run.err.contains("planes"), "{input}");
    }
    scratch.annotate("stacks/frames.npz").succeeds().says("--axes nyx");
    scratch.annotate("many-last.npy").succeeds().says("--axes yxn");
    scratch.annotate("objects-last.npy").fails(1, "--axes");
    scratch.annotate("objects-last.npy --axes yxn").fails(1, "--axes has 3 letters");
    scratch.annotate("objects-last.npy --axes yyx").fails(2, "each once");
}

#[test]
fn plain_avi_and_mp4_without_an_edit_list_have_all_their_frames() {
    let scratch = Scratch::new();
    scratch.clip("clip", 12);
    for (name, coding) in [
        (
            "a.avi",
            "-vf crop=158:120:0:0,split[a][b];[a]palettegen[p];[b][p]paletteuse -c:v rawvideo",
        ),
        ("b.avi", "-vf crop=158:120:0:0 -pix_fmt gray -c:v rawvideo"),
        ("c.avi", "-vf crop=158:120:0:0 -pix_fmt yuv420p -c:v rawvideo"),
        ("a.mp4", "-pix_fmt yuv420p -bf 3 -use_editlist 0"),
        ("a.mov", "-pix_fmt yuv420p -bf 2 -g 5 -use_editlist 0"),
    ] {
        let coding = coding.replace(';', "\\;");
        scratch.shell(&format!("set -f; ffmpeg -i clip/%d.png {coding} {name}")).succeeds();
        scratch.annotate(name).cleanly().shows_the_block(0, 12, 1, name);
    }
}

#[test]
fn a_background_that_is_not_zero_is_named() {
    let scratch = Scratch::new();
    scratch.save("map.png", &blocks(&[([0, 0, 160, 120], 3), (OTHER, 1)]));
    scratch.annotate("map.png --objects labels").succeeds().says("--ignore-values 3");
    assert_eq!(
        scratch.annotate("map.png --objects labels --ignore-values 3").cleanly().boxes(),
        [[OTHER]]
    );
}
