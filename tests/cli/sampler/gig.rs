//! These tests play GigaStudio files.

use super::gig_file::*;
use super::{assert_levels, assert_pitches, strikes};
use crate::support::{Audio, Folder, Midi};

fn played(regions: &[Region], midi: &Midi) -> Audio {
    let folder = Folder::new();
    folder.write("a.gig", gig(regions));
    folder.render(midi, "-i a.gig --rate 44100")
}

fn split_by(dimension: u8) -> [Region; 1] {
    [region([36, 96], &[dimension], &[cell(400.0, &[]), cell(500.0, &[])])]
}

#[test]
fn velocity_splits_differ_for_each_zone_of_a_controller() {
    let cells =
        [(400.0, 30), (500.0, 127), (600.0, 100), (700.0, 127)].map(|(hz, limit)| cell(hz, &[(140, limit)]));
    let midi = strikes(&[(60, 30), (60, 31), (60, 100), (60, 101)]).control(1, 1, 64, 0.95);
    assert_pitches(&played(&[region([0, 127], &[0x82, 1], &cells)], &midi), &[400.0, 500.0, 600.0, 700.0]);
}

#[test]
fn round_robins_and_keyswitches_choose_the_cell() {
    let three = strikes(&[(60, 100); 3]);
    assert_pitches(&played(&split_by(0x86), &three), &[400.0, 500.0, 400.0]);
    let switched = three.note(1, 25, 0.42, 0.44).note(1, 24, 0.92, 0.94);
    assert_pitches(&played(&split_by(0x85), &switched), &[400.0, 500.0, 400.0]);
}

#[test]
fn a_release_sample_sounds_once_at_the_note_off_unless_the_pedal_is_down() {
    let midi = Midi::new()
        .note(1, 60, 0.0, 0.3)
        .control(1, 64, 127, 0.9)
        .note(1, 60, 1.0, 1.3)
        .control(1, 64, 0, 1.8);
    let audio = played(&split_by(0x84), &midi);
    let release_db = |time| audio.partial_db(time, 500.0) - audio.partial_db(0.05..0.25, 400.0);
    assert!(release_db(0.34..0.48).abs() < 0.5);
    assert!(release_db(0.6..0.8) < -60.0 && release_db(1.34..1.48) < -60.0);
}

#[test]
fn a_key_group_cuts_other_keys() {
    let member = |key, hz| Region { key_group: 3, ..region([key, key], &[], &[cell(hz, &[(108, 1)])]) };
    let audio = played(
        &[member(60, 400.0), member(62, 600.0)],
        &Midi::new().note(1, 60, 0.0, 1.0).note(1, 62, 0.3, 1.0),
    );
    assert!(audio.partial_db(0.4..0.9, 400.0) < audio.partial_db(0.4..0.9, 600.0) - 60.0);
}

#[test]
fn the_velocity_curve_and_the_filter_set_the_level() {
    // At cutoff 8 the low-pass is close to a Butterworth filter at 300 Hz.
    let filtered = |key, hz| region([key, key], &[], &[cell(hz, &[(108, 1), (132, 0x88)])]);
    let regions = [region([60, 60], &[], &[cell(400.0, &[])]), filtered(61, 300.0), filtered(62, 1200.0)];
    assert_levels(
        &played(&regions, &strikes(&[(60, 127), (60, 64), (61, 127), (62, 127)])),
        &[-5.95, -2.9, -23.84],
    );
}

#[test]
fn every_compression_mode_is_lossless() {
    let sound =
        |mode| played(&[region([0, 127], &[], &[Cell { mode, ..cell(100.0, &[]) }])], &strikes(&[(60, 100)]));
    let (narrow, wide) = (sound(None), sound(Some(2)));
    assert!([0, 1].into_iter().all(|mode| sound(Some(mode)) == narrow));
    assert!([3, 4, 5].into_iter().all(|mode| sound(Some(mode)) == wide));
    assert!(wide.samples.iter().zip(&narrow.samples).all(|(wide, narrow)| (wide - narrow).abs() < 1e-5));
}

#[test]
fn info_lists_the_instrument_with_its_keys() {
    let folder = Folder::new();
    folder.write("a.gig", gig(&split_by(0x85)));
    assert!(folder.ok("info a.gig").text().contains("0  Flöte  keys 36-96, keyswitches 24-25"));
}
