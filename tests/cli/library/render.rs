//! These tests render from Rust: into a sink, from events, and with a cancel token.

use windchest::render::{OutputOptions, Renderer};
use windchest::{CancelToken, Error, Piece, SampleFormat};

use crate::support::{Audio, Folder, Midi};

fn short_note() -> Piece {
    Piece::from_events([(0.5, [0x80, 60, 0]), (0.125, [0x90, 60, 90])]).unwrap()
}

fn renderer(change: impl Fn(&mut OutputOptions)) -> Renderer {
    let mut options = OutputOptions::default();
    options.bits = SampleFormat::Float32;
    change(&mut options);
    Renderer::new(&[], options).unwrap()
}

#[test]
fn a_sink_gets_the_samples_of_the_file_and_events_sound_as_their_midi_file_does() {
    let folder = Folder::new();
    let renderer = renderer(|options| {
        options.normalize_lufs = Some(-20.0);
        options.start_seconds = 0.1;
    });
    let from_file = Piece::parse(&Midi::new().note(1, 60, 0.125, 0.5).bytes(), "x").unwrap();
    renderer.render(&from_file, folder.path("out.wav")).unwrap();
    let mut samples = Vec::new();
    let keep = |frames: &[f32]| {
        samples.extend_from_slice(frames);
        Ok(())
    };
    assert_eq!(renderer.render_with(&short_note(), keep).unwrap().notes, 1);
    assert!(samples == Audio::read(&folder.path("out.wav")).samples);
}

#[test]
fn a_sinks_own_error_ends_the_render_and_stems_are_not_dropped_untold() {
    let failed = renderer(|_| {}).render_with(&short_note(), |_| Err(Error::sink("the socket is closed")));
    assert_eq!(failed.unwrap_err().to_string(), "the socket is closed");
    let refused = renderer(|options| options.stems = true).render_with(&short_note(), |_| Ok(()));
    assert!(matches!(refused, Err(Error::Usage(_))));
}

#[test]
fn a_cancelled_render_leaves_no_file_and_stops_no_other_render() {
    let folder = Folder::new();
    let renderer = renderer(|_| {});
    let token = CancelToken::new();
    token.clone().cancel();
    let cancelled = renderer.with_cancel(&token).render(&short_note(), folder.path("a.wav"));
    assert!(matches!(cancelled, Err(Error::Interrupted)));
    renderer.render(&short_note(), folder.path("b.wav")).unwrap();
    assert_eq!(folder.list(""), ["b.wav"]);
}

#[test]
fn an_event_that_is_not_whole_or_has_no_time_is_named() {
    let good: &[u8] = &[0x90, 60, 90, 0xF8, 62, 90, 0xF0, 0x7E, 0xF7];
    assert_eq!(Piece::from_events([(2.0, good)]).unwrap().seconds(), 2.0);
    let cut: [&[u8]; 5] = [&[], &[60, 90], &[0x90, 60], &[0x90, 60, 0x80, 60, 0], &[0xF0, 1]];
    let untimed = [-1.0, f64::NAN, f64::INFINITY].map(|seconds| (seconds, good));
    for bad in cut.map(|bytes| (0.0, bytes)).into_iter().chain(untimed) {
        let error = Piece::from_events([(0.0, good), bad]).unwrap_err();
        assert!(error.to_string().starts_with("event 1:"), "{bad:?}: {error}");
    }
}
