//! This module builds small Hauptwerk sets of sine tones. A row is written `Table Cell=value|Cell=value`.

use std::collections::BTreeMap;

use crate::sample_sets::set::{heard, hz, tone};
use crate::support::{Folder, Midi};

pub const DEFINITION: &str = "OrganDefinitions/Anne.Organ_Hauptwerk_xml";
pub const ORGAN: &str = "OrganDefinitions/Anne.organ";
pub const PACKAGE: &str = "OrganInstallationPackages/000900";
pub const KEYS: std::ops::Range<u8> = 60..73;
pub const GREAT: u32 = 1;
pub const SWELL: u32 = 2;

pub struct Set {
    pub folder: Folder,
    pub rows: Vec<String>,
}

/// Returns the id of a pipe, and of its layer, attack and sample.
pub fn pipe(rank: u32, key: u8) -> u32 {
    1000 * rank + u32::from(key)
}

/// Returns as much of a PNG file as tells its size.
pub fn png(width: u32, height: u32) -> Vec<u8> {
    [b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR".as_slice(), &width.to_be_bytes(), &height.to_be_bytes(), &[8; 9]]
        .concat()
}

impl Set {
    /// Makes a set in which Great has `Principal 8` and Swell has `Gedackt 8`. A stop, its rank, its button, its
    /// division and its keyboard all have the same id.
    pub fn new() -> Self {
        let mut set = Self { folder: Folder::new(), rows: Vec::new() };
        set.add("_General Identification_Name=Sainte-Anne; Église|SpecialObjects_DefaultDisplayPageID=1")
            .add("RequiredInstallationPackage InstallationPackageID=900|Name=Pipes|SupplierName=The maker")
            .add("DisplayPage PageID=1|Name=Console")
            .images(1, 2, [40, 30]);
        for (id, name, stop) in [(GREAT, "Great", "Principal 8"), (SWELL, "Swell", "Gedackt 8")] {
            set.add(format!(
                "Keyboard KeyboardID={id}|DefaultInputOutputKeyboardAsgnCode={}|KeyGen_NumberOfKeys=13|\
                 KeyGen_MIDINoteNumberOfFirstKey=60",
                id + 1
            ))
            .add(format!("Division DivisionID={id}|Name={name}"))
            .add(format!("KeyAction Name={name} unison|SourceKeyboardID={id}|DestDivisionID={id}"))
            .button(id, stop)
            .add(format!("Stop StopID={id}|Name={stop}|DivisionID={id}|ControllingSwitchID={id}"))
            .add(format!("StopRank StopID={id}|RankID={id}"))
            .rank(id, stop);
        }
        set
    }

    pub fn add(&mut self, row: impl Into<String>) -> &mut Self {
        self.rows.push(row.into());
        self
    }

    /// Adds cells to the rows that begin so. A repeated cell wins.
    #[track_caller]
    pub fn change(&mut self, start: &str, cells: &str) -> &mut Self {
        let rows = self.rows.iter_mut().filter(|row| row.starts_with(start));
        assert!(rows.map(|row| *row += &format!("|{cells}")).count() > 0, "no row begins with {start}");
        self
    }

    pub fn remove(&mut self, start: &str) -> &mut Self {
        self.rows.retain(|row| !row.starts_with(start));
        self
    }

    pub fn images(&mut self, id: u32, count: u32, [width, height]: [u32; 2]) -> &mut Self {
        for number in 1..=count {
            self.folder.write(&format!("{PACKAGE}/images/{id}-{number}.png"), png(width, height));
            self.add(format!(
                "ImageSetElement ImageSetID={id}|ImageIndexWithinSet={number}|BitmapFilename=Images/{id}-{number}.png"
            ));
        }
        self.add(format!("ImageSet ImageSetID={id}|InstallationPackageID=900"))
    }

    pub fn place(&mut self, id: u32, images: u32) -> &mut Self {
        self.add(format!(
            "ImageSetInstance ImageSetInstanceID={id}|ImageSetID={images}|DisplayPageID=1|LeftXPosPixels={}",
            50 * id
        ))
    }

    pub fn button(&mut self, id: u32, name: &str) -> &mut Self {
        self.place(id, 1)
            .add(format!("Switch SwitchID={id}|Name={name}|Clickable=Y|Disp_ImageSetInstanceID={id}"))
    }

    pub fn slider(&mut self, id: u32) -> &mut Self {
        self.place(id, 1)
            .add(format!("ContinuousControl ControlID={id}|ImageSetInstanceID={id}|DefaultValue=127"))
    }

    pub fn rank(&mut self, rank: u32, name: &str) -> &mut Self {
        for key in KEYS {
            let (id, hz) = (pipe(rank, key), hz(rank, key));
            self.folder.write(&format!("{PACKAGE}/rank{rank}/{key:03}.wav"), tone(hz, hz));
            self.add(format!(
                "Pipe_SoundEngine01 PipeID={id}|RankID={rank}|NormalMIDINoteNumber={key}|\
                 Pitch_Tempered_RankBasePitch64ftHarmonicNum=8"
            ))
            .add(format!("Pipe_SoundEngine01_Layer LayerID={id}|PipeID={id}|Main_Sustaining=Y"))
            .add(format!("Pipe_SoundEngine01_AttackSample UniqueID={id}|LayerID={id}|SampleID={id}"))
            .add(format!(
                r"Sample SampleID={id}|InstallationPackageID=900|SampleFilename=\Rank{rank}//{key:03}.WAV"
            ));
        }
        self.add(format!("Rank RankID={rank}|Name={name}"))
    }

    pub fn xml(&self) -> String {
        let mut tables: BTreeMap<&str, String> = BTreeMap::new();
        for (table, cells) in self.rows.iter().filter_map(|row| row.split_once(' ')) {
            let cells = cells.split('|').filter_map(|cell| cell.split_once('='));
            let cells: String = cells.map(|(tag, text)| format!("<{tag}>{text}</{tag}>")).collect();
            *tables.entry(table).or_default() += &format!("<{table}>{cells}</{table}>\n");
        }
        let tables = tables
            .iter()
            .map(|(name, rows)| format!("<ObjectList ObjectType=\"{name}\">\n{rows}</ObjectList>\n"));
        format!(
            "<?xml version=\"1.0\"?>\n<Hauptwerk FileFormat=\"Organ\">\n{}</Hauptwerk>\n",
            tables.collect::<String>()
        )
    }

    /// Converts the set, and returns the summary. The result must pass `check-odf`.
    #[track_caller]
    pub fn convert(&self, options: &str) -> serde_json::Value {
        self.folder.write(DEFINITION, self.xml());
        let summary = self.folder.ok(&format!("convert-odf {DEFINITION} --json {options}")).json().remove(0);
        let check = self.folder.run(&format!("check-odf {ORGAN} --deny-warnings --format short"));
        assert_eq!(check.code, Some(0), "{}", check.text());
        summary
    }

    /// Returns the organ file, with `|` for its line ends.
    pub fn text(&self) -> String {
        String::from_utf8(self.folder.read(ORGAN)).unwrap().replace('\n', "|")
    }

    /// Returns what these keys of Great sound, which must be the same directly and through the organ file.
    #[track_caller]
    pub fn hear(&self, keys: &[u8], stops: &str) -> Vec<u32> {
        self.convert("");
        let midi = keys.iter().fold(Midi::new(), |midi, &key| midi.note(1, key, 0.0, 0.5));
        let play =
            |file: &str| self.folder.render(&midi, &format!("-i {file} --route 1=Great --stops '{stops}'"));
        let audio = play(ORGAN);
        assert!(audio == play(DEFINITION));
        heard(&audio, 0.1)
    }
}

/// Returns the items that a summary lists under a code.
pub fn left_out(summary: &serde_json::Value, code: &str) -> Vec<String> {
    let omissions = summary["left_out"].as_array().unwrap().iter().filter(|it| it["code"] == code);
    omissions
        .flat_map(|it| it["items"].as_array().unwrap())
        .map(|it| it.as_str().unwrap().to_owned())
        .collect()
}
