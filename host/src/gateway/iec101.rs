//! A station of -101 on a serial port.

use iec870_5::iec101::Station;
use iec870_5::iec101::station::Event;
use iec870_5::telecontrol::Queue;
use meterwire_line::Instant;

use super::handover::Commands;
use super::notice::Notices;
use super::outstation::Links;
use super::reopening::ReopeningPort;

pub(super) struct SerialLink<'m> {
    pub(super) station: Station<'m>,
    pub(super) port: ReopeningPort,
    pub(super) notices: Notices,
}

impl<'m> Links<'m> for SerialLink<'m> {
    fn queue(&mut self) -> &mut Queue<'m> {
        self.station.queue_mut()
    }

    fn run(&mut self, commands: &Commands) -> Option<Instant> {
        self.port.run(&mut self.station, |event| match event {
            Event::Command(command) => commands.pass_on(command),
            Event::LinkReset => self.notices.note("the centre has reset the link"),
            Event::Malformed(error) => {
                self.notices.note(format_args!("dropped a command: {error}"))
            }
            _ => {}
        })
    }
}
