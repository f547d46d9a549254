//! A port or socket that never blocks the thread that runs a machine on it.
//!
//! One thread reads and another writes. Both unpark the machine's thread when they have news.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::thread::{self, Thread};

use embedded_io::{Read, Write};
use meterwire_line::driver::blocking::Port;
use meterwire_line::{Duration, Instant, LineSettings, Machine, Output};

use crate::port::Link;
use crate::port::trace::{Direction, Trace};

/// How soon the reading thread notices that its channel is gone.
const READ_SLICE: Duration = Duration::from_millis(100);
/// Input that waits is passed on before a timer fires, but a flood puts the timer off by only this.
const MAX_TIMER_DELAY: Duration = Duration::from_secs(1);
/// The longest sleep, so that a thread notices that its partner has ended.
const MAX_SLEEP: Duration = Duration::from_secs(1);

/// Sleeps until `deadline`, or until another thread has news.
pub(super) fn sleep_until(deadline: Option<Instant>) {
    let left = deadline.map_or(MAX_SLEEP, |deadline| deadline - Link::now());
    thread::park_timeout(left.min(MAX_SLEEP).into());
}

enum Job {
    Write { bytes: Vec<u8>, ends_message: bool },
    SetLine(LineSettings),
}

/// A `Job::Write` that has been done.
struct Written {
    len: usize,
    ends_message: bool,
}

pub(super) struct Channel {
    /// Holds one piece, so a peer that sends faster than it is served has to wait. An empty piece says
    /// that the line has fallen silent.
    input: Receiver<io::Result<Vec<u8>>>,
    unread: VecDeque<u8>,
    jobs: Sender<Job>,
    written: Receiver<io::Result<Written>>,
    unwritten: usize,
    /// Input waits while more octets than this are unwritten. That bounds the memory for a peer that
    /// asks and does not read.
    max_unwritten: usize,
    write_failure: Option<io::Error>,
    trace: Option<Trace>,
    /// The reading thread ends when this is dropped.
    _alive: Arc<()>,
    link: Link,
}

impl Channel {
    /// Call it on the thread that runs the machine.
    pub(super) fn new(link: Link, max_unwritten: usize, trace: Option<Trace>) -> io::Result<Self> {
        let (input_sender, input) = mpsc::sync_channel(1);
        let (jobs, job_receiver) = mpsc::channel();
        let (written_sender, written) = mpsc::channel();
        let alive = Arc::new(());

        let (reader, owner, watched) =
            (link.try_clone()?, thread::current(), Arc::downgrade(&alive));
        thread::Builder::new()
            .spawn(move || read(reader, &input_sender, &owner, || watched.strong_count() > 0))?;
        let (writer, owner) = (link.try_clone()?, thread::current());
        thread::Builder::new()
            .spawn(move || write(writer, job_receiver, &written_sender, &owner))?;
        Ok(Self {
            input,
            unread: VecDeque::new(),
            jobs,
            written,
            unwritten: 0,
            max_unwritten,
            write_failure: None,
            trace,
            _alive: alive,
            link,
        })
    }

    pub(super) fn set_line(&mut self, settings: LineSettings) {
        if let Some(trace) = &mut self.trace {
            trace.comment(settings);
        }
        _ = self.jobs.send(Job::SetLine(settings));
    }

    pub(super) fn send(&mut self, bytes: Vec<u8>, ends_message: bool) {
        if bytes.is_empty() {
            return;
        }
        if let Some(trace) = &mut self.trace {
            trace.bytes(Direction::Sent, &bytes);
            trace.flush();
        }
        self.unwritten += bytes.len();
        _ = self.jobs.send(Job::Write { bytes, ends_message });
    }

    /// Tells `machine` of the messages that are out, and fetches one piece of input. `true` if there was one.
    ///
    /// # Errors
    ///
    /// The port is lost. All that it had received has been given out before.
    pub(super) fn fetch(&mut self, machine: &mut impl Machine) -> io::Result<bool> {
        for report in self.written.try_iter() {
            match report {
                Ok(Written { len, ends_message }) => {
                    self.unwritten -= len;
                    if ends_message {
                        machine.handle_tx_done(Link::now());
                    }
                }
                Err(error) => self.write_failure = Some(error),
            }
        }
        if self.unwritten > self.max_unwritten && self.write_failure.is_none() {
            return Ok(false);
        }
        let Ok(piece) = self.input.try_recv() else {
            return self.write_failure.take().map_or(Ok(false), Err);
        };
        let piece = piece?;
        match &mut self.trace {
            Some(trace) if piece.is_empty() => trace.flush(),
            Some(trace) => trace.bytes(Direction::Received, &piece),
            None => {}
        }
        self.unread.extend(piece);
        Ok(true)
    }
}

