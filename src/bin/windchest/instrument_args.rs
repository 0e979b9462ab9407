//! This file parses the instrument options. Each belongs to the `-i` before it, and clap's derive cannot express that
//! their order matters.

use clap::builder::ValueHint;
use clap::{Arg, ArgAction, ArgMatches, Command};
use windchest::InstrumentOptions;

use clap::builder::{OsStringValueParser, TypedValueParser};
use windchest::names;

type Apply = fn(&mut InstrumentOptions, &str) -> Result<(), String>;

struct Spec {
    name: &'static str,
    /// This is the name of the option's value in the help, or `None` for a flag.
    value: Option<&'static str>,
    help: &'static str,
    apply: Apply,
}

const INSTRUMENT: &str = "instrument";

const OPTIONS: &[Spec] = &[
    Spec {
        name: INSTRUMENT,
        value: Some("[CHANNELS=]SPEC"),
        help: "'organ' (the default), 'tonewheel', 'synth:MODEL' or the path of an instrument. Repeat it with channels or tracks, \
               as in -i 1-3=organ -i t5=piano.sfz, for several at once; the options after each then belong to it",
        apply: choose_instrument,
    },
    Spec {
        name: "preset",
        value: Some("N|NAME|FILE"),
        help: "A stored preset, or a named registration such as plenum or flutes; 'info' lists them",
        apply: |options, value| set(&mut options.preset, value),
    },
    Spec {
        name: "stack",
        value: Some("FILE"),
        help: "Lay another SoundFont or DLS bank over the first; a preset comes from the last one that has it",
        apply: |options, value| {
            options.stack.push(names::text_to_path(value));
            Ok(())
        },
    },
    Spec {
        name: "cmb",
        value: Some("FILE"),
        help: "Voice a sample set by these settings that GrandOrgue has saved [default: the .cmb beside the organ]",
        apply: |options, value| {
            options.cmb = Some(names::text_to_path(value));
            Ok(())
        },
    },
    Spec {
        name: "save-preset",
        value: Some("FILE.mem"),
        help: "Write a synthesiser's controls, after --preset and --set, as a Bristol memory",
        apply: |options, value| set_path(&mut options.save_preset, value),
    },
    Spec {
        name: "stops",
        value: Some("DIV:NAME,..."),
        help: "Draw exactly these stops, couplers and tremulants. NAME is a label, #N or *; 'all' draws every stop",
        apply: |options, value| append(&mut options.stops, value),
    },
    Spec {
        name: "route",
        value: Some("CHANNEL=DIV,..."),
        help: "Send MIDI channels (1-16) or tracks (t1, t2, ...) to keyboards, and play the file exactly as it is \
               [default: worked out from the file]",
        apply: |options, value| append(&mut options.route, value),
    },
    Spec {
        name: "fit",
        value: None,
        help: "With --route, still fold notes into the compass and ignore General MIDI set-up",
        apply: |options, _| raise(&mut options.fit),
    },
    Spec {
        name: "set",
        value: Some("KEY=VALUE"),
        help: "Set one parameter; 'info' lists them",
        apply: |options, value| {
            let (key, value) = value.split_once('=').ok_or("it is not KEY=VALUE")?;
            options.settings.push((key.trim().to_owned(), value.trim().to_owned()));
            Ok(())
        },
    },
    Spec {
        name: "config",
        value: Some("FILE"),
        help: "A setBfree .cfg file",
        apply: |options, value| set_path(&mut options.config, value),
    },
    Spec {
        name: "programs",
        value: Some("FILE"),
        help: "A setBfree .pgm file",
        apply: |options, value| set_path(&mut options.programs, value),
    },
    Spec {
        name: "setbfree-defaults",
        value: None,
        help: "First read default.cfg and default.pgm from $XDG_CONFIG_HOME/setBfree, as setBfree does",
        apply: |options, _| raise(&mut options.setbfree_defaults),
    },
    Spec {
        name: "effect",
        value: Some("NAME[:KEY=VALUE,...]"),
        help: "Add rotary, overdrive or reverb after the instrument, as in rotary:speed=fast. Repeat it for a chain",
        apply: |options, value| {
            options.effects.push(value.to_owned());
            Ok(())
        },
    },
    Spec {
        name: "pitch",
        value: Some("HZ"),
        help: "The pitch of a' [default: the instrument's own]",
        apply: |options, value| set(&mut options.tuning.pitch_hz, value),
    },
    Spec {
        name: "temperament",
        value: Some("NAME|FILE.scl"),
        help: "A temperament ('info temperaments' lists them) or a Scala scale [default: original]",
        apply: |options, value| set(&mut options.tuning.temperament, value),
    },
    Spec {
        name: "keymap",
        value: Some("FILE.kbm"),
        help: "A Scala keyboard mapping",
        apply: |options, value| set_path(&mut options.tuning.keymap, value),
    },
    Spec {
        name: "transpose",
        value: Some("N"),
        help: "Semitones to add to every note",
        apply: |options, value| {
            options.tuning.transpose =
                value.parse().map_err(|_| "it is not a whole number from -128 to 127")?;
            Ok(())
        },
    },
    Spec {
        name: "dry",
        value: None,
        help: "No room: no reverb and no early reflections",
        apply: |options, _| raise(&mut options.dry),
    },
    Spec {
        name: "room",
        value: Some("FILE"),
        help: "Play in the room of this impulse response (WAV, FLAC or WavPack) instead of the instrument's own",
        apply: |options, value| set_path(&mut options.room, value),
    },
    Spec {
        name: "room-mix",
        value: Some("SHARE"),
        help: "How much of the sound goes through --room, from 0 to 1 [default: 1]",
        apply: |options, value| set(&mut options.room_mix, value),
    },
    Spec {
        name: "level",
        value: Some("DB"),
        help: "Make this instrument louder or softer, to balance it against the others",
        apply: |options, value| set(&mut options.level_db, value),
    },
    Spec {
        name: "skip-missing",
        value: None,
        help: "Play on, with a warning, when a sample is missing or damaged",
        apply: |options, _| raise(&mut options.skip_missing),
    },
];

