//! This file turns the inputs and the `-o` of a call into jobs, no two of which share an output.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::{KeptOutput, OutputOptions};
use crate::files::{InputFiles, is_same_file, output_key};
use crate::{Error, Result, files, midi};

/// A job is one MIDI file and the audio file that it becomes.
#[derive(Debug)]
#[non_exhaustive]
pub struct Job {
    /// This MIDI file is read. The path `-` is standard input.
    pub input: PathBuf,
    /// This audio file is written. The path `-` is standard output.
    pub output: PathBuf,
    pub(super) picture: Option<PathBuf>,
    pub(super) skip_reason: Option<SkipReason>,
    /// The output would have had this name, if another job had not taken it.
    pub(super) displaced_from: Option<PathBuf>,
    pub(super) kept_output: OnceLock<KeptOutput>,
}

#[derive(Debug)]
pub(super) enum SkipReason {
    /// The same file was given before, for the same output.
    Repeat,
    /// The search that led here failed, for this reason.
    Unusable(String),
}

impl Job {
    fn new(input: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Self {
        Self {
            input: input.into(),
            output: output.into(),
            picture: None,
            skip_reason: None,
            displaced_from: None,
            kept_output: OnceLock::new(),
        }
    }

    /// Returns what is known of the output, once the job has been skipped because that was up to date.
    pub fn kept_output(&self) -> Option<&KeptOutput> {
        self.kept_output.get()
    }

    /// Returns whether the output is standard output, under the name `-` or another.
    pub fn writes_to_stdout(&self) -> bool {
        files::is_stdout(&self.output)
    }

    /// Gives the output another name in its folder. A picture that was named after the output follows it.
    fn rename_output(&mut self, output: PathBuf) -> PathBuf {
        if let Some(picture) = &mut self.picture {
            picture.set_file_name(output.with_extension("png").file_name().unwrap_or_default());
        }
        std::mem::replace(&mut self.output, output)
    }

    pub(super) fn unusable(input: &Path, cause: String) -> Self {
        Self { skip_reason: Some(SkipReason::Unusable(cause)), ..Self::new(input, "") }
    }
}

/// Searches the directories among `inputs`, and names an output for each MIDI file.
///
/// `output` is a file, a directory (it exists, ends in a slash, or is a plain name for several pieces), `-`, or `None` for the current directory.
/// Where two inputs would share a name, the later gets `-2`, `-3` and so on before its extension.
pub fn plan(inputs: &[PathBuf], output: Option<&Path>, options: &OutputOptions) -> Result<Vec<Job>> {
    if options.has_stems() && output.is_some_and(files::is_descriptor) {
        return Err(Error::usage("--stems are named after the output, so it cannot be -"));
    }
    if let (None, [_, .., last]) = (output, inputs)
        && crate::Container::is_audio_name(last)
        && !last.is_dir()
        && !midi::holds_midi(last)
    {
        let name = last.display();
        return Err(Error::usage(format!("{name} is not a MIDI file; to write it, give it as -o {name}")));
    }
    // Several pieces can only go into a directory, so a plain name needs no slash.
    let is_plain = |name: &&Path| name.extension().is_none() && !name.exists() && !files::is_descriptor(name);
    let directory =
        output.filter(is_plain).filter(|_| inputs.len() > 1 || inputs.iter().any(|input| input.is_dir()));
    let directory = directory.map(|name| name.join(""));
    let output = directory.as_deref().or(output);
    let mut jobs = name_outputs(inputs, output, options)?;
    if let Some(file) = options.picture.as_ref().filter(|picture| !names_a_directory(picture))
        && (!files::has_extension(file, &["png"]) || jobs.len() > 1)
    {
        let advice = "name a .png file, or for several pieces a directory, with a slash at its end";
        return Err(Error::usage(format!("--picture {}: {advice}", file.display())));
    }
    for job in &mut jobs {
        let within = output
            .filter(|output| names_a_directory(output))
            .and_then(|directory| job.output.strip_prefix(directory).ok());
        let named_after = if job.writes_to_stdout() { &job.input } else { &job.output };
        let whole = if output.is_none() {
            named_after
        } else {
            Path::new(named_after.file_name().unwrap_or_default())
        };
        job.picture = options.picture_for(within.unwrap_or(whole));
    }
    Ok(jobs)
}

/// Reads the text of a list of jobs, in any common encoding. The path `-` is standard input.
pub fn read_manifest(path: &Path) -> Result<String> {
    const LARGEST: u64 = 1024 * files::MIB;
    /// A job holds its paths and a copy of its options, and a line may bring instruments of its own.
    const BYTES_PER_LINE: usize = 2048;
    let (bytes, name) = files::read_or_stdin(path, LARGEST)?;
    let text = files::decode_text(&bytes, name)?;
    drop(crate::memory::claim(text.lines().count(), BYTES_PER_LINE).map_err(|error| error.in_file(name))?);
    Ok(text)
}

fn name_outputs(inputs: &[PathBuf], output: Option<&Path>, options: &OutputOptions) -> Result<Vec<Job>> {
    let is_standard = |path: &Path| path == Path::new("-");
    if inputs.iter().filter(|input| is_standard(input)).count() > 1 {
        return Err(Error::usage("standard input can be read only once"));
    }
    if let Some(file) = output.filter(|&output| is_standard(output) || !names_a_directory(output)) {
        InputFiles::of(inputs).check(file)?;
        options.container_for(file)?;
        return match inputs {
            [input] if !input.is_dir() => Ok(vec![Job::new(input, file)]),
            _ => Err(Error::usage(format!(
                "-o {}: several pieces cannot share one output; name a directory, with a slash at its end",
                file.display()
            ))),
        };
    }
    options.container_for(Path::new(""))?;
    let output_for = |relative: &Path| {
        let in_directory = output.unwrap_or(Path::new("")).join(relative);
        in_directory.with_extension(options.container.extension())
    };
    let mut jobs = Vec::new();
    for input in inputs {
        if is_standard(input) {
            jobs.push(Job::new(input, output_for(Path::new("stdin"))));
        } else if input.is_dir() {
            let found = files::search(input, midi::EXTENSIONS);
            if found.is_empty() {
                jobs.push(Job::unusable(
                    input,
                    format!("it holds no .{} file", midi::EXTENSIONS.join(", .")),
                ));
            }
            jobs.extend(found.into_iter().map(|file| match file {
                Ok(file) => Job::new(&file, output_for(file.strip_prefix(input).unwrap_or(&file))),
                Err(Error::Io { path, cause, .. }) => Job::unusable(&path, format!("cannot read: {cause}")),
                Err(other) => Job::unusable(input, other.to_string()),
            }));
        } else {
            jobs.push(Job::new(input, output_for(Path::new(input.file_name().unwrap_or("output".as_ref())))));
        }
    }
    separate_outputs(jobs.iter_mut().collect());
    Ok(jobs)
}

pub(super) fn names_a_directory(path: &Path) -> bool {
    path.is_dir() || path.as_os_str().to_string_lossy().ends_with(std::path::is_separator)
}

/// Numbers the outputs of one call's jobs anew, in the order of their inputs' paths. The names are then the same
/// whatever the order in which the inputs were given.
pub(super) fn separate_outputs_by_path(mut jobs: Vec<&mut Job>) {
    if jobs.len() < 2 {
        return;
    }
    for job in &mut jobs {
        if let Some(wanted) = job.displaced_from.take() {
            job.rename_output(wanted);
        }
        job.skip_reason.take_if(|reason| matches!(reason, SkipReason::Repeat));
    }
    jobs.sort_by_cached_key(|job| (sort_key(&job.input), sort_key(&job.output)));
    separate_outputs(jobs);
}

/// Returns a key that sorts paths alike on every machine. Shells sort the same files differently in each locale.
pub(super) fn sort_key(path: &Path) -> String {
    crate::names::path_to_text(path).replace('\\', "/")
}

/// Gives each job that would share an earlier one's output a numbered name, and skips a job that is given twice.
fn separate_outputs(jobs: Vec<&mut Job>) {
    let mut taken: HashSet<Vec<u8>> = jobs.iter().map(|job| output_key(&job.output)).collect();
    // For each name that has been given out, this holds the next number to try.
    let mut next_numbers = HashMap::new();
    let mut done = HashSet::new();
    for job in jobs.into_iter().filter(|job| job.skip_reason.is_none()) {
        let input = job.input.canonicalize().unwrap_or_else(|_| job.input.clone());
        if !done.insert((input, job.output.clone())) {
            job.skip_reason = Some(SkipReason::Repeat);
            continue;
        }
        let key = output_key(&job.output);
        let is_given_out = next_numbers.contains_key(&key);
        let numbers = next_numbers.entry(key).or_insert(2..);
        if is_given_out || is_same_file(&job.input, &job.output) {
            let numbered = |number: usize| {
                let mut name = job.output.file_stem().unwrap_or_default().to_owned();
                name.push(format!("-{number}."));
                name.push(job.output.extension().unwrap_or_default());
                job.output.with_file_name(name)
            };
            let free = numbers.map(numbered).find(|name| taken.insert(output_key(name))).unwrap_or_default();
            job.displaced_from = Some(job.rename_output(free));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inputs_that_would_share_an_output_are_numbered_around_names_in_use() {
        let inputs = ["a/x.mid", "b/X.kar", "x-2.mid", "v1.2.mid"].map(PathBuf::from);
        let jobs = plan(&inputs, Some(Path::new("o/")), &OutputOptions::default()).unwrap();
        let outputs: Vec<_> = jobs.into_iter().map(|job| job.output).collect();
        assert_eq!(outputs, ["o/x.wav", "o/X-3.wav", "o/x-2.wav", "o/v1.2.wav"].map(PathBuf::from));
    }
}
