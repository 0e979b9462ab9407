//! These tests cover `--start`, `--duration`, `--stems` and `--picture`.

use crate::support::{Audio, Folder, Midi, assert_near};

#[test]
fn an_excerpt_has_the_samples_of_the_whole() {
    let (folder, midi) = (Folder::new(), Midi::chorale(2));
    let whole = folder.render(&midi, "");
    assert!(
        folder.render(&midi, "--start 0:00.501 --duration 0.25").samples
            == whole.samples[2 * 24_048..][..2 * 12_000]
    );
    assert!(folder.render(&midi, "--start 1 --duration 1000").samples == whole.samples[2 * 48_000..]);
    let dithered =
        |jobs| folder.ok(&format!("render in.mid -o - --bits 16 --start 0.2001 --tail 0 -j {jobs}")).stdout;
    assert!(dithered(1) == dithered(2));
    folder.fails("render in.mid -o late.wav --start 100", 1, "before --start");
    assert!(!folder.path("late.wav").exists());
}

#[test]
fn stems_add_up_to_the_mix() {
    let folder = Folder::new();
    let options = "--stems --normalize -20 -i 1,3=organ --route 1=I,3=P --stops 'I:Principal 8,P:Subbass 16' -i 2=tonewheel";
    let mut rest = folder.render(&Midi::chorale(2), options);
    assert_eq!(folder.list("out.stems"), ["1-I.wav", "1-P.wav", "2-tonewheel.wav"]);
    for name in folder.list("out.stems") {
        let stem = Audio::read(&folder.path(&format!("out.stems/{name}")));
        assert!(stem.samples.len() == rest.samples.len() && stem.peak_db() > -40.0);
        rest.samples.iter_mut().zip(stem.samples).for_each(|(sum, sample)| *sum -= sample);
    }
    assert!(rest.peak_db() < -80.0, "{}", rest.peak_db());
}

#[test]
fn a_picture_is_bright_where_the_note_is() {
    let folder = Folder::new();
    folder.render(&Midi::new().note(1, 69, 1.0, 2.0), "--preset solo-flute --dry --tail 0 --picture p.png");
    let mut reader = png::Decoder::new(std::io::Cursor::new(folder.read("p.png"))).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let light = |x: usize, y: usize| {
        pixels[3 * (y * width + x)..][..3].iter().map(|&part| u32::from(part)).sum::<u32>()
    };
    // The spectrogram's 500 rows, from row 236, span three decades down from 20 kHz.
    let brightest = (236..736).max_by_key(|&y| light(1100, y)).unwrap();
    assert_near(20_000.0 / 1000_f64.powf((brightest - 236) as f64 / 500.0), 440.0, 15.0);
    assert!(light(400, brightest) < 20);
    folder.write("b.mid", folder.read("in.mid"));
    folder.fails("render in.mid b.mid --picture p.png", 2, "a directory");
}
