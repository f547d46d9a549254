//! What the line to the control centre is, and what it carries. The [module](super) has the
//! diagram.

use meterwire_line::Instant;

use super::online::Call;
use super::session::CommandServer;
use super::upload::Upload;

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "there is no heap to box it on")]
pub(super) enum Connection {
    /// There is no call, and the line is the RS-232 port.
    Local(Activity),
    /// A call has come in, and nothing passes until its caller gives the call password.
    AwaitingPassword {
        deadline: Instant,
    },
    /// The modem has hung up, and the application is dialling the control centre.
    CallingBack {
        deadline: Instant,
    },
    Online(Activity, Call),
}

/// What a line carries that is open to the control centre.
#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
pub(super) enum Activity {
    Commands(CommandServer),
    Upload(Upload),
}

impl Connection {
    /// For traces. The states themselves hold buffers with passwords.
    pub(super) const fn name(&self) -> &'static str {
        match self {
            Self::Local(_) => "Local",
            Self::AwaitingPassword { .. } => "AwaitingPassword",
            Self::CallingBack { .. } => "CallingBack",
            Self::Online(..) => "Online",
        }
    }

    pub(super) const fn is_in_call(&self) -> bool {
        matches!(self, Self::AwaitingPassword { .. } | Self::Online(..))
    }

    pub(super) fn activity(&self) -> Option<&Activity> {
        match self {
            Self::Local(activity) | Self::Online(activity, _) => Some(activity),
            Self::AwaitingPassword { .. } | Self::CallingBack { .. } => None,
        }
    }

    pub(super) fn activity_mut(&mut self) -> Option<&mut Activity> {
        match self {
            Self::Local(activity) | Self::Online(activity, _) => Some(activity),
            Self::AwaitingPassword { .. } | Self::CallingBack { .. } => None,
        }
    }

    pub(super) fn call(&self) -> Option<&Call> {
        if let Self::Online(_, call) = self { Some(call) } else { None }
    }

    pub(super) fn call_mut(&mut self) -> Option<&mut Call> {
        if let Self::Online(_, call) = self { Some(call) } else { None }
    }

    pub(super) fn upload(&self) -> Option<&Upload> {
        if let Activity::Upload(upload) = self.activity()? { Some(upload) } else { None }
    }

    pub(super) fn is_in_session(&self) -> bool {
        matches!(self.activity(), Some(Activity::Commands(server)) if server.is_in_session())
    }

    /// Whether a control centre is talking to the modem itself, in a session or an upload.
    pub(super) fn is_busy(&self) -> bool {
        self.is_in_session() || self.upload().is_some()
    }

    /// Whether the hourly check of the parameters may run.
    pub(super) fn is_quiet(&self) -> bool {
        self.call().is_none() && !self.is_busy()
    }

    /// When the connection ends for lack of input. `sent_until` is the end of the last
    /// transmission.
    pub(super) fn deadline(&self, sent_until: Instant) -> Option<Instant> {
        match self {
            Self::AwaitingPassword { deadline } | Self::CallingBack { deadline } => Some(*deadline),
            Self::Online(Activity::Commands(_), call) => call.silence_deadline(sent_until),
            // An upload has timers of its own.
            Self::Online(Activity::Upload(_), _) | Self::Local(_) => None,
        }
    }
}
