//! Runs a loop with the widest vector instructions that the machine turns out to have.

/// Calls `work`, compiled for AVX2 where the processor has it. The results are the same.
///
/// Only what is inlined into `work` is compiled so. Mark it, and what it calls, `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
