//! This file plays on a sound card through cpal, which uses ALSA, CoreAudio or WASAPI.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize};

use super::{AudioDevice, AudioStream, latency};
use crate::devices::callback::fill_channels;
use crate::devices::{Callback, DEFAULT_BUFFER, Listing, Meters, Options};
use crate::dsp::DEFAULT_RATE;
use crate::{Error, Result, text};

/// We can play in these sample formats, and the best is first.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

/// At most this many frames are made at a time, however many the card asks for.
const LONGEST_STRETCH: usize = 4096;

/// Full scale itself would wrap round in a 24-bit format, so integer samples stay at or under this.
const HIGHEST_SAMPLE: f32 = 0.999_999;

pub(in crate::devices) struct Card {
    channels_wanted: usize,
    device: cpal::Device,
    name: String,
    config: StreamConfig,
    format: SampleFormat,
}

fn id_of(device: &cpal::Device) -> String {
    device.id().map_or_else(|_| device.to_string(), |id| id.id().to_owned())
}

fn failed(name: &str, error: &cpal::Error) -> Error {
    let advice = match error.kind() {
        ErrorKind::DeviceBusy => "; another program is using it",
        _ => "; 'windchest play --list' shows the devices",
    };
    Error::Device(format!("{name}: {}{advice}", error.to_string().trim_end_matches('.')))
}

fn find_device(host: &cpal::Host, wanted: Option<&str>) -> Result<cpal::Device> {
    let Some(wanted) = wanted.filter(|wanted| *wanted != "default") else {
        return host
            .default_output_device()
            .ok_or_else(|| Error::Device("there is no sound device".to_owned()));
    };
    let devices: Vec<_> = host.output_devices().map_err(|error| failed(host.id().name(), &error))?.collect();
    let by_name =
        || devices.iter().find(|device| text::fold(&device.to_string()).contains(&text::fold(wanted)));
    devices.iter().find(|device| id_of(device) == wanted).or_else(by_name).cloned().ok_or_else(|| {
        Error::Device(format!(
            "there is no sound device '{wanted}'{}",
            text::suggestion(wanted, devices.iter().map(id_of))
        ))
    })
}

impl Card {
    pub fn open(system: Option<&str>, options: &Options, channels_wanted: usize) -> Result<Self> {
        let systems = cpal::available_hosts();
        let host = match system
            .map(|wanted| (wanted, systems.iter().find(|id| id.name().eq_ignore_ascii_case(wanted))))
        {
            None => cpal::default_host(),
            Some((wanted, Some(id))) => cpal::host_from_id(*id).map_err(|error| failed(wanted, &error))?,
            Some((wanted, None)) => {
                let others =
                    cfg!(target_os = "linux").then_some("jack").into_iter().chain(["null"]).map(String::from);
                let hint =
                    text::suggestion("", systems.iter().map(|id| id.name().to_lowercase()).chain(others));
                return Err(Error::usage(format!("--audio: there is no '{wanted}' on this system{hint}")));
            }
        };
        let device = find_device(&host, options.device.as_deref())?;
        let name = format!("{} device '{}'", host.id().name(), id_of(&device));
        let ranges: Vec<_> =
            device.supported_output_configs().map_err(|error| failed(&name, &error))?.collect();
        let own_rate = || device.default_output_config().ok().map(|config| config.sample_rate());
        let rates = options.rate.map_or_else(|| [Some(DEFAULT_RATE), own_rate()], |rate| [Some(rate), None]);
        let choice = rates.into_iter().flatten().find_map(|rate| {
            let fitting = ranges
                .iter()
                .filter(|range| (range.min_sample_rate()..=range.max_sample_rate()).contains(&rate));
            let ranked = fitting.filter_map(|range| {
                Some((FORMATS.iter().position(|known| *known == range.sample_format())?, range))
            });
            let (_, range) = ranked.min_by_key(|(rank, range)| {
                (channels_wanted.saturating_sub(range.channels().into()), range.channels(), *rank)
            })?;
            Some((rate, range))
        });
        let Some((sample_rate, range)) = choice else {
            return Err(Error::Device(format!(
                "{name}: it cannot play at {} Hz",
                options.rate.unwrap_or(DEFAULT_RATE)
            )));
        };
        let buffer_size = match (options.buffer, range.buffer_size()) {
            (Some(frames), _) => BufferSize::Fixed(frames),
            (None, SupportedBufferSize::Range { min, max }) => {
                BufferSize::Fixed(DEFAULT_BUFFER.max(*min).min(*max))
            }
            (None, SupportedBufferSize::Unknown) => BufferSize::Default,
        };
        if options.ambisonic && usize::from(range.channels()) < channels_wanted {
            return Err(Error::Device(format!(
                "{name}: --ambisonic needs four channels, and it has {}",
                range.channels()
            )));
        }
        let config = StreamConfig { channels: range.channels(), sample_rate, buffer_size };
        Ok(Self { channels_wanted, device, name, config, format: range.sample_format() })
    }

