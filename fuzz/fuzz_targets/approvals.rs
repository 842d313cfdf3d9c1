#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| coldsign_fuzz::approvals(data));
