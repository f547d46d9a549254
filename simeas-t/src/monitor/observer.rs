//! What a listener can know of one transducer.

use crate::bus::{FileReader, Message};
use crate::settings::{BusScale, Settings, Transformers};
use crate::wire::{Command, Frame, ParseError, Reply};
use crate::{Firmware, Results, Scale};

/// Follows one transducer through the telegrams that pass by, to know what its points are worth.
///
/// The reply 'c' gives the ranges and the firmware, 'f' the transformers, and 'h' the scale of the
/// bus. A command that may change one of these makes it unknown again.
#[derive(Debug, Clone)]
pub struct Observer {
    firmware: Firmware,
    settings: Settings,
    knows_scale: bool,
    knows_bus_scale: bool,
    file: FileReader,
}

impl Observer {
    /// An observer that knows no settings, and assumes `firmware` until a reply names it.
    pub fn new(firmware: Firmware) -> Self {
        Self {
            firmware,
            settings: Settings::default(),
            knows_scale: false,
            knows_bus_scale: false,
            file: FileReader::new(),
        }
    }

    /// Starts from settings that are known from elsewhere.
    #[must_use]
    pub fn with_settings(self, settings: &Settings) -> Self {
        Self { settings: *settings, knows_scale: true, knows_bus_scale: true, ..self }
    }

    /// The firmware, which decides how addresses and commands are read.
    pub fn firmware(&self) -> Firmware {
        self.firmware
    }

    /// The scale, if the ranges are known. It is that of the primary side if the transformers are
    /// known too, and else that of the terminals.
    pub fn scale(&self) -> Option<Scale> {
        self.knows_scale.then(|| Scale::primary(&self.settings))
    }

    /// The scale of the measurands on the bus, if it is known.
    pub fn bus_scale(&self) -> Option<BusScale> {
        self.knows_bus_scale.then_some(self.settings.interface.bus_scale)
    }

    /// Forgets what `command` may have changed.
    ///
    /// Pass every command on the line, whatever its address: a broadcast reaches any transducer, and
    /// a trace may lack the acknowledgement.
    pub fn note_command(&mut self, command: &Command) {
        match command {
            Command::SetRanges(_)
            | Command::SetMethod(_)
            | Command::SetFrequency(_)
            | Command::SetBinaryOutput(_) => self.knows_scale = false,
            Command::SetTransformers(_) => {
                self.knows_scale = false;
                self.settings.transformers = Transformers::default();
            }
            Command::SetInterface(new) if new.bus_scale != self.settings.interface.bus_scale => {
                self.knows_bus_scale = false;
            }
            _ => {}
        }
    }

    /// Reads a reply of this transducer, and learns from it. If the method is known, the zeros that
    /// old firmware [sends as blanks](Firmware::sends_zero_as_blanks) are restored.
    ///
    /// # Errors
    ///
    /// Those of [`Reply::parse`].
    pub fn read_reply(&mut self, frame: &Frame<'_>) -> Result<Reply, ParseError> {
        let mut reply = Reply::parse(frame)?;
        self.settings.learn(&reply);
        match &mut reply {
            Reply::Results(results) if self.knows_scale && self.firmware.sends_zero_as_blanks() => {
                results.restore_zeros(self.settings.measuring.method);
            }
            Reply::Parameters(parameters) => {
                self.firmware = parameters.firmware;
                self.knows_scale = true;
            }
            Reply::Interface(..) => self.knows_bus_scale = true,
            _ => {}
        }
        Ok(reply)
    }

    /// Follows a file transfer on the bus. Returns the results when `message` ends a complete file.
    pub fn note_message(&mut self, message: &Message) -> Option<Results> {
        match message {
            Message::FileRequest => self.file = FileReader::new(),
            Message::FilePart(part) => self.file.push(part),
            Message::FileEnd => return self.file.finish(),
            Message::Measurands(_) => {}
        }
        None
    }
}
