//! The target `tiers`: a source has one answer, whatever runs it.

use std::ffi::CString;
use std::ptr::null_mut;

use crate::case::{Case, furnish};
use crate::differential::{NUMBERS, ROWS, Trial};
use crate::sources::Random;
use crate::{c, columns};

const STEPS: i64 = 1500;

pub fn check(data: &[u8]) {
    let Some(Case { dialect, source, mut random }) = Case::new(data) else { return };
    let option = dialect.switches.get(random.below(8)).copied();
    let numbers = *random.pick(&[&NUMBERS[..16], &NUMBERS[..]]);
    let trial = Trial {
        dialect: dialect.name,
        source: String::from_utf8_lossy(&source).into_owned(),
        option,
        rows: (0..ROWS).map(|_| [(); 4].map(|()| *random.pick(numbers))).collect(),
        steps: STEPS,
        furnish,
    };
    // What the parsers refuse is for the target `text`.
    if !trial.compiles() {
        return;
    }
    let few_steps = 1 + random.below(200) as i64;
    if let Err(why) = trial.check(few_steps) {
        panic!(
            "{}\n\nwith {option:?}, {few_steps} as the few steps, and the rows {:?}\n{why}",
            trial.source, trial.rows
        );
    }
    check_layouts(&trial, &mut random);
}

/// Strides and the other types of column, which only the C interface has all of.
fn check_layouts(trial: &Trial, random: &mut Random) {
    let name = |text: &str| CString::new(text).unwrap();
    let params = [c"a", c"b", c"c", c"x"].map(|param| param.as_ptr());
    // SAFETY: the header's rules.
    unsafe {
        let ctx = c::expr_new_dialect(name(trial.dialect).as_ptr());
        let options = [
            ("jit", *random.pick(&[2, 2, 0])),
            ("max_steps", STEPS),
            ("max_memory", crate::allocator::MAX_MEMORY),
        ];
        for (option, value) in options.into_iter().chain(trial.option.map(|option| (option, 1))) {
            assert_eq!(c::expr_set_option(ctx, name(option).as_ptr(), value), c::OK);
        }
        // A level that the processor lacks is refused, which leaves its best.
        c::expr_set_option(ctx, c"testing.level".as_ptr(), *random.pick(&[0, 1, 1, 2, 2]));
        c::expr_set_var(ctx, c"d".as_ptr(), 3.0);
        let (mut kernel, len) = (null_mut(), trial.source.len().cast_signed());
        c::expr_kernel_new(
            ctx,
            trial.source.as_ptr().cast(),
            len,
            params.as_ptr(),
            params.len(),
            &raw mut kernel,
        );
        c::expr_free(ctx);
        if c::expr_kernel_map_tier(kernel) == c::TIER_COLUMNS {
            (0..2).for_each(|_| columns::check(kernel, params.len(), random));
        }
        c::expr_kernel_free(kernel);
    }
}
