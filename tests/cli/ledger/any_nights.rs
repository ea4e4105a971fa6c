//! After any series of nights, a ledger nets to what one `bill` of the latest reads comes to.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::books::{POST, entries, verified_net};
use crate::support::{DONE, Row, Scratch, number, seeded, sum};

/// A meter and a month of 2025. There are few of each, so that nights often correct one another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct MeterMonth {
    meter: u8,
    month: u8,
}

#[derive(Clone, Copy, Debug)]
struct Service {
    ccf: u8,
    is_outside_city: bool,
}

type Reads = BTreeMap<MeterMonth, Service>;

#[derive(Debug)]
struct Night {
    reads: Reads,
    drought_stage: u8,
    is_followed_by_rebill: bool,
}

prop_compose! {
    fn any_meter_month()(meter in 0..4_u8, month in 1..=3_u8) -> MeterMonth {
        MeterMonth { meter, month }
    }
}

prop_compose! {
    fn any_service()(
        ccf in prop::sample::select(vec![0, 9, 18]),
        is_outside_city in any::<bool>(),
    ) -> Service {
        Service { ccf, is_outside_city }
    }
}

prop_compose! {
    fn any_night()(
        reads in prop::collection::btree_map(any_meter_month(), any_service(), 0..9),
        drought_stage in 0..3_u8,
        is_followed_by_rebill in any::<bool>(),
    ) -> Night {
        Night { reads, drought_stage, is_followed_by_rebill }
    }
}

fn write_reads(scratch: &Scratch, reads: &Reads) {
    let mut csv = String::from(
        "account_id,meter_id,schedule,meter_size,month,usage_ccf,outside_city,dwelling_units\n",
    );
    for (
        MeterMonth { meter, month },
        Service {
            ccf,
            is_outside_city,
        },
    ) in reads
    {
        // Each account has two meters.
        let account = meter / 2;
        csv += &format!("{account},m{meter},WA-1B,1,2025-{month:02},{ccf},{is_outside_city},2\n");
    }
    scratch.write("reads.csv", csv);
}

fn post(scratch: &Scratch, night: &Night) {
    write_reads(scratch, &night.reads);
    // The file is named a second time, so that every read also comes as a repeat.
    let stage = night.drought_stage;
    scratch.run(
        DONE,
        &format!("{POST} reads.csv --set drought_stage={stage}"),
    );
    if night.is_followed_by_rebill {
        let rebill = "ledger rebill --ledger l --account 0 --to 2025-02-10 --set drought_stage=3";
        scratch.run(DONE, rebill);
    }
}

fn assert_entries_net_to(bill: &Row, entries: &[Row]) {
    let its_entries: Vec<&Row> = entries
        .iter()
        .filter(|entry| entry["meter_id"] == bill["meter_id"])
        .filter(|entry| entry["period_end"] == bill["period_end"])
        .collect();
    for header in ["total", "tier_2", "usage_ccf"] {
        let net = sum(its_entries.iter().copied(), header);
        assert_eq!(net, number(&bill[header]), "{header} of {bill:?}");
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn the_net_is_one_bill_of_the_final_reads(nights in prop::collection::vec(any_night(), 2..6)) {
        let scratch = Scratch::new();
        let mut final_reads = Reads::new();
        for night in &nights {
            post(&scratch, night);
            final_reads.extend(&night.reads);
        }
        scratch.run(DONE, "ledger rebill --ledger l --all --set drought_stage=1");

        write_reads(&scratch, &final_reads);
        let bill = "bill --tariff riverside --reads reads.csv --set drought_stage=1 --out bills";
        scratch.run(DONE, bill);
        let bills = scratch.rows("bills/bills.parquet");

        assert_eq!(verified_net(&scratch), sum(&bills, "total"));
        let entries = entries(&scratch);
        for bill in &bills {
            assert_entries_net_to(bill, &entries);
        }
    }
}
