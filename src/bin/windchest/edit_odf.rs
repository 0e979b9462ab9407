//! The `edit-odf` subcommand makes one change to a GrandOrgue organ file.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Subcommand, ValueEnum};
use windchest::odf::{self, Edit};

use crate::terminal;

/// Edit a GrandOrgue organ file; references and counts follow, and other lines keep their bytes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, subcommand_value_name = "ACTION", disable_help_subcommand = true)]
pub struct Args {
    #[command(subcommand)]
    action: Action,

    /// Write the result here and leave FILE alone; - prints it
    #[arg(short, long, global = true, value_name = "OUT")]
    output: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Action {
    /// Save as UTF-8 with a byte-order mark, or as Latin-1
    #[command(after_help = "Examples:\n  windchest edit-odf encode chapel.organ utf8")]
    Encode {
        /// The .organ file
        file: PathBuf,
        /// How to save it
        encoding: Encoding,
    },
    /// Put the lists of references in order
    #[command(after_help = "Examples:\n  windchest edit-odf sort-refs chapel.organ Manual001 General001")]
    SortRefs {
        /// The .organ file
        file: PathBuf,
        /// The sections whose lists are sorted [default: all]
        #[arg(value_name = "SECTION")]
        sections: Vec<String>,
    },
    /// Extend a rank, stop or manual to a note, copying the pipes an octave nearer
    #[command(after_help = "Examples:\n  windchest edit-odf extend chapel.organ Manual001 96")]
    Extend {
        /// The .organ file
        file: PathBuf,
        /// A Rank, Stop or Manual section
        section: String,
        /// A MIDI note, at most 108; 60 is middle C
        #[arg(value_parser = clap::value_parser!(u8).range(..=108))]
        note: u8,
    },
    /// Give a section another number
    #[command(after_help = "Examples:\n  windchest edit-odf renumber chapel.organ Stop102 150")]
    Renumber {
        /// The .organ file
        file: PathBuf,
        /// The section, such as Stop102
        section: String,
        /// A free number for a stop, coupler or divisional; else a place among its kind
        #[arg(value_name = "N", value_parser = clap::value_parser!(u16).range(1..=999))]
        number: u16,
    },
    /// Move a section to another parent, such as a manual, a panel or a windchest
    #[command(after_help = "Examples:\n  windchest edit-odf move chapel.organ Stop102 Manual002")]
    Move {
        /// The .organ file
        file: PathBuf,
        /// A stop, coupler, divisional, element or image, or what `link` takes
        section: String,
        /// The section that takes it
        parent: String,
    },
    /// Remove a section and everything that refers to it
    #[command(after_help = "Examples:\n  windchest edit-odf delete chapel.organ Tremulant002")]
    Delete {
        /// The .organ file
        file: PathBuf,
        /// The section, such as Stop102
        section: String,
    },
    /// Set keys of a section
    #[command(
        after_help = "Examples:\n  windchest edit-odf set chapel.organ Rank001 Gain=-3 Pipe025Gain=1.5"
    )]
    Set {
        /// The .organ file
        file: PathBuf,
        /// The section, such as Rank001
        section: String,
        /// The keys and their values
        #[arg(value_name = "KEY=VALUE", required = true, value_parser = entry)]
        entries: Vec<(String, String)>,
    },
    /// Remove keys of a section
    #[command(after_help = "Examples:\n  windchest edit-odf unset chapel.organ Rank001 Pipe025Gain")]
    Unset {
        /// The .organ file
        file: PathBuf,
        /// The section, such as Rank001
        section: String,
        /// The keys
        #[arg(value_name = "KEY", required = true)]
        keys: Vec<String>,
    },
    /// Replace a text in the values
    #[command(after_help = "Examples:\n  windchest edit-odf replace chapel.organ 'pipes\\' 'principal\\'")]
    Replace {
        /// The .organ file
        file: PathBuf,
        /// The text to look for, in its letter case
        #[arg(allow_negative_numbers = true)]
        old: String,
        /// The text that takes its place
        #[arg(allow_negative_numbers = true)]
        new: String,
        /// The sections to look in [default: all]
        #[arg(value_name = "SECTION")]
        sections: Vec<String>,
    },
    /// Add a section with values that load, and print its name
    #[command(
        after_help = "Examples:\n  windchest edit-odf add chapel.organ coupler Manual001 Name=II/I DestinationManual=2"
    )]
    Add {
        /// The .organ file
        file: PathBuf,
        /// manual, pedal, windchest, enclosure, tremulant, switch, rank, stop, coupler, divisional, general,
        /// reversible-piston, divisional-coupler, panel, element, label or image
        kind: String,
        /// The section that takes it, if any, and then its keys and values
        #[arg(value_name = "PARENT|KEY=VALUE")]
        rest: Vec<String>,
    },
    /// Copy a section, a manual or a panel with its parts, and print the copy's name
    #[command(
        after_help = "Examples:\n  windchest edit-odf clone chapel.organ Stop101 Manual002 'Name=Echo 8'"
    )]
    Clone {
        /// The .organ file
        file: PathBuf,
        /// The section to copy
        section: String,
        /// The section that takes the copy, if another, and then the keys and values that differ
        #[arg(value_name = "PARENT|KEY=VALUE")]
        rest: Vec<String>,
    },
    /// Make a stop use a rank, a windchest a tremulant, a panel a control, and the like
    #[command(
        after_help = "Examples:\n  windchest edit-odf link chapel.organ Tremulant001 Manual002 WindchestGroup002"
    )]
    Link(Pair),
    /// Undo a link
    #[command(after_help = "Examples:\n  windchest edit-odf unlink chapel.organ Rank002 Stop101")]
    Unlink(Pair),
    /// Write the smallest organ that loads, or one with a stop for each folder of samples
    #[command(after_help = "Examples:\n  windchest edit-odf new set/chapel.organ --from-samples set")]
    New {
        /// The .organ file, which must not exist
        file: PathBuf,
        /// A folder whose folders hold samples named for their keys, as 036-C.wav is
        #[arg(long, value_name = "DIR")]
        from_samples: Option<PathBuf>,
    },
}

