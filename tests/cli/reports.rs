//! Reports and workbooks: users' text stays text, and the pages stand alone in a real browser.

use calamine::{Data, Reader, Xlsx};

use crate::support::Scratch;

const HOSTILE: &str = "=1+1<img src=x onerror=alert(1)>";
const FOLDERS: [&str; 6] = [
    "bill",
    "project",
    "compare",
    "reconcile",
    "study",
    "ledger/runs/1",
];

/// Every report, with a schedule and an account named `HOSTILE`.
fn all_reports() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(
        "testdata/springfield/existing.toml",
        "t.toml",
        &[("schedules.commercial", &format!("schedules.'{HOSTILE}'"))],
    );
    let reads = std::fs::read_to_string(crate::support::data("testdata/springfield/reads.csv"))
        .unwrap()
        .replace("commercial", HOSTILE)
        .replace("0001", HOSTILE);
    scratch
        .write(
            "reads.csv",
            format!("{reads}{HOSTILE},{HOSTILE}!,1,2025-01,-4\n"),
        )
        .write("budget.csv", format!("schedule,amount\n{HOSTILE},5\n"));
    for command in [
        "bill --format csv",
        "project --years 2026..2027",
        "compare --proposed-rates-on 2030-01-01",
    ] {
        scratch.run(
            3,
            &format!(
                "{command} --tariff t.toml --reads reads.csv --xlsx --out {}",
                command.split(' ').next().unwrap()
            ),
        );
    }
    scratch.run(
        3,
        "reconcile --actual bill --expected budget.csv --xlsx --out reconcile",
    );
    scratch.run(
        3,
        "ledger post --ledger ledger --tariff t.toml --reads reads.csv --xlsx",
    );
    scratch.run(0, "study @testdata/springfield/study.toml --out study");
    scratch
}

#[test]
fn users_text_stays_text() {
    let scratch = all_reports();
    for folder in FOLDERS.into_iter().filter(|folder| *folder != "study") {
        let page = scratch.text(&format!("{folder}/report.html"));
        assert!(
            page.contains("&lt;img") && !page.contains("<img"),
            "{folder}"
        );
        for (path, bytes) in crate::support::snapshot(&scratch.path(folder))
            .iter()
            .filter(|(path, _)| path.extension().unwrap() == "csv")
        {
            let mut cells = csv::Reader::from_reader(&bytes[..])
                .into_records()
                .flat_map(|row| Vec::from_iter(row.unwrap().iter().map(str::to_owned)));
            assert!(
                !cells.any(|cell| cell.starts_with('=')),
                "{}",
                path.display()
            );
        }
        let mut workbook: Xlsx<_> =
            calamine::open_workbook(scratch.path(&format!("{folder}/report.xlsx"))).unwrap();
        let first = workbook.sheet_names().remove(0);
        assert!(
            workbook
                .worksheet_range(&first)
                .unwrap()
                .cells()
                .any(|(.., cell)| *cell == Data::String(HOSTILE.to_owned())),
            "{folder}"
        );
        assert!(workbook.worksheet_formula(&first).unwrap().is_empty());
    }
}

#[test]
#[ignore = "needs chromium on the PATH"]
fn in_a_browser_each_page_draws_its_charts_fits_and_fetches_nothing() {
    let scratch = all_reports();
    let is_root = std::process::Command::new("id")
        .arg("-u")
        .output()
        .unwrap()
        .stdout
        == b"0\n";
    // The pages forbid scripts, so the measuring is done from a page around them.
    let frames: String = FOLDERS
        .map(|folder| format!("<iframe width=760 src='{folder}/report.html'></iframe>"))
        .concat();
    let measure = "onload = () => document.body.textContent = [...document.querySelectorAll('iframe')].map(({ contentWindow: page }) => {
        const drawn = [...page.document.querySelectorAll('svg rect')].some(bar => bar.getBoundingClientRect().height > 20);
        const fits = page.document.documentElement.scrollWidth <= page.innerWidth;
        return `[${drawn} ${fits} ${page.performance.getEntriesByType('resource').length} ${page.document.images.length}]`;
    }).join('')";
    scratch.write("probe.html", format!("{frames}<script>{measure}</script>"));
    let flags = "--headless --disable-gpu --no-first-run --disable-background-networking --disable-component-update --disable-sync --allow-file-access-from-files --dump-dom";
    let mut browser = std::process::Command::new("chromium");
    browser
        .args(flags.split(' '))
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!(
            "--user-data-dir={}",
            scratch.path("profile").display()
        ));
    let page = String::from_utf8(
        browser
            .arg(scratch.path("probe.html"))
            .output()
            .unwrap()
            .stdout,
    )
    .unwrap();
    assert_eq!(
        page.matches("[true true 0 0]").count(),
        FOLDERS.len(),
        "{page}"
    );
}
