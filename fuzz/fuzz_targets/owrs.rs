#![no_main]

use curbstop::internals::fuzz;
use libfuzzer_sys::fuzz_target;

fuzz_target!(|bytes: &[u8]| {
    fuzz::owrs(bytes);
});
