//! `zdue upload`.

use std::io::Read;
use std::ops::ControlFlow::{Break, Continue};
use std::path::PathBuf;

use zdue_params::client::Event;

use super::session::{ModemArgs, failed};
use crate::capture::open_file;
use crate::failure::{Failure, Result};
use crate::output::status;
use crate::progress;

/// Eight times the flash of the largest model.
pub(super) const MAX_FIRMWARE_LEN: usize = 16 << 20;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    modem: ModemArgs,
    /// The firmware, of up to 16 MiB. It is sent as it is; - is standard input
    file: PathBuf,
}

pub(super) fn run(args: &Args) -> Result {
    let unusable = |why: &dyn std::fmt::Display| {
        Failure::usage(format!("cannot send {}: {why}", args.file.display()))
    };
    let mut firmware = Vec::new();
    let mut source = open_file(&args.file)?.take(MAX_FIRMWARE_LEN as u64 + 1);
    match source.read_to_end(&mut firmware).map_err(|error| unusable(&error))? {
        0 => return Err(unusable(&"it is empty")),
        1..=MAX_FIRMWARE_LEN => {}
        _ => return Err(unusable(&"it is larger than 16 MiB")),
    }
    args.modem.open()?.signed_on(|session| {
        let progress = progress::counter("bytes", Some(firmware.len() as u64));
        session.client.upload().map_err(Failure::faulty)?;
        loop {
            let wanted = session.driver.run(&mut session.client, |event| match event {
                Event::FirmwareWanted { offset } => Break(Ok(Some(offset))),
                Event::Finished(result) => Break(result.map(|_| None)),
                _ => Continue(()),
            });
            // A modem that finds the file faulty just hangs up.
            let wanted = wanted.map_err(|lost| {
                Failure::faulty(format!("the modem did not accept the firmware: {lost}"))
            })?;
            let Some(offset) = wanted.map_err(failed("uploading"))? else { return Ok(()) };
            progress.set_position(offset.into());
            session.client.supply(firmware.get(offset as usize..).unwrap_or_default());
        }
    })?;
    status(format_args!("the modem has accepted {} bytes, and restarts", firmware.len()));
    Ok(())
}
