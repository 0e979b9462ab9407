//! A scan adds the instruments of files to the database. Files are read without the lock, so other commands go on
//! meanwhile.

use std::collections::BTreeMap;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use super::tree::{DatabaseEntry, Tree};
use super::{Database, Outcome};
use crate::files;
use crate::instruments::sampler::{self, Catalog};
use crate::lscp::protocol::{Answer, Command, Reply, ReplyFields, Topic, quoting};

const EXTENSIONS: &[&str] = &["gig", "sf2", "sf3", "sfz"];
const KEPT_JOBS: usize = 256;
const MAX_RUNNING_JOBS: usize = 16;
const DONE: i32 = 100;
const FAILED: i32 = -1;

#[derive(Clone, Default)]
pub(super) struct Job {
    total: usize,
    scanned: usize,
    file: PathBuf,
    status: i32,
}

pub(super) type Jobs = BTreeMap<u32, Job>;

/// A find is a file, with the directories to make for it below the scan's own.
type Find = (PathBuf, Vec<String>);

impl Database {
    pub(super) fn job_info(&self, id: u32) -> Answer {
        let jobs = self.jobs.lock().unwrap_or_else(PoisonError::into_inner);
        let job = jobs.get(&id).ok_or_else(|| format!("there is no job {id}"))?;
        ReplyFields::default()
            .with("FILES_TOTAL", job.total)
            .with("FILES_SCANNED", job.scanned)
            .with("SCANNING", quoting::path(&job.file))
            .with("STATUS", job.status)
            .answer()
    }

    pub(super) fn scan(self: &Arc<Self>, command: &Command) -> Answer {
        self.within(false, |tree| tree.find(&command.names("directory"), true))?;
        let of_folder = command.is_given("folder");
        let place = self.access.open(&command.file(if of_folder { "folder" } else { "file" }))?;
        if place.is_dir() != of_folder {
            let advice =
                if of_folder { "is no folder" } else { "is a folder; say RECURSIVE, FLAT or NON_RECURSIVE" };
            return Err(format!("{} {advice}", place.display()));
        }
        if !command.has("NON_MODAL") {
            return self.run_scan(command, &place, |_| {}).map(|()| Reply::Done);
        }
        let id = self.new_job()?;
        let database = self.clone();
        let command = command.clone();
        let started = crate::dsp::threads::spawn(move || {
            let tell = |job: &Job| {
                database.jobs.lock().unwrap_or_else(PoisonError::into_inner).insert(id, job.clone());
                (database.listener)(Topic::JobInfo.with(id));
            };
            if let Err(cause) = database.run_scan(&command, &place, tell) {
                (database.listener)(Topic::Miscellaneous.with(quoting::text(&format!("job {id}: {cause}"))));
            }
        });
        started.map(|_| Reply::Created(id)).map_err(|error| {
            self.jobs.lock().unwrap_or_else(PoisonError::into_inner).remove(&id);
            error.to_string()
        })
    }

    fn new_job(&self) -> Result<u32, String> {
        let mut jobs = self.jobs.lock().unwrap_or_else(PoisonError::into_inner);
        if jobs.values().filter(|job| job.status == 0).count() >= MAX_RUNNING_JOBS {
            return Err(format!("{MAX_RUNNING_JOBS} scans are running already"));
        }
        let id = jobs.last_key_value().map_or(1, |(id, _)| id + 1);
        jobs.retain(|old, job| job.status == 0 || (id - old) as usize <= KEPT_JOBS);
        jobs.insert(id, Job::default());
        Ok(id)
    }

    /// Adds the file or folder at `place`. In a folder, files that cannot be read are left out.
    fn run_scan(&self, command: &Command, place: &Path, tell: impl Fn(&Job)) -> Result<(), String> {
        let of_folder = command.is_given("folder");
        let finds = if of_folder { files_in(place, command) } else { vec![(place.to_owned(), Vec::new())] };
        let mut job = Job { total: finds.len(), ..Job::default() };
        let mut numbers = NameNumbers::new();
        let outcome = finds.iter().try_for_each(|find| {
            let (path, _) = find;
            job.file.clone_from(path);
            tell(&job);
            match self.access.open(path).and_then(|file| {
                sampler::catalog_within(&file, self.access.root()).map_err(|error| error.cause_first())
            }) {
                Ok(catalog) => self.within(true, |tree| add(tree, command, find, &catalog, &mut numbers))?,
                Err(cause) if !of_folder => return Err(cause),
                Err(cause) => {
                    (self.listener)(Topic::Miscellaneous.with(quoting::text(&format!("left out: {cause}"))))
                }
            }
            job.scanned += 1;
            Ok(())
        });
        tell(&Job { status: if outcome.is_ok() { DONE } else { FAILED }, ..job });
        outcome
    }
}

