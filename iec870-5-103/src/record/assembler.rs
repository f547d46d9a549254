//! Checks the parts of an upload, and stores them.
//!
//! ```text
//!          Part::Record               Part::Complete
//! Waiting ─────────────► Assembling ─────────────────► Waiting, and the record is given
//!                            │ any error
//!                            ▼
//!                          Failed     (Part::Record starts afresh from every state)
//! ```

use meterwire_line::internal::trace;

use super::whole::{Change, Record};
use crate::master::Part;
use crate::wire::disturbance::{ChannelInfo, RecordInfo, Samples, Tags};

/// Why a record cannot be put together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The relay announced no samples, or an interval of zero.
    #[error("the record has no samples, or no time between them")]
    Empty,
    /// The slice of channels is full.
    #[error("the record has more than the {most} channels that there is room for")]
    TooManyChannels {
        /// The length of that slice.
        most: usize,
    },
    /// The slice of samples cannot hold the next channel.
    #[error("the record has more than the {most} samples that there is room for")]
    TooManySamples {
        /// The length of that slice.
        most: usize,
    },
    /// The slice of changes is full.
    #[error("the record has more than the {most} tags that there is room for")]
    TooManyTags {
        /// The length of that slice.
        most: usize,
    },
    /// A part belongs to another record or channel, or does not follow on from the one before.
    #[error("a part of the record is missing or out of order")]
    OutOfOrder,
}

#[derive(Debug, Clone, Copy)]
enum State {
    Waiting,
    Assembling(Assembly),
    Failed(Error),
}

/// How much of a record has come.
#[derive(Debug, Clone, Copy)]
struct Assembly {
    info: RecordInfo,
    whole_channels: usize,
    /// The channel that still lacks samples.
    open_channel: Option<OpenChannel>,
    /// How many changes are stored.
    changes: usize,
    /// How many tags have come. An ASDU without any counts as one, so that no stream is endless.
    tags: usize,
}

#[derive(Debug, Clone, Copy)]
struct OpenChannel {
    info: ChannelInfo,
    received: usize,
}

impl Assembly {
    /// How many samples the whole channels have.
    fn whole_samples(&self) -> usize {
        self.whole_channels * usize::from(self.info.samples)
    }
}

/// Puts the uploads of one station together, one after the other. The [module](super) has an example.
#[derive(Debug)]
pub struct Assembler<'a> {
    channels: &'a mut [Option<ChannelInfo>],
    samples: &'a mut [i16],
    changes: &'a mut [Change],
    state: State,
}

impl<'a> Assembler<'a> {
    /// The slices need an element for each channel, for each sample of all channels together, and for
    /// each tag. What they hold now does not matter.
    pub const fn new(
        channels: &'a mut [Option<ChannelInfo>],
        samples: &'a mut [i16],
        changes: &'a mut [Change],
    ) -> Self {
        Self { channels, samples, changes, state: State::Waiting }
    }

