//! `--events`, `--tracks` and `--trails`.

use image::RgbImage;

use crate::support::*;

#[test]
fn a_walk_gives_its_events_its_row_and_its_trail_in_the_pictures_coordinates() {
    let scratch = Scratch::new();
    scratch.clip("masks", 31);
    for frame in 0..31 {
        RgbImage::new(2 * WIDTH, 2 * HEIGHT)
            .save(scratch.path(format!("pictures/{frame}.png")))
            .unwrap();
    }
    let outputs =
        "--events events.jsonl --tracks tracks.csv --trails trails.png --jsonl hulls.jsonl";
    for more in ["", " --look-ahead 8"] {
        let places = "--zones 007=162,0,200,240;@\"a,b\"=0,0,9,9 --lines 1e3=120,240,120,0";
        scratch
            .annotate(&format!(
                "pictures --masks masks --label =x --frame-rate 10 {places} {outputs}{more}"
            ))
            .cleanly();
        let events = scratch.read("events.jsonl");
        assert_eq!(
            events.lines().collect::<Vec<_>>(),
            [
                r#"{"event":"appear","id":1,"frame":0,"pts":null}"#,
                r#"{"event":"cross","id":1,"line":"1e3","direction":"right","frame":15,"pts":null}"#,
                r#"{"event":"enter","id":1,"zone":"007","frame":20,"pts":null}"#,
                r#"{"event":"motion-begin","zone":"007","frame":20,"pts":null}"#,
                r#"{"event":"exit","id":1,"zone":"007","dwell":1.0,"frame":30,"pts":null}"#,
                r#"{"event":"leave","id":1,"frame":30,"pts":null}"#,
                r#"{"event":"motion-end","zone":"007","frame":30,"pts":null}"#,
            ]
        );
        let frames = records(&scratch.read("hulls.jsonl"));
        assert_eq!((frames.len(), frames.iter().map(|frame| frame.events.len()).sum()), (31, 7));
        assert_eq!(
            (frames[5].objects[0].centroid, frames[5].objects[0].velocity),
            ([104.0, 97.0], [40.0, 0.0])
        );
        assert_eq!(
            scratch.read("tracks.csv"),
            "id,label,first_frame,last_frame,first_time,last_time,distance,mean_speed,time_in_007,\"time_in_@\"\"a,b\"\"\",filled_frames\n\
             1,'=x,0,30,0.0,3.0,120.0,40.0,1.1,0.0,0\n"
        );
        let trails = image::open(scratch.path("trails.png")).unwrap().into_rgb8();
        assert_eq!([90, 200, 220].map(|x| trails[(x, 97)].0 != [0; 3]), [true, true, false]);
    }
}

#[test]
fn an_object_that_trembles_on_the_spot_has_gone_nowhere() {
    let scratch = Scratch::new();
    scratch.frames("clip", (0..41).map(|t| blocks(&[([50 + t % 2, 50, 30, 30], 255)])));
    let table = scratch.annotate("clip --tracks - --frame-rate 25").cleanly().out;
    assert!(table.ends_with(",1.6,0.0,0.0,0\n"), "{table}");
    scratch.annotate("clip --stills --tracks -").fails(2, "--stills tracks nothing");
    scratch.annotate("clip --zones 1,2,3,4").fails(2, "needs a name");
    scratch
        .annotate("clip --lines far=900,0,900,9")
        .succeeds()
        .says("outside the frame of 160x120");
}

/// The named cells of the first row of a table.
fn cells<const N: usize>(table: &str, names: [&str; N]) -> [f64; N] {
    let [header, row] = [0, 1].map(|line| table.lines().nth(line).unwrap().split(','));
    let row: Vec<_> = header.zip(row).collect();
    names.map(|name| row.iter().find(|cell| cell.0 == name).unwrap().1.parse().unwrap())
}

