//! These are the events that a client can subscribe to.

macro_rules! topics {
    ($($topic:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Topic { $($topic),* }

        impl Topic {
            pub const ALL: &[Self] = &[$(Self::$topic),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

topics! {
    AudioDeviceCount "AUDIO_OUTPUT_DEVICE_COUNT",
    AudioDeviceInfo "AUDIO_OUTPUT_DEVICE_INFO",
    MidiDeviceCount "MIDI_INPUT_DEVICE_COUNT",
    MidiDeviceInfo "MIDI_INPUT_DEVICE_INFO",
    ChannelCount "CHANNEL_COUNT",
    ChannelInfo "CHANNEL_INFO",
    ChannelMidi "CHANNEL_MIDI",
    DeviceMidi "DEVICE_MIDI",
    VoiceCount "VOICE_COUNT",
    StreamCount "STREAM_COUNT",
    BufferFill "BUFFER_FILL",
    SendCount "FX_SEND_COUNT",
    SendInfo "FX_SEND_INFO",
    MapCount "MIDI_INSTRUMENT_MAP_COUNT",
    MapInfo "MIDI_INSTRUMENT_MAP_INFO",
    EntryCount "MIDI_INSTRUMENT_COUNT",
    EntryInfo "MIDI_INSTRUMENT_INFO",
    DirectoryCount "DB_INSTRUMENT_DIRECTORY_COUNT",
    DirectoryInfo "DB_INSTRUMENT_DIRECTORY_INFO",
    InstrumentCount "DB_INSTRUMENT_COUNT",
    InstrumentInfo "DB_INSTRUMENT_INFO",
    JobInfo "DB_INSTRUMENTS_JOB_INFO",
    TotalStreamCount "TOTAL_STREAM_COUNT",
    TotalVoiceCount "TOTAL_VOICE_COUNT",
    GlobalInfo "GLOBAL_INFO",
    EffectInstanceCount "EFFECT_INSTANCE_COUNT",
    EffectInstanceInfo "EFFECT_INSTANCE_INFO",
    ChainCount "SEND_EFFECT_CHAIN_COUNT",
    ChainInfo "SEND_EFFECT_CHAIN_INFO",
    Miscellaneous "MISCELLANEOUS",
}

impl Topic {
    /// Finds a topic by one of the two names that older versions of the protocol used. `name` is in capitals.
    pub(super) fn once_named(name: &str) -> Option<Self> {
        match name {
            "CHANNELS" => Some(Self::ChannelCount),
            "INFO" => Some(Self::ChannelInfo),
            _ => None,
        }
    }

    pub fn with(self, data: impl std::fmt::Display) -> Notification {
        Notification { topic: self, data: data.to_string() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Notification {
    pub topic: Topic,
    /// The data is already escaped.
    pub data: String,
}

impl Notification {
    /// Returns the event as it is sent to a client.
    pub fn encode(&self) -> String {
        format!("NOTIFY:{}:{}\r\n", self.topic.name(), self.data)
    }
}
