//! A scratch folder to run the binary in, and readers of what it writes.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use arrow_cast::display::array_value_to_string;
use curbstop::Decimal;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

pub type Row = BTreeMap<String, String>;

pub const HEADER: &str = "account_id,schedule,meter_size,period_start,period_end,usage_ccf\n";

/// A file of the repository.
pub fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(20_240_701);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Default::default()
    }
}

pub fn number(text: &str) -> Decimal {
    text.parse()
        .unwrap_or_else(|_| panic!("{text:?} is no number"))
}

pub fn sum<'a>(rows: impl IntoIterator<Item = &'a Row>, column: &str) -> Decimal {
    rows.into_iter().map(|row| number(&row[column])).sum()
}

pub fn column<'a>(rows: &'a [Row], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[name].as_str()).collect()
}

pub fn csv_rows(path: &Path) -> Vec<Row> {
    csv::Reader::from_path(path)
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

pub fn parquet_rows(path: &Path) -> Vec<Row> {
    let mut rows = Vec::new();
    for batch in ParquetRecordBatchReaderBuilder::try_new(File::open(path).unwrap())
        .unwrap()
        .build()
        .unwrap()
    {
        let (batch, schema) = batch.map(|batch| (batch.clone(), batch.schema())).unwrap();
        let cells = |row| {
            schema
                .fields()
                .iter()
                .zip(batch.columns())
                .map(move |(field, cells)| {
                    (
                        field.name().clone(),
                        array_value_to_string(cells, row).unwrap(),
                    )
                })
        };
        rows.extend((0..batch.num_rows()).map(|row| cells(row).collect::<Row>()));
    }
    rows
}

/// Every file under a folder, with its bytes.
pub fn snapshot(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                snapshot(&path)
            } else {
                [(path.clone(), fs::read(path).unwrap())].into()
            }
        })
        .collect()
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    /// Copies a file of the repository, with some text replaced in it.
    pub fn copy(&self, from: &str, name: &str, edits: &[(&str, &str)]) -> &Self {
        let edit = |text: String, (old, new): &(&str, &str)| {
            assert!(text.contains(old), "{from} has no {old}");
            text.replacen(old, new, 1)
        };
        self.write(
            name,
            edits
                .iter()
                .fold(fs::read_to_string(data(from)).unwrap(), edit),
        )
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        if name.ends_with(".parquet") {
            parquet_rows(&self.path(name))
        } else {
            csv_rows(&self.path(name))
        }
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    /// The words of `line` are split at spaces; one that begins with `@` is a path in the repository.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_curbstop"));
        command.current_dir(self.0.path()).args(
            line.split_whitespace()
                .map(|word| word.strip_prefix('@').map_or(word.into(), data)),
        );
        command
    }

    /// Returns the exit status and all that was printed.
    pub fn try_run(&self, line: &str) -> (Option<i32>, String) {
        let output = self.command(line).output().unwrap();
        (
            output.status.code(),
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
        )
    }

    #[track_caller]
    pub fn run(&self, status: i32, line: &str) -> String {
        let (found, printed) = self.try_run(line);
        assert_eq!(found, Some(status), "curbstop {line}\n{printed}");
        printed
    }

    /// Expects exit status 1 and each of `words` in the message.
    #[track_caller]
    pub fn fails(&self, line: &str, words: &[&str]) {
        let printed = self.run(1, line);
        assert!(
            words.iter().all(|word| printed.contains(word)),
            "wanted {words:?} in: {printed}"
        );
    }

    /// Runs with no file allowed past a size, which fails writes as a full disk does.
    #[cfg(unix)]
    pub fn run_short_of_room(&self, blocks: u32, line: &str) -> Option<i32> {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {line}");
        Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_curbstop")])
            .current_dir(self.0.path())
            .output()
            .unwrap()
            .status
            .code()
    }
}
