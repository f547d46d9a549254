//! `dsfg serve`.

use std::ops::ControlFlow::{Break, Continue};

use dsfg::class_b::server::{self, Server};
use dsfg::class_b::{Level, Unit};
use dsfg::instance::{self, Instance};
use dsfg::master::{self, Master};
use dsfg::wire::MAX_TELEGRAM;
use dsfg::{Credentials, Preset, Protection, Shared, Station};
use meterwire_line::Duration;

use super::options::{CodeArgs, LineArgs, parse_preset};
use super::site::Device;
use crate::failure::{Failure, Result};
use crate::port::{Driver, ServeArgs, Served, TraceStyle};

/// The converter, the recorder and the modem unit.
const STATIONS: [Station; 3] =
    [Station::new(1).unwrap(), Station::new(2).unwrap(), Station::new(4).unwrap()];

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    serve: ServeArgs,
    /// Be the two instances on a bus, and not behind a modem unit at D
    #[arg(long)]
    bus: bool,
    /// The class B level
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=1))]
    #[arg(conflicts_with = "bus")]
    level: u8,
    /// The hourly records that each archive starts with
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(..=400_000))]
    records: u32,
    /// The CRC12 preset that seals them. 0 leaves them unsealed
    #[arg(long, default_value = "0x4711", value_parser = parse_preset)]
    preset: u16,
    #[command(flatten)]
    codes: CodeArgs,
    /// Open the calibration switch
    #[arg(long)]
    calibration_open: bool,
    /// Open the user switch
    #[arg(long)]
    user_open: bool,
    #[command(flatten)]
    line: LineArgs,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let codes = Credentials::codes(self.codes.code1.as_bytes(), self.codes.code2.as_bytes());
        let protection = Protection::new()
            .with_credentials(codes)
            .with_calibration_switch_open(self.calibration_open)
            .with_user_switch_open(self.user_open);
        let switches = [self.calibration_open, self.user_open];
        let devices = Device::site(self.records, Preset::new(self.preset), protection, switches);

        if self.bus {
            return self.serve.serve(TraceStyle::Names, |driver| self.serve_bus(driver, &devices));
        }
        let config = self.unit_config()?;
        self.serve.serve(TraceStyle::Names, |driver| {
            let site = [0, 1, 2].map(|index| (STATIONS[index], devices[index].store()));
            driver.run(&mut Server::new(config.clone(), site), |event| match event {
                server::Event::HangUp(_) => Break(()),
                _ => Continue(()),
            })
        })
    }

    fn unit_config(&self) -> Result<server::Config> {
        let level = if self.level == 0 { Level::Bare } else { Level::Checked };
        let version = ["meterwire", "dsfg serve", env!("CARGO_PKG_VERSION")];
        let unit = Unit::new("meterwire", STATIONS[2], level)
            .and_then(|unit| unit.with_version(b'X', version));
        let config = server::Config::new(unit.map_err(Failure::usage)?)
            .with_line(self.line.to_modem())
            .with_software_parity(self.line.bus.software_parity);
        Ok(match self.line.password()? {
            Some(password) => config.with_password(password),
            None => config,
        })
    }

    fn serve_bus(&self, driver: &mut Driver, devices: &[Device<'_>; 3]) -> Served {
        let [converter, recorder] = [0, 1].map(|index| {
            let config = instance::Config::new(STATIONS[index]).with_link(self.line.bus.link());
            Instance::<_, MAX_TELEGRAM>::with_capacity(config, devices[index].store())
        });
        let mut both = Shared::new(converter, recorder).with_echo(self.line.bus.echo);
        if !self.line.bus.master {
            return driver.run(&mut both, |_| Continue(()));
        }
        // General polls are frequent, so that a tool that joins the bus need not wait long.
        let config = master::Config::new().with_general_poll_interval(Duration::from_secs(30));
        let master = Master::new(config.with_link(self.line.bus.link()));
        driver.run(&mut Shared::new(master, both).with_echo(self.line.bus.echo), |_| Continue(()))
    }
}
