//! The modem as a meter of IEC 62056-21: it replies to the questions of that crate's server.
//!
//! ```text
//!              request with the modem's address
//! Unaddressed ─────────────────────────────────► Session ─ S97 is acknowledged ─► an upload
//!      ▲                                            │
//!      └──── end of the readout, break, timeout ────┘
//! ```
//!
//! The server has the timers. However a session ends, the classes that were written and not
//! committed are dropped.

use iec62056_21::server::{self, Access};
use iec62056_21::{Address, ParityMode, Server};
use meterwire_line::internal::trace;
use meterwire_line::{Duration, Instant, Machine, Output};

use super::answering::Session;
use super::modem::Modem;
use super::reads::Piece;
use super::request_filter::Addressee;
use super::storage::Storage;
use super::uplink::LineFormat;
use crate::params::Interface;
use crate::wire::codes;

/// Staged parameters are dropped after this long without a command (manual, 2.5.6.5).
const INACTIVITY: Duration = Duration::from_secs(60);

/// What a poll of the server has led to.
pub(super) enum Progress {
    Wait(Option<Instant>),
    Transmit {
        len: usize,
        last: bool,
    },
    /// These bytes end the acknowledgement of `S97`, and XMODEM follows them.
    UploadAcknowledged {
        len: usize,
    },
    SessionOpened,
    /// `None` is a number that names no interface.
    SwitchRequested(Option<Interface>),
    /// A request has come that the modem does not answer.
    OtherRequest,
}

#[derive(Clone)]
pub(super) struct CommandServer {
    pub(super) server: Server<{ codes::COMMAND_LEN }>,
    /// `None` while the modem is not addressed, and what the line brings is for the meters.
    session: Option<Session>,
}

impl CommandServer {
    pub(super) fn new(config: server::Config) -> Self {
        Self { server: Server::with_capacity(config), session: None }
    }

    pub(super) const fn is_in_session(&self) -> bool {
        self.session.is_some()
    }

    /// `None` if the server had something that is dealt with here, and must be polled again.
    pub(super) fn poll<S: Storage>(
        &mut self,
        now: Instant,
        tx: &mut [u8],
        modem: &mut Modem<S>,
        format: LineFormat,
    ) -> Option<Progress> {
        match self.server.poll(now, tx) {
            Output::Wait(deadline) => return Some(Progress::Wait(deadline)),
            Output::Transmit { len, last: true }
                if self.session.as_ref().is_some_and(Session::starts_upload) =>
            {
                return Some(Progress::UploadAcknowledged { len });
            }
            Output::Transmit { len, last } => return Some(Progress::Transmit { len, last }),
            Output::Event(server::Event::Request(address)) => {
                let addressee =
                    Addressee::of(address, modem.parameters.settings.identity.address());
                return Some(self.handle_request(addressee, modem, format));
            }
            Output::Event(server::Event::Question) => self.handle_question(now, modem),
            Output::Event(server::Event::Finished(_)) => {
                if self.session.take().is_some() {
                    trace!("device: Session -> Unaddressed");
                }
                modem.parameters.store.discard();
            }
            // The device sets the line itself.
            Output::Event(_) | Output::SetLine(_) => {}
        }
        None
    }

    fn handle_request<S: Storage>(
        &mut self,
        addressee: Addressee,
        modem: &Modem<S>,
        format: LineFormat,
    ) -> Progress {
        // The settings are renewed for each session, since the last may have changed class 53.
        if addressee == Addressee::Modem
            && let Some(config) = server_config(modem, format)
            && self.server.set_config(config).is_ok()
        {
            trace!("device: Unaddressed -> Session");
            self.session = Some(Session::default());
            return Progress::SessionOpened;
        }
        self.server.abort();
        match addressee {
            Addressee::Switch(interface) => Progress::SwitchRequested(interface),
            Addressee::Modem | Addressee::Meter => Progress::OtherRequest,
        }
    }

    fn handle_question<S: Storage>(&mut self, now: Instant, modem: &mut Modem<S>) {
        let Some((question, mut reply)) = self.server.question() else { return };
        let is_answered = self
            .session
            .as_mut()
            .is_some_and(|session| session.answer(now, question, &mut reply, modem).is_ok());
        // The storage can fail in the middle of an answer. Without its end and its check, the
        // answer cannot be taken for a whole one.
        if !is_answered {
            trace!("device: broke off an answer");
            self.server.abort();
        }
    }
}

/// `None` if the server refuses what class 53 holds. That class allows only the characters that a
/// telegram can carry.
pub(super) fn server_config<S: Storage>(
    modem: &Modem<S>,
    format: LineFormat,
) -> Option<server::Config> {
    let identity = &modem.parameters.settings.identity;
    let identification = Piece::of("/ABB6").and(identity.identification());
    let config = server::Config::new(&identification.0).ok()?.with_operand("00000001").ok()?;
    let config = config
        .with_address(Address::new(identity.address()).ok()?)
        .with_access(modem.required_password().map_or(Access::Open, Access::Password))
        .with_line(format.settings)
        .with_fixed_rate(true)
        .with_parity(if format.has_software_parity {
            ParityMode::Software
        } else {
            ParityMode::Uart
        })
        .with_reaction_time(modem.config.reaction_time)
        .with_gap_timeout(identity.character_timeout())
        .with_select_timeout(identity.reply_timeout())
        .with_session_timeout(INACTIVITY);
    Some(config)
}
