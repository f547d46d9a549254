//! From bytes to readings.

use super::collector::Collector;
use super::values::{Protection, Reading};
use crate::decoder::{Config, Decoder, Token, Verdict};

/// Takes the bytes of a P1 port or a stored readout, and gives a [`Reading`] for each good message.
///
/// It is a [`Decoder`] with a buffer of 128 bytes and a [`Collector`]. The [module](super) has an example.
#[derive(Debug, Clone)]
pub struct Reader {
    decoder: Decoder,
    collector: Collector,
}

/// For a live line: data count only after an identification or an STX.
impl Default for Reader {
    fn default() -> Self {
        Self::new(Config::new().with_start_required(true))
    }
}

impl Reader {
    /// A reader whose decoder has these settings.
    pub const fn new(config: Config) -> Self {
        Self { decoder: Decoder::new(config), collector: Collector::new() }
    }

    /// Takes bytes from the front of `input` up to the end of the next message. `None` means that all
    /// are taken. The error is the verdict on a message that is not to be believed.
    ///
    /// The reading lasts until the next call; clone it to keep it.
    pub fn read(&mut self, input: &mut &[u8]) -> Option<Result<&Reading, Verdict>> {
        self.run(|decoder| decoder.advance(input)).then(|| self.end(Protection::Plain))
    }

    /// Ends the input, at the end of a file or after a silence. See [`Decoder::finish`].
    pub fn finish(&mut self) -> Option<Result<&Reading, Verdict>> {
        self.run(Decoder::conclude).then(|| self.end(Protection::Plain))
    }

    /// Reports a character that the UART could not receive, once the bytes before it are read.
    pub fn handle_line_error(&mut self) {
        self.decoder.handle_line_error();
    }

    /// Reads the telegram of an encrypted push. Any message that was under way is dropped.
    ///
    /// # Errors
    ///
    /// The verdict on the telegram is not good.
    #[cfg(feature = "encryption")]
    pub fn read_decrypted(
        &mut self,
        push: &crate::encrypted::Decrypted<'_>,
    ) -> Result<&Reading, Verdict> {
        while self.decoder.conclude().is_some() {}
        self.collector.discard();
        let mut telegram = push.telegram;
        if self.run(|decoder| decoder.advance(&mut telegram).or_else(|| decoder.conclude())) {
            self.end(push.protection)
        } else {
            Err(Verdict::Truncated)
        }
    }

    /// Collects the data that `next` gives. Returns whether a message has ended.
    fn run(&mut self, mut next: impl FnMut(&mut Decoder) -> Option<Token>) -> bool {
        while let Some(token) = next(&mut self.decoder) {
            if token == Token::End {
                return true;
            }
            if token.is_data() {
                self.collector.push(&self.decoder.data(token));
            }
        }
        false
    }

    fn end(&mut self, protection: Protection) -> Result<&Reading, Verdict> {
        self.collector.end_protected(self.decoder.last_end(), protection)
    }
}
