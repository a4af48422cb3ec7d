//! x
#![allow(dead_code)]
mod error;
mod input;
mod output;
#[cfg(test)]
mod testing;
fn main() {}
