//! The tariff format: what it can say, and what it refuses. Expected amounts are worked out by hand from the file.

use curbstop::{Read, Tariff};

use crate::support::{Scratch, data};

const EVERY_FEATURE: &str = include_str!("../../testdata/every-feature.toml");

#[test]
fn each_kind_of_charge() {
    let tariff = Tariff::from_toml(EVERY_FEATURE).unwrap();
    let read = |schedule, from, to, kgal: u32| {
        Read::new(schedule)
            .with("period_start", from)
            .with("period_end", to)
            .with("usage_kgal", kgal)
    };
    for (read, line, amount) in [
        // 10.00 + 2 x 2.00, raised to 25.00.
        (
            read("home", "2024-04-01", "2024-04-30", 2),
            "minimum",
            "11.00",
        ),
        (read("home", "2024-04-01", "2024-04-30", 2), "tax", "1.25"),
        // Half a period: 5.00 + 4.00, raised to 12.50.
        (
            read("home", "2024-04-01", "2024-04-15", 2),
            "minimum",
            "3.50",
        ),
        (
            read("home", "2024-04-01", "2024-04-30", 20),
            "minimum",
            "0.00",
        ),
        (
            read("home", "2024-04-01", "2024-04-30", 20).with("senior", "Y"),
            "discount",
            "-1.00",
        ),
        // The loan's last day is the 15th.
        (read("home", "2024-03-01", "2024-03-30", 20), "loan", "1.50"),
        // The tax holds for 10 of 30 days: 5% / 3 of 10 + 20 + 30 + 3.
        (read("home", "2024-01-12", "2024-02-10", 20), "tax", "1.05"),
        // 15 days with a limit of 10 and 15 with one of 8.
        (
            read("home", "2024-07-01", "2024-07-30", 20),
            "tier_2",
            "33.00",
        ),
        (
            read("shop", "2024-07-01", "2024-07-30", 20),
            "tier_2",
            "36.00",
        ),
        (
            read("shop", "2024-04-01", "2024-04-15", 20),
            "fixed",
            "10.00",
        ),
        // Thirty days are half a bimonthly period.
        (
            read("farm", "2024-04-01", "2024-04-30", 30).with("acres", 2),
            "fixed",
            "7.77",
        ),
        (
            read("farm", "2024-04-01", "2024-04-30", 30),
            "excess",
            "3.33",
        ),
    ] {
        assert_eq!(
            tariff
                .price(&read)
                .unwrap()
                .line(line)
                .unwrap()
                .amount()
                .to_string(),
            amount,
            "{line} of {read:?}"
        );
    }
    assert_eq!(
        tariff
            .price(&read("farm", "2024-08-01", "2024-09-29", 900))
            .unwrap()
            .total()
            .to_string(),
        "400.00"
    );
    assert_eq!(
        tariff
            .price(&read("home", "2024-08-01", "2024-08-30", 1).with("meter_size", 2))
            .unwrap_err()
            .code(),
        "no_rate"
    );
}

#[test]
fn each_fault_is_found_at_load_with_its_line() {
    for (old, new, line, words) in [
        (
            "price = \"service\"",
            "price = \"servise\"",
            32,
            "did you mean service?",
        ),
        (
            "{ price = \"3.00 + stage\" }",
            "{ up_to = 9, price = 1 }, { price = 3 }",
            33,
            "out of order (on 2024-01-01)",
        ),
        (
            "{ price = \"3.00 + stage\" }",
            "{ up_to = 50, price = 3 }",
            33,
            "the last tier is capped",
        ),
        (
            "2024-07-16]",
            "2024-01-01]",
            5,
            "two sets of rates take effect on 2024-01-01",
        ),
        ("[[10, 8]]", "[[10]]", 28, "has 1 cells, but needs 2"),
        ("people * 1.5", "budget * 1.5", 21, "loop: budget -> budget"),
        (
            "[\"*\", 30.00",
            "[\"0.625\", 30.00",
            25,
            "already has a row",
        ),
        (
            "until = 2024-03-15",
            "untill = 2024-03-15",
            34,
            "did you mean until?",
        ),
        (
            "of = [\"fixed\"]",
            "of = [\"tax\"]",
            36,
            "no earlier line is named tax",
        ),
        ("season == 'dry'", "season == 'hot'", 21, "no season 'hot'"),
        (
            "to = \"09-30\"",
            "to = \"09-29\"",
            7,
            "09-30 is in no season",
        ),
        ("format = 1", "format = 2", 2, "upgrade"),
        ("price = 0.10", "price = 0,10", 34, "0,10"),
        ("price = 0.10", "price = 1e99", 34, "30 digits"),
    ] {
        let error = Tariff::from_toml(&EVERY_FEATURE.replacen(old, new, 1))
            .unwrap_err()
            .to_string();
        assert!(
            error.contains(&format!("line {line}:")) && error.contains(words),
            "{new}: {error}"
        );
    }
}

#[test]
fn formulas_that_blow_up_are_refused() {
    let tariff = |count: usize, formula: &str| {
        let formulas: String = (1..=count)
            .map(|at| {
                format!(
                    "f{at} = '{}'\n",
                    formula.replace('x', &format!("f{}", at - 1))
                )
            })
            .collect();
        Tariff::from_toml(&format!(
            "format = 1\nname = 't'\nschedules.a.charges = [{{ line = 'a', per = 'bill', price = 'f{count}' }}]\n[formulas]\nf0 = 99\n{formulas}"
        ))
    };
    assert!(
        tariff(500, "x + 1")
            .unwrap_err()
            .to_string()
            .contains("limit of 32")
    );
    assert!(
        tariff(25, "x + x")
            .unwrap_err()
            .to_string()
            .contains("limit of 20000 steps")
    );
    assert_eq!(
        tariff(11, "x * x")
            .unwrap()
            .price(&Read::new("a"))
            .unwrap_err()
            .code(),
        "arithmetic"
    );
}

#[test]
fn list_show_check_and_export() {
    let scratch = Scratch::new();
    assert_eq!(scratch.run(0, "tariff list").lines().count(), 6);
    let shown = scratch.run(0, "tariff show riverside --on 2025-07-01 --schedule wa-1a");
    assert!(
        ["31.20", "4.33", "Uncertain"]
            .iter()
            .all(|words| shown.contains(words))
            && !shown.contains("29.19"),
        "{shown}"
    );
    scratch.fails("tariff show riverside --on 2020-01-01", &["2022-07-01"]);
    scratch.run(0, "tariff export livermore --out mine.toml");
    assert!(
        scratch
            .run(0, "tariff check mine.toml")
            .contains("zone7_per_ccf")
    );
    scratch.fails("tariff check riversid", &["did you mean riverside"]);
}

#[test]
fn the_guides_tariffs_load() {
    let guide = std::fs::read_to_string(data("docs/tariffs.md")).unwrap();
    let whole: Vec<&str> = guide
        .split("```toml\n")
        .filter_map(|block| block.split("```").next())
        .filter(|block| block.starts_with("format"))
        .collect();
    assert_eq!(whole.len(), 2);
    whole
        .iter()
        .for_each(|text| drop(Tariff::from_toml(text).unwrap()));
    assert_eq!(
        whole[1],
        include_str!("../../testdata/santa-monica-2016.toml")
    );
}
