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
    /// Move a section to another manual, panel or windchest
    #[command(after_help = "Examples:\n  windchest edit-odf move chapel.organ Stop102 Manual002")]
    Move {
        /// The .organ file
        file: PathBuf,
        /// A stop, coupler, divisional, rank, element or image
        section: String,
        /// The Manual, Panel or WindchestGroup section that takes it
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
    };
    let remarks = match odf::edit(&file, &edit, args.output.as_ref().unwrap_or(&file)) {
        Err(error) if terminal::is_closed_stdout(&error) => Vec::new(),
        edited => edited?,
    };
    for remark in remarks {
        terminal::warning(format_args!("{}: {remark}", file.display()));
    }
    Ok(ExitCode::SUCCESS)
}
