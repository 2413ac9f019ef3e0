//! The ways of running a source that must all agree.

use expr::Context;

#[derive(Clone, Copy, Debug)]
pub struct Way {
    pub jit: i64,
    pub optimise: bool,
}

pub const DIALECTS: [&str; 6] = ["standard", "fusion", "cnc", "blitz", "ptc", "obse"];

pub const WAYS: [Way; 4] = [
    Way { jit: 0, optimise: false },
    Way { jit: 0, optimise: true },
    Way { jit: 2, optimise: false },
    Way { jit: 2, optimise: true },
];

/// Whether this build makes machine code on this machine.
pub fn has_machine_code() -> bool {
    #[cfg(target_arch = "x86_64")]
    let has_processor = std::arch::is_x86_feature_detected!("avx");
    #[cfg(not(target_arch = "x86_64"))]
    let has_processor = cfg!(target_arch = "aarch64");
    has_processor && cfg!(all(feature = "jit", any(target_os = "linux", target_os = "macos", windows)))
}

impl Way {
    pub fn context(self, dialect: &str) -> Context {
        let context = Context::with_dialect(dialect).unwrap();
        context.set_option("jit", self.jit).unwrap();
        context.set_option("testing.optimise", self.optimise.into()).unwrap();
        context
    }
}

/// Calls `check` once for each instruction level of this machine, with that level set.
pub fn on_each_level(context: &Context, mut check: impl FnMut(i64)) {
    (0..).take_while(|&level| context.set_option("testing.level", level).is_ok()).for_each(&mut check);
}
