//! The `hjb` command.

fn main() {}
