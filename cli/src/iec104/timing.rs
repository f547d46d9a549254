//! The windows and timers of -104 as options.

use std::num::NonZeroU16;

use iec870_5::iec104::Config;
use meterwire_line::Duration;

use crate::iec62056::line_options::parse_seconds;

#[derive(Debug, Clone, Copy, Default, clap::Args)]
pub(crate) struct TimingArgs {
    /// How many sent ASDUs may be unacknowledged [default: 12]
    #[arg(long, value_name = "ASDUS", value_parser = parse_window)]
    k: Option<NonZeroU16>,
    /// After how many received ASDUs an acknowledgement is sent [default: 8]
    #[arg(long, value_name = "ASDUS", value_parser = parse_window)]
    w: Option<NonZeroU16>,
    /// How long an acknowledgement may take [default: 15]
    #[arg(long, value_name = "SECONDS", value_parser = parse_timer)]
    t1: Option<Duration>,
    /// How long a received ASDU stays unacknowledged [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = parse_timer)]
    t2: Option<Duration>,
    /// After how long a silence the connection is tested [default: 20]
    #[arg(long, value_name = "SECONDS", value_parser = parse_timer)]
    t3: Option<Duration>,
}

impl TimingArgs {
    pub(crate) fn config(&self) -> Config {
        let mut config = Config::new();
        config = self.k.map_or(config, |k| config.with_send_window(k));
        config = self.w.map_or(config, |w| config.with_receive_window(w));
        config = self.t1.map_or(config, |t1| config.with_reply_timeout(t1));
        config = self.t2.map_or(config, |t2| config.with_acknowledgement_delay(t2));
        self.t3.map_or(config, |t3| config.with_idle_timeout(t3))
    }
}

fn parse_window(text: &str) -> Result<NonZeroU16, &'static str> {
    let window = text.parse().ok().filter(|window: &NonZeroU16| window.get() <= 32767);
    window.ok_or("expected a number from 1 to 32767")
}

/// The `value_parser` of a time that cannot be zero.
pub(crate) fn parse_timer(text: &str) -> Result<Duration, &'static str> {
    let time = parse_seconds(text).ok().filter(|&time| time > Duration::ZERO);
    time.ok_or("expected a number of seconds above 0")
}
