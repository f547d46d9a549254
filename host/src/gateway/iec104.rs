//! A station of -104 on a TCP port, whose clients are one redundancy group.

use std::net::{IpAddr, SocketAddr};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use iec870_5::iec104::station::Event;
use iec870_5::iec104::{Connection, Station};
use iec870_5::telecontrol::Queue;
use meterwire_line::Instant;

use super::channel::{self, Channel};
use super::handover::Commands;
use super::notice::Notices;
use super::outstation::Links;
use crate::port::trace::Tracing;
use crate::port::{Link, Listener};

const MAX_CLIENTS: usize = 64;
/// A client that leaves more than this unread, beyond the system's buffers, is not listened to.
const MAX_UNWRITTEN: usize = 64 << 10;
/// A lack of file handles lasts a while, and trying again at once would only spin.
const RETRY_PAUSE: Duration = Duration::from_millis(200);

struct Client {
    address: SocketAddr,
    channel: Channel,
    connection: Connection,
    has_spoken: bool,
}

pub(super) struct Group<'m> {
    station: Station<'m>,
    arrivals: Receiver<(Link, SocketAddr)>,
    /// The oldest first.
    clients: Vec<Client>,
    tracing: Option<Tracing>,
    notices: Notices,
}

impl<'m> Group<'m> {
    /// Call it on the thread that runs the station. An empty `allowed` lets every address in.
    pub(super) fn new(
        station: Station<'m>,
        listener: Listener,
        allowed: Vec<IpAddr>,
        tracing: Option<Tracing>,
        notices: Notices,
    ) -> Self {
        let (sender, arrivals) = mpsc::sync_channel(1);
        let (owner, accept_notices) = (thread::current(), notices.clone());
        thread::spawn(move || {
            while sender.send(next_allowed(&listener, &allowed, &accept_notices)).is_ok() {
                owner.unpark();
            }
        });
        Self { station, arrivals, clients: Vec::new(), tracing, notices }
    }

    fn admit(&mut self, link: Link, address: SocketAddr) {
        // Idle connections must not lock a centre out. One that has never spoken gives way first.
        if self.clients.len() >= MAX_CLIENTS {
            let standbys = (self.clients.iter().enumerate())
                .filter(|(_, client)| !self.station.is_started(&client.connection));
            if let Some((index, _)) = standbys.min_by_key(|(_, client)| client.has_spoken) {
                self.remove(index, &format!("a newer one came, and the limit is {MAX_CLIENTS}"));
            }
        }
        match Channel::new(link, MAX_UNWRITTEN, self.tracing.as_ref().map(Tracing::start)) {
            Ok(channel) => {
                let connection = self.station.accept(Link::now());
                self.clients.push(Client { address, channel, connection, has_spoken: false });
            }
            Err(error) => self.notices.note(format_args!("cannot serve {address}: {error}")),
        }
    }

    fn remove(&mut self, index: usize, reason: &str) {
        let client = self.clients.remove(index);
        self.notices.note(format_args!("the connection of {} has ended: {reason}", client.address));
        self.station.disconnect(client.connection);
    }

    /// Returns when to run it again, or why the connection has ended.
    fn run_client(&mut self, index: usize, commands: &Commands) -> Result<Option<Instant>, String> {
        let Client { address, channel, connection, has_spoken } = &mut self.clients[index];
        let mut machine = self.station.serve(connection);
        let has_fetched = channel.fetch(&mut machine).map_err(|error| error.to_string())?;
        *has_spoken |= has_fetched;
        let mut end = None;
        let deadline =
            channel::run(
                &mut machine,
                Some(channel),
                has_fetched,
                &mut None,
                |event| match event {
                    Event::Command(command) => commands.pass_on(command),
                    Event::Started => {
                        self.notices.note(format_args!("{address} has started the data transfer"))
                    }
                    Event::Stopped => {
                        self.notices.note(format_args!("{address} has stopped the data transfer"))
                    }
                    Event::Malformed(error) => {
                        self.notices.note(format_args!("dropped a command of {address}: {error}"))
                    }
                    Event::Closed(reason) => end = Some(reason.to_string()),
                    _ => {}
                },
            );
        end.map_or(Ok(deadline), Err)
    }
}

impl<'m> Links<'m> for Group<'m> {
    fn queue(&mut self) -> &mut Queue<'m> {
        self.station.queue_mut()
    }

    fn run(&mut self, commands: &Commands) -> Option<Instant> {
        let mut deadline = None;
        if let Ok((link, address)) = self.arrivals.try_recv() {
            self.admit(link, address);
            // Another may be waiting.
            deadline = Some(Instant::ZERO);
        }
        // The oldest goes first, so that its last acknowledgement counts before a newer one takes over.
        let mut index = 0;
        while index < self.clients.len() {
            match self.run_client(index, commands) {
                Ok(own) => {
                    deadline = Instant::earliest(deadline, own);
                    index += 1;
                }
                Err(reason) => {
                    self.remove(index, &reason);
                    // Its last frames may have changed what the others have to do.
                    deadline = Some(Instant::ZERO);
                }
            }
        }
        deadline
    }
}

fn next_allowed(listener: &Listener, allowed: &[IpAddr], notices: &Notices) -> (Link, SocketAddr) {
    loop {
        match listener.accept() {
            Ok((link, address)) => {
                let is_same = |own: &IpAddr| own.to_canonical() == address.ip().to_canonical();
                if allowed.is_empty() || allowed.iter().any(is_same) {
                    return (link, address);
                }
                notices.note(format_args!("turned {address} away: its address is not allowed"));
            }
            Err(error) => {
                notices.note(error);
                thread::sleep(RETRY_PAUSE);
            }
        }
    }
}
