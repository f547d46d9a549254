//! What a caller can ask of a client.

use iec62056_21::client::CommandError;
use iec62056_21::profile::Query;
use iec62056_21::wire::{Command, CommandId, Text};
use iec62056_21::{Address, Password, Timestamp, Value};
use meterwire_line::{Busy, Instant};

use super::answer::Answer;
use super::clock::ClockTask;
use super::machine::Client;
use super::task::Task;
use crate::params::{Class, ClassId, Interface};
use crate::wire::codes;

impl Client {
    /// Reads the modem's own billing data, outside a session. It ends in
    /// [`Outcome::Billing`](super::Outcome::Billing).
    ///
    /// # Errors
    ///
    /// An exchange is running, or a session is open.
    pub fn read_billing(&mut self, address: &Address) -> Result<(), CommandError> {
        self.check_free()?;
        self.exchange.read_out(address)?;
        self.begin(Task::Read, Answer::Billing(Default::default()));
        Ok(())
    }

    /// Connects the call to another interface, outside a session. The meters there are then read
    /// with [`iec62056_21::Client`].
    ///
    /// # Errors
    ///
    /// An exchange is running, or a session is open.
    pub fn switch_interface(&mut self, interface: Interface) -> Result<(), CommandError> {
        self.check_free()?;
        let mut address = *b"COMPORT#1";
        address[8] += interface as u8;
        self.exchange.read_out(&Address::new(address)?)?;
        self.begin(Task::Switch(None), Answer::Nothing);
        Ok(())
    }

    /// Opens a session, and gives the set password if there is one. The client keeps it for the
    /// commands that repeat it. It ends in [`Outcome::SignedOn`](super::Outcome::SignedOn).
    ///
    /// # Errors
    ///
    /// An exchange is running, or a session is open.
    pub fn sign_on(
        &mut self,
        address: &Address,
        password: Option<&Password>,
    ) -> Result<(), CommandError> {
        self.check_free()?;
        self.exchange.sign_on(address)?;
        self.password = password.cloned();
        self.begin(Task::SignOn, Answer::Nothing);
        Ok(())
    }

    /// Replaces the password for later commands of this session, after a commit has changed it.
    pub fn set_password(&mut self, password: Option<&Password>) {
        self.password = password.cloned();
    }

    /// Ends the session. The modem drops the classes that were written and not committed.
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    pub fn sign_off(&mut self) -> Result<(), CommandError> {
        self.check_free()?;
        self.exchange.sign_off()?;
        self.begin(Task::Write, Answer::Nothing);
        Ok(())
    }

    /// Reads a class as it is in force. It ends in [`Outcome::Class`](super::Outcome::Class).
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    pub fn read_class(&mut self, id: ClassId) -> Result<(), CommandError> {
        self.check_free()?;
        self.exchange.read(CommandId::R3, &codes::class(id)[..])?;
        self.begin(Task::Read, Answer::ClassText(id, Default::default()));
        Ok(())
    }

    /// Writes a class. It has no effect until [`commit`](Self::commit), in the same session.
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    pub fn write_class(&mut self, class: &Class) -> Result<(), CommandError> {
        self.write_with_password(
            Task::Write,
            CommandId::W1,
            &codes::class(class.id()),
            class.as_bytes(),
        )
    }

    /// Puts the written classes in force, all at once.
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    #[doc(alias = "P01")]
    pub fn commit(&mut self) -> Result<(), CommandError> {
        self.write_with_password(Task::Write, CommandId::W1, codes::COMMIT, b"")
    }

    /// Puts the factory settings in force at once, the address and the password among them.
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    #[doc(alias = "S98")]
    pub fn factory_reset(&mut self) -> Result<(), CommandError> {
        self.execute(codes::FACTORY_RESET)
    }

    /// Reads the date and the time. It ends in [`Outcome::Clock`](super::Outcome::Clock).
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    pub fn read_clock(&mut self) -> Result<(), CommandError> {
        self.check_free()?;
        self.send_clock_step(Instant::ZERO, ClockTask::READ)
    }

    /// Sets the clock so that it showed `clock` at `now`, and reads it back. Without a season,
    /// `clock` is standard time. It ends in [`Outcome::Clock`](super::Outcome::Clock).
    ///
    /// # Errors
    ///
    /// An exchange is running, no session is open, or the time cannot be encoded.
    pub fn set_clock(&mut self, now: Instant, clock: Timestamp) -> Result<(), CommandError> {
        self.check_free()?;
        self.send_clock_step(now, ClockTask::set(now, clock))
    }

    /// Reads the status word. It ends in [`Outcome::Status`](super::Outcome::Status).
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    #[doc(alias = "S70")]
    pub fn read_status(&mut self) -> Result<(), CommandError> {
        self.read_service(codes::STATUS)
    }

    /// Clears the status word.
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    pub fn clear_status(&mut self) -> Result<(), CommandError> {
        self.execute(codes::STATUS)
    }

    /// Reads the parameters' checksum. It ends in [`Outcome::Checksum`](super::Outcome::Checksum).
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    #[doc(alias = "S61")]
    pub fn read_checksum(&mut self) -> Result<(), CommandError> {
        self.read_service(codes::CHECKSUM)
    }

