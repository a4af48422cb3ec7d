//! Strategies that the property tests share.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const SPLINTERS: [&str; 30] = [
    "\"",
    "'",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\r",
    "\0",
    ".",
    "-",
    ":",
    "/",
    "=",
    "#",
    "[",
    "]",
    "{",
    "}",
    "0",
    "9",
    "e300",
    "e-300",
    "nan",
    "inf",
    "é",
    "\u{feff}",
    "T",
    "99999999999999999999",
    "",
];

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// `text` with a few stretches cut out, overwritten or added, and at times cut short.
pub(crate) fn damage(text: &'static str) -> impl Strategy<Value = Vec<u8>> {
    let splinter = prop_oneof![
        6 => select(&SPLINTERS[..]).prop_map(|text| text.as_bytes().to_vec()),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
    ];
    let length = prop_oneof![9 => Just(0), 9 => 1..4usize, 1 => Just(text.len())];
    prop::collection::vec((any::<Index>(), length, splinter), 1..4).prop_map(move |edits| {
        let mut bytes = text.as_bytes().to_vec();
        for (place, length, splinter) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + length), splinter);
        }
        bytes
    })
}
