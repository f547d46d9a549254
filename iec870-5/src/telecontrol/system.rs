//! A station's side of the end of initialisation, and of the test, read and reset commands.

use super::codes::{Cause, CommonAddress, InitializationCause, ResetQualifier};
use super::message::{Message, PointAddress, Refusal};
use super::object::{Object, Value};
use crate::wire::DateTime;

/// The argument `own` lists the station's common addresses, in any order and with any repeats.
impl Message {
    /// Tells the control centre that the station has started, so that it interrogates the station.
    #[doc(alias = "M_EI_NA_1")]
    pub const fn end_of_initialization(station: CommonAddress, cause: InitializationCause) -> Self {
        let address = PointAddress::new(station.get(), 0);
        Self::new(Cause::INITIALIZED, address, Value::EndOfInitialization(cause), None)
    }

    /// The confirmation of this test command, with the same number and time tag. A command to all
    /// stations is confirmed under the lowest own address.
    ///
    /// # Errors
    ///
    /// It is no test command, its cause is not "activation", it is for another address, or its
    /// pattern is wrong.
    #[doc(alias("C_TS_NA_1", "C_TS_TA_1"))]
    pub fn confirm_test(
        &self,
        own: impl Iterator<Item = CommonAddress> + Clone,
    ) -> Result<Self, Refusal> {
        let Value::Test(number) = self.object.value else { return Err(Refusal::UnknownType) };
        let confirmation = self.confirm_station_command(own)?;
        let is_sound = self.object.time.is_some() || number == Value::TEST_PATTERN;
        is_sound.then_some(confirmation).ok_or(Refusal::Unsupported)
    }

    /// The confirmation of this reset of the process. The reset itself is up to the caller. A command
    /// to all stations is confirmed under the lowest own address.
    ///
    /// # Errors
    ///
    /// It is no reset, its cause is not "activation", it is for another address, or its qualifier is
    /// not a standard one.
    #[doc(alias = "C_RP_NA_1")]
    pub fn confirm_reset(
        &self,
        own: impl Iterator<Item = CommonAddress> + Clone,
    ) -> Result<Self, Refusal> {
        let Value::ResetProcess(qualifier) = self.object.value else {
            return Err(Refusal::UnknownType);
        };
        let confirmation = self.confirm_station_command(own)?;
        match qualifier {
            ResetQualifier::GENERAL | ResetQualifier::EVENT_BUFFER => Ok(confirmation),
            _ => Err(Refusal::Unsupported),
        }
    }

    /// The point that this read command asks for. Send [`answer_read`](Self::answer_read), or refuse
    /// it with [`Refusal::UnknownObjectAddress`].
    ///
    /// # Errors
    ///
    /// It is no read command, its cause is not "request", or it is for another common address.
    #[doc(alias = "C_RD_NA_1")]
    pub fn accept_read(
        &self,
        own: impl IntoIterator<Item = CommonAddress>,
    ) -> Result<PointAddress, Refusal> {
        if !matches!(self.object.value, Value::Read) {
            Err(Refusal::UnknownType)
        } else if self.header.cause != Cause::REQUEST || self.header.negative {
            Err(Refusal::UnknownCause)
        } else if !own.into_iter().any(|address| address == self.header.common_address) {
            Err(Refusal::UnknownCommonAddress)
        } else {
            Ok(self.address())
        }
    }

    /// The answer to this read command: the value, under the command's own header.
    #[must_use]
    pub const fn answer_read(&self, value: Value, time: Option<DateTime>) -> Self {
        Self { header: self.header, object: Object::new(self.object.address, value, time) }
    }
}
