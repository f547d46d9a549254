//! What the control centre can ask of a gateway.

use iec870_5::telecontrol::{Asdu, InitializationCause, Message, Refusal, ResetQualifier, Value};
use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::machine::Gateway;
use super::schedule::is_set;
use super::state::Role;

impl<const N: usize> Gateway<'_, N> {
    /// Takes an ASDU from the control centre. Its answers come as [`Event::Asdu`](super::Event::Asdu).
    ///
    /// | TI | Is | Answer |
    /// |---|---|---|
    /// | 100 | A station interrogation | The failure points and [measured values](super::Measurand) |
    /// | 101 | A counter interrogation that reads | The frozen counts. For a counter that was never frozen, its meter is read and the count sent with the next sequence number |
    /// | 101 | One that freezes | The meters are read. The counts are kept with the next sequence number, and sent spontaneously |
    /// | 102 | A read command | The latest value of a counter, measured value or failure point, with its time tag |
    /// | 33, 7 | A query of an [`Archive`](super::Archive) | See there |
    /// | 103 | A clock synchronisation | As [`set_clock`](Self::set_clock), and a confirmation |
    /// | 104, 107 | A test command | A confirmation |
    /// | 105 | A general reset of the process | A confirmation and the end of initialisation. Running requests are dropped, and a round of the cycle starts. Sequence numbers and frozen counts stay |
    ///
    /// For 100 and 102, a meter is read first if the cycle does not read it or has not yet done so.
    ///
    /// # Errors
    ///
    /// Send the [`Refusal::answer`]. Counters cannot be reset. One counter interrogation runs at a
    /// time, though a read may wait for a freeze. Four station interrogations and four read commands
    /// may wait for meters. A standby takes only the time, and an archive query needs the clock.
    pub fn handle_asdu(&mut self, now: Instant, asdu: &Asdu<'_>) -> Result<(), Refusal> {
        let taken = Message::from_asdu(asdu).and_then(|request| self.take_request(now, request));
        if let Err(refusal) = taken {
            trace!("gateway: refused an ASDU of type {}: {:?}", asdu.type_id.get(), refusal);
        }
        taken
    }

    /// Sends the end of initialisation (TI 70) under each common address. Call it once at the start,
    /// after [`set_measurands`](Self::set_measurands). A standby sends none.
    pub fn announce_start(&mut self) {
        self.announce(InitializationCause::POWER_ON);
    }

    /// Says whether the link is short of room for answers. Default: it is not.
    ///
    /// While it is, interrogations and archive queries pause where they are, for any length of time.
    /// The cycle, freezes and confirmations go on.
    pub const fn hold_answers(&mut self, is_held: bool) {
        self.schedule.holds_answers = is_held;
    }

    fn announce(&mut self, cause: InitializationCause) {
        if let Some(requests) = self.role.requests() {
            requests.announce_start(cause);
        }
    }

    fn take_request(&mut self, now: Instant, request: Message) -> Result<(), Refusal> {
        let (tables, reply) = (&mut self.tables, &mut self.outbox.reply);
        let has_cycle = self.config.cycle.is_some();
        match (request.object.value, &mut self.role) {
            (Value::ClockSync(_), _) => self.confirm(|this| this.synchronize(now, request)),
            (_, Role::Standby(_)) => Err(Refusal::Unavailable),
            (Value::Test(_), _) => {
                self.confirm(|this| request.confirm_test(this.tables.common_addresses()))
            }
            (Value::ResetProcess(qualifier), _) => {
                self.confirm(|this| this.reset(request, qualifier))
            }
            (Value::Read, Role::Active(requests)) => requests.read(request, tables, has_cycle),
            (Value::BitString(..), Role::Active(requests)) => requests.query_archive(
                request,
                self.clock.tag(now),
                self.config.zone,
                tables,
                reply,
            ),
            (_, Role::Active(requests)) => requests.interrogate(request, tables, has_cycle),
        }
    }

    /// Carries out a command whose confirmation `act` returns, if there is room for that.
    fn confirm(
        &mut self,
        act: impl FnOnce(&mut Self) -> Result<Message, Refusal>,
    ) -> Result<(), Refusal> {
        if self.outbox.reply.is_some() {
            return Err(Refusal::Busy);
        }
        self.outbox.reply = Some(act(self)?);
        Ok(())
    }

    fn synchronize(&mut self, now: Instant, request: Message) -> Result<Message, Refusal> {
        let was_set = is_set(&self.clock, now);
        let confirmation = self.clock.synchronize(now, request, self.tables.common_addresses())?;
        self.on_clock_set(now, was_set);
        Ok(confirmation)
    }

    fn reset(&mut self, request: Message, qualifier: ResetQualifier) -> Result<Message, Refusal> {
        let confirmation = request.confirm_reset(self.tables.common_addresses())?;
        // The other qualifier asks to empty the queue, which would lose counters.
        if qualifier != ResetQualifier::GENERAL {
            return Err(Refusal::Unsupported);
        }
        if !request.header.test {
            trace!("gateway: the control centre resets the process");
            self.restart();
            self.announce(InitializationCause::REMOTE_RESET);
        }
        Ok(confirmation)
    }
}
