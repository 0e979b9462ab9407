//! This file reduces one of our stops to what Aeolus can play.

use super::stop::{
    Curve, HARMONICS, HarmonicCurve, POINT_SPACING, POINTS, PipeCurve, PipePlace, Ratio, SILENT_DB, Stop,
};

/// Takes out of a stop what an `.ae0` cannot hold, and returns a warning for each thing that was lost.
pub(super) fn flatten(stop: &mut Stop) -> Vec<String> {
    let mut lost = Vec::new();
    let mut dropped = Vec::new();
    for (curve, (key, absent)) in stop.pipe.iter_mut().zip(PipeCurve::PARAMETERS).skip(PipeCurve::IN_AE0) {
        if std::mem::replace(curve, Curve::flat(absent)).values != [absent; POINTS] {
            dropped.push(key);
        }
    }
    if !dropped.is_empty() {
        lost.push(format!("left out, since an .ae0 has no place for them: {}", dropped.join(", ")));
    }
    if !stop.breaks.is_empty() {
        *stop = ranks_as_harmonics(stop);
        lost.push(
            "an .ae0 has one pipe a key, so the ranks became its harmonics and the breaks cross-fades"
                .to_owned(),
        );
    }
    lost
}

/// Turns a mixture into one low pipe whose harmonics stand for the ranks, which is how Aeolus's own mixtures are
/// made.
fn ranks_as_harmonics(stop: &Stop) -> Stop {
    let ranks = || stop.breaks.iter().flat_map(|found| &found.ranks);
    let below = [1, 2, 4].into_iter().find(|below| ranks().all(|rank| below % rank.below == 0)).unwrap_or(4);
    let ratio = Ratio { above: 1, below };
    let blank = Stop::default();
    let mut flat = Stop { ratio, breaks: Vec::new(), harmonics: blank.harmonics, ..stop.clone() };
    for point in 0..POINTS {
        let key = (stop.first_key + POINT_SPACING * point as u8).min(stop.last_key);
        let pipes = stop.pipes_at(key);
        let Some(&PipePlace { place: lowest, .. }) = pipes.first() else { continue };
        for (curve, source) in flat.pipe.iter_mut().zip(&stop.pipe) {
            curve.values[point] = source.at(lowest);
        }
        // The real pipes' error in Hz is carried down to the fundamental that they now share.
        flat.pipe[PipeCurve::RandomHz as usize].values[point] /= (pipes[0].ratio / ratio.value()) as f32;
        for PipePlace { ratio: pitch, place } in pipes {
            let step = (pitch / ratio.value()).round().max(1.0) as usize;
            let louder_db = stop.value(PipeCurve::VolumeDb, place) - stop.value(PipeCurve::VolumeDb, lowest);
            for (own, shared) in (step - 1..HARMONICS).step_by(step).enumerate() {
                let level = stop.harmonic(HarmonicCurve::LevelDb, own, place) + louder_db;
                let earlier = flat.harmonics[HarmonicCurve::LevelDb as usize][shared].values[point];
                if level > earlier {
                    for (curves, source) in flat.harmonics.iter_mut().zip(&stop.harmonics) {
                        curves[shared].values[point] = source[own].at(place);
                    }
                }
                let power = |db: f32| if db > SILENT_DB { 10_f32.powf(db / 10.0) } else { 0.0 };
                let sum = (10.0 * (power(level) + power(earlier)).log10()).clamp(SILENT_DB, 100.0);
                flat.harmonics[HarmonicCurve::LevelDb as usize][shared].values[point] = sum;
            }
        }
    }
    flat.pipe
        .iter_mut()
        .chain(flat.harmonics.iter_mut().flatten())
        .for_each(|curve| curve.placed = (1 << POINTS) - 1);
    flat
}
