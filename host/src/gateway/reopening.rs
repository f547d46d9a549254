//! A port that is opened again when it is lost.

use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

use meterwire_line::{Instant, LineSettings, Machine};

use super::channel::{self, Channel};
use super::notice::Notices;
use crate::port::trace::Tracing;
use crate::port::{Link, PortName};

const RETRY_PAUSE: Duration = Duration::from_secs(1);

enum State {
    Open(Box<Channel>),
    /// A thread tries to open the port, until it succeeds or `_alive` is dropped.
    Lost {
        opened: Receiver<Link>,
        _alive: Arc<()>,
    },
}

pub(super) struct ReopeningPort {
    name: PortName,
    state: State,
    /// The machine's last settings, which a reopened port gets too.
    line: Option<LineSettings>,
    tracing: Option<Tracing>,
    notices: Notices,
}

impl ReopeningPort {
    /// Call it on the thread that runs the machine.
    pub(super) fn new(
        name: PortName,
        link: Link,
        tracing: Option<Tracing>,
        notices: Notices,
    ) -> Self {
        let state = open(&name, link, tracing.as_ref(), &notices);
        Self { name, state, line: None, tracing, notices }
    }

    /// Runs `machine` until it waits. Returns when to run it again, unless there is news before.
    pub(super) fn run<M: Machine>(
        &mut self,
        machine: &mut M,
        on_event: impl FnMut(M::Event<'_>),
    ) -> Option<Instant> {
        if let State::Lost { opened, .. } = &self.state
            && let Ok(link) = opened.try_recv()
        {
            self.notices.note(format_args!("{} is open again", self.name));
            self.state = open(&self.name, link, self.tracing.as_ref(), &self.notices);
            if let (State::Open(channel), Some(settings)) = (&mut self.state, self.line) {
                channel.set_line(settings);
            }
        }
        if let State::Open(channel) = &mut self.state {
            match channel.fetch(machine) {
                Ok(has_fetched) => {
                    return channel::run(
                        machine,
                        Some(channel),
                        has_fetched,
                        &mut self.line,
                        on_event,
                    );
                }
                Err(error) => self.state = lost(&self.name, &error, &self.notices),
            }
        }
        channel::run(machine, None, false, &mut self.line, on_event)
    }
}

fn open(name: &PortName, link: Link, tracing: Option<&Tracing>, notices: &Notices) -> State {
    // As with a blocking driver, a machine gets no input before it knows that its own message is out.
    match Channel::new(link, 0, tracing.map(Tracing::start)) {
        Ok(channel) => State::Open(Box::new(channel)),
        Err(error) => lost(name, &error, notices),
    }
}

fn lost(name: &PortName, error: &std::io::Error, notices: &Notices) -> State {
    notices.note(format_args!("lost {name}: {error}; trying to open it again each second"));
    let (sender, opened) = mpsc::channel();
    let alive = Arc::new(());
    let (name, owner, watched) = (name.clone(), thread::current(), Arc::downgrade(&alive));
    thread::spawn(move || {
        if let Some(link) = keep_trying(&name, &watched) {
            _ = sender.send(link);
            owner.unpark();
        }
    });
    State::Lost { opened, _alive: alive }
}

fn keep_trying(name: &PortName, owner: &Weak<()>) -> Option<Link> {
    loop {
        thread::sleep(RETRY_PAUSE);
        owner.upgrade()?;
        if let Ok(link) = Link::open(name) {
            return Some(link);
        }
    }
}
