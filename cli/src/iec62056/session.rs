//! A client on a port, and the options that every verb shares for it.

use std::ops::ControlFlow::{self, Break, Continue};

use iec62056_21::client::{self, CommandError, Config, Event, Outcome, Rate, WakeUp};
use iec62056_21::wire::{CheckKind, Mode, RequestKind};
use iec62056_21::{Address, OPENING_LINE, ParityMode, Password};
use meterwire_line::{Baud, Duration, Framing, LineSettings, Machine, Output, driver};

use crate::failure::{Failure, Result};
use crate::port::{Driver, Link, PortArgs, TraceStyle, parse_baud, parse_framing};

/// A USB adapter may still be sending when its driver reports the end of a message.
const GUARD: Duration = Duration::from_millis(30);
/// Halfway between the end of our message and the earliest answer of a fast meter.
const FAST_METER_GUARD: Duration = Duration::from_millis(10);

pub(crate) type Client = client::Client<1024>;
pub(crate) type Finished = std::result::Result<Outcome, client::Error>;

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
pub(crate) enum Check {
    Xor,
    Sum,
    Crc16,
    X25,
}

impl From<Check> for CheckKind {
    fn from(check: Check) -> Self {
        match check {
            Check::Xor => Self::Xor,
            Check::Sum => Self::Sum,
            Check::Crc16 => Self::Crc16,
            Check::X25 => Self::Crc16X25,
        }
    }
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum ForcedMode {
    A,
    B,
    C,
}

#[derive(Debug, clap::Args)]
pub(crate) struct ClientArgs {
    #[command(flatten)]
    port: PortArgs,
    /// The meter's address, where several share the line
    #[arg(long, default_value = "", hide_default_value = true)]
    pub(super) address: Address,
    /// The rate to open with [default: 300; with --listen, 115200]
    #[arg(long, value_parser = parse_baud)]
    baud: Option<Baud>,
    /// The character format [default: 7E1; with --listen at 115200 Bd, 8N1]
    #[arg(long, value_parser = parse_framing)]
    framing: Option<Framing>,
    /// Stay at the opening rate
    #[arg(long)]
    fixed_baud: bool,
    /// Stay at the opening rate if the meter offers more than this
    #[arg(long, value_name = "BAUD", value_parser = parse_baud, conflicts_with = "fixed_baud")]
    max_baud: Option<Baud>,
    /// Use this mode, whatever the meter's identification says
    #[arg(long, ignore_case = true)]
    mode: Option<ForcedMode>,
    /// Wake a battery meter: normal, fast, or a number of NULs right before the request
    #[arg(long, value_name = "HOW", value_parser = parse_wake_up)]
    wake_up: Option<WakeUp>,
    /// Send and check the parity in bit 7, for a port or a modem that runs 8N1
    #[arg(long)]
    software_parity: bool,
    /// Accept only this kind of check
    #[arg(long, value_name = "KIND")]
    check: Option<Check>,
    /// Seconds to wait for an answer, and within one [default: 2.2 and 1.5; with --listen, 30]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Seconds from the end of a message to a change of rate, for an adapter that sends late
    /// [default: 0.03; 0.01 for a meter that says it answers in 20 ms]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    guard: Option<Duration>,
    /// Open with a maker's own request in place of /?!, such as 4 for /4!
    #[arg(long, value_name = "CHARACTER", value_parser = parse_request)]
    request: Option<RequestKind>,
}

#[derive(clap::Args)]
pub(crate) struct PasswordArgs {
    /// The password of programming mode
    #[arg(long, env = "METERWIRE_PASSWORD", hide_env_values = true)]
    password: Option<String>,
}

impl PasswordArgs {
    /// Not left to clap, which would show a bad one in its message.
    pub(crate) fn get(&self) -> Result<Option<Password>> {
        self.password.as_ref().map(Password::new).transpose().map_err(Failure::usage)
    }
}

impl std::fmt::Debug for PasswordArgs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("PasswordArgs(..)")
    }
}

impl ClientArgs {
    pub(super) fn pinned_check(&self) -> Option<CheckKind> {
        self.check.map(CheckKind::from)
    }

    pub(super) fn push_line(&self) -> LineSettings {
        let baud = self.baud.unwrap_or(Baud::B115200);
        LineSettings::new(
            baud,
            self.framing.unwrap_or(if baud == Baud::B115200 {
                Framing::F8N1
            } else {
                Framing::F7E1
            }),
        )
    }

    pub(super) fn config(&self) -> Config {
        let line = LineSettings::new(
            self.baud.unwrap_or(OPENING_LINE.baud),
            self.framing.unwrap_or(OPENING_LINE.framing),
        );
        let mut config = Config::new()
            .with_line(line)
            .with_rate(if self.fixed_baud {
                Rate::Fixed
            } else {
                self.max_baud.map_or(Rate::Offered, Rate::AtMost)
            })
            .with_mode(self.mode.map(|mode| match mode {
                ForcedMode::A => Mode::A,
                ForcedMode::B => Mode::B,
                ForcedMode::C => Mode::C,
            }))
            .with_wake_up(self.wake_up.unwrap_or_default())
            .with_parity(if self.software_parity {
                ParityMode::Software
            } else {
                ParityMode::Detect
            })
            .with_check(self.pinned_check())
            .with_request(self.request.unwrap_or_default())
            .with_guard(self.guard.unwrap_or(GUARD))
            .with_fast_meter_guard(self.guard.unwrap_or(FAST_METER_GUARD));
        if let Some(timeout) = self.timeout {
            config = config
                .with_reply_timeout(timeout)
                .with_gap_timeout(timeout)
                .with_push_timeout(timeout);
        }
        config
    }

