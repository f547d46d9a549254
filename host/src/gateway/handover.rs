//! What passes between the gateway's thread and that of the queue.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::SyncSender;
use std::thread::Thread;

use iec870_5::telecontrol::{Command, Kind, Message, Queue, Refusal};

/// More waiting commands are refused as busy, so that a flood of them cannot crowd out the polling.
pub(super) const MAX_WAITING_COMMANDS: usize = 256;

/// Something for the queue.
pub(super) enum Item {
    Message(Message, Kind),
    /// The refusal, and the command that it is for.
    Refusal(Refusal, Vec<u8>),
}

/// All that the gateway gave before it waited, and its state after that.
pub(super) struct Batch {
    pub(super) items: Vec<Item>,
    /// Empty if there is no state file.
    pub(super) state: Vec<u8>,
}

/// How many items the gateway may have given, since the start, before it must hold its answers.
///
/// A running total allows for the items that are on their way to the queue.
#[derive(Default)]
pub(super) struct Allowance(AtomicU64);

impl Allowance {
    pub(super) fn is_used_up(&self, given: u64) -> bool {
        given >= self.0.load(Ordering::Relaxed)
    }

    /// `true` if it has grown.
    pub(super) fn update(&self, taken: u64, queue: &Queue<'_>) -> bool {
        let limit = taken + queue.room_for_answers() as u64;
        self.0.swap(limit, Ordering::Relaxed) < limit
    }
}

/// The way from the links to the gateway.
pub(super) struct Commands {
    pub(super) sender: SyncSender<Vec<u8>>,
    pub(super) gateway_thread: Thread,
}

impl Commands {
    pub(super) fn pass_on(&self, mut command: Command<'_>) {
        let mut buffer = [0; 256];
        let Ok(len) = command.asdu.encode(&mut buffer) else {
            return command.refuse(Refusal::Malformed);
        };
        match self.sender.try_send(buffer[..len].to_vec()) {
            Ok(()) => self.gateway_thread.unpark(),
            Err(_) => command.refuse(Refusal::Busy),
        }
    }
}
