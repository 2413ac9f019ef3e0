//! Runs the suite in `c-tests/`, which `build.rs` compiles, against the library as this build configures it.

// The suite calls the library's exported functions, so the library must be linked.
use expr as _;

#[link(name = "c_suite", kind = "static")]
unsafe extern "C" {
    fn run_c_suite(makes_machine_code: bool) -> std::ffi::c_int;
}

#[test]
fn the_c_suite_passes() {
    let makes_machine_code = cfg!(machine_code);
    // SAFETY: the signature is that of c-tests/suite.h, and nothing else uses the suite's counters.
    assert_eq!(unsafe { run_c_suite(makes_machine_code) }, 0, "tests failed; the suite printed which");
}
