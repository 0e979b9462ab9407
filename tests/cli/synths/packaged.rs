//! These tests play the memories of Debian's `bristol-data`.

use crate::support::{Folder, Midi};

#[test]
#[ignore = "needs Debian's bristol-data"]
fn every_factory_memory_plays_within_bounds() {
    let (folder, midi) = (Folder::new(), Midi::new().note(1, 57, 0.0, 0.3));
    let (listed, mut played) = (folder.fails("info synth:", 2, "the models are").stderr, 0);
    for model in listed.split_once("the models are ").unwrap().1.trim().split(", ") {
        let info = folder.ok(&format!("info synth:{model} --json")).json().remove(0);
        for number in
            info["presets"].as_array().unwrap().iter().filter_map(|preset| preset["number"].as_u64())
        {
            let audio = folder.render(&midi, &format!("-i synth:{model} --preset {number} --tail 0.1"));
            assert!(audio.samples.iter().all(|sample| sample.abs() < 4.0), "{model} {number}");
            played += 1;
        }
    }
    assert!(played > 500);
}
