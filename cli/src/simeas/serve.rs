use std::ops::ControlFlow::{Break, Continue};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use meterwire_line::driver::blocking::Port;
use meterwire_line::{Duration, Instant, Machine, Output};
use simeas_t::Firmware;
use simeas_t::device::{Config, Device, Event, Stored};
use simeas_t::measuring::SampleRate;

use super::grid::Grid;
use super::settings_file::SettingsFile;
use crate::failure::{Failure, Result};
use crate::output::warn;
use crate::port::{Driver, Link, ServeArgs, Served, TraceStyle};

/// How long a client keeps the transducer at a time, and how often the grid is sampled.
const TURN: Duration = Duration::from_millis(20);
/// A busy computer can miss the bus's 50 ms, and a late answer then serves better than none.
const LATEST_ANSWER: Duration = Duration::from_secs(1);
/// After a longer stop, such as a suspended computer, the missed samples are left out.
const LONGEST_BACKLOG: Duration = Duration::from_secs(10);

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    serve: ServeArgs,
    /// The firmware to behave as
    #[arg(long, value_name = "VERSION", default_value_t)]
    firmware: Firmware,
    /// Start with what this TOML file changes in the factory settings
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    #[command(flatten)]
    grid: Grid,
}

/// One transducer on its grid. All clients share it, as they would a serial line.
struct Simulation {
    device: Device,
    grid: Grid,
    sampled_until: Instant,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let mut stored = Stored::default();
        if let Some(path) = &self.settings {
            stored.settings = SettingsFile::read(path)?.over(&stored.settings, self.firmware)?;
        }
        let config =
            Config::default().with_firmware(self.firmware).with_bus_reply_timeout(LATEST_ANSWER);
        let device = Device::restore(config, &stored).map_err(Failure::usage)?;
        let mut simulation = Simulation { device, grid: self.grid, sampled_until: Link::now() };
        simulation.measure();
        let simulation = Arc::new(Mutex::new(simulation));
        let sampled = Arc::clone(&simulation);
        thread::spawn(move || {
            loop {
                thread::sleep(TURN.into());
                lock(&sampled).measure();
            }
        });
        self.serve.serve(TraceStyle::Names, |driver| serve_client(&simulation, driver))
    }
}

fn lock(simulation: &Mutex<Simulation>) -> MutexGuard<'_, Simulation> {
    simulation.lock().unwrap_or_else(PoisonError::into_inner)
}

fn serve_client(simulation: &Mutex<Simulation>, driver: &mut Driver) -> Served {
    loop {
        {
            let mut simulation = lock(simulation);
            simulation.answer(driver).inspect_err(|_| simulation.drop_reply())?;
        }
        driver.port_mut().wait_readable(None)?;
    }
}

impl Simulation {
    /// Samples up to now. It runs ahead while the core settles, so that a client never has to wait.
    fn measure(&mut self) {
        let now = Link::now();
        let interval = Duration::from_micros(1_000_000 / u64::from(SampleRate::default().get()));
        self.sampled_until = self.sampled_until.max(now - LONGEST_BACKLOG);
        while self.sampled_until < now {
            self.sampled_until += interval;
            self.sample();
        }
        while self.device.core().results().is_none() {
            self.sample();
        }
    }

    fn sample(&mut self) {
        let sample = self.grid.sample(&self.device.stored().settings.measuring);
        self.device.feed(sample);
    }

    /// Runs the device until it has nothing left to send.
    fn answer(&mut self, driver: &mut Driver) -> Served {
        loop {
            let until = Some(Link::now() + TURN);
            let has_changed = driver.run_until(&mut self.device, until, |event| {
                match event {
                    Event::Changed => return Break(()),
                    Event::Refused { command, reason } => {
                        warn(format_args!("refused '{command}': {reason}"))
                    }
                    _ => {}
                }
                Continue(())
            })?;
            self.measure();
            if has_changed.is_none() && self.device.is_idle() {
                return Ok(());
            }
        }
    }

    /// What was meant for a client that has left must not reach the next.
    fn drop_reply(&mut self) {
        loop {
            match self.device.poll(Link::now(), &mut [0; 256]) {
                Output::Wait(None) => return,
                Output::Wait(Some(deadline)) => self.device.handle_timeout(deadline),
                _ => {}
            }
        }
    }
}
