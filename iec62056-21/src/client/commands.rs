//! What a caller can ask of a client.

use meterwire_line::{Busy, LineSettings};

use super::config::{Config, WakeUp};
use super::event::{CommandError, Error, Outcome};
use super::link::Wait;
use super::machine::{Client, OnHeard};
use super::meter::Meter;
use super::receiver::Receiver;
use super::state::State;
use super::states::closing::{After, Closing};
use super::states::commanding::Commanding;
use super::states::goal::Goal;
use super::states::identifying::Identifying;
use super::states::refusal::is_bare_refusal;
use super::states::waking_up::WakingUp;
use crate::profile::Query;
use crate::value::{Timestamp, TimestampForm, Value};
use crate::wire::{Address, Command, CommandId, Password, Selection, Text};

impl<const N: usize> Client<N> {
    /// Asks for the standard readout. It ends in [`Outcome::Data`].
    pub fn read_out(&mut self, address: &Address) -> Result<(), CommandError> {
        self.request(address, Goal::Select(Selection::READOUT), State::on_heard_in_readout)
    }

    /// Enters programming mode. It ends in [`Outcome::SignedOn`].
    ///
    /// A meter in mode A or B sends its readout first, which is reported, and no operand.
    pub fn sign_on(&mut self, address: &Address) -> Result<(), CommandError> {
        self.select(address, Selection::PROGRAMMING)
    }

    /// Like [`read_out`](Self::read_out) or [`sign_on`](Self::sign_on), with any selection. A maker's
    /// selection may end as either does.
    pub fn select(&mut self, address: &Address, selection: Selection) -> Result<(), CommandError> {
        selection.check()?;
        self.request(address, Goal::Select(selection), State::on_heard)
    }

    /// Hands over to HDLC. It ends in [`Outcome::Hdlc`]. The next request takes the line back.
    pub fn enter_hdlc(&mut self, address: &Address) -> Result<(), CommandError> {
        self.request(address, Goal::Hdlc, State::on_heard)
    }

    /// Sets the line and waits for one whole push, sending nothing. It ends in [`Outcome::Data`].
    ///
    /// The line keeps these settings. Call it again at `Finished`, and no push is missed. Mode D is
    /// 2400 Bd 7E1, DSMR 2 and 3 are 9600 Bd 7E1, and DSMR 4 and 5 are 115200 Bd 8N1.
    pub fn listen(&mut self, line: LineSettings) -> Result<(), CommandError> {
        self.check_idle()?;
        // The push that cut the last one short may have begun already.
        let continues =
            matches!(self.state, State::BetweenPushes) && self.link.sender.line() == line;
        self.expect_new_meter(line);
        if !continues {
            self.link.receiver.discard_message();
        }
        self.link.wait_for(Wait::Push);
        self.on_heard = State::on_heard_in_readout;
        self.start(State::Listening);
        Ok(())
    }

    /// Sends a plain password (`P1`). It ends in [`Outcome::Acknowledged`]; for a wrong one, most
    /// meters send a break.
    pub fn password(&mut self, password: &Password) -> Result<(), CommandError> {
        self.command(&Command::new(CommandId::P1, "", &[Value::new(password.expose())]))
    }

