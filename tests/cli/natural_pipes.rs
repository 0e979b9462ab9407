//! These tests measure how the built-in organ's pipes speak, sound and share their wind, and the rooms that they stand in.

use crate::support::{Audio, Folder, Midi, assert_near, cents, key_hz};

const PRINCIPAL: &str = "--dry --route 1=I --stops 'I:Principal 8'";

/// Returns the correlation of `length` frames of the left channel at two places.
fn likeness(audio: &Audio, first: usize, second: usize, length: usize) -> f64 {
    let left = audio.channel(0).samples;
    let product = |a: usize, b: usize| {
        left[a..a + length].iter().zip(&left[b..]).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>()
    };
    product(first, second) / (product(first, first) * product(second, second)).sqrt()
}

fn difference(a: &Audio, b: &Audio) -> Audio {
    Audio { samples: a.samples.iter().zip(&b.samples).map(|(a, b)| a - b).collect(), ..a.clone() }
}

#[test]
fn a_pipe_grows_from_nothing_and_its_octave_comes_first() {
    let audio =
        Folder::new().render(&Midi::new().note(1, 48, 0.1, 1.0), &format!("{PRINCIPAL} --set noise=0"));
    let steady_db = audio.rms_db(0.6..1.0);
    assert!(audio.rms_db(0.1..0.11) < steady_db - 25.0 && audio.rms_db(0.35..0.4) > steady_db - 1.0);
    let early_db = |hz: f64| audio.band_db(0.12..0.18, hz - 60.0..hz + 60.0) - audio.partial_db(0.6..1.0, hz);
    assert!(early_db(key_hz(60)) > early_db(key_hz(48)) + 3.0);
}

#[test]
fn a_pipe_that_still_rings_speaks_sooner_and_one_let_go_early_dies_from_where_it_is() {
    let midi = Midi::new().note(1, 40, 0.0, 1.0).note(1, 40, 1.03, 2.0).note(1, 40, 3.0, 3.04);
    let audio = Folder::new().render(&midi, &format!("{PRINCIPAL} --tail 0.5"));
    assert!(audio.rms_db(1.05..1.09) > audio.rms_db(0.02..0.06) + 5.0);
    assert!(audio.rms_db(3.0..3.1) < audio.rms_db(0.6..1.0) - 12.0 && audio.rms_db(3.3..3.5) == -200.0);
}

#[test]
fn no_two_strokes_are_alike() {
    let midi = (0..8).map(f64::from).fold(Midi::new(), |midi, at| midi.note(1, 60, 0.8 * at, 0.8 * at + 0.4));
    let audio = Folder::new().render(&midi, "--dry --route 1=I --preset plenum");
    assert!((1..8).all(|stroke| likeness(&audio, 38_400 * (stroke - 1), 38_400 * stroke, 16_000) < 0.95));
}

#[test]
fn the_wind_peaks_at_the_harmonics_and_does_not_repeat() {
    let render = |noise: u8| {
        Folder::new().render(&Midi::new().note(1, 60, 0.0, 5.0), &format!("{PRINCIPAL} --set noise={noise}"))
    };
    let wind = difference(&render(2), &render(1));
    let around =
        |harmonic: f64| wind.band_db(1.0..4.0, (harmonic - 0.1) * key_hz(60)..(harmonic + 0.1) * key_hz(60));
    assert!(around(3.0) > around(3.5) + 10.0);
    // The table of noise is 4,096 frames long.
    assert!((1..12).all(|turns| likeness(&wind, 24_000, 24_000 + 4096 * turns, 96_000).abs() < 0.4));
}

#[test]
fn a_reed_rattles_as_it_stops() {
    let options = "--dry --route 1=I --stops 'I:Trumpet 8'";
    let render = |noise: u8| {
        Folder::new().render(&Midi::new().note(1, 48, 0.0, 1.0), &format!("{options} --set noise={noise}"))
    };
    let noise = difference(&render(2), &render(1));
    assert!(noise.rms_db(1.0..1.05) > noise.rms_db(0.5..0.9) + 6.0);
}