#[derive(clap::Args)]
struct Pair {
    /// The .organ file
    file: PathBuf,
    /// A rank, switch, tremulant or enclosure, or any control for a panel
    section: String,
    /// The sections that use it
    #[arg(value_name = "PARENT", required = true)]
    parents: Vec<String>,
}

type Entry = (String, String);

fn entry(text: &str) -> Result<Entry, String> {
    let (key, value) = text.split_once('=').ok_or_else(|| format!("'{text}' is not written KEY=VALUE"))?;
    Ok((key.to_owned(), value.to_owned()))
}

/// Builds an edit from words of which the first may be a parent, and the rest are entries.
fn with_parent(
    build: fn(String, Option<String>, Vec<Entry>) -> Edit,
    subject: String,
    words: Vec<String>,
) -> windchest::Result<Edit> {
    let mut words = words.into_iter().peekable();
    let parent = words.next_if(|word| !word.contains('='));
    let entries =
        words.map(|word| entry(&word)).collect::<Result<_, _>>().map_err(windchest::Error::Usage)?;
    Ok(build(subject, parent, entries))
}

#[derive(Clone, Copy, ValueEnum)]
enum Encoding {
    #[value(alias = "utf-8")]
    Utf8,
    #[value(alias = "latin-1", alias = "iso-8859-1")]
    Latin1,
}

const EXAMPLES: &str = "\
Examples:
  windchest edit-odf extend chapel.organ Manual001 96 -o extended.organ
  windchest edit-odf move chapel.organ Stop102 Manual002
  windchest edit-odf delete chapel.organ Tremulant002 -o - | diff chapel.organ -";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (file, edit) = match args.action {
        Action::Encode { file, encoding: Encoding::Utf8 } => (file, Edit::EncodeUtf8),
        Action::Encode { file, encoding: Encoding::Latin1 } => (file, Edit::EncodeLatin1),
        Action::SortRefs { file, sections } => (file, Edit::SortReferences(sections)),
        Action::Extend { file, section, note } => (file, Edit::Extend(section, note)),
        Action::Renumber { file, section, number } => (file, Edit::Renumber(section, number)),
        Action::Move { file, section, parent } => (file, Edit::Move(section, parent)),
        Action::Delete { file, section } => (file, Edit::Delete(section)),
        Action::Set { file, section, entries } => (file, Edit::Set(section, entries)),
        Action::Unset { file, section, keys } => (file, Edit::Unset(section, keys)),
        Action::Replace { file, old, new, sections } => (file, Edit::Replace(old, new, sections)),
        Action::Add { file, kind, rest } => (file, with_parent(Edit::Add, kind, rest)?),
        Action::Clone { file, section, rest } => (file, with_parent(Edit::Clone, section, rest)?),
        Action::Link(Pair { file, section, parents }) => (file, Edit::Link(section, parents)),
        Action::Unlink(Pair { file, section, parents }) => (file, Edit::Unlink(section, parents)),
        Action::New { file, from_samples } => {
            let remarks = odf::new_organ(args.output.as_ref().unwrap_or(&file), from_samples.as_deref())?;
            remarks.iter().for_each(terminal::warning);
            return Ok(ExitCode::SUCCESS);
        }
    };
    let output = args.output.as_ref().unwrap_or(&file);
    let edited = match odf::edit_and_tell(&file, &edit, output) {
        Err(error) if terminal::is_closed_stdout(&error) => odf::Edited::default(),
        edited => edited?,
    };
    for remark in edited.remarks {
        terminal::warning(format_args!("{}: {remark}", file.display()));
    }
    match edited.new_section {
        // Standard output may hold the organ file itself.
        Some(name) if !output.is_file() => terminal::note(name),
        Some(name) => terminal::print(name)?,
        None => {}
    }
    Ok(ExitCode::SUCCESS)
}
