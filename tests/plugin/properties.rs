//! Properties, and their reference in the docs.

use gst::glib;
use gst::prelude::*;
use gstrobusthull::internal::stream::settings::{self, Kind};

use crate::support::*;

#[test]
fn every_setting_is_a_property_that_keeps_each_of_its_extremes() {
    init();
    let element = gst::ElementFactory::make("robusthull").build().unwrap();
    for setting in settings::all().iter().filter(|setting| setting.name() != "float-threshold") {
        let name = setting.name();
        let spec = element.find_property(&name).unwrap();
        assert!(spec.blurb().unwrap().starts_with(setting.description()));
        let numbers = |least: f64, most: f64, auto: bool| {
            assert!(!auto || least > -1.0, "-1 must be free to mean auto for `{name}`");
            [least, most].into_iter().chain(auto.then_some(-1.0))
        };
        let values: Vec<glib::Value> = match setting.kind {
            Kind::Flag => vec![true.into(), false.into()],
            Kind::Integer { least, most, auto } => numbers(least.into(), most.into(), auto)
                .map(|number| i32::try_from(number as i64).unwrap().into())
                .collect(),
            Kind::Real { least, most, auto } => {
                numbers(least, most, auto).map(Into::into).collect()
            }
            Kind::Choice { choices, .. } => {
                let class = glib::EnumClass::with_type(spec.value_type()).unwrap();
                choices.iter().map(|(nick, _)| class.to_value_by_nick(nick).unwrap()).collect()
            }
            Kind::Regions => vec!["1,2,3,4;0,0,5,0,0,5".into()],
            Kind::Zones | Kind::Lines => vec!["a b=1,2,3,4;7=0,0,5,5".into()],
            Kind::List => vec!["1,7".into()],
            Kind::Points => vec!["1,2;3,4".into()],
        };
        for value in values {
            element.set_property_from_value(&name, &value);
            assert!(element.property_value(&name).eq(&value), "{name} lost {value:?}");
        }
    }
}

#[test]
fn a_value_out_of_range_keeps_the_pipeline_from_starting_until_it_is_mended() {
    for (name, bad, good, range) in [
        ("threads", "0", "1", "from 1 to 256"),
        ("threshold", "-7", "-1", "from 0 to 65535"),
        ("outlier-share", "3", "0.1", "from 0 to 0.5"),
        ("landmarks", "here", "", "x,y;x,y"),
    ] {
        let run = Run::new(&format!(
            "{} ! robusthull name=finder {name}={bad} ! fakesink name=sink",
            ball(1)
        ));
        assert_one(&run.play(), &["error", &format!("`{name}`"), range, bad]);
        run.pipeline.set_state(gst::State::Ready).unwrap();
        run.element("finder").set_property_from_str(name, good);
        assert_eq!(run.output().len(), 1);
    }
}

#[test]
fn a_change_while_playing_holds_from_the_next_frame_and_a_bad_one_only_warns() {
    let mut rig = Rig::new("", &gray(SIZE));
    let two =
        pixels(160, 120, |x, y| match (inside(BLOCK, x, y), inside([110, 40, 30, 30], x, y)) {
            (true, _) => 255,
            (_, true) => 150,
            _ => 0,
        });
    assert_eq!(boxes(&rig.pass(two.clone())).len(), 2);
    for (name, value) in [("threshold", 200), ("threads", 3), ("threshold", 70_000)] {
        rig.element.set_property(name, value);
        let found = hulls(&rig.pass(two.clone())).objects;
        assert_eq!(found.iter().map(|o| (o.id, o.bbox)).collect::<Vec<_>>(), [(1, BLOCK)]);
    }
    assert_eq!(rig.element.property::<i32>("threshold"), 200);
    assert_one(&rig.complaints(), &["warning", "`threshold`", "70000"]);

    rig.element.set_property_from_str("channel", "alpha");
    assert_eq!([(); 2].map(|()| boxes(&rig.pass(two.clone()))), [[BLOCK]; 2]);
    assert_one(&rig.complaints(), &["warning", "`channel`"]);
}

#[test]
fn a_refused_setting_is_not_kept_and_blocks_no_other() {
    let mut rig = Rig::new("count=1", &info(gst_video::VideoFormat::I420, SIZE));
    let frame =
        || convert(&mask(SIZE, &[BLOCK]), &gray(SIZE), &info(gst_video::VideoFormat::I420, SIZE));
    rig.pass(frame());
    for (name, value) in [("channel", "red"), ("objects", "one"), ("exclude", "1,2")] {
        let before = rig.element.property_value(name);
        rig.element.set_property_from_str(name, value);
        assert_one(&rig.complaints(), &["warning", &format!("`{name}`")]);
        assert!(rig.element.property_value(name).eq(&before), "{name}");
    }
    rig.element.set_property("exclude", "0,0,40,120");
    assert_eq!(boxes(&rig.pass(frame())), [[40, 40, 20, 30]]);
}

#[test]
fn a_setting_that_fails_on_its_first_frame_is_taken_back() {
    let mut rig = Rig::new("objects=labels", &gray(SIZE));
    let labels = || pixels(160, 120, |x, y| (1 + x / 16 + y / 12 * 10) as u8);
    rig.pass(labels());
    rig.complaints();
    rig.element.set_property_from_str("solver", "full");
    assert_eq!(boxes(&rig.pass(labels())).len(), 100);
    assert_one(&rig.complaints(), &["warning", "`solver`"]);
    assert_eq!(rig.element.property_value("solver").serialize().unwrap(), "windowed");
}

/// The table of the properties that `element` adds to its base class.
fn reference(element: &str) -> String {
    let element = gst::ElementFactory::make(element).build().unwrap();
    let mut table = String::from("| property | default | meaning |\n|---|---|---|\n");
    for spec in element.list_properties().iter().filter(|spec| spec.owner_type() == element.type_())
    {
        let value = element.property_value(spec.name());
        let mut meaning = spec.blurb().unwrap().to_owned();
        let default = if let Some((class, member)) = glib::EnumValue::from_value(&value) {
            for choice in class.values() {
                meaning += &format!("<br>`{}`: {}", choice.nick(), choice.name());
            }
            member.nick().to_owned()
        } else if let Ok(number) = value.get::<f64>() {
            number.to_string()
        } else if let Ok(text) = value.get::<Option<String>>() {
            text.unwrap_or_default()
        } else if spec.flags().contains(glib::ParamFlags::WRITABLE) {
            value.serialize().unwrap().into()
        } else {
            "read only".into()
        };
        table += &format!("| `{}` | {default} | {} |\n", spec.name(), meaning.replace('|', "\\|"));
    }
    table
}

#[test]
fn the_reference_matches_the_elements() {
    init();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference/elements.md");
    let written = std::fs::read_to_string(path).unwrap();
    let mut elements = ["robusthull", "hulloverlay"].into_iter();
    let paragraphs = written.split("\n\n").map(|paragraph| {
        if paragraph.starts_with("| property |") {
            reference(elements.next().unwrap()).trim_end().into()
        } else {
            paragraph.to_owned()
        }
    });
    let current = paragraphs.collect::<Vec<_>>().join("\n\n");
    assert_eq!(elements.next(), None, "a table is missing");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, current).unwrap();
    } else {
        assert!(written == current, "run `UPDATE_DOCS=1 cargo test --test plugin reference`");
    }
}