impl Drop for Channel {
    fn drop(&mut self) {
        // This wakes a writing thread that a peer has left blocked.
        self.link.hang_up();
    }
}

/// Runs `machine` until it waits, on the input that `channel` has fetched. Without a channel its output
/// is dropped. Returns when to run it again, unless there is news before.
pub(super) fn run<M: Machine>(
    machine: &mut M,
    mut channel: Option<&mut Channel>,
    has_fetched: bool,
    line: &mut Option<LineSettings>,
    mut on_event: impl FnMut(M::Event<'_>),
) -> Option<Instant> {
    let mut tx = [0; 512];
    // Frames that follow each other go out in one write.
    let mut output = Vec::new();
    let mut ends_message = false;
    let mut has_timed_out = false;
    let deadline = loop {
        let now = Link::now();
        match (machine.poll(now, &mut tx).map_event(&mut on_event), channel.as_deref_mut()) {
            (Output::Transmit { len, last }, Some(_)) => {
                output.extend_from_slice(&tx[..len]);
                ends_message = last;
            }
            (Output::Transmit { last: true, .. }, None) => machine.handle_tx_done(now),
            (Output::Transmit { .. } | Output::Event(()), _) => {}
            (Output::SetLine(settings), channel) => {
                *line = Some(settings);
                if let Some(channel) = channel {
                    channel.send(std::mem::take(&mut output), ends_message);
                    channel.set_line(settings);
                }
            }
            (Output::Wait(_), Some(channel)) if !channel.unread.is_empty() => {
                let taken = machine.handle_input(now, channel.unread.make_contiguous());
                channel.unread.drain(..taken);
            }
            (Output::Wait(deadline), _) => {
                let delay = if has_fetched { MAX_TIMER_DELAY } else { Duration::ZERO };
                if has_timed_out || deadline.is_none_or(|deadline| now < deadline + delay) {
                    // After one piece of input there may be another.
                    break if has_fetched { Some(now) } else { deadline };
                }
                machine.handle_timeout(now);
                has_timed_out = true;
            }
        }
    };
    if let Some(channel) = channel {
        channel.send(output, ends_message);
    }
    deadline
}

fn read(
    mut link: Link,
    input: &SyncSender<io::Result<Vec<u8>>>,
    owner: &Thread,
    is_wanted: impl Fn() -> bool,
) {
    let mut buffer = [0; 4096];
    let mut was_silent = true;
    while is_wanted() {
        let piece = match link.wait_readable(Some(Link::now() + READ_SLICE)) {
            Ok(false) if was_silent => continue,
            Ok(false) => Ok(Vec::new()),
            Ok(true) => link.read(&mut buffer).and_then(|len| match len {
                0 => Err(io::Error::other("the other end closed the connection")),
                len => Ok(buffer[..len].to_vec()),
            }),
            Err(error) => Err(error),
        };
        was_silent = piece.as_ref().is_ok_and(Vec::is_empty);
        let is_last = piece.is_err();
        let is_sent = input.send(piece).is_ok();
        owner.unpark();
        if is_last || !is_sent {
            return;
        }
    }
}

fn write(
    mut link: Link,
    jobs: Receiver<Job>,
    written: &Sender<io::Result<Written>>,
    owner: &Thread,
) {
    for job in jobs {
        let result = match job {
            Job::Write { bytes, ends_message } => {
                (link.write_all(&bytes).and_then(|()| link.flush()))
                    .map(|()| Written { len: bytes.len(), ends_message })
            }
            Job::SetLine(settings) => {
                link.set_line(settings).map(|()| Written { len: 0, ends_message: false })
            }
        };
        let is_last = result.is_err();
        _ = written.send(result);
        owner.unpark();
        if is_last {
            return;
        }
    }
}