    /// Takes the next part, and gives the record at [`Part::Complete`]. [`Part::Record`] starts afresh.
    ///
    /// To leave a channel out, call [`Master::skip_part`](crate::Master::skip_part) in place of this.
    /// Each tag costs work in proportion to those that are stored already.
    ///
    /// # Errors
    ///
    /// The record is empty or does not fit, or the part is out of order. The remaining parts of that
    /// record then give the same error.
    pub fn add(&mut self, part: Part<'_>) -> Result<Option<Record<'_>>, Error> {
        let next = match (part, self.state) {
            (Part::Record(info), _) => begin(info),
            (_, State::Waiting) => Err(Error::OutOfOrder),
            (_, State::Failed(error)) => Err(error),
            (Part::Tags(tags), State::Assembling(assembly)) => self.add_tags(assembly, &tags),
            (Part::Channel(info), State::Assembling(assembly)) => self.open_channel(assembly, info),
            (Part::Samples(samples), State::Assembling(assembly)) => {
                self.add_samples(assembly, &samples)
            }
            (Part::Complete, State::Assembling(assembly)) => {
                trace!("assembler: record {:?} is complete", assembly.info.fault);
                self.state = State::Waiting;
                return Ok(Some(self.record(&assembly)));
            }
        };
        if let Err(error) = next {
            trace!("assembler: dropped a part: {:?}", error);
        }
        self.state = next.map_or_else(State::Failed, State::Assembling);
        next.map(|_| None)
    }

    fn add_tags(&mut self, mut assembly: Assembly, tags: &Tags<'_>) -> Result<Assembly, Error> {
        if tags.fault != assembly.info.fault {
            return Err(Error::OutOfOrder);
        }
        assembly.tags += tags.tags.len().max(1);
        if assembly.tags > self.changes.len() {
            return Err(Error::TooManyTags { most: self.changes.len() });
        }
        for tag in tags.tags {
            let change = Change { position: tags.position, tag };
            assembly.changes = insert_sorted(self.changes, assembly.changes, change);
        }
        Ok(assembly)
    }

    /// If the channel before was skipped, this one takes its place.
    fn open_channel(&self, mut assembly: Assembly, info: ChannelInfo) -> Result<Assembly, Error> {
        if info.fault != assembly.info.fault {
            return Err(Error::OutOfOrder);
        }
        if assembly.whole_channels >= self.channels.len() {
            return Err(Error::TooManyChannels { most: self.channels.len() });
        }
        if assembly.whole_samples() + usize::from(assembly.info.samples) > self.samples.len() {
            return Err(Error::TooManySamples { most: self.samples.len() });
        }
        assembly.open_channel = Some(OpenChannel { info, received: 0 });
        Ok(assembly)
    }

    fn add_samples(
        &mut self,
        mut assembly: Assembly,
        samples: &Samples<'_>,
    ) -> Result<Assembly, Error> {
        let OpenChannel { info, received } = assembly.open_channel.ok_or(Error::OutOfOrder)?;
        let total = usize::from(assembly.info.samples);
        let end = received + samples.values.len();
        let is_next = samples.fault == info.fault
            && samples.channel == info.channel
            && usize::from(samples.first) == received;
        if !is_next || end > total {
            return Err(Error::OutOfOrder);
        }
        let room = self.samples.iter_mut().skip(assembly.whole_samples() + received);
        room.zip(samples.values).for_each(|(slot, value)| *slot = value);

        if end < total {
            assembly.open_channel = Some(OpenChannel { info, received: end });
        } else if let Some(slot) = self.channels.get_mut(assembly.whole_channels) {
            *slot = Some(info);
            assembly.whole_channels += 1;
            assembly.open_channel = None;
        }
        Ok(assembly)
    }

    fn record(&self, assembly: &Assembly) -> Record<'_> {
        Record {
            info: assembly.info,
            channels: self.channels.get(..assembly.whole_channels).unwrap_or_default(),
            samples: self.samples.get(..assembly.whole_samples()).unwrap_or_default(),
            changes: self.changes.get(..assembly.changes).unwrap_or_default(),
        }
    }
}

fn begin(info: RecordInfo) -> Result<Assembly, Error> {
    if info.samples == 0 || info.interval_micros == 0 {
        return Err(Error::Empty);
    }
    trace!("assembler: record {:?} begins", info.fault);
    Ok(Assembly { info, whole_channels: 0, open_channel: None, changes: 0, tags: 0 })
}

/// Puts `change` among the first `len` of `changes`, which are sorted by signal and position, and
/// returns their new number. It replaces a change of the same signal at the same position.
fn insert_sorted(changes: &mut [Change], len: usize, change: Change) -> usize {
    let key = |change: &Change| (change.tag.point, change.position);
    let found = changes.get(..len).unwrap_or_default().binary_search_by_key(&key(&change), key);
    let (index, new_len) = match found {
        Ok(index) => (index, len),
        Err(index) => {
            if let Some(later @ [_, ..]) = changes.get_mut(index..len + 1) {
                later.rotate_right(1);
            }
            (index, len + 1)
        }
    };
    if let Some(slot) = changes.get_mut(index) {
        *slot = change;
    }
    new_len
}
