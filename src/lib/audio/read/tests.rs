//! These tests read sample files in each container and coding.

use flacenc::component::BitRepr;
use flacenc::error::Verify;
use proptest::prelude::*;

use super::testing::*;
use super::*;

fn floats(bytes: &[u8]) -> Result<Vec<f32>, ParseError> {
    Ok(decode(bytes, &probe(bytes)?)?.into_floats())
}

fn ramp() -> Vec<i32> {
    (0..600).map(|index| index * 97 % 4001 - 2000).collect()
}

fn marked_header() -> Vec<u8> {
    let markers = [sampler_chunk(60, 1 << 31, &[(10, 99)]), cue_chunk(&[200, 120])].concat();
    wav(&[format_chunk(1, 2, 44_100, 16), markers, [b"data".as_slice(), &1200_u32.to_le_bytes()].concat()])
}

fn plain() -> Vec<u8> {
    let audio = ramp().into_iter().flat_map(|value| (value as i16).to_le_bytes());
    let mut file: Vec<u8> = marked_header().into_iter().chain(audio).collect();
    let size = file.len() as u32 - 8;
    file[4..8].copy_from_slice(&size.to_le_bytes());
    file
}

fn wavpack() -> Vec<u8> {
    let format = wavicle::EncodeParams { channels: 2, sample_rate: 44_100, bits_per_sample: 16 };
    let mut file = wavicle::encode_int(format, &ramp()).unwrap();
    let header = marked_header();
    file.splice(32..32, [0x21, (header.len() / 2) as u8].into_iter().chain(header));
    let size = file.len() as u32 - 8;
    file[4..8].copy_from_slice(&size.to_le_bytes());
    file
}

fn flac() -> Vec<u8> {
    let config = flacenc::config::Encoder::default().into_verified().unwrap();
    let source = flacenc::source::MemSource::from_samples(&ramp(), 2, 16, 44_100);
    let mut sink = flacenc::bitsink::ByteSink::new();
    flacenc::encode_with_fixed_block_size(&config, source, 100).unwrap().write(&mut sink).unwrap();
    let mut file = sink.into_inner();
    let header = marked_header();
    file[4] &= 0x7f;
    file.splice(42..42, [0x82, 0, 0, header.len() as u8 + 4].into_iter().chain(*b"riff").chain(header));
    file
}

#[test]
fn every_codec_gives_the_same_audio_and_markers() {
    let expected: Vec<f32> = ramp().into_iter().map(|value| value as f32 / 32_768.0).collect();
    for (codec, file) in [(Codec::Wav, plain()), (Codec::WavPack, wavpack()), (Codec::Flac, flac())] {
        let info = probe(&file).unwrap();
        assert_eq!((info.codec, info.channels, info.rate, info.frames), (codec, 2, 44_100, 300));
        assert_eq!(info.markers.loops, [SampleLoop { start: 10, end: 99 }]);
        assert_eq!((info.markers.unity_note, info.markers.fraction_cents), (60, 50.0));
        assert_eq!((info.markers.last_cue(), info.irregularity), (Some(200), None));
        assert_eq!(floats(&file).unwrap(), expected);
    }
}