#[test]
fn the_times_in_two_halves_add_up_however_near_the_border_an_object_rests() {
    let scratch = Scratch::new();
    // Its centre is on the right in 20 of 30 frames, by 2 pixels at most.
    let centre = |t: i32| if (5..25).contains(&t) { 80 + t % 3 } else { 78 };
    scratch.frames("clip", (0..30).map(|t| blocks(&[([centre(t) - 15, 40, 30, 30], 255)])));
    let zones = "left=0,0,80,120;right=80,0,80,120;floor=0,60,160,60";
    for (anchor, on_floor) in [("centroid", 0.0), ("foot", 3.0)] {
        let flags = format!("clip --tracks - --frame-rate 10 --zones {zones} --anchor {anchor}");
        let table = scratch.annotate(&flags).cleanly().out;
        let times = cells(&table, ["time_in_left", "time_in_right", "time_in_floor"]);
        assert_eq!(times, [1.0, 2.0, on_floor]);
    }
}

#[test]
fn a_given_frame_rate_wins_and_an_assumed_one_is_told() {
    let scratch = Scratch::new();
    scratch.clip("clip", 11);
    scratch.annotate("clip --tracks -").succeeds().says("assume 25 frames a second");
    scratch.shell("ffmpeg -framerate 50 -i clip/%d.png -c:v ffv1 clip.mkv").succeeds();
    for (flag, rate) in [("", 50.0), (" --frame-rate 25", 25.0), (" --frame-rate 0.5", 0.5)] {
        scratch.annotate(&format!("clip.mkv --tracks t.csv --jsonl t.jsonl{flag}")).cleanly();
        let measures = cells(&scratch.read("t.csv"), ["last_time", "mean_speed"]);
        assert_eq!(measures, [10.0 / rate, 2.0 * rate]);
        assert_eq!(records(&scratch.read("t.jsonl"))[10].objects[0].velocity, [2.0 * rate, 0.0]);
    }
    let watched =
        scratch.shell("robusthull watch clip.mkv --subtract-background=false --frame-rate 2");
    assert!(watched.succeeds().out.contains(r#""frame":10,"pts":5.0"#));
}

#[test]
fn a_filled_hull_is_marked_or_else_left_out() {
    let scratch = Scratch::new();
    let shown = |t| if (9..12).contains(&t) { 0 } else { 255 };
    scratch.frames("clip", (0..20).map(|t| blocks(&[(moving_block(t), shown(t))])));
    let outputs = "--tracks t.csv --csv f.csv --mot mot.txt --cvat cvat.xml --cvat-tolerance 1 \
                   --yolo set --mask-pngs masks --label-pngs labels";
    scratch.annotate(&format!("clip --look-ahead 8 --frame-rate 25 {outputs}")).succeeds();
    assert_eq!(cells(&scratch.read("t.csv"), ["filled_frames"]), [3.0]);
    let frames =
        |is_marked: &dyn Fn(usize) -> bool| Vec::from_iter((0..20).filter(|&t| is_marked(t)));
    let line = |file: &str, number| scratch.read(file).lines().nth(number).unwrap().to_owned();
    let is_blank = |file: String| {
        image::open(scratch.path(file)).unwrap().as_bytes().iter().all(|&byte| byte == 0)
    };
    for marked in [
        frames(&|t| line("f.csv", t + 1).ends_with(",true")),
        frames(&|t| line("mot.txt", t).ends_with(",0,-1,-1,-1")),
        frames(&|t| scratch.read(&format!("set/labels/{t}.txt")).is_empty()),
        frames(&|t| is_blank(format!("masks/{t}.png"))),
        frames(&|t| is_blank(format!("labels/{t}.png"))),
    ] {
        assert_eq!(marked, [9, 10, 11]);
    }
    let cvat = scratch.read("cvat.xml");
    let keyframes = cvat.lines().filter_map(|line| {
        let frame = line.split_once(" frame=\"")?.1.split('"').next()?;
        Some(format!("{frame}{} ", if line.contains("occluded=\"1") { "?" } else { "" }))
    });
    assert_eq!(keyframes.collect::<String>(), "0 8 9? 11? 12 19 ");
}
