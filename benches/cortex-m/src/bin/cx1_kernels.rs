//! Proves that the modem's assembly kernels give the same bits as their safe twins.

#![no_std]
#![no_main]

#[path = "../../../../cx1-phy/src/dsp/kernel"]
mod kernel {
    #[cfg(target_has_atomic = "32")]
    pub mod arm;
    pub mod block;
    pub mod portable;
    pub mod twins;
}

// Armv6-M, which has neither atomics nor the DSP instructions, runs the twins themselves.
#[cfg(target_has_atomic = "32")]
use kernel::arm as tuned;
#[cfg(not(target_has_atomic = "32"))]
use kernel::portable as tuned;
use meterwire_cortex_m::{exit, limit, measure, report};

#[cortex_m_rt::entry]
fn main() -> ! {
    let (agree, cost) =
        measure(|| kernel::twins::agree(tuned::fold, tuned::correlate, tuned::moments));
    report("state", 0);
    report("stack", cost.stack);
    report("instructions", cost.instructions);
    limit("flash", 3_630);
    limit("ram", 1_880);
    limit("instructions", 29_300_000);
    exit(agree)
}
