//! A detector's COCO file as the masks, and other ways in which a picture has several.

use serde_json::{Value, json};

use crate::support::*;

fn found(image: impl Into<Value>, block: Block, class: u32) -> Value {
    let is_set = |at: u32| covers(block, at / HEIGHT, at % HEIGHT);
    let edges: Vec<_> = (0..=WIDTH * HEIGHT)
        .filter(|&at| at % (WIDTH * HEIGHT) == 0 || is_set(at) != is_set(at - 1))
        .collect();
    let counts: Vec<_> = edges.windows(2).map(|pair| pair[1] - pair[0]).collect();
    json!({"image_id": image.into(), "category_id": class, "score": 0.25, "segmentation": {"size": [HEIGHT, WIDTH], "counts": counts}})
}

fn photos(scratch: &Scratch, names: &[&str]) {
    names.iter().for_each(|name| scratch.save(&format!("photos/{name}.jpg"), &blocks(&[])));
}

#[test]
fn masks_find_their_pictures_by_name_or_by_id() {
    let scratch = Scratch::new();
    photos(&scratch, &["000012", "000345", "v1.2"]);
    let images = [("z", "val/000012.jpg"), ("y", "C:\\val\\v1.2.jpg"), ("x", "000345.jpg")];
    let images = images
        .map(|(id, name)| json!({"id": id, "file_name": name, "width": WIDTH, "height": HEIGHT}));
    let annotations = [found("y", moving_block(2), 1), found("z", moving_block(0), 1)];
    scratch.write("named.json", json!({"images": images, "annotations": annotations}).to_string());
    scratch.write(
        "results.json",
        json!([found("v1.2", moving_block(2), 1), found("000012", moving_block(0), 1)]).to_string(),
    );
    for masks in ["named.json", "results.json"] {
        let boxes = scratch.annotate(&format!("photos --masks {masks} --stills")).cleanly().boxes();
        assert_eq!(boxes, [vec![moving_block(0)], vec![], vec![moving_block(2)]], "{masks}");
    }
    assert!(
        scratch
            .annotate("named.json --stills")
            .cleanly()
            .out
            .contains(r#""file":"val_000012.jpg""#)
    );
    photos(&scratch, &["extra"]);
    scratch.annotate("photos --masks named.json --stills").fails(1, "no mask for extra.jpg");
}

#[test]
fn a_list_of_results_has_empty_frames_where_it_skips_ids() {
    let scratch = Scratch::new();
    let results =
        [Value::from(10), "9".into(), 12.0.into()].map(|id| found(id, moving_block(0), 1));
    scratch.write("results.json", json!(results).to_string());
    let counts = |more: &str| {
        scratch
            .annotate(&format!("results.json{more}"))
            .cleanly()
            .boxes()
            .iter()
            .map(Vec::len)
            .collect::<Vec<_>>()
    };
    assert_eq!([counts(""), counts(" --stills")], [vec![1, 1, 0, 1], vec![1, 1, 1]]);
}

#[test]
fn instances_keep_their_overlaps_classes_and_scores_into_the_exports() {
    let (scratch, [wearer, coat]) = (Scratch::new(), [[10, 10, 60, 40], [10, 10, 30, 40]]);
    let categories =
        json!([{"id": 0, "name": "person"}, {"id": 1, "name": "coat"}, {"id": 2, "name": "hat"}]);
    let file =
        json!({"annotations": [found(1, wearer, 0), found(1, coat, 1)], "categories": categories});
    ["a", "b"].iter().for_each(|name| scratch.write(&format!("{name}.json"), file.to_string()));
    let run = scratch.annotate("a.json --objects instances --jsonl - --mot mot.txt").cleanly();
    let objects =
        run.records().remove(0).objects.into_iter().map(|own| (own.bbox, own.class, own.score));
    assert_eq!(
        objects.collect::<Vec<_>>(),
        [(wearer, Some(0), Some(0.25)), (coat, Some(1), Some(0.25))]
    );
    assert!(scratch.read("mot.txt").starts_with("1,1,11,11,60,40,0.25,"));

    scratch
        .annotate("a.json b.json --objects instances --yolo set --coco set.json --shape box")
        .cleanly();
    assert!(scratch.read("set/data.yaml").ends_with("names: [\"person\", \"coat\", \"hat\"]\n"));
    assert_eq!(
        scratch.read("set/labels/b_b.txt").lines().map(|line| &line[..1]).collect::<String>(),
        "01"
    );
    let set: Value = serde_json::from_str(&scratch.read("set.json")).unwrap();
    assert_eq!(
        (&set["categories"][1]["name"], &set["annotations"][2]["category_id"]),
        (&json!("coat"), &json!(0))
    );
    assert_eq!(set["annotations"][3]["score"], 0.25);

    let classes = |flags: &str| {
        let objects =
            scratch.annotate(&format!("a.json {flags}")).cleanly().records().remove(0).objects;
        objects.iter().map(|own| own.class).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(classes("--objects classes"), [Some(0), Some(1)].into());
    assert_eq!(classes("--objects instances --label thing"), [None].into());
}

#[test]
fn a_picture_may_have_a_file_for_each_of_its_masks() {
    let scratch = Scratch::new();
    photos(&scratch, &["ant", "ant-2"]);
    let [left, right] = [[10, 10, 50, 40], [40, 20, 40, 40]];
    for (name, block) in [("ant-leaf-0", left), ("ant-leaf-1", right), ("ant-2-leaf-0", right)] {
        scratch.save(&format!("masks/{name}.png"), &blocks(&[(block, 255)]));
    }
    let boxes =
        scratch.annotate("photos --masks masks --stills --objects instances").cleanly().boxes();
    assert_eq!(boxes, [vec![left, right], vec![right]]);
}

#[test]
fn polygons_are_masks_also_those_that_we_write() {
    let scratch = Scratch::new();
    let file = |segmentation: Value| {
        let images = json!([{"id": 1, "file_name": "a.jpg", "width": 160.0, "height": 120}]);
        let found = json!([{"image_id": 1, "bbox": [0, 0, 1, 1], "segmentation": segmentation}]);
        scratch.write("a.json", json!({"images": images, "annotations": found}).to_string());
        scratch.annotate("a.json --objects instances --model exact")
    };
    let square = json!([10, 10, 40, 10, 40, 30, 10, 30]);
    for (polygons, bbox, pixels) in [
        (json!([square]), [10, 10, 30, 20], 600),
        (square.clone(), [10, 10, 30, 20], 600),
        (json!([square, [30, 10, 60.2, 10, 60.2, 30, 30, 30]]), [10, 10, 50, 20], 1000),
        (json!([[150, -1e30, 1e30, -1e30, 1e30, 20, 150, 20]]), [150, 0, 10, 20], 200),
        (json!({"size": [120.0, 160.0], "counts": [0.0, 240.0, 18960.0]}), [0, 0, 2, 120], 240),
    ] {
        let object = file(polygons).cleanly().records().remove(0).objects.remove(0);
        assert_eq!((object.bbox, object.inliers), (bbox, pixels));
    }
    file(json!([])).fails(1, "a box, but no mask");
    file(json!([[1, 2, 3, 4]])).fails(1, "three points");
    file(json!(vec![vec![1; 160]; 120])).fails(1, "table of pixels");
    file(json!({"size": [120.5, 160], "counts": []})).fails(1, "120.5");

    let ring = blocks(&[([20, 20, 80, 70], 255), ([40, 40, 30, 30], 0)]);
    scratch.save("ring.png", &ring);
    scratch.annotate("ring.png --shape outline --coco ours.json").cleanly();
    scratch.annotate("ours.json --objects instances --frames back").cleanly();
    assert!(image::open(scratch.path("back/ring.png")).unwrap().into_luma8() == ring);
}

#[test]
fn a_name_in_a_code_page_is_read_with_a_warning() {
    let scratch = Scratch::new();
    let file = json!({"annotations": [found(1, moving_block(0), 1)], "categories": [{"id": 1, "name": "Möwe"}]});
    scratch.write("a.json", Vec::from_iter(file.to_string().chars().map(|letter| letter as u8)));
    let run = scratch.annotate("a.json --objects instances --csv -").succeeds().says("not UTF-8");
    assert!(run.out.contains(",Möwe,"), "{}", run.out);
}