fn files_in(folder: &Path, command: &Command) -> Vec<Find> {
    let files: Vec<PathBuf> = if command.has("NON_RECURSIVE") {
        let mut own: Vec<PathBuf> = files::entries_of(folder).iter().map(|name| folder.join(name)).collect();
        own.retain(|file| files::has_extension(file, EXTENSIONS));
        own.sort();
        own
    } else {
        files::search(folder, EXTENSIONS).into_iter().flatten().collect()
    };
    let with_directories = |file: PathBuf| {
        let mirrored = file
            .parent()
            .and_then(|parent| parent.strip_prefix(folder).ok())
            .filter(|_| command.has("RECURSIVE"));
        let names =
            mirrored.into_iter().flatten().chain(file.file_stem().filter(|_| command.has("FILE_AS_DIR")));
        let names =
            names.map(|name| crate::text::decode_name(name.as_encoded_bytes()).into_owned()).collect();
        (file, names)
    };
    files.into_iter().map(with_directories).collect()
}

/// This holds, for a directory's id and a name, the number that a scan last gave an instrument of that name there.
/// The next one is looked for from there on, so that a thousand of one name do not each try all the earlier numbers.
type NameNumbers = HashMap<(i64, String), usize>;

/// Adds the instruments of one file that the database does not have yet.
fn add(
    tree: &mut Tree<'_>,
    command: &Command,
    (file, below): &Find,
    catalog: &Catalog,
    numbers: &mut NameNumbers,
) -> Outcome<()> {
    let only = command.optional("index");
    let known: HashSet<u32> = tree.entries_of(file)?.into_iter().map(|(_, number)| number).collect();
    if let Some(index) = only.filter(|&index| index as usize >= catalog.instruments.len()) {
        return Err(format!("there is no instrument {index} in {}", file.display()).into());
    }
    let is_new = |number: u32| only.is_none_or(|only| only == number) && !known.contains(&number);
    let new: Vec<_> = (0..).zip(&catalog.instruments).filter(|(number, _)| is_new(*number)).collect();
    let mut directory = tree.find(&command.names("directory"), true)?;
    for name in below.iter().filter(|_| !new.is_empty()) {
        directory = match free_name(tree, &directory, name, &mut 1, DatabaseEntry::is_directory)? {
            (_, Some(existing)) => existing,
            (name, None) => tree.add(&directory, &name, &DatabaseEntry::default())?,
        };
    }
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let size = file.metadata().map_or(0, |file| file.len());
    for (number, instrument) in new {
        let entry = DatabaseEntry {
            file: Some(file.clone()),
            number,
            family: catalog.family.to_owned(),
            version: catalog.version,
            size: size as i64,
            is_drum: instrument.is_drum,
            description: instrument.description.clone(),
            product: instrument.product.clone(),
            artists: instrument.artists.clone(),
            keywords: instrument.keywords.clone(),
            ..DatabaseEntry::default()
        };
        let name = Some(instrument.name.trim()).filter(|name| !name.is_empty()).unwrap_or(&stem);
        let number = numbers.entry((directory.id, name.to_owned())).or_insert(1);
        let (name, _) = free_name(tree, &directory, name, number, |_| false)?;
        tree.add(&directory, &name, &entry)?;
    }
    Ok(())
}

/// Returns the first of `Name`, `Name[2]`, `Name[3]` and so on that is free, or whose entry `will_do`. The search
/// begins at `number`, where 1 is the plain name, and leaves it at the one that was found.
fn free_name(
    tree: &Tree<'_>,
    directory: &DatabaseEntry,
    name: &str,
    number: &mut usize,
    will_do: fn(&DatabaseEntry) -> bool,
) -> Outcome<(String, Option<DatabaseEntry>)> {
    loop {
        let candidate = if *number == 1 { name.to_owned() } else { format!("{name}[{number}]") };
        let holder = tree.child(directory, &candidate)?;
        if holder.as_ref().is_none_or(will_do) {
            return Ok((candidate, holder));
        }
        *number += 1;
    }
}
