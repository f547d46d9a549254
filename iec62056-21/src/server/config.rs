use meterwire_line::{Duration, LineSettings};

use crate::ParityMode;
use crate::sender::{OPENING_LINE, reaction_time};
use crate::value::Value;
use crate::wire::{
    Address, BlockCheck, Command, CommandId, EncodeError, Field, Identification, Password, Text,
};

const MAX_IDENTIFICATION_LEN: usize = 60;
const MAX_OPERAND_LEN: usize = 32;

/// Who may use programming mode.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub enum Access {
    /// Nobody: whoever asks for it gets a break.
    #[default]
    Closed,
    /// Anybody, with any password or none.
    Open,
    /// Whoever sends this password with `P1`.
    Password(Password),
    /// Whoever the application accepts at a [`Question::Password`](super::Question::Password).
    Application,
}

/// What a [`Server`](super::Server) is. The defaults are the standard's.
#[derive(Debug, Clone)]
pub struct Config {
    identification: heapless::Vec<u8, MAX_IDENTIFICATION_LEN, u8>,
    operand: heapless::Vec<u8, MAX_OPERAND_LEN, u8>,
    pub(super) address: Address,
    pub(super) access: Access,
    pub(super) line: LineSettings,
    pub(super) is_rate_fixed: bool,
    pub(super) parity: ParityMode,
    pub(super) check: BlockCheck,
    pub(super) is_readout_checked: bool,
    pub(super) are_reads_open: bool,
    pub(super) wakes_fast: bool,
    pub(super) answers_maker_requests: bool,
    pub(super) reaction_time: Duration,
    pub(super) select_timeout: Duration,
    pub(super) gap_timeout: Duration,
    pub(super) session_timeout: Duration,
    pub(super) guard: Duration,
}

impl Config {
    /// A meter with this identification line, of up to 60 characters, such as `/XMP5demo`.
    ///
    /// Its baud character gives the mode and the rate, and a `\2` after that offers mode E.
    pub fn new(identification: impl AsRef<[u8]>) -> Result<Self, EncodeError> {
        let field = Field::Identification;
        let line = identification.as_ref();
        field.check_identification(line)?;
        let parsed = Identification::parse(line).map_err(|_| EncodeError::Identification)?;
        let too_long = EncodeError::TooLong { field, limit: MAX_IDENTIFICATION_LEN };
        Ok(Self {
            identification: heapless::Vec::from_slice(line).map_err(|_| too_long)?,
            operand: heapless::Vec::new(),
            address: Address::ANY,
            access: Access::Closed,
            line: OPENING_LINE,
            is_rate_fixed: false,
            parity: ParityMode::Uart,
            check: BlockCheck::Xor,
            is_readout_checked: true,
            are_reads_open: false,
            wakes_fast: false,
            answers_maker_requests: false,
            reaction_time: reaction_time(parsed.reacts_fast()),
            select_timeout: Duration::from_secs(2),
            gap_timeout: Duration::from_millis(1500),
            session_timeout: Duration::from_secs(90),
            guard: Duration::from_millis(10),
        })
    }

    /// The meter's identification.
    pub fn identification(&self) -> Identification<'_> {
        Identification::already_parsed(&self.identification)
    }

    /// The address that it answers besides the empty one. Default: none.
    #[must_use]
    pub fn with_address(self, address: Address) -> Self {
        Self { address, ..self }
    }

    /// Answers a request of any [kind](crate::wire::RequestKind), such as `/4!`, and not only the
    /// standard's. [`Readout::request`](super::Readout::request) says which list is wanted. To stay
    /// silent for some kinds, look at [`Server::request_kind`](super::Server::request_kind) at
    /// [`Event::Request`](super::Event::Request), and abort.
    #[must_use]
    pub fn with_maker_requests(self, answers_maker_requests: bool) -> Self {
        Self { answers_maker_requests, ..self }
    }

    /// Who may use programming mode. Default: nobody.
    #[must_use]
    pub fn with_access(self, access: Access) -> Self {
        Self { access, ..self }
    }

    /// Asks the application about reads even before the password, as VDEW meters allow. It must then
    /// mind [`Read::is_authorized`](super::Read::is_authorized).
    #[must_use]
    pub fn with_open_reads(self, are_reads_open: bool) -> Self {
        Self { are_reads_open, ..self }
    }

    /// The operand of `P0`, of up to 32 characters. Default: empty. For a challenge, change the
    /// configuration at each [`Event::Request`](super::Event::Request).
    pub fn with_operand(self, operand: impl AsRef<[u8]>) -> Result<Self, EncodeError> {
        let too_long = EncodeError::TooLong { field: Field::Value, limit: MAX_OPERAND_LEN };
        let config = Self {
            operand: heapless::Vec::from_slice(operand.as_ref()).map_err(|_| too_long)?,
            ..self
        };
        config.encode_operand(&mut [0; MAX_OPERAND_LEN + 8])?;
        Ok(config)
    }

    /// What an exchange opens with, and what a push is sent with. Default: 300 Bd 7E1.
    #[must_use]
    pub fn with_line(self, line: LineSettings) -> Self {
        Self { line, ..self }
    }

    /// Never changes the rate.
    #[must_use]
    pub fn with_fixed_rate(self, is_rate_fixed: bool) -> Self {
        Self { is_rate_fixed, ..self }
    }

    /// Who deals with the parity bit. Default: the UART.
    #[must_use]
    pub fn with_parity(self, parity: ParityMode) -> Self {
        Self { parity, ..self }
    }

    /// The block check that it sends and expects. Default: XOR.
    #[must_use]
    pub fn with_check(self, check: BlockCheck) -> Self {
        Self { check, ..self }
    }

    /// Whether a readout has STX, ETX and a block check. Default: yes.
    #[must_use]
    pub fn with_checked_readout(self, is_readout_checked: bool) -> Self {
        Self { is_readout_checked, ..self }
    }

    /// Acknowledges a fast wake-up. The NULs of any other wake-up are always passed over.
    #[must_use]
    pub fn with_fast_wake_up(self, wakes_fast: bool) -> Self {
        Self { wakes_fast, ..self }
    }

    /// The time before each answer. Default: 200 ms, or 20 ms if the maker's third letter is small.
    #[must_use]
    pub fn with_reaction_time(self, reaction_time: Duration) -> Self {
        Self { reaction_time, ..self }
    }

    /// How long it waits for an option select before it sends its readout. Default: 2 s.
    #[must_use]
    pub fn with_select_timeout(self, select_timeout: Duration) -> Self {
        Self { select_timeout, ..self }
    }

    /// The silence after which half a command is dropped. Default: 1.5 s.
    #[must_use]
    pub fn with_gap_timeout(self, gap_timeout: Duration) -> Self {
        Self { gap_timeout, ..self }
    }

    /// How long it waits for a command, or for the application's reply. Default: 90 s.
    #[must_use]
    pub fn with_session_timeout(self, session_timeout: Duration) -> Self {
        Self { session_timeout, ..self }
    }

    /// The time between the end of a transmission and a change of rate. Default: 10 ms.
    #[must_use]
    pub fn with_guard(self, guard: Duration) -> Self {
        Self { guard, ..self }
    }

    pub(super) fn encode_operand(&self, buffer: &mut [u8]) -> Result<usize, EncodeError> {
        Command::new(CommandId::P0, "", &[Value::new(Text(&self.operand))])
            .encode(self.check, buffer)
    }
}
