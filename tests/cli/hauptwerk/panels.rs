//! These tests cover the conversion of a Hauptwerk set's display pages.

use super::set::*;

#[track_caller]
fn assert_holds(set: &Set, lines: &str) {
    let text = set.text();
    assert!(text.contains(lines), "{lines} is not in {}", &text[text.find("[Panel000]").unwrap()..]);
}

#[test]
fn a_stop_on_two_pages_is_one_switch() {
    let mut set = Set::new();
    set.add("DisplayPage PageID=2|Name=Jamb|AlternateConsoleScreenLayout1_Include=Y")
        .button(3, "Principal 8 (jamb)");
    set.change(
        "ImageSetInstance ImageSetInstanceID=3",
        "DisplayPageID=2|AlternateScreenLayout1_ImageSetID=1|AlternateScreenLayout1_TopYPosPixels=700",
    );
    set.add("SwitchLinkage SourceSwitchID=1|DestSwitchID=3")
        .add("SwitchLinkage SourceSwitchID=3|DestSwitchID=1");
    assert_eq!(left_out(&set.convert(""), "alternate-layouts"), ["Jamb"]);
    assert_holds(&set, "[Panel001Element001]|Type=Switch|Switch=1|PositionX=150|PositionY=0|");
    set.convert("--alternate-layouts");
    assert_holds(&set, "[Panel002]|Name=Jamb #2|");
    assert_holds(&set, "[Panel002Element001]|Type=Switch|Switch=1|PositionX=0|PositionY=700|");
}

#[test]
fn a_button_whose_pictures_are_unusable_keeps_its_place_and_its_words() {
    let mut set = Set::new();
    set.add("TextInstance Text=Open\n\tDiapason|DisplayPageID=1|AttachedToImageSetInstanceID=1");
    set.folder.write(&format!("{PACKAGE}/images/1-2.png"), png(41, 30));
    assert_eq!(left_out(&set.convert(""), "bad-pictures"), ["1-2.png"]);
    assert_holds(&set, "Switch=1|PositionX=50|PositionY=0|DispLabelText=Open Diapason||");
    set.change("ImageSet ", "InstallationPackageID=1");
    let summary = set.convert("");
    assert_eq!(
        (left_out(&summary, "stock-pictures").len(), &summary["warnings"]),
        (1, &serde_json::json!([]))
    );
}

#[test]
fn pictures_are_stacked_by_layer_and_the_panel_holds_them_all() {
    let mut set = Set::new();
    set.images(2, 1, [300, 200])
        .place(8, 1)
        .place(9, 2)
        .change("ImageSetInstance ImageSetInstanceID=9", "ScreenLayerNumber=1");
    set.convert("");
    assert_holds(&set, "DispScreenSizeHoriz=750|DispScreenSizeVert=200|");
    assert_holds(
        &set,
        r"[Panel000Image001]|PositionX=450|PositionY=0|Image=..\OrganInstallationPackages\000900\images\2-1.png|",
    );
}

#[test]
fn keys_keep_their_places_when_one_is_not_drawn() {
    let mut set = Set::new();
    for (id, note) in [(10, 60), (0, 61), (12, 62), (11, 63)] {
        set.add(format!("KeyboardKey KeyboardID=1|SwitchID={id}|NormalMIDINoteNumber={note}"));
        if id != 0 {
            set.button(id, "Key");
        }
    }
    set.convert("");
    assert_holds(
        &set,
        "Type=Manual|Manual=1|PositionX=500|PositionY=0|DisplayKeys=3|Key001Width=100|Key001Offset=0|",
    );
    assert_holds(&set, "DisplayKey003=63|DisplayKey003Note=63|Key003Width=40|Key003Offset=-50|");
}

#[test]
fn a_piston_that_toggles_a_stop_is_a_reversible() {
    let mut set = Set::new();
    set.button(3, "Toe stud").add(
        "SwitchLinkage SourceSwitchID=3|DestSwitchID=2|EngageLinkActionCode=3|DisengageLinkActionCode=7",
    );
    set.convert("");
    assert_holds(&set, "[ReversiblePiston001]|Name=Toe stud|ObjectType=SWITCH|ObjectNumber=2|");
}

#[test]
fn of_two_buttons_in_one_place_the_player_gets_the_driving_one() {
    let follows = "SwitchLinkage SourceSwitchID=1|DestSwitchID=3";
    let half_a_pair = format!("{follows}|EngageLinkActionCode=1|DisengageLinkActionCode=7");
    let way_back = "SwitchLinkage SourceSwitchID=3|DestSwitchID=1|ConditionSwitchID=2";
    for (links, left) in
        [(vec![follows], 50), (vec![follows], 52), (vec![&half_a_pair], 50), (vec![follows, way_back], 50)]
    {
        let mut set = Set::new();
        set.images(2, 2, [40, 30]).button(3, "Principal 8 tremmed");
        set.change("ImageSetInstance ImageSetInstanceID=3", &format!("ImageSetID=2|LeftXPosPixels={left}"));
        links.iter().for_each(|link| _ = set.add(*link));
        set.convert("");
        assert_holds(&set, "NumberOfGUIElements=2|");
        assert_holds(&set, "Type=Switch|Switch=1|PositionX=50|");
        assert!(!set.text().contains("2-1.png"), "{links:?}");
    }
}

#[test]
fn a_page_is_drawn_from_the_definition() {
    let set = Set::new();
    set.folder.write(DEFINITION, set.xml());
    for number in [1, 2] {
        let picture = image::RgbImage::from_pixel(40, 30, image::Rgb([0, 100 * number, 0]));
        picture.save(set.folder.path(&format!("{PACKAGE}/images/1-{number}.png"))).unwrap();
    }
    set.folder.ok(&format!("info {DEFINITION} --picture out.png --stops Swell:*"));
    let drawn = image::open(set.folder.path("out.png")).unwrap().into_rgb8();
    assert_ne!(drawn.get_pixel(60, 10), drawn.get_pixel(110, 10));
    assert_eq!(drawn.get_pixel(60, 10)[1] + drawn.get_pixel(110, 10)[1] / 100, 102);
}
