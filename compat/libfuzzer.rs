//! Stands in for `libfuzzer-sys` in `scripts/check-compat`, which only builds the fuzz targets.

#[macro_export]
macro_rules! fuzz_target {
    ($target:expr) => {
        pub const TARGET: fn(&[u8]) = $target;
    };
}