    pub(super) fn open(&self, config: Config) -> Result<Session> {
        Ok(Session::new(self.port.open(TraceStyle::Names)?, config))
    }

    /// Runs `work` in programming mode, and signs off whether or not it succeeds.
    pub(super) fn program(
        &self,
        config: Config,
        password: &PasswordArgs,
        work: impl FnOnce(&mut Session) -> Result,
    ) -> Result {
        let password = password.get()?;
        let mut session = self.open(config)?;
        let result =
            session.sign_on(&self.address, password.as_ref()).and_then(|()| work(&mut session));
        result.and(session.sign_off())
    }
}

pub(crate) struct Session {
    driver: Driver,
    client: Client,
}

impl Session {
    pub(crate) fn new(driver: Driver, config: Config) -> Self {
        Self { driver, client: Client::with_capacity(config) }
    }

    /// Gives the client a command, and runs it to its final event.
    pub(crate) fn run(
        &mut self,
        command: impl FnOnce(&mut Client) -> std::result::Result<(), CommandError>,
        mut on_event: impl FnMut(Event<'_>) -> Result,
    ) -> Result<Finished> {
        command(&mut self.client).map_err(|error| match error {
            CommandError::Encode(_) => Failure::usage(error),
            _ => Failure::faulty(error),
        })?;
        let mut on_event = |event: Event<'_>| match event {
            Event::Finished(finished) => Break(Ok(finished)),
            _ => on_event(event).map_or_else(|failure| Break(Err(failure)), Continue),
        };
        match self.driver.run(&mut self.client, &mut on_event) {
            Err(closed @ driver::Error::Closed) => match self.finish_after_hang_up(on_event)? {
                Err(client::Error::NoAnswer) => Err(closed.into()),
                finished => Ok(finished),
            },
            finished => finished?,
        }
    }

    /// Like [`run`](Self::run), but any error fails, with the meter's own words if it has sent any.
    pub(crate) fn require(
        &mut self,
        what: &str,
        command: impl FnOnce(&mut Client) -> std::result::Result<(), CommandError>,
        mut on_event: impl FnMut(Event<'_>) -> Result,
    ) -> Result<Outcome> {
        let mut words = String::new();
        let finished = self.run(command, |event| {
            if let Event::Refusal(set) = event {
                words = format!(": {}", set.value);
            }
            on_event(event)
        })?;
        finished.map_err(|error| Failure::faulty(format!("{what}: {error}{words}")))
    }

    pub(crate) fn sign_on(&mut self, address: &Address, password: Option<&Password>) -> Result {
        self.require("signing on", |client| client.sign_on(address), |_| Ok(()))?;
        if let Some(password) = password {
            self.require("sending the password", |client| client.password(password), |_| Ok(()))?;
        }
        Ok(())
    }

    pub(super) fn client(&self) -> &Client {
        &self.client
    }

    pub(crate) fn is_signed_on(&self) -> bool {
        self.client.is_signed_on()
    }

    pub(crate) fn sign_off(&mut self) -> Result {
        if self.is_signed_on() {
            self.require("signing off", Client::sign_off, |_| Ok(()))?;
        }
        Ok(())
    }

    /// After the peer has hung up, the client's timers give the verdict on what has come.
    fn finish_after_hang_up<T>(
        &mut self,
        mut on_event: impl FnMut(Event<'_>) -> ControlFlow<T>,
    ) -> T {
        let mut now = Link::now();
        loop {
            match self.client.poll(now, &mut [0; 256]).map_event(&mut on_event) {
                Output::Event(Break(result)) => return result,
                Output::Wait(deadline) => {
                    now = now.max(deadline.unwrap_or(now));
                    self.client.handle_timeout(now);
                }
                _ => {}
            }
        }
    }
}

fn parse_request(text: &str) -> std::result::Result<RequestKind, &'static str> {
    text.parse().map_err(|_| "expected the one character after the /, such as 4")
}

fn parse_wake_up(text: &str) -> std::result::Result<WakeUp, &'static str> {
    match text {
        "normal" => Ok(WakeUp::Normal),
        "fast" => Ok(WakeUp::Fast),
        _ => text.parse().map(WakeUp::Burst).map_err(|_| "expected normal, fast or a number"),
    }
}

pub(crate) fn parse_seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds =
        text.parse().ok().and_then(|seconds| std::time::Duration::try_from_secs_f64(seconds).ok());
    seconds.map(Duration::from).ok_or("expected a number of seconds")
}
