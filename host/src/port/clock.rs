use std::sync::LazyLock;

use meterwire_line::{Duration, Instant};

/// One epoch for all links, so that a machine can outlive a connection.
static START: LazyLock<std::time::Instant> = LazyLock::new(std::time::Instant::now);

pub(super) fn now() -> Instant {
    Instant::ZERO + Duration::from(START.elapsed())
}
