//! Tables of points, as scripts and spreadsheets save them.

use crate::support::*;

const EXACT: &str = "points.csv --model exact --objects one";

#[test]
fn every_way_to_save_a_table_gives_the_same_hull() {
    let scratch = Scratch::new();
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        "\u{feff}x\ty\r\n10\t20\r\n50\t20\r\n30\t60\r\n".encode_utf16().flat_map(unit).collect()
    };
    let texts = [
        "10,20\n50,20\n30,60",
        "\u{feff}x,y\r\n10,20\r\n\r\n50,20\r\n,\r\n30,60\r\n",
        "sep=;\nSurvey of 2024\nX;Y\n10,5;20,25\n50;20\n30;60\n",
        "id,y (px),name,x (px)\n-,px,-,px\n1,20,\"a, b\",10\n2,20,c,50\n3,60,d,30\n",
        "# 640 480\n# x y\n1.0e+01  2.0e+01\n50 20\n# last\n30 60\n",
        "\"x\", \"y\"\r\"10\", \"20\"\r50 , 20,\rx,y\r30.9,60.999\r",
    ];
    let others =
        [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), b"Caf\xe9\n10|20\n50|20\n30|60".into()];
    for table in texts.map(Vec::from).into_iter().chain(others) {
        scratch.write("points.csv", &table);
        let record = &scratch.annotate(EXACT).cleanly().records()[0];
        let corners = [[10, 20], [51, 20], [51, 21], [31, 61], [30, 61], [10, 21]];
        assert_eq!(record.objects[0].polygon.vertices(), corners, "{}", table.escape_ascii());
        assert_eq!((record.width, record.height), (51, 61));
    }
    let record = &scratch.annotate(&format!("{EXACT} --size 640x480")).records()[0];
    assert_eq!((record.width, record.height), (640, 480));
    scratch.annotate(&format!("{EXACT} --size 40x480")).fails(1, "line 3: x is 50");
}

#[test]
fn a_doubtful_table_is_refused_with_its_line_and_value() {
    let scratch = Scratch::new();
    for (table, message) in [
        ("x,y\n1,2\n#N/A,4\n", "line 3: x is \"#N/A\""),
        ("n/a,2\n3,4\n5,6\n", "line 1: x is \"n/a\""),
        ("x,y\n1,NaN\n", "line 2: y is \"NaN\""),
        ("x,y\n1,2\n\n-3,4\n", "line 4: x is -3"),
        ("x;y\n1.234;5\n", "could be 1.234 or 1234"),
        ("x,y\n1,5,2,5\n", "more columns than the header"),
        ("1,2,3\n4,5,6\n", "add a header line"),
        ("x,y\n1e9,1\n", "the frame ends at 32768"),
        ("x,y\n", "no points found"),
        ("x\n1\n2\n", "no points found"),
    ] {
        scratch.write("points.csv", table);
        scratch.annotate(EXACT).fails(1, message);
    }
}

#[test]
fn the_sample_keeps_its_shape_and_leaves_the_strays_out() {
    let scratch = Scratch::new();
    scratch.write("points.csv", std::fs::read(format!("{PROJECT}/samples/points.csv")).unwrap());
    let area = |arguments| scratch.annotate(arguments).succeeds().records()[0].objects[0].area;
    let share = area("points.csv --objects one") / area(EXACT);
    assert!((0.2..0.6).contains(&share), "{share}");
}

#[test]
fn points_between_0_and_1_need_a_size() {
    let scratch = Scratch::new();
    scratch.write("shares.csv", "x,y\n0.1,0.2\n0.5,0.2\n0.3,1\n");
    scratch.annotate("shares.csv").fails(1, "--size");
    let run = scratch.annotate("shares.csv --size 200x100 --objects one --model exact").cleanly();
    assert_eq!(run.boxes(), [[[20, 20, 81, 80]]]);
}

#[test]
fn two_million_points_fit_in_little_memory_and_running_out_is_a_plain_error() {
    let scratch = Scratch::new();
    let lines = (0..2_000_000).map(|index| format!("{},{}\n", index % 2000, index / 2000));
    scratch.write("many.csv", lines.collect::<String>());
    let limited = |flags| {
        scratch
            .shell(&format!("ulimit -v 300000; robusthull annotate many.csv --threads 1 {flags}"))
    };
    assert_eq!(limited("--model exact").succeeds().boxes(), [[[0, 0, 2000, 1000]]]);
    let run = limited("--size 16000x16000").fails(1, "many.csv: out of memory");
    assert_eq!(run.err.lines().count(), 1, "{}", run.err);
}
