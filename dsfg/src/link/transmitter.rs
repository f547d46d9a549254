//! What every machine does to get a message onto the wire.

use meterwire_line::{
    Baud, DataBits, Framing, Instant, LineSettings, Output, TxTimer, add_even_parity,
    strip_even_parity,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Uart {
    pub(crate) line: LineSettings,
    pub(crate) has_software_parity: bool,
}

impl Uart {
    pub(crate) const fn new(framing: Framing) -> Self {
        Self { line: LineSettings::new(Baud::B9600, framing), has_software_parity: false }
    }

    fn settings(self) -> LineSettings {
        let framing = if self.has_software_parity { Framing::F8N1 } else { self.line.framing };
        LineSettings::new(self.line.baud, framing)
    }

    /// The character in a received byte, or `None` if its parity is wrong.
    pub(crate) fn receive(self, byte: u8) -> Option<u8> {
        if self.has_software_parity {
            strip_even_parity(byte)
        } else if self.line.framing.data_bits == DataBits::Seven {
            // Some UARTs leave the parity that they have checked in bit 7.
            Some(byte & 0x7F)
        } else {
            Some(byte)
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Transmitter {
    pub(crate) timer: TxTimer,
    pub(crate) uart: Uart,
    has_set_line: bool,
    /// How many bytes of the message have been handed out. `None` if no message is being sent.
    position: Option<u16>,
}

impl Transmitter {
    pub(crate) const fn new(uart: Uart) -> Self {
        Self { timer: TxTimer::new(), uart, has_set_line: false, position: None }
    }

    /// The line settings on the first call, and `None` from then on.
    pub(crate) fn take_line_settings(&mut self) -> Option<LineSettings> {
        (!core::mem::replace(&mut self.has_set_line, true)).then(|| self.uart.settings())
    }

    pub(crate) fn start(&mut self) {
        self.position = Some(0);
    }

    pub(crate) fn stop(&mut self) {
        self.position = None;
    }

    pub(crate) fn is_sending(&self) -> bool {
        self.position.is_some()
    }

    pub(crate) fn has_output(&self) -> bool {
        self.is_sending() || !self.has_set_line
    }

    /// The next piece of `message`, if one has been started.
    pub(crate) fn poll<E>(
        &mut self,
        now: Instant,
        message: &[u8],
        tx: &mut [u8],
    ) -> Option<Output<E>> {
        let position = usize::from(self.position?);
        let rest = message.get(position..).unwrap_or_default();
        for (slot, &byte) in tx.iter_mut().zip(rest) {
            *slot = if self.uart.has_software_parity { add_even_parity(byte) } else { byte };
        }
        let len = rest.len().min(tx.len());
        self.timer.sent(now, self.uart.settings(), len);
        self.position = (len < rest.len()).then_some((position + len) as u16);
        Some(Output::Transmit { len, last: self.position.is_none() })
    }
}
