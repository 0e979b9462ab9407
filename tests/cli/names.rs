//! These tests give files names that are not UTF-8, or that try to begin a line of their own.

use crate::sample_sets::set::tone;
use crate::support::{Folder, Midi};

#[test]
fn files_with_latin_1_names_play_resume_and_are_named_exactly_in_json() {
    let folder = Folder::with_note();
    folder.write("tone.wav", tone(400, 400));
    folder.write("x.sfz", b"<region> sample=T\xf6ne.wav");
    let run = folder.shell(
        r#"o=$(printf '\366'); mv x.sfz Fl${o}te.sfz; mv tone.wav T${o}ne.wav; mv a.mid $o.mid
        "$0" info Fl${o}te.sfz > /dev/null || exit
        for pitch in 440 440 415; do
            "$0" render $o.mid -i Fl${o}te.sfz --room T${o}ne.wav --pitch $pitch --tail 0 --json --skip-existing || exit
        done"#,
    );
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    let text = run.text();
    let starts = ["ok", "skipped", "ok"]
        .map(|status| format!(r#"{{"input":"\udcf6.mid","output":"\udcf6.wav","status":"{status}""#));
    assert!(
        text.lines().zip(&starts).filter(|(line, start)| line.starts_with(*start)).count() == 3,
        "{text}"
    );
}

#[test]
fn no_name_begins_a_line_of_its_own() {
    const FORGED: &str = "a\n::error::forged";
    let folder = Folder::new();
    let track_name = [&[0xFF, 0x03, FORGED.len() as u8], FORGED.as_bytes()].concat();
    let name = format!("::error::{FORGED}.mid");
    folder.write(&name, Midi::new().event(0.0, &track_name).note(1, 60, 0.0, 0.1).bytes());
    for call in ["info", "render --tail 0", "render -i"] {
        let run = folder.run(&format!("{call} '{name}' {}", if call.ends_with("-i") { "b.mid" } else { "" }));
        let printed = run.text() + &run.stderr;
        assert!(
            printed.contains("forged") && printed.lines().all(|line| !line.trim_start().starts_with("::")),
            "{printed}"
        );
    }
    assert_eq!(folder.ok(&format!("render '{name}' --tail 0 --json")).json()[0]["input"], name);
}

#[test]
fn the_told_options_repeat_a_render_on_several_instruments() {
    let folder = Folder::new();
    folder.write("a.mid", Midi::chorale(1).bytes());
    let own =
        "--pitch 415 -i 1,3=organ --dry --transpose -2 -i 2=tonewheel --set upper=888000000 --effect reverb";
    let line = folder.ok(&format!("render a.mid --tail 0 --json {own}")).json().remove(0);
    folder.ok(&format!("render a.mid --tail 0 -o again.wav {}", line["options"].as_str().unwrap()));
    assert!(folder.read("a.wav") == folder.read("again.wav"), "{}", line["options"]);
}

#[test]
fn a_wrong_instrument_leads_to_the_synthesisers_too() {
    Folder::with_note().fails("render a.mid -i piano", 2, "organ, tonewheel and synth:MODEL");
}