#[test]
fn every_wav_encoding_has_the_same_full_scale() {
    let mut extensible = format_chunk(0xfffe, 1, 8000, 24)[8..].to_vec();
    extensible.extend([22, 0, 24, 0, 4, 0, 0, 0, 1, 0].into_iter().chain([0; 14]));
    for (format, data) in [
        (format_chunk(1, 1, 8000, 8), vec![64]),
        (format_chunk(1, 1, 8000, 16), vec![0, 0xc0]),
        (format_chunk(1, 1, 8000, 24), vec![0, 0, 0xc0]),
        (chunk(b"fmt ", &extensible), vec![0, 0, 0xc0]),
        (format_chunk(1, 1, 8000, 32), vec![0, 0, 0, 0xc0]),
        (format_chunk(3, 1, 8000, 32), (-0.5_f32).to_le_bytes().to_vec()),
        (format_chunk(3, 1, 8000, 64), (-0.5_f64).to_le_bytes().to_vec()),
    ] {
        assert_eq!(floats(&wav(&[format, chunk(b"LIST", b"odd"), chunk(b"data", &data)])).unwrap(), [-0.5]);
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for file in [plain(), wavpack(), flac()] {
        assert!(floats(&file[..file.len() - 40]).is_err());
    }
}

#[test]
fn chunks_out_of_order_are_read_and_noted() {
    let file = wav(&[chunk(b"data", &[0, 0x40]), format_chunk(1, 1, 8000, 16)]);
    assert_eq!(floats(&file).unwrap(), [0.5]);
    assert!(probe(&file).unwrap().irregularity.unwrap().cause.contains("comes before"));
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn a_damaged_wav_file_gives_an_error_or_its_stated_length(at in 0..200_usize, value: u8) {
        let mut file = plain();
        file[at] = value;
        if let (Ok(info), Ok(samples)) = (probe(&file), floats(&file)) {
            prop_assert_eq!(samples.len(), info.frames as usize * info.channels);
        }
    }
}

#[test]
fn any_stretch_of_a_flac_file_decodes_alone_and_in_any_order() {
    let file = flac();
    let all = floats(&plain()).unwrap();
    let info = probe(&file).unwrap();
    let mut index = FlacIndex::default();
    for frames in [150..260, 0..1, 99..101, 200..300] {
        let expected = &all[2 * frames.start as usize..2 * frames.end as usize];
        assert_eq!(index.decode(&file, &info, frames).unwrap().into_floats(), expected);
    }
}

#[test]
fn a_flac_file_is_read_between_tags_and_a_damaged_block_is_named() {
    let tagged = [&b"ID3\x03\0\0\0\0\0\x02ab"[..], &flac(), b"padding", b"TAG", &[0; 125]].concat();
    assert_eq!(floats(&tagged), floats(&plain()));
    let mut file = flac();
    let audio_start = probe(&file).unwrap().audio.start;
    file[audio_start + 20] ^= 1;
    let cause = "damaged FLAC file (a block does not match its checksum)";
    assert_eq!(floats(&file), Err(ParseError::at_byte(audio_start, cause)));
}

#[test]
fn rf64_and_wave64_hold_the_same_audio_and_are_no_plain_wav() {
    let format = format_chunk(1, 1, 8000, 16);
    let sizes = chunk(b"ds64", &[74_u64, 2, 1, 0].map(u64::to_le_bytes).concat()[..28]);
    let rf64 = [&b"RF64\xff\xff\xff\xffWAVE"[..], &sizes, &format, b"data\xff\xff\xff\xff\0\x40"].concat();
    let guid = |name: &[u8]| [name, &[7; 12]].concat();
    let wide =
        |name: &[u8], body: &[u8]| [&guid(name)[..], &(24 + body.len() as u64).to_le_bytes(), body].concat();
    let wave64 =
        wide(b"riff", &[guid(b"wave"), wide(b"fmt ", &format[8..]), wide(b"data", &[0, 0x40])].concat());
    for file in [rf64, wave64] {
        assert_eq!(floats(&file).unwrap(), [0.5]);
        assert!(probe(&file).unwrap().irregularity.unwrap().cause.contains("not plain WAV"));
    }
}

#[test]
fn g711_and_adpcm_decode_to_the_values_of_their_standards() {
    let decoded = |format: Vec<u8>, data: &[u8]| {
        let samples = floats(&wav(&[format, chunk(b"data", data)])).unwrap();
        samples.iter().map(|sample| (sample * 32_768.0) as i32).collect::<Vec<_>>()
    };
    assert_eq!(decoded(format_chunk(6, 1, 8000, 8), &[0xd5, 0x55, 0xaa, 0x2a]), [8, -8, 32_256, -32_256]);
    assert_eq!(decoded(format_chunk(7, 1, 8000, 8), &[0xff, 0xfe, 0x80, 0]), [0, 8, 32_124, -32_124]);
    let mut ima = format_chunk(0x11, 1, 8000, 4);
    ima[20] = 8;
    // The block starts at 1000 with the smallest step, which is 7. The second block is cut short.
    let samples = decoded(ima, &[0xe8, 3, 0, 0, 0x04, 0, 0, 0, 5, 0, 0, 0, 0]);
    assert_eq!((&samples[..3], &samples[9..]), (&[1000, 1007, 1008][..], &[5, 5, 5][..]));
}

#[test]
fn a_lenient_reader_plays_what_a_wav_file_with_wrong_sizes_holds() {
    let read = |file: &[u8]| {
        let mut tolerance = Tolerance::Lenient(None);
        let info = probe_with(file, &mut tolerance).unwrap();
        (info.frames, info.markers.loops.len(), matches!(tolerance, Tolerance::Lenient(Some(_))))
    };
    let format = format_chunk(1, 1, 8000, 16);
    let whole = wav(&[format.clone(), chunk(b"data", &[1; 40])]);
    assert_eq!(read(&whole[..whole.len() - 3]), (18, 0, true));
    assert_eq!(read(&[whole.clone(), sampler_chunk(60, 0, &[(1, 9)])].concat()), (20, 1, false));
    assert_eq!(read(&[whole.clone(), chunk(b"cue ", &[1, 0, 0, 0])].concat()), (20, 0, true));
    assert_eq!(read(&[wav(&[format, chunk(b"data", &[])]), vec![1; 40]].concat()), (20, 0, false));
}
