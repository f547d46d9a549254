//! The windows and timers of a connection.

use core::num::NonZeroU16;

use meterwire_line::Duration;

/// With more frames under way, an acknowledgement of all would look like one of none.
const MAX_WINDOW: u16 = 32767;

/// The windows and timers, for either role. The defaults are those of the standard.
///
/// Both ends should have the same settings, with w at most two thirds of k, and t2 below t1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) send_window: u16,
    pub(super) receive_window: u16,
    pub(super) reply_timeout: Duration,
    pub(super) acknowledgement_delay: Duration,
    pub(super) idle_timeout: Duration,
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

impl Config {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            send_window: 12,
            receive_window: 8,
            reply_timeout: Duration::from_secs(15),
            acknowledgement_delay: Duration::from_secs(10),
            idle_timeout: Duration::from_secs(20),
        }
    }

    /// k: how many sent ASDUs may be unacknowledged. Default: 12. More than 32767 count as that.
    #[must_use]
    #[doc(alias = "k")]
    pub const fn with_send_window(self, asdus: NonZeroU16) -> Self {
        Self { send_window: limited(asdus), ..self }
    }

    /// w: after how many received ASDUs an acknowledgement is sent. Default: 8. More than 32767 count
    /// as that.
    #[must_use]
    #[doc(alias = "w")]
    pub const fn with_receive_window(self, asdus: NonZeroU16) -> Self {
        Self { receive_window: limited(asdus), ..self }
    }

    /// t1: how long an acknowledgement or confirmation may take. Default: 15 s.
    ///
    /// The times of the latest 16 ASDUs are kept. While more are unacknowledged, t1 counts from one of
    /// those, and so ends late rather than early.
    #[must_use]
    #[doc(alias = "t1")]
    pub const fn with_reply_timeout(self, reply_timeout: Duration) -> Self {
        Self { reply_timeout, ..self }
    }

    /// t2: how long a received ASDU stays unacknowledged at most. Default: 10 s.
    #[must_use]
    #[doc(alias = "t2")]
    pub const fn with_acknowledgement_delay(self, acknowledgement_delay: Duration) -> Self {
        Self { acknowledgement_delay, ..self }
    }

    /// t3: after how long a silence of the peer the connection is tested. Default: 20 s.
    #[must_use]
    #[doc(alias = "t3")]
    pub const fn with_idle_timeout(self, idle_timeout: Duration) -> Self {
        Self { idle_timeout, ..self }
    }
}

const fn limited(window: NonZeroU16) -> u16 {
    if window.get() > MAX_WINDOW { MAX_WINDOW } else { window.get() }
}
