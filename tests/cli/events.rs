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
            "id,label,first_frame,last_frame,first_time,last_time,distance,mean_speed,time_in_007,\"time_in_@\"\"a,b\"\"\"\n\
             1,'=x,0,30,0.0,3.0,120.0,40.0,1.0,0.0\n"
        );
        let trails = image::open(scratch.path("trails.png")).unwrap().into_rgb8();
        assert_eq!([90, 200, 220].map(|x| trails[(x, 97)].0 != [0; 3]), [true, true, false]);
    }
}

#[test]
fn an_object_that_trembles_on_the_spot_has_gone_nowhere() {
    let scratch = Scratch::new();
    scratch.frames("clip", (0..41).map(|t| blocks(&[([50 + t % 2, 50, 30, 30], 255)])));
    assert!(scratch.annotate("clip --tracks -").cleanly().out.ends_with(",1.6,0.0,0.0\n"));
    scratch.annotate("clip --stills --tracks -").fails(2, "--stills tracks nothing");
    scratch.annotate("clip --zones 1,2,3,4").fails(2, "needs a name");
    scratch
        .annotate("clip --lines far=900,0,900,9")
        .succeeds()
        .says("outside the frame of 160x120");
}
