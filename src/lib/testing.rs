//! The unit tests share these helpers.

use proptest::test_runner::{Config, RngSeed};

/// Returns settings under which a property test draws the same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