    /// Reads `code` with a read command such as `R1` or `R5`. It ends in [`Outcome::Data`].
    pub fn read<'a>(
        &mut self,
        id: CommandId,
        code: impl Into<Text<'a>>,
    ) -> Result<(), CommandError> {
        self.command(&Command::new(id, code, &[]))
    }

    /// Reads `code` with arguments, as in `R1 EMD01(0.0,1)`. Each goes in a pair of brackets.
    pub fn read_with<'a>(
        &mut self,
        id: CommandId,
        code: impl Into<Text<'a>>,
        arguments: &'a [Value<'a>],
    ) -> Result<(), CommandError> {
        self.command(&Command::new(id, code, arguments))
    }

    /// Writes `values` to `code` with a write command such as `W1`. It ends in
    /// [`Outcome::Acknowledged`].
    pub fn write<'a>(
        &mut self,
        id: CommandId,
        code: impl Into<Text<'a>>,
        values: &'a [Value<'a>],
    ) -> Result<(), CommandError> {
        self.command(&Command::new(id, code, values))
    }

    /// Reads a load profile or a logbook. Give the data to a [`ProfileReader`](crate::ProfileReader).
    pub fn read_profile(&mut self, query: &Query<'_>) -> Result<(), CommandError> {
        let mut range = [0; Query::MAX_RANGE_LEN];
        self.command(&Command::new(query.command_id(), query.code(), &[query.range(&mut range)?]))
    }

    /// Sets the time of day, as VDEW has it: `W5 0.9.1(shhmmss)(password)`.
    ///
    /// Set the time before the date, and neither within seconds of midnight.
    pub fn set_time(
        &mut self,
        time: Timestamp,
        password: Option<&Password>,
    ) -> Result<(), CommandError> {
        self.set_clock("0.9.1", time, TimestampForm::Time, password)
    }

    /// Sets the date, as VDEW has it: `W5 0.9.2(sYYMMDD)(password)`.
    pub fn set_date(
        &mut self,
        date: Timestamp,
        password: Option<&Password>,
    ) -> Result<(), CommandError> {
        self.set_clock("0.9.2", date, TimestampForm::Date, password)
    }

    /// Sends any command in programming mode, and takes its answer, in partial blocks if need be.
    ///
    /// To write in partial blocks, send each as a command [`with_more_blocks`](Command::with_more_blocks),
    /// but for the last.
    pub fn command(&mut self, command: &Command<'_>) -> Result<(), CommandError> {
        if command.id().is_break() {
            return self.sign_off();
        }
        self.check_signed_on()?;
        let check = self.link.receiver.block_check();
        self.link.encode(|buffer| command.encode(check, buffer))?;
        let commanding = Commanding::start(command.id(), &mut self.link);
        self.start(State::Commanding(commanding));
        Ok(())
    }

    /// Sends the break, and restores the line. It ends in [`Outcome::SignedOff`].
    pub fn sign_off(&mut self) -> Result<(), CommandError> {
        self.check_signed_on()?;
        let closing = Closing::new(Ok(Outcome::SignedOff), After::Idle, &mut self.link);
        self.state.enter(State::Closing(closing));
        Ok(())
    }

    /// Gives up the running exchange, which then ends in [`Error::Aborted`] unless its result was
    /// known already. Does nothing if none is running.
    pub fn abort(&mut self) {
        if !matches!(self.state, State::Closing(_)) {
            self.state.fail(Error::Aborted, &mut self.link);
        }
    }

    /// Whether the meter is in programming mode and the client takes a command for it.
    pub fn is_signed_on(&self) -> bool {
        matches!(self.state, State::SignedOn)
    }

    /// Whether an answer to the command `id` that starts with `value` and no code is a
    /// [refusal](super::Event::Refusal), by all that the meter has shown since the last request.
    ///
    /// Ask at the end of a session about an early answer such as `(01)`: the later ones may have
    /// shown that it was no value.
    pub fn is_refusal(&self, id: CommandId, value: &Value<'_>) -> bool {
        is_bare_refusal(id, value, &self.link)
    }

    /// Changes the settings between exchanges, as for the next meter on a bus. Unlike a new client,
    /// this one remembers to wait for a meter that has failed.
    pub fn set_config(&mut self, config: Config) -> Result<(), CommandError> {
        self.check_idle()?;
        self.link.receiver = Receiver::new(&config);
        self.link.sender.reset_line(config.line);
        self.link.config = config;
        self.state = State::Idle;
        Ok(())
    }

    fn set_clock(
        &mut self,
        code: &str,
        clock: Timestamp,
        form: TimestampForm,
        password: Option<&Password>,
    ) -> Result<(), CommandError> {
        let mut digits = [0; 7];
        clock.encode(form, &mut digits)?;
        let clock = Value::new(&digits[..]);
        match password {
            Some(password) => {
                self.write(CommandId::W5, code, &[clock, Value::new(password.expose())])
            }
            None => self.write(CommandId::W5, code, &[clock]),
        }
    }

    /// If the message that is being sent is `B0`, has another follow it and returns `true`.
    #[cfg(feature = "gateway")]
    pub(crate) fn repeat_break(&mut self) -> bool {
        let message = CommandId::B0.without_data(self.link.receiver.block_check());
        let is_break = self.link.is_sending(&message);
        self.link.meter.needs_break |= is_break;
        is_break
    }

    /// At the [`End`](super::Event::End) of a readout: has a break follow it, at the readout's rate.
    #[cfg(feature = "gateway")]
    pub(crate) fn request_break(&mut self) {
        self.link.meter.needs_break = true;
    }

    /// What the meter has shown of its check. A gateway keeps it for each of its meters.
    #[cfg(feature = "gateway")]
    pub(crate) fn evidence(&mut self) -> &mut crate::decoder::CheckEvidence {
        self.link.receiver.evidence()
    }

    fn request(
        &mut self,
        address: &Address,
        goal: Goal,
        on_heard: OnHeard<N>,
    ) -> Result<(), CommandError> {
        self.check_idle()?;
        let kind = self.link.config.request;
        self.link.encode(|buffer| kind.encode_request(address, buffer))?;
        self.expect_new_meter(self.link.config.line);
        let link = &mut self.link;
        let first = match link.config.wake_up {
            WakeUp::Normal => State::WakingUp(WakingUp::normal(goal, link)),
            WakeUp::Fast => State::WakingUp(WakingUp::fast(goal, link)),
            WakeUp::None | WakeUp::Burst(_) => State::Identifying(Identifying::start(goal, link)),
        };
        self.on_heard = on_heard;
        self.start(first);
        Ok(())
    }

    fn expect_new_meter(&mut self, line: LineSettings) {
        self.link.sender.set_line(line);
        self.link.meter = Meter::default();
    }

    fn start(&mut self, first: State) {
        self.link.start_exchange();
        self.state.enter(first);
    }

    fn check_idle(&self) -> Result<(), CommandError> {
        match self.state {
            State::Idle | State::BetweenPushes => Ok(()),
            State::SignedOn => Err(CommandError::SignedOn),
            _ => Err(Busy.into()),
        }
    }

    fn check_signed_on(&self) -> Result<(), CommandError> {
        match self.state {
            State::SignedOn => Ok(()),
            State::Idle | State::BetweenPushes => Err(CommandError::NotSignedOn),
            _ => Err(Busy.into()),
        }
    }
}
