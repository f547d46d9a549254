//! The queue's thread: it queues what the gateway gives, saves it, and then lets the links send it.

use std::sync::mpsc::{Receiver, TryRecvError};

use iec870_5::telecontrol::{Kind, Overflow, Queue};
use meterwire_line::{Duration, Instant};

use super::channel::sleep_until;
use super::handover::{Allowance, Batch, Commands, Item};
use super::notice::Notices;
use super::state_file::StateFile;
use crate::port::Link;

/// How long acknowledgements and measured values may wait to be saved.
const SAVE_DELAY: Duration = Duration::from_secs(1);
/// The thread stays awake so long after it had work. In a burst the centre's next acknowledgement
/// comes sooner, and waking up for each would take longer than serving it.
const AWAKE_TIME: Duration = Duration::from_micros(200);
const OVERFLOW_NOTE_PAUSE: Duration = Duration::from_secs(10);

/// A station of -104 or -101 with its ports.
pub(super) trait Links<'m> {
    fn queue(&mut self) -> &mut Queue<'m>;

    /// Runs the station until it waits. Returns when to run it again, unless there is news before.
    fn run(&mut self, commands: &Commands) -> Option<Instant>;
}

pub(super) struct Outstation<'a> {
    pub(super) batches: Receiver<Batch>,
    pub(super) commands: Commands,
    pub(super) allowance: &'a Allowance,
    pub(super) state_file: Option<StateFile>,
    pub(super) notices: Notices,
}

impl Outstation<'_> {
    /// Returns only if the gateway's thread has ended.
    pub(super) fn run<'m>(mut self, links: &mut impl Links<'m>) {
        let mut taken = 0;
        let mut next_save = Instant::ZERO;
        let mut awake_until = Instant::ZERO;
        let mut overflow = OverflowNotes { noted: links.queue().overflow(), next: Instant::ZERO };
        loop {
            let mut must_save = false;
            loop {
                match self.batches.try_recv() {
                    Ok(batch) => {
                        taken += batch.items.len() as u64;
                        must_save |= self.take_batch(batch, links.queue());
                    }
                    Err(TryRecvError::Empty) => break,
                    Err(TryRecvError::Disconnected) => return,
                }
            }
            if let Some(file) = &mut self.state_file
                && (must_save || next_save <= Link::now())
            {
                file.save_or_note(links.queue(), &self.notices);
                next_save = Link::now() + SAVE_DELAY;
            }
            let deadline = links.run(&self.commands);
            if self.allowance.update(taken, links.queue()) {
                self.commands.gateway_thread.unpark();
            }
            overflow.check(links.queue().overflow(), &self.notices);
            let deadline = Instant::earliest(deadline, self.state_file.as_ref().map(|_| next_save));
            let now = Link::now();
            if deadline.is_some_and(|deadline| deadline <= now) {
                awake_until = now + AWAKE_TIME;
            } else if now < awake_until {
                std::thread::yield_now();
            } else {
                sleep_until(deadline);
            }
        }
    }

    /// `true` if it must be saved before it is sent.
    fn take_batch(&mut self, Batch { items, state }: Batch, queue: &mut Queue<'_>) -> bool {
        let mut must_save = self.state_file.as_mut().is_some_and(|file| file.set_gateway(state));
        for item in items {
            match item {
                Item::Message(message, kind) => {
                    must_save |= matches!(kind, Kind::Counter | Kind::Event);
                    if let Err(error) = queue.push_as(&message, kind) {
                        self.notices
                            .note(format_args!("cannot send {}: {error}", message.address()));
                    }
                }
                Item::Refusal(refusal, command) => {
                    if let Ok(asdu) = queue.layout().parse(&command) {
                        self.notices.note(format_args!(
                            "refused a command of type {}: {refusal}",
                            asdu.type_id
                        ));
                        // Only a command of -101 can be too long for the queue. It gets no answer.
                        _ = queue.push_asdu(&refusal.answer(&asdu));
                    }
                }
            }
        }
        must_save
    }
}

/// Tells the operator of an overflow at once, and then at intervals while it grows.
struct OverflowNotes {
    noted: Overflow,
    next: Instant,
}

impl OverflowNotes {
    fn check(&mut self, overflow: Overflow, notices: &Notices) {
        if overflow != self.noted && self.next <= Link::now() {
            notices.note(format_args!("overflow of the queue; dropped so far are {overflow}"));
            self.noted = overflow;
            self.next = Link::now() + OVERFLOW_NOTE_PAUSE;
        }
    }
}
