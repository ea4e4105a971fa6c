//! The reasons for which a read is not billed. Those of a ledger are in `ledger`.

use super::transcript::Transcript;
use crate::support::{NEEDS_ATTENTION, reads_csv};

fn bill_and_show_rejects(transcript: &mut Transcript, tariff: &str, reads: &str) {
    transcript.scratch.write("reads.csv", reads);
    let bill = format!("bill --tariff {tariff} --reads reads.csv --out out");
    transcript.run(NEEDS_ATTENTION, &bill);
    transcript.show("out/rejects.csv");
}

const FAULTY_READS: [&str; 20] = [
    "1,WA-7,1,2025-01-01,2025-01-30,1,234",
    "WA-7 Total,WA-7,1,2025-01-01,2025-01-30,10",
    ",WA-7,1,2025-01-01,2025-01-30,10",
    "1.23457E+11,WA-7,1,2025-01-01,2025-01-30,10",
    "1,,1,2025-01-01,2025-01-30,10",
    "1,WA-1,1,2025-01-01,2025-01-30,10",
    "1,RES,1,2025-01-01,2025-01-30,10",
    "1,WA-7,1,,,10",
    "1,WA-7,1,2025-01-01,,10",
    "1,WA-7,1,2025-01-01,soon,10",
    "1,WA-7,1,2025-01-30,2025-01-01,10",
    "1,WA-7,1,2020-01-01,2020-01-30,10",
    "1,WA-7,1,2025-01-01,2025-01-30,",
    "1,WA-7,1,2025-01-01,2025-01-30,ten",
    "1,WA-7,1,2025-01-01,2025-01-30,-1",
    "1,WA-7,1,2025-01-01,2025-01-30,99999999999",
    "1,WA-7,,2025-01-01,2025-01-30,10",
    "1,WA-7,7,2025-01-01,2025-01-30,10",
    "1,WA-7,8-May,2025-01-01,2025-01-30,10",
    "1,WA-7,May 8,2025-01-01,2025-01-30,10",
];

const FAULTY_REGISTERS: &str = "\
account_id,schedule,meter_size,month,previous_read,current_read,multiplier,dials
1,WA-7,1,2025-01,9995,5,,
1,WA-7,1,2025-01,9995,5,,2
1,WA-7,1,2025-01,5,,,
1,WA-7,1,2025-01,5,6,0,
";

/// A tariff whose schedules are each named for the way in which they reject a read.
const REJECTING_TARIFF: &str = "format = 1
name = 't'
postings.wholesale = {}
attributes.senior = { type = 'yes-no' }
attributes.people = { type = 'count' }
schedules.unposted.charges = [{ line = 'a', per = 'bill', price = 'wholesale' }]
schedules.shared.charges = [{ line = 'a', per = 'bill', price = '1 / people', when = 'senior' }]
schedules.huge.charges = [{ line = 'a', per = 'bill', price = 1e20 }]
";

const READS_THAT_IT_REJECTS: &str = "account_id,schedule,month,senior,people
1,unposted,2025-01,,
1,shared,2025-01,maybe,1
1,shared,2025-01,yes,1.5
1,shared,2025-01,yes,0
1,huge,2025-01,,
";

#[test]
fn every_reason_for_a_rejection() {
    let mut transcript = Transcript::new();
    bill_and_show_rejects(&mut transcript, "riverside", &reads_csv(&FAULTY_READS));
    bill_and_show_rejects(&mut transcript, "riverside", FAULTY_REGISTERS);
    transcript.given("t.toml", REJECTING_TARIFF);
    bill_and_show_rejects(&mut transcript, "t.toml", READS_THAT_IT_REJECTS);
    let owrs = "testdata/owrs/hilltop-2023.owrs";
    bill_and_show_rejects(&mut transcript, owrs, "cust_class,usage\nCOMMERCIAL,1\n");

    for flags in [
        "--schedule RES --month 2025-01",
        "--schedule WA-7 --meter-size 1 --usage-ccf 1",
        "--schedule WA-7 --meter-size 1 --month 2025-01",
        "--schedule WA-7 --meter-size 1 --month 2020-01 --usage-ccf 1",
        "--schedule WA-7 --meter-size 8-May --month 2025-01 --usage-ccf 1",
        "--schedule WA-7 --month 2025-01 --usage-ccf 1",
        "--schedule WA-7 --month 2025-01 --usage-ccf 1 --json",
    ] {
        transcript.run(
            NEEDS_ATTENTION,
            &format!("explain --tariff riverside {flags}"),
        );
    }
    transcript.assert_snapshot("rejections");
}
