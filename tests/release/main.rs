//! Tests of what `make` builds: the shared library, the calculator, and the examples that use them.
//! `make test` builds those and then runs this; a plain `cargo test` leaves it out.

#[path = "../c_side/mod.rs"]
mod c_side;
mod calculator;
mod examples;
mod library;
mod prompt;

use std::path::{Path, PathBuf};

/// The folder that `make` builds into.
fn release() -> PathBuf {
    let release = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("release");
    assert!(release.join("exprcalc").exists(), "run `make` first");
    release
}

/// An empty folder for one test.
fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("release").join(name);
    if folder.exists() {
        std::fs::remove_dir_all(&folder).unwrap();
    }
    std::fs::create_dir_all(&folder).unwrap();
    folder
}
