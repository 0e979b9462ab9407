//! These tests cover the layout and the drawing of a sample set's panels.

use image::{Rgb, RgbImage};
use serde_json::{Value, json};

use super::set::organ;
use crate::odf::METRICS;
use crate::support::Folder;

const RED: Rgb<u8> = Rgb([200, 0, 0]);
const GREEN: Rgb<u8> = Rgb([0, 200, 0]);
const BLUE: Rgb<u8> = Rgb([0, 0, 200]);

fn with_panel(elements: &[&str]) -> Folder {
    let sections =
        (1..).zip(elements).map(|(number, lines)| format!("[Panel000Element{number:03}]|{lines}|"));
    let folder = organ(&format!(
        "[Panel000]|HasPedals=N|NumberOfGUIElements={}|NumberOfImages=1|{}|[Panel000Image001]|Image=back.png|\
         Width=800|Height=100|{}",
        elements.len(),
        METRICS.split_whitespace().collect::<Vec<_>>().join("|"),
        sections.collect::<String>()
    ));
    for (name, colour) in [("back.png", BLUE), ("off.bmp", RED), ("on.png", GREEN)] {
        RgbImage::from_pixel(20, 10, colour).save(folder.path(name)).unwrap();
    }
    let mask = RgbImage::from_fn(20, 10, |x, _| Rgb([if x < 5 { 255 } else { 254 }; 3]));
    mask.save(folder.path("mask.png")).unwrap();
    folder
}

const KNOB: &str = "Type=Stop|Manual=1|Stop=1|ImageOn=ON.png|ImageOff=off.bmp|MaskOn=mask.png|PositionX=30|PositionY=40|\
    Width=30|TextBreakWidth=0";

fn picture(folder: &Folder, options: &str) -> RgbImage {
    folder.ok(&format!("info anne.organ --panel 0 --picture out.png {options}"));
    image::open(folder.path("out.png")).unwrap().into_rgb8()
}

#[test]
fn pictures_are_masked_repeated_and_follow_the_registration() {
    let folder = with_panel(&[KNOB]);
    let row = |picture: &RgbImage| [29, 34, 35, 49, 50, 55, 59, 60].map(|x| *picture.get_pixel(x, 45));
    assert_eq!(row(&picture(&folder, "")), [BLUE, BLUE, RED, RED, BLUE, RED, RED, BLUE]);
    let drawn = picture(&folder, "--stops Great:*");
    assert_eq!((drawn.dimensions(), row(&drawn)[2]), ((800, 600), GREEN));
}

#[test]
fn controls_without_a_position_lie_on_grandorgues_grid() {
    let elements = [
        "Type=Manual|Manual=1",
        "Type=Stop|Manual=2|Stop=1|DispDrawstopRow=2|DispDrawstopCol=2",
        "Type=General01|DispButtonCol=2",
        "Type=Enclosure|Enclosure=1",
    ];
    let list = with_panel(&elements).ok("info anne.organ --panel 0 --json").json().remove(0);
    let first = |kind: &str, section: &str| {
        let all = list["elements"].as_array().unwrap();
        all.iter()
            .find(|it| it["kind"] == kind && it["section"].as_str().unwrap().ends_with(section))
            .unwrap()
            .clone()
    };
    let area =
        |element: &Value| ["x", "y", "width", "height"].map(|key| element["area"][key].as_i64().unwrap());
    assert_eq!(area(&first("key", "001")), [352, 401, 12, 32]);
    let stop = first("button", "002");
    assert_eq!((area(&stop), &stop["caption"]["text"]), ([650, 228, 65, 65], &json!("Gedackt 8")));
    assert_eq!(area(&first("button", "003")), [362, 438, 32, 32]);
    assert_eq!(area(&first("enclosure", "004")), [377, 485, 46, 61]);
}

#[test]
fn a_missing_damaged_or_huge_picture_is_a_warning_with_its_line() {
    let folder = with_panel(&[KNOB]);
    let whole = folder.read("back.png");
    let huge = [&whole[..16], &30_000_u32.to_be_bytes(), &30_000_u32.to_be_bytes(), &whole[24..]].concat();
    for (bytes, words) in
        [(&whole[..50], "cannot be decoded"), (&huge, "over the limit"), (b"text", "is not a PNG")]
    {
        folder.write("back.png", bytes);
        let said = folder.ok("info anne.organ --picture out.png").stderr;
        assert!(
            said.contains("anne.organ:") && said.contains("'back.png'") && said.contains(words),
            "{said}"
        );
    }
    std::fs::remove_file(folder.path("back.png")).unwrap();
    assert!(folder.ok("info anne.organ --picture out.png").stderr.contains("cannot find 'back.png'"));
}

#[test]
fn a_picture_of_the_set_is_never_overwritten() {
    let folder = with_panel(&[KNOB]);
    let before = folder.read("on.png");
    assert_ne!(folder.run("info anne.organ --picture on.png").code, Some(0));
    assert_eq!(folder.read("on.png"), before);
    folder.fails("info anne.organ --picture Pipes/1000.wav", 2, "does not end in .png");
    folder.fails("info anne.organ --panel 1", 2, "the panels 0 to 0");
    folder.fails("info organ --panel 0", 2, "is not a sample set");
}
