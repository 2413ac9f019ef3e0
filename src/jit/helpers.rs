//! The slow ways of machine code. Each only unpacks its arguments and calls what the interpreter calls.

use crate::error::Result;
use crate::ir::code::{Access, SiteId};
use crate::ir::{Metered, Shape, Ty};
use crate::runtime::{Run, Status, shielded};

/// `detail` and `numbers` mean what each helper says. It is called with the current run, the frame of the running
/// routine, and two numbers to read or write.
pub(super) type Helper = unsafe extern "C" fn(
    run: *mut Run,
    frame: *mut f64,
    detail: u64,
    site: SiteId,
    numbers: *mut [f64; 2],
) -> Status;

macro_rules! helpers {
    ($($(#[$doc:meta])* fn $name:ident($run:ident, $frame:pat, $detail:pat, $site:pat, $numbers:pat) $body:block)*) => {$(
        $(#[$doc])*
        pub(super) unsafe extern "C" fn $name(run: *mut Run, frame: *mut f64, detail: u64, site: SiteId, numbers: *mut [f64; 2]) -> Status {
            // SAFETY: the contract of `Helper`. None of these calls the host, so the reference to the run is the only one.
            let ($run, $frame, $detail, $site, $numbers) = unsafe { (&mut *run, frame, detail, site, &mut *numbers) };
            let outcome: Result<()> = shielded(|| $body);
            // SAFETY: the contract of `Helper`.
            outcome.map_or_else(|error| unsafe { $run.fail(frame, site, error) }, |()| 0)
        }
    )*};
}

/// What the slow way of an access needs of it, as a `detail`.
pub(super) fn access_detail(access: Access) -> u64 {
    u64::from(access.variable) << 1 | u64::from(access.ty == Ty::Int)
}

fn access_of(detail: u64) -> Access {
    Access {
        variable: (detail >> 1) as u32,
        shape: Shape::Unset,
        ty: if detail & 1 == 1 { Ty::Int } else { Ty::Float },
        checked: None,
    }
}

helpers! {
    fn fail(run, _, _, site, _) {
        Err(run.tables.sites[site as usize].error())
    }

    fn settle_charge(run, _, depth, _, _) {
        run.settle_charge(depth as u32)
    }

    fn load_reshaped(run, _, access, _, numbers) {
        run.load_reshaped(access_of(access)).map(|number| numbers[0] = number)
    }

    fn store_reshaped(run, _, access, _, numbers) {
        run.store_reshaped(access_of(access), numbers[0])
    }

    fn after_host(run, _, host, _, _) {
        run.after_host(host as u32)
    }

    /// Leaves in the run's `frame` where the frame is afterwards.
    fn extend_frames(run, frame, slots, _, _) {
        run.extend_frames(frame, slots as u32).map(|moved| run.frame = moved)
    }

    /// `function` is the address of a [`Metered`].
    fn metered(run, _, function, _, numbers) {
        // SAFETY: the code was given the address of a static.
        let function = unsafe { &*std::ptr::with_exposed_provenance::<Metered>(function as usize) };
        (function.call)(&mut run.meter, numbers[0], numbers[1]).map(|number| numbers[0] = number)
    }
}