#[test]
fn a_chord_shakes_the_wind_of_its_own_division_only() {
    let bend_cents = |channel: u8, options: &str| {
        let midi =
            (36..48).fold(Midi::new().note(1, 96, 0.0, 2.0), |midi, key| midi.note(channel, key, 1.0, 2.0));
        let stops = "--stops 'I:Harmonic Flute 8,P:Subbass 16' --route 1-2=I,3=P --set noise=0 --dry";
        let audio = Folder::new().render(&midi, &format!("{stops} {options}"));
        // The chord's harmonics are far weaker than the high note, but its fundamentals are not.
        let sharpened =
            audio.channel(0).samples.windows(3).map(|run| run[0] - 2.0 * run[1] + run[2]).collect();
        let high = Audio { samples: sharpened, ..audio.channel(0) };
        cents(high.pitch_hz(1.05..1.15), high.pitch_hz(0.8..0.9))
    };
    assert!((-6.0..-1.0).contains(&bend_cents(2, "")), "{}", bend_cents(2, ""));
    assert_near(bend_cents(3, ""), 0.0, 0.5);
    assert_near(bend_cents(2, "--set wind.sag=0"), 0.0, 0.5);
}

#[test]
fn neighbouring_pipes_stand_on_opposite_sides() {
    let audio = Folder::new().render(&Midi::new().note(1, 48, 0.0, 1.0).note(1, 49, 1.5, 2.5), PRINCIPAL);
    let leftward_db = |at: f64| audio.channel(0).rms_db(at..at + 0.4) - audio.channel(1).rms_db(at..at + 0.4);
    assert!(leftward_db(0.5) > 1.5 && leftward_db(2.0) < -1.5);
}

#[test]
fn rooms_and_seats_are_chosen_by_name() {
    let cluster = (60..84).fold(Midi::new(), |midi, key| midi.note(1, key, 0.0, 2.0));
    let render = |options: &str| {
        Folder::new().render(
            &cluster,
            &format!("--route 1=I --stops 'I:Principal 8' --rate 16000 --tail 1.5 {options}"),
        )
    };
    let decay_seconds = |options: &str| {
        let audio = render(options);
        60.0 * 0.8 / (audio.rms_db(2.3..2.7) - audio.rms_db(3.1..3.5))
    };
    for (room, seconds) in [("chapel", 1.5), ("church", 3.2), ("cathedral", 6.5)] {
        assert_near(decay_seconds(&format!("--set room={room}")) / seconds, 1.0, 0.25);
    }
    assert_near(decay_seconds("--set reverb.time=2 --set room=cathedral"), 2.0, 0.5);

    let [near, far] = ["near", "far"].map(|seat| render(&format!("--set seat={seat}")));
    assert_near(near.rms_db(1.0..2.0), far.rms_db(1.0..2.0), 2.0);
    assert!(far.rms_db(2.3..2.7) > near.rms_db(2.3..2.7) + 4.0);
    let info = Folder::new().ok("info organ").text();
    assert!(["chapel", "cathedral", "near", "far"].iter().all(|name| info.contains(name)));
}

#[test]
fn the_stems_add_up_to_the_mix_and_threads_change_nothing() {
    let folder = Folder::new();
    let options = "--preset plenum --tail 0.5 --rate 16000";
    let mix = folder.render(&Midi::chorale(4), &format!("{options} --stems -j 3"));
    let stems = folder.list("out.stems").into_iter().filter(|name| name.ends_with(".wav"));
    let rest = stems.fold(mix.clone(), |rest, name| {
        difference(&rest, &Audio::read(&folder.path(&format!("out.stems/{name}"))))
    });
    assert!(rest.peak_db() < mix.peak_db() - 90.0, "{}", rest.peak_db());
    assert!(mix == Folder::new().render(&Midi::chorale(4), &format!("{options} -j 1")));
}

#[test]
fn either_kind_of_pipe_plays_in_either_kind_of_room_at_about_one_level() {
    let levels = ["natural", "aeolus"].map(|pipes| {
        ["church", "aeolus"].map(|room| {
            let options =
                format!("--preset plenum --set pipes={pipes} --set room={room} --tail 0 --rate 16000");
            Folder::new().render(&Midi::chorale(3), &options).rms_db(1.0..3.0)
        })
    });
    levels.as_flattened().iter().for_each(|&level| assert_near(level, levels[0][0], 5.0));
}
