//! What a server makes of each thing that a client sends.

use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::dialogue::Dialogue;
use super::event::Ending;
use super::phase::{Next, Phase, Sent, Topic};
use super::receiver::{Received, Receiver};

/// Acts on `received`. An answer is written to `outgoing`.
pub(super) fn on_received<const N: usize>(
    now: Instant,
    received: &Received,
    receiver: &Receiver<N>,
    dialogue: &mut Dialogue,
    outgoing: &mut [u8],
) {
    let command = receiver.command(dialogue.config.check);
    let has_read = command.is_some_and(|command| command.id().is_read());
    match (dialogue.phase, received) {
        (phase, Received::Request(..)) => match phase {
            Phase::Idle | Phase::AfterReadout | Phase::Closing(_) => {}
            Phase::AwaitingBreak => dialogue.end_exchange(Ending::ReadOut),
            _ => dialogue.end_exchange(Ending::Interrupted),
        },
        (Phase::Selecting, Received::OptionSelect(select)) => {
            dialogue.on_option_select(*select, outgoing)
        }
        (Phase::Programming(Sent::Block), Received::Ack) if has_read => {
            dialogue.ask_about_command(Topic::Read, dialogue.index);
        }
        (Phase::Programming(Sent::Block | Sent::LastBlock), Received::Nak) if has_read => {
            dialogue.ask_about_command(Topic::Read, dialogue.block_start);
        }
        (Phase::Programming(Sent::Whole), Received::Nak) => {
            dialogue.sender.rewind(0, true);
            dialogue.enter(Phase::Queued(Next::Command(Sent::Whole)));
        }
        (_, Received::Command) if receiver.holds_own_echo() => {
            return trace!("server: dropped the echo of its P0");
        }
        (phase, Received::Command) => {
            let follows_readout =
                matches!(phase, Phase::AfterReadout | Phase::Closing(Ending::ReadOut));
            let is_taken = matches!(phase, Phase::Programming(_))
                || (follows_readout && !dialogue.is_mode_c());
            match command {
                Some(command) if phase == Phase::AwaitingBreak && command.id().is_break() => {
                    dialogue.on_break(command.id(), outgoing, Ending::ReadOut);
                }
                _ if !is_taken => {
                    return trace!("server: dropped a command outside programming mode");
                }
                Some(command) => dialogue.on_command(command, outgoing),
                None => {
                    trace!("server: a command is damaged or too long, and gets NAK");
                    dialogue.ask_for_repeat(outgoing);
                }
            }
        }
        (phase, _) => {
            return trace!("server: dropped a message that does not fit {}", phase.name());
        }
    }
    dialogue.note_client_message(now);
}
