//! Reads a second, stage by stage on one thread and for the whole run on all, for one period of many accounts.

use std::hint::black_box;
use std::process::{Command, Stdio};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use curbstop::Tariff;
use curbstop::internals::Stages;

fn billing(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let curbstop = |line: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_curbstop"));
        assert!(
            command
                .args(line.split(' '))
                .current_dir(&folder)
                .stdout(Stdio::null())
                .status()
                .unwrap()
                .success()
        );
    };
    for accounts in [100_000, 1_000_000] {
        let mut group = criterion.benchmark_group(format!("{accounts} accounts"));
        group
            .throughput(Throughput::Elements(accounts))
            .sample_size(10);
        for format in ["parquet", "csv"] {
            curbstop(&format!(
                "synth --tariff riverside --accounts {accounts} --periods 1 --out reads.{format}"
            ));
            let stages = Stages::new(
                Tariff::built_in("riverside").unwrap(),
                &folder.path().join(format!("reads.{format}")),
            )
            .unwrap();
            group.bench_function(format!("decode {format}"), |bencher| {
                bencher.iter(|| black_box(stages.decode().unwrap()))
            });
            if format == "parquet" {
                group.bench_function("kernel", |bencher| {
                    bencher.iter(|| black_box(stages.run_kernel().unwrap()))
                });
                group.bench_function("price", |bencher| {
                    bencher.iter(|| black_box(stages.price().unwrap()))
                });
                group.bench_function("encode", |bencher| {
                    bencher.iter(|| stages.encode().unwrap())
                });
            }
            let run = format!("bill --tariff riverside --reads reads.{format} --out out");
            group.bench_function(format!("whole run from {format}"), |bencher| {
                bencher.iter(|| curbstop(&run))
            });
        }
        group.finish();
    }
}

criterion_group!(benches, billing);
criterion_main!(benches);
