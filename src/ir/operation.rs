//! How a dialect says what its operators and built-ins mean.

use smallvec::SmallVec;

use super::{Calc, Direct, Emit, Num, Ty};
use crate::error::Result;
use crate::limits::Meter;
use crate::value::Value;

/// What an operation does to numbers. Made by [`recipe!`].
#[derive(Clone, Copy)]
pub(crate) struct Recipe {
    pub emit: fn(&Emit, &[Num]) -> Num,
    /// The same body, compiled once more to compute without a call for each primitive.
    pub quick: Option<Compute>,
}

type Compute = fn(&mut Meter, &[Num]) -> Result<Num>;

/// `recipe!(|c, [a, b]| c.add(a, b))`, or `recipe!(|c, operands| ...)` for any number of them. `c` is a
/// [`Calc`]. The result's type may depend on the operands' types, never on their values.
///
/// `recipe!(quick |c, ...| ...)` takes twice the space. It is for the few operators that scripts on values use most.
macro_rules! recipe {
    ($($speed:ident)? |$c:ident, [$($operand:pat),*]| $body:expr) => {
        $crate::ir::recipe!($($speed)? |$c, operands| match *operands {
            [$($operand),*] => $body,
            _ => $crate::ir::Recipe::misapplied($c),
        })
    };
    (|$c:ident, $operands:ident| $body:expr) => {{
        #[allow(unused_variables)]
        fn body($c: &impl $crate::ir::Calc, $operands: &[$crate::ir::Num]) -> $crate::ir::Num {
            $body
        }
        $crate::ir::Recipe { emit: |emit, operands| body(emit, operands), quick: None }
    }};
    (quick |$c:ident, $operands:ident| $body:expr) => {{
        #[inline(always)]
        #[allow(unused_variables)]
        fn body($c: &impl $crate::ir::Calc, $operands: &[$crate::ir::Num]) -> $crate::ir::Num {
            $body
        }
        $crate::ir::Recipe {
            emit: |emit, operands| body(emit, operands),
            quick: Some(|meter, operands| $crate::ir::Direct::compute(meter, |direct| body(direct, operands))),
        }
    }};
}
pub(crate) use recipe;

impl Recipe {
    #[inline]
    pub fn compute(&self, meter: &mut Meter, operands: &[Num]) -> Result<Num> {
        match self.quick {
            Some(quick) => quick(meter, operands),
            None => self.compute_by_emitting(meter, operands),
        }
    }

    #[inline(never)]
    fn compute_by_emitting(&self, meter: &mut Meter, operands: &[Num]) -> Result<Num> {
        Direct::compute(meter, |mut direct| {
            let mode = direct.mode();
            (self.emit)(&Emit::new(&mut direct, mode), operands)
        })
    }

    /// For a dialect that applies a recipe to the wrong number of operands.
    #[cold]
    pub fn misapplied(c: &impl Calc) -> Num {
        use crate::error::{ErrorKind, Fault};
        c.fail_if(
            1.0.into(),
            &Fault(ErrorKind::Internal, "a fault in libexpr: an operation has the wrong operands"),
        );
        0.0.into()
    }
}

/// What is known of an operand when compiling.
#[derive(Clone, Copy)]
pub(crate) enum Known<'a> {
    Number(Num),
    Constant(&'a Value),
    Nothing,
}

/// The operands are the callee's to take or change.
type OnValues = fn(&mut Meter, &Operation, &mut [Value]) -> Result<Value>;

/// Gives code for operands that are numbers or constants, or nothing, having emitted nothing.
type Expand = fn(&Emit, &[Known]) -> Option<Num>;

/// An operator or a built-in. Unless it is `random` or `stateful`, its result depends on its operands alone.
pub(crate) struct Operation {
    /// As a message shows it.
    pub name: &'static str,
    /// Its fixed steps, at most some 20 ns each. It pays for bulk work itself, on the meter.
    pub cost: u32,
    pub random: bool,
    /// Whether `values` reads or changes the heap's pools, so that it must never be folded.
    pub stateful: bool,
    /// Its meaning when every operand is a number.
    pub numbers: Option<Recipe>,
    /// Its meaning otherwise.
    pub values: OnValues,
    /// The type of every result, by `values` or by the recipe, unless that is [`Ty::Boxed`].
    pub gives: Ty,
    /// A way to compile it without values. It must agree with `values`, in errors and steps too.
    pub expand: Option<Expand>,
}

impl Operation {
    pub const fn new(name: &'static str, values: OnValues) -> Operation {
        Operation {
            name,
            cost: 1,
            random: false,
            stateful: false,
            numbers: None,
            values,
            gives: Ty::Boxed,
            expand: None,
        }
    }

    pub const fn numbers(self, recipe: Recipe) -> Operation {
        Operation { numbers: Some(recipe), ..self }
    }

    pub const fn gives(self, gives: Ty) -> Operation {
        Operation { gives, ..self }
    }

    pub const fn cost(self, cost: u32) -> Operation {
        Operation { cost, ..self }
    }

    pub const fn random(self) -> Operation {
        Operation { random: true, ..self }
    }

    pub const fn stateful(self) -> Operation {
        Operation { stateful: true, ..self }
    }

    pub const fn expand(self, expand: Expand) -> Operation {
        Operation { expand: Some(expand), ..self }
    }

    /// The result by the recipe, if there is one and every operand is a number.
    #[inline]
    pub fn apply_to_numbers(&self, meter: &mut Meter, operands: &[Value]) -> Option<Result<Num>> {
        let recipe = self.numbers.as_ref()?;
        Some(match operands {
            [x] => recipe.compute(meter, &[Num::of(x)?]),
            [a, b] => recipe.compute(meter, &[Num::of(a)?, Num::of(b)?]),
            _ => {
                recipe.compute(meter, &operands.iter().map(Num::of).collect::<Option<SmallVec<[Num; 8]>>>()?)
            }
        })
    }

    #[inline]
    pub fn apply(&self, meter: &mut Meter, operands: &mut [Value]) -> Result<Value> {
        match self.apply_to_numbers(meter, operands) {
            Some(result) => result.map(Num::boxed),
            None => (self.values)(meter, self, operands),
        }
    }
}

/// Changes what a variable holds in place, which costs no copy while nothing else shares it.
pub(crate) struct Mutation {
    pub name: &'static str,
    /// Takes the variable's value and the operands. A failure must leave the value as it was.
    pub apply: fn(&mut Meter, &mut Value, &mut [Value]) -> Result<Value>,
    pub gives: Ty,
}
