//! These helpers make WAV files for the unit tests.

pub(crate) fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub(crate) fn format_chunk(tag: u16, channels: u16, rate: u32, bits: u16) -> Vec<u8> {
    let pair = |low: u16, high: u16| u32::from(low) | u32::from(high) << 16;
    let frame = channels * bits / 8;
    chunk(b"fmt ", &words(&[pair(tag, channels), rate, rate * u32::from(frame), pair(frame, bits)]))
}

pub(crate) fn sampler_chunk(unity_note: u32, fraction: u32, loops: &[(u32, u32)]) -> Vec<u8> {
    let mut values = vec![0, 0, 0, unity_note, fraction, 0, 0, loops.len() as u32, 0];
    values.extend(loops.iter().flat_map(|&(start, end)| [0, 0, start, end, 0, 0]));
    chunk(b"smpl", &words(&values))
}

pub(crate) fn cue_chunk(frames: &[u32]) -> Vec<u8> {
    let mut values = vec![frames.len() as u32];
    values.extend(frames.iter().flat_map(|&frame| [0, 0, 0, 0, 0, frame]));
    chunk(b"cue ", &words(&values))
}

pub(crate) fn wav(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE".as_slice(), &chunks.concat()].concat())
}
