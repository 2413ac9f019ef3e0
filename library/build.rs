//! Tells the linker the shared library's name, and how to keep it small.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libexpr.so.0");
    }
    if var("HOST") == var("TARGET") && loader_reads_packed_relocations() {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,pack-relative-relocs");
    }
}

/// Packing saves a twentieth of the library, and glibc has read it since 2.36.
fn loader_reads_packed_relocations() -> bool {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: glibc gives a static string.
        let version = unsafe { std::ffi::CStr::from_ptr(libc::gnu_get_libc_version()) }.to_string_lossy();
        version.split('.').map_while(|part| part.parse::<u32>().ok()).ge([2, 36])
    }
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    false
}
