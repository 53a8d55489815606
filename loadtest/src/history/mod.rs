//! The gate's history: a folder with one record for each run, and what the records show.
//!
//! The gate opens it, adds its run, and then judges it. Nothing is stored but the records and the
//! marks of accepted levels, so each judgement replays the runs from the first.

mod change;
mod judge;
mod record;
#[cfg(test)]
mod simulation;
mod trend;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

pub(crate) use judge::Point;
pub(crate) use record::{Capacity, Cost, Record};

/// An empty file with this extension, beside a record, says that a new level begins at that run.
const ACCEPTED: &str = "accepted";

#[derive(Debug)]
pub(crate) struct History {
    folder: PathBuf,
    /// Oldest first.
    runs: Vec<Run>,
    unreadable: Vec<HistoryError>,
}

#[derive(Debug)]
struct Run {
    record: Record,
    path: PathBuf,
    is_accepted: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub(crate) struct HistoryError {
    path: PathBuf,
    cause: String,
}

impl HistoryError {
    fn new(path: &Path, cause: impl ToString) -> Self {
        Self { path: path.to_owned(), cause: cause.to_string() }
    }
}

impl History {
    /// Reads the records in `folder`, which is made if it is missing. A record that cannot be read
    /// is no error here: [`Self::judge`] reports it.
    pub(crate) fn open(folder: &Path) -> Result<Self, HistoryError> {
        let list = || -> io::Result<Vec<PathBuf>> {
            fs::create_dir_all(folder)?;
            fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
        };
        let mut paths = list().map_err(|error| HistoryError::new(folder, error))?;
        paths.sort();
        let (mut runs, mut unreadable) = (Vec::new(), Vec::new());
        for path in paths.into_iter().filter(|path| is_record(path)) {
            match read(&path) {
                Ok(record) => {
                    let is_accepted = path.with_extension(ACCEPTED).exists();
                    runs.push(Run { record, path, is_accepted });
                }
                Err(error) => unreadable.push(error),
            }
        }
        runs.sort_by_key(|run| run.record.time);
        Ok(Self { folder: folder.to_owned(), runs, unreadable })
    }

    /// Writes `record` to a new file. It is then the latest run, which is the one that is judged.
    pub(crate) fn add(&mut self, record: Record) -> Result<(), HistoryError> {
        let json = record.to_json().map_err(|error| {
            HistoryError::new(&self.folder, format!("the run cannot be recorded: {error}"))
        })?;
        // The random part keeps runs of the same second apart, also from different machines.
        let random = getrandom::u64().map_err(|error| HistoryError::new(&self.folder, error))?;
        let name = format!("{}-{random:016x}.json", record.time.strftime("%Y%m%dT%H%M%SZ"));
        let path = self.folder.join(name);
        write_atomically(&path, &json).map_err(|error| HistoryError::new(&path, error))?;
        self.runs.push(Run { record, path, is_accepted: false });
        Ok(())
    }

    /// Makes the latest run the start of a new level, for both cost and capacity.
    pub(crate) fn accept_latest(&mut self) -> Result<&Record, HistoryError> {
        let no_run = || HistoryError::new(&self.folder, "it holds no run to accept");
        let run = self.runs.last_mut().ok_or_else(no_run)?;
        if run.record.cost.is_none() {
            return Err(HistoryError::new(&run.path, "the latest run has no cost to accept"));
        }
        let mark = run.path.with_extension(ACCEPTED);
        fs::write(&mark, "").map_err(|error| HistoryError::new(&mark, error))?;
        run.is_accepted = true;
        Ok(&run.record)
    }

    /// Every run that could be read, oldest first.
    pub(crate) fn records(&self) -> impl DoubleEndedIterator<Item = &Record> + ExactSizeIterator {
        self.runs.iter().map(|run| &run.record)
    }
}

/// Hidden files are not records: macOS leaves `._NAME.json` in archives.
fn is_record(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "json")
        && path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"."))
}

fn read(path: &Path) -> Result<Record, HistoryError> {
    let bytes = fs::read(path).map_err(|error| HistoryError::new(path, error))?;
    let text = pdp_xacml::decode(&bytes).map_err(|error| HistoryError::new(path, error))?;
    Record::from_json(&text).map_err(|error| HistoryError::new(path, error))
}

fn write_atomically(path: &Path, text: &str) -> io::Result<()> {
    if path.try_exists()? {
        return Err(ErrorKind::AlreadyExists.into());
    }
    let partial = path.with_extension("partial");
    let mut file = File::create_new(&partial)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()?;
    fs::rename(partial, path)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(ratio: f64) -> Record {
        let (low, high) = (ratio * 0.99, ratio * 1.01);
        Record {
            time: "2026-03-01T02:00:00Z".parse().unwrap(),
            commit: Some("abc".into()),
            profile: "nightly".into(),
            world: None,
            machine: "test".into(),
            verdict: "pass".into(),
            cost: Some(Cost { ratio, low, high, reference_version: 1, reference_cpu_us: 15.0 }),
            capacity: Some(Capacity { rate: 100.0, is_lower_bound: false, server_threads: 1 }),
        }
    }

    #[test]
    fn runs_of_the_same_second_each_get_a_file_and_a_bad_one_gets_none() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path().join("new");
        let mut history = History::open(&folder).unwrap();
        history.add(record(1.5)).unwrap();
        history.add(record(1.5)).unwrap();
        assert!(history.add(record(f64::NAN)).is_err());
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
        assert!(History::open(&folder).unwrap().records().eq([&record(1.5); 2]));
    }
}