    /// Reads the levels of the pulse inputs. It ends in
    /// [`Outcome::Inputs`](super::Outcome::Inputs).
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    #[doc(alias = "S62")]
    pub fn read_inputs(&mut self) -> Result<(), CommandError> {
        self.read_service(codes::INPUTS)
    }

    /// Reads the firmware's version. It ends in [`Outcome::Version`](super::Outcome::Version).
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    #[doc(alias = "S63")]
    pub fn read_firmware_version(&mut self) -> Result<(), CommandError> {
        self.read_service(codes::FIRMWARE_VERSION)
    }

    /// Reads the radio module's version. It ends in [`Outcome::Version`](super::Outcome::Version).
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    #[doc(alias = "S64")]
    pub fn read_module_version(&mut self) -> Result<(), CommandError> {
        self.read_service(codes::MODULE_VERSION)
    }

    /// Reads the radio module's state. It ends in [`Outcome::Radio`](super::Outcome::Radio).
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    #[doc(alias = "S65")]
    pub fn read_radio(&mut self) -> Result<(), CommandError> {
        self.read_service(codes::RADIO)
    }

    /// Reads the pulses of the last period. It ends in [`Outcome::Counts`](super::Outcome::Counts).
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    #[doc(alias = "S90")]
    pub fn read_last_period(&mut self) -> Result<(), CommandError> {
        self.read_service(codes::LAST_PERIOD)
    }

    /// Reads [`Query::LOAD_PROFILE`] or a part of it, as
    /// [`Event::Profile`](super::Event::Profile)s. A block may have up to 99 lines. The modem
    /// ignores the season of the range.
    ///
    /// # Errors
    ///
    /// An exchange is running, no session is open, or the query cannot be encoded.
    pub fn read_profile(&mut self, query: &Query<'_>) -> Result<(), CommandError> {
        self.read_entries(query, false)
    }

    /// Reads [`Query::LOGBOOK`] or a part of it, as [`Event::Log`](super::Event::Log)s. If the
    /// logbook has another number than 98, the query needs that code.
    ///
    /// # Errors
    ///
    /// An exchange is running, no session is open, or the query cannot be encoded.
    pub fn read_logbook(&mut self, query: &Query<'_>) -> Result<(), CommandError> {
        self.read_entries(query, true)
    }

    /// Erases the whole load profile or logbook that has this code, such as `P.01` or `P.98`.
    ///
    /// # Errors
    ///
    /// An exchange is running, no session is open, or the code cannot stand in a telegram.
    pub fn erase<'a>(&mut self, code: impl Into<Text<'a>>) -> Result<(), CommandError> {
        self.write_with_password(Task::Write, CommandId::W5, code.into().as_bytes(), b";")
    }

    /// Uploads a firmware, which is asked for by
    /// [`Event::FirmwareWanted`](super::Event::FirmwareWanted). Once the modem has agreed, the
    /// session is over, however the upload ends.
    ///
    /// # Errors
    ///
    /// An exchange is running, or no session is open.
    #[doc(alias = "S97")]
    pub fn upload(&mut self) -> Result<(), CommandError> {
        self.write_with_password(Task::StartUpload, CommandId::W1, codes::UPLOAD, b"")
    }

    /// Gives the next bytes of the firmware, as [`Sender::supply`](crate::xmodem::Sender::supply)
    /// does.
    pub fn supply(&mut self, data: &[u8]) -> usize {
        match &mut self.task {
            Task::Upload(sender) => sender.supply(data),
            _ => 0,
        }
    }

    /// Gives up the running exchange, and with it the session.
    pub fn abort(&mut self) {
        match &mut self.task {
            Task::Upload(sender) => sender.cancel(),
            Task::Confirm { deadline, .. } => *deadline = Instant::ZERO,
            _ => self.exchange.abort(),
        }
    }

    /// Whether a session is open and the client takes a command for it.
    pub fn is_signed_on(&self) -> bool {
        self.check_free().is_ok() && self.exchange.is_signed_on()
    }

    fn check_free(&self) -> Result<(), Busy> {
        if matches!(self.task, Task::Idle) && self.held_output.is_none() {
            Ok(())
        } else {
            Err(Busy)
        }
    }

    fn read_service(&mut self, code: &'static [u8]) -> Result<(), CommandError> {
        self.check_free()?;
        self.exchange.read(CommandId::R3, code)?;
        self.begin(Task::Read, Answer::Values(code, Default::default()));
        Ok(())
    }

    fn execute(&mut self, code: &[u8]) -> Result<(), CommandError> {
        self.check_free()?;
        self.exchange.command(&Command::new(CommandId::W1, code, &[]))?;
        self.begin(Task::Write, Answer::Nothing);
        Ok(())
    }

    fn write_with_password(
        &mut self,
        task: Task,
        id: CommandId,
        code: &[u8],
        value: &[u8],
    ) -> Result<(), CommandError> {
        self.check_free()?;
        let password = self.password.as_ref().map_or(&[][..], Password::expose);
        self.exchange.write(id, code, &[Value::verbatim(value), Value::new(password)])?;
        self.begin(task, Answer::Nothing);
        Ok(())
    }

    fn read_entries(&mut self, query: &Query<'_>, is_logbook: bool) -> Result<(), CommandError> {
        self.check_free()?;
        self.exchange.read_profile(query)?;
        self.begin(Task::Read, Answer::entries(is_logbook));
        Ok(())
    }
}
