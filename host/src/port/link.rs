use std::fmt;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::ops::Range;
use std::time::Duration;

use meterwire_line::driver::blocking::Port;
use meterwire_line::{DataBits, Instant, LineSettings, Parity, StopBits};
use serialport::SerialPort;

use super::clock;
use super::error::Error;
use super::name::PortName;
use super::trace::{Direction, Trace, TraceStyle};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Longer than a kernel's transmit buffer takes at 300 Bd. A peer that reads nothing for so long
/// is gone.
const WRITE_TIMEOUT: Duration = Duration::from_secs(180);
/// After this much silence the trace shows what it has collected.
const READ_SLICE: Duration = Duration::from_millis(100);

enum Stream {
    Serial(Box<dyn SerialPort>),
    Tcp(TcpStream),
}

/// An open serial port, pty or TCP connection, for a [`Driver`](super::Driver).
///
/// TCP carries the bare bytes and ignores line settings. A serial port reports no parity errors.
pub struct Link {
    stream: Stream,
    trace: Option<Trace>,
    // Neither stream can wait for input without reading it.
    received: Box<[u8; 4096]>,
    unread: Range<usize>,
}

impl Link {
    /// Opens a device, or connects to an address. Each address of a host gets 10 s.
    pub fn open(name: &PortName) -> Result<Self, Error> {
        match name {
            // The rate does not matter: a machine's first output sets the line.
            PortName::Device(path) => match serialport::new(path, 9600).open() {
                Ok(port) => Ok(Self::new(Stream::Serial(port))),
                Err(error) => Err(Error::Open { path: path.clone(), cause: error.into() }),
            },
            PortName::Tcp(address) => connect(address)
                .and_then(Self::from_tcp)
                .map_err(|cause| Error::Connect { address: address.clone(), cause }),
        }
    }

    pub(super) fn from_tcp(stream: TcpStream) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(WRITE_TIMEOUT))?;
        Ok(Self::new(Stream::Tcp(stream)))
    }

    fn new(stream: Stream) -> Self {
        Self { stream, trace: None, received: Box::new([0; 4096]), unread: 0..0 }
    }

    /// Passes the bytes of both directions to `show`, **passwords included**, as timed lines of
    /// printable ASCII. [`Capture`](crate::capture::Capture) reads such lines back.
    #[must_use]
    pub fn with_trace(self, style: TraceStyle, show: impl FnMut(&str) + Send + 'static) -> Self {
        Self { trace: Some(Trace::new(style, Box::new(show))), ..self }
    }

    /// The time on the clock that all links share, for a machine's commands.
    pub fn now() -> Instant {
        clock::now()
    }

    /// A second handle on the port, without the trace, so that one thread can read while another writes.
    pub(crate) fn try_clone(&self) -> io::Result<Self> {
        Ok(Self::new(match &self.stream {
            Stream::Serial(port) => Stream::Serial(port.try_clone()?),
            Stream::Tcp(stream) => Stream::Tcp(stream.try_clone()?),
        }))
    }

    /// Ends a TCP connection for all of its handles.
    pub(crate) fn hang_up(&self) {
        if let Stream::Tcp(stream) = &self.stream {
            _ = stream.shutdown(Shutdown::Both);
        }
    }

    fn read_within(&mut self, timeout: Duration) -> io::Result<usize> {
        match &mut self.stream {
            Stream::Serial(port) => {
                port.set_timeout(timeout)?;
                port.read(&mut self.received[..])
            }
            Stream::Tcp(stream) => {
                stream.set_read_timeout(Some(timeout))?;
                stream.read(&mut self.received[..])
            }
        }
    }

    fn trace(&mut self, note: impl FnOnce(&mut Trace)) {
        self.trace.as_mut().map(note);
    }
}

impl fmt::Debug for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Link").finish_non_exhaustive()
    }
}

fn connect(address: &str) -> io::Result<TcpStream> {
    let mut result = Err(ErrorKind::AddrNotAvailable.into());
    for candidate in address.to_socket_addrs()? {
        result = result.or_else(|_| TcpStream::connect_timeout(&candidate, CONNECT_TIMEOUT));
    }
    result
}

impl embedded_io::ErrorType for Link {
    type Error = io::Error;
}

impl embedded_io::Read for Link {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.wait_readable(None)?;
        let len = Read::read(&mut &self.received[self.unread.clone()], buffer)?;
        self.unread.start += len;
        Ok(len)
    }
}

impl embedded_io::Write for Link {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.trace(|trace| trace.bytes(Direction::Sent, bytes));
        match &mut self.stream {
            Stream::Serial(port) => {
                port.set_timeout(WRITE_TIMEOUT)?;
                port.write_all(bytes)?;
            }
            Stream::Tcp(stream) => stream.write_all(bytes)?,
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.trace(Trace::flush);
        match &mut self.stream {
            Stream::Serial(port) => port.flush(),
            Stream::Tcp(stream) => stream.flush(),
        }
    }
}

impl Port for Link {
    fn now(&mut self) -> Instant {
        Self::now()
    }

    fn wait_readable(&mut self, deadline: Option<Instant>) -> io::Result<bool> {
        while self.unread.is_empty() {
            let left = deadline.map_or(READ_SLICE, |deadline| (deadline - Self::now()).into());
            match self.read_within(left.clamp(Duration::from_micros(100), READ_SLICE)) {
                Ok(len) => {
                    self.unread = 0..len;
                    if let Some(trace) = &mut self.trace {
                        trace.bytes(Direction::Received, &self.received[..len]);
                    }
                    break;
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error)
                    if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock) =>
                {
                    self.trace(Trace::flush);
                    if deadline.is_some_and(|deadline| deadline <= Self::now()) {
                        return Ok(false);
                    }
                }
                Err(error) => return Err(error),
            }
        }
        Ok(true)
    }

    fn set_line(&mut self, settings: LineSettings) -> io::Result<()> {
        self.trace(|trace| trace.comment(settings));
        let Stream::Serial(port) = &mut self.stream else { return Ok(()) };
        port.set_baud_rate(settings.baud.get())?;
        port.set_data_bits(match settings.framing.data_bits {
            DataBits::Seven => serialport::DataBits::Seven,
            DataBits::Eight => serialport::DataBits::Eight,
        })?;
        port.set_parity(match settings.framing.parity {
            Parity::None => serialport::Parity::None,
            Parity::Even => serialport::Parity::Even,
            Parity::Odd => serialport::Parity::Odd,
        })?;
        Ok(port.set_stop_bits(match settings.framing.stop_bits {
            StopBits::One => serialport::StopBits::One,
            StopBits::Two => serialport::StopBits::Two,
        })?)
    }
}