fn set<T: std::str::FromStr<Err: ToString>>(field: &mut Option<T>, value: &str) -> Result<(), String> {
    *field = Some(value.parse().map_err(|error: T::Err| error.to_string())?);
    Ok(())
}

fn set_path(field: &mut Option<std::path::PathBuf>, value: &str) -> Result<(), String> {
    *field = Some(names::text_to_path(value));
    Ok(())
}

fn append(list: &mut Option<String>, value: &str) -> Result<(), String> {
    *list = Some(list.take().map_or_else(|| value.to_owned(), |earlier| format!("{earlier},{value}")));
    Ok(())
}

fn raise(flag: &mut bool) -> Result<(), String> {
    *flag = true;
    Ok(())
}

fn choose_instrument(options: &mut InstrumentOptions, value: &str) -> Result<(), String> {
    let is_number = |text: &str| text.chars().all(|c| c.is_ascii_digit());
    let is_track =
        |text: &str| text.strip_prefix(['t', 'T']).is_some_and(|rest| !rest.is_empty() && is_number(rest));
    let is_list = |text: &str| text.split([',', '-', ' ']).all(|item| is_number(item) || is_track(item));
    options.spec = match value.split_once('=').filter(|(parts, _)| is_list(parts)) {
        Some((list, spec)) if list.contains(['t', 'T']) => {
            options.tracks = tracks(list).ok_or_else(|| {
                format!("'{list}' is not a list of tracks, such as t2-4,t7; channels need an -i of their own")
            })?;
            spec.to_owned()
        }
        Some((channels, spec)) => {
            options.channels = channels.parse().map_err(|error: windchest::Error| error.to_string())?;
            spec.to_owned()
        }
        None => value.to_owned(),
    };
    Ok(())
}

fn tracks(list: &str) -> Option<Vec<u16>> {
    let number =
        |text: &str| text.trim().trim_start_matches(['t', 'T']).parse().ok().filter(|&track: &u16| track > 0);
    let mut tracks = Vec::new();
    for item in list.split(',') {
        let item = item.trim().strip_prefix(['t', 'T'])?;
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        tracks.extend(Some(number(first)?..=number(last)?).filter(|range| !range.is_empty())?);
    }
    Some(tracks)
}

pub struct InstrumentArgs {
    /// There is one entry for each `-i`. Without `-i`, there is one for the default instrument if any option was
    /// given.
    pub list: Vec<InstrumentOptions>,
    given: Vec<(&'static Spec, String)>,
}

impl InstrumentArgs {
    /// Returns these instruments if an `-i` was given. Otherwise it returns `others`, with these options applied to
    /// them.
    pub fn over(&self, others: &[InstrumentOptions]) -> Result<Vec<InstrumentOptions>, String> {
        if others.is_empty() || self.given.iter().any(|(spec, _)| spec.name == INSTRUMENT) {
            return Ok(self.list.clone());
        }
        let changed = |mut options: InstrumentOptions| {
            self.given
                .iter()
                .try_for_each(|(spec, value)| (spec.apply)(&mut options, value))
                .map(|()| options)
        };
        others.iter().cloned().map(changed).collect()
    }
}

impl clap::Args for InstrumentArgs {
    fn augment_args(command: Command) -> Command {
        command.args(OPTIONS.iter().map(|spec| {
            // Flags are appended too, since only appended values keep every position.
            let arg = Arg::new(spec.name).long(spec.name).help(spec.help).action(ArgAction::Append);
            let arg = arg.help_heading("Instrument options").short((spec.name == INSTRUMENT).then_some('i'));
            // A value may be a path, which need not be UTF-8.
            let arg = arg.value_parser(OsStringValueParser::new().map(names::path_to_text));
            let takes_path =
                spec.name == INSTRUMENT || spec.value.is_some_and(|value| value.contains("FILE"));
            match spec.value {
                Some(value) => arg.value_name(value).allow_negative_numbers(true).value_hint(if takes_path {
                    ValueHint::AnyPath
                } else {
                    ValueHint::Other
                }),
                None => arg.num_args(0).default_missing_value("on"),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for InstrumentArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given: Vec<(usize, &'static Spec, &String)> = Vec::new();
        for spec in OPTIONS {
            let positions = matches.indices_of(spec.name).into_iter().flatten();
            let values = matches.get_many::<String>(spec.name).into_iter().flatten();
            given.extend(positions.zip(values).map(|(position, value)| (position, spec, value)));
        }
        given.sort_by_key(|(position, ..)| *position);
        // Options before the first -i hold for every instrument.
        let mut shared = InstrumentOptions::default();
        let mut instruments = Vec::new();
        for &(_, spec, value) in &given {
            if spec.name == INSTRUMENT {
                instruments.push(shared.clone());
            }
            (spec.apply)(instruments.last_mut().unwrap_or(&mut shared), value).map_err(|cause| {
                let message = format!("invalid value '{value}' for '--{}': {cause}", spec.name);
                clap::Error::raw(clap::error::ErrorKind::ValueValidation, message)
            })?;
        }
        let has_only_options = instruments.is_empty() && shared != InstrumentOptions::default();
        let given = given.into_iter().map(|(_, spec, value)| (spec, value.clone())).collect();
        Ok(Self { list: if has_only_options { vec![shared] } else { instruments }, given })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}
