//! The jobs that a caller can start.

use meterwire_line::Busy;

#[cfg(doc)]
use super::Outcome;
use super::job::Job;
use super::search::Probes;
use super::{Client, State};
use crate::Firmware;
use crate::settings::{Date, OutputCorrection, OutputNumber, Ranges, Reference, Settings};
use crate::wire::{Address, Command};

impl Client {
    /// Sends one command. Ends in [`Outcome::Reply`].
    ///
    /// # Errors
    ///
    /// [`Busy`] until the last job has finished.
    pub fn request(&mut self, command: Command) -> Result<(), Busy> {
        self.start(Job::Request(command))
    }

    /// Finds the transducer's rate, mode, address and firmware. Ends in [`Outcome::Found`].
    ///
    /// It asks at each rate from 2400 Bd up. If nobody answers, it sends at each rate the frame
    /// that ends the bus mode. **That frame is a broadcast**: it takes every transducer on the line
    /// off the bus. With the default timeouts, a dead line takes 20 s.
    ///
    /// # Errors
    ///
    /// [`Busy`] until the last job has finished.
    pub fn discover(&mut self) -> Result<(), Busy> {
        self.check_idle()?;
        if self.config.address.is_broadcast() {
            self.peer.address = Address::BROADCAST;
            self.peer.firmware = Firmware::default();
        }
        self.send_next_probe(Probes::everywhere(self.peer.address));
        Ok(())
    }

    /// The same for a transducer that is known to be on the bus at the present rate.
    ///
    /// # Errors
    ///
    /// [`Busy`] until the last job has finished.
    pub fn leave_bus_mode(&mut self) -> Result<(), Busy> {
        self.check_idle()?;
        self.send_next_probe(Probes::on_bus(self.peer.address, self.peer.rate));
        Ok(())
    }

    /// Reads the whole configuration. Ends in [`Outcome::Settings`]. What the firmware lacks has
    /// its default.
    ///
    /// # Errors
    ///
    /// [`Busy`] until the last job has finished.
    pub fn read_settings(&mut self) -> Result<(), Busy> {
        self.check_idle()?;
        self.settings = Settings::default();
        self.settings.interface.rate = self.peer.rate;
        self.start(Job::ReadSettings)
    }

    /// Writes the whole configuration. Ends in [`Outcome::Written`].
    ///
    /// Nothing is written unless the transducer's firmware has a place for all of it. The address
    /// and the interface come last. If that starts the bus mode and its acknowledgement is lost,
    /// the job fails with no reply to 'V' although all is set.
    ///
    /// # Errors
    ///
    /// [`Busy`] until the last job has finished.
    pub fn write_settings(&mut self, settings: &Settings) -> Result<(), Busy> {
        self.check_idle()?;
        self.settings = *settings;
        self.start(Job::WriteSettings)
    }

    /// Calibrates the voltage inputs in a range (4.2.1). Ends in [`Outcome::Calibrated`].
    ///
    /// It selects four wires and `ranges`, waits two seconds, sends the reference, and then puts
    /// method and ranges back, also after a refusal.
    ///
    /// # Errors
    ///
    /// [`Busy`] until the last job has finished.
    pub fn calibrate_voltage(&mut self, ranges: Ranges, reference: Reference) -> Result<(), Busy> {
        self.start(Job::CalibrateInputs(ranges, Command::CalibrateVoltage(reference)))
    }

    /// The same for the current inputs.
    ///
    /// # Errors
    ///
    /// [`Busy`] until the last job has finished.
    pub fn calibrate_current(&mut self, ranges: Ranges, reference: Reference) -> Result<(), Busy> {
        self.start(Job::CalibrateInputs(ranges, Command::CalibrateCurrent(reference)))
    }

    /// Sets both corrections of an output (4.2.2). Ends in [`Outcome::Written`].
    ///
    /// # Errors
    ///
    /// [`Busy`] until the last job has finished.
    pub fn correct_output(
        &mut self,
        output: OutputNumber,
        correction: OutputCorrection,
        date: Date,
    ) -> Result<(), Busy> {
        self.start(Job::CorrectOutput(output, correction, date))
    }

    fn start(&mut self, job: Job) -> Result<(), Busy> {
        self.check_idle()?;
        self.start_job(job);
        Ok(())
    }

    fn check_idle(&self) -> Result<(), Busy> {
        if matches!(self.state, State::Idle) { Ok(()) } else { Err(Busy) }
    }
}
