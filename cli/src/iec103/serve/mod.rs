//! `serve`: a demonstration overcurrent relay. Each TCP client gets one of its own.

mod directory;
mod points;
mod record;

use std::ops::ControlFlow;

use iec870_5_103::slave::{Config, Event, Signal, Slave};
use iec870_5_103::wire::{Address, Cause, DoublePoint, InformationNumber};

use super::args::{LinkArgs, parse_address};
use crate::failure::Result;
use crate::output::warn;
use crate::port::{Driver, Link, ServeArgs, Served, TraceStyle};
use directory::Directory;
use points::{LED_RESET, measurands, readings, signals};
use record::EarthFault;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    serve: ServeArgs,
    #[command(flatten)]
    link: LinkArgs,
    /// The link address
    #[arg(long, short, default_value = "1", value_parser = parse_address)]
    address: Address,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let config = Config::default()
            .with_link(self.link.config())
            .with_address(self.address)
            .with_identification(*b"METERWIR", *b"DEMO");
        self.serve.serve(TraceStyle::Hex, |driver| relay(config, driver))
    }
}

fn relay(config: Config, driver: &mut Driver) -> Served {
    let mut slave = Slave::new(config).with_generic_services().with_recorder();
    let mut directory = Directory::default();
    loop {
        driver.run(&mut slave, |event| {
            match event {
                Event::Command(command) if command.point() == LED_RESET && command.is_on() => {
                    command.accept();
                    return ControlFlow::Break(());
                }
                Event::Interrogation(scan) => scan.answer(signals()),
                Event::Measurands(poll) => {
                    poll.send(InformationNumber::MEASURANDS_ALL, &measurands())
                        .expect("nine values fit");
                }
                Event::Read(read) => directory.read(read, readings()),
                Event::Write(write) => directory.write(write),
                Event::Reset { .. } => directory.forget_write(),
                Event::Upload(upload) => upload.answer(&[EarthFault]),
                _ => {}
            }
            ControlFlow::Continue(())
        })?;
        let change = Signal::new(LED_RESET, DoublePoint::On);
        if let Err(error) = slave.report(Link::now(), Cause::REMOTE_OPERATION, change) {
            warn(format_args!("the LED reset is not reported: {error}"));
        }
    }
}
