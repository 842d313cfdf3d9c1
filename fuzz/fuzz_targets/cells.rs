#![no_main]

libfuzzer_sys::fuzz_target!(
    init: coldsign_fuzz::let_workbook_readers_panic(),
    |data: &[u8]| coldsign_fuzz::cells(data)
);