    fn build<T: SizedSample + FromSample<f32>>(
        &self,
        mut callback: Box<dyn Callback>,
        meters: Arc<Meters>,
    ) -> Result<cpal::Stream, cpal::Error> {
        let channels = usize::from(self.config.channels);
        // A card with one channel gets the mean of left and right, since their sum could clip.
        let gain = if channels == 1 && self.channels_wanted > 1 { 0.5 } else { 1.0 };
        let mut made = vec![[0.0; LONGEST_STRETCH]; self.channels_wanted];
        let counter = meters.clone();
        let play = move |output: &mut [T], _: &cpal::OutputCallbackInfo| {
            for output in output.chunks_mut(LONGEST_STRETCH * channels) {
                let frames = output.len() / channels;
                fill_channels(&mut *callback, made.iter_mut().map(|channel| &mut channel[..frames]));
                for (index, output) in output.iter_mut().enumerate() {
                    // Channels that the card lacks are added to those that it has.
                    let sources = made.iter().skip(index % channels).step_by(channels);
                    let sample = gain * sources.map(|channel| channel[index / channels]).sum::<f32>();
                    *output = T::from_sample(if T::FORMAT.is_float() {
                        sample
                    } else {
                        sample.clamp(-1.0, HIGHEST_SAMPLE)
                    });
                }
            }
            counter.callbacks.fetch_add(1, Relaxed);
        };
        let fail = move |error: cpal::Error| match error.kind() {
            ErrorKind::Xrun => drop(meters.dropouts.fetch_add(1, Relaxed)),
            ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged => {}
            _ => drop(meters.failure.get_or_init(|| error.to_string())),
        };
        self.device.build_output_stream(self.config, play, fail, Some(Duration::from_secs(2)))
    }

    pub fn play(self, callback: Box<dyn Callback>, meters: Arc<Meters>) -> Result<CardStream> {
        let stream = match self.format {
            SampleFormat::I16 => self.build::<i16>(callback, meters),
            SampleFormat::I24 => self.build::<cpal::I24>(callback, meters),
            SampleFormat::I32 => self.build::<i32>(callback, meters),
            _ => self.build::<f32>(callback, meters),
        };
        let stream = stream
            .and_then(|stream| stream.play().map(|()| stream))
            .map_err(|error| failed(&self.name, &error))?;
        let rate = self.config.sample_rate;
        let frames = stream.buffer_size().unwrap_or(DEFAULT_BUFFER);
        Ok(CardStream {
            _stream: stream,
            description: format!("{}, {rate} Hz, {frames} frames", self.name),
            latency: latency(frames, rate),
        })
    }
}

impl AudioDevice for Card {
    fn rate(&self) -> u32 {
        self.config.sample_rate
    }

    fn start(
        self: Box<Self>,
        callback: Box<dyn Callback>,
        meters: Arc<Meters>,
    ) -> Result<Box<dyn AudioStream>> {
        Ok(Box::new(self.play(callback, meters)?))
    }
}

pub(in crate::devices) struct CardStream {
    _stream: cpal::Stream,
    description: String,
    latency: Duration,
}

impl AudioStream for CardStream {
    fn description(&self) -> &str {
        &self.description
    }

    fn latency(&self) -> Duration {
        self.latency
    }
}

/// Lists the devices that `--device` can name on the system's own host.
pub(in crate::devices) fn ids() -> Vec<String> {
    cpal::default_host().output_devices().into_iter().flatten().map(|device| id_of(&device)).collect()
}

pub(super) fn list() -> Vec<Listing> {
    let section = |id: cpal::HostId| {
        let devices = cpal::host_from_id(id).and_then(|host| host.output_devices());
        let line =
            |device: cpal::Device| format!("{:24} {}", id_of(&device), device.to_string().replace('\n', " "));
        let heading = format!("--audio {} --device", id.name().to_lowercase());
        (heading, devices.map(|devices| devices.map(line).collect()).map_err(|error| error.to_string()))
    };
    cpal::available_hosts().into_iter().map(section).collect()
}
