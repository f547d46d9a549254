//! `zdue serve`.

use std::ops::ControlFlow::Break;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use embedded_io::Read;
use meterwire_line::driver::blocking::Port;
use zdue_params::params::{Model, Parameters};

use super::file::File;
use super::station::{Notice, Station};
use crate::failure::{Failure, Result};
use crate::output::{status, warn};
use crate::port::{Driver, Link, ServeArgs, Served, TraceStyle};
use crate::save::save;

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Each connection is a call, and one is taken at a time. Its line is 19200 Bd 7E1."
)]
pub(crate) struct Args {
    #[command(flatten)]
    serve: ServeArgs,
    /// Start with the changes of this para.ini to the factory settings
    #[arg(long, value_name = "FILE")]
    parameters: Option<PathBuf>,
    /// Be the RS-232 port for local configuration, at 19200 Bd 8N1 and without the meter
    #[arg(long)]
    local: bool,
    /// Keep an uploaded firmware in this file, with XMODEM's padding
    #[arg(long, value_name = "FILE")]
    firmware: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result {
    let file = args.parameters.as_deref().map(File::load).transpose()?;
    let station = Station::new(|device| {
        let Some(file) = &file else { return Ok(()) };
        let mut factory = Parameters::factory(Model::Gsm);
        for class in Model::Gsm.classes().filter_map(|id| device.class(id)) {
            factory.set(class).map_err(Failure::faulty)?;
        }
        device
            .install(meterwire_line::Instant::ZERO, &file.apply_to(&factory)?)
            .map_err(Failure::faulty)
    })?;
    let station = Mutex::new(station);
    args.serve.serve(TraceStyle::Names, |driver| {
        // A serial port has no ring, so the first byte is the call.
        driver.port_mut().wait_readable(None)?;
        let mut station = station.lock().unwrap_or_else(PoisonError::into_inner);
        if let Err(refusal) = station.connect(Link::now(), args.local) {
            warn(format_args!("turned a call away: {refusal}"));
            return Ok(driver.port_mut().read(&mut [0; 4096]).map(drop)?);
        }
        let served = serve_call(args, driver, &mut station);
        station.disconnect(Link::now());
        served
    })
}

fn serve_call(args: &Args, driver: &mut Driver, station: &mut Station) -> Served {
    loop {
        match driver.run(station, Break)? {
            Notice::HungUp(reason) => {
                status(format_args!("hung up: {reason}"));
                return Ok(());
            }
            Notice::PasswordWanted => {
                warn(
                    "the call password's dialogue is not documented, so no caller can give it here",
                );
            }
            Notice::Firmware => {
                let firmware = station.take_firmware();
                let saved = args.firmware.as_ref().map_or(Ok(()), |path| save(path, &firmware));
                station.judge_firmware(
                    Link::now(),
                    saved.inspect_err(|failure| warn(failure)).is_ok(),
                );
                status(format_args!("received a firmware of {} bytes", firmware.len()));
            }
        }
    }
}
