//! A call to one device: its request, its reply and its timeout (3.4.2.1, 3.4.2.5).

use super::config::Task;
use super::entry::{Backlog, Call, Peer, Row, Stage};
use super::modes::ModeSet;
use super::outbox::{Outbox, State};
use super::outgoing::{Content, Outgoing};
use crate::clock::seconds;
use crate::wire::{AssignStep, BufferSet, ClassSet, Reply, Request};
use crate::{Burst, SampleTime};

/// From this many timeouts in a row on, other devices are served between the retries.
const TIMEOUTS_BEFORE_PAUSING: u8 = 4;
/// The pause doubles with each further timeout.
const FIRST_RETRY_PAUSE: u64 = seconds(10);
const LONGEST_RETRY_PAUSE: u64 = seconds(600);
/// After this many, the device may have lost its address in a long power cut.
const TIMEOUTS_BEFORE_SEARCHING: u8 = 8;
/// How often a full device is asked whether it has room again.
const FULL_DEVICE_PAUSE: u64 = seconds(10);

/// What a reply has completed, where that concerns more than the device's own entry.
pub(super) enum Milestone {
    Enrolled,
    OrderDelivered,
}

/// The call that `task` has for a device, if it has any.
pub(super) fn wanted_by<const N: usize>(
    task: Task,
    row: Row,
    peer: &Peer,
    outbox: &Outbox<N>,
) -> Option<Call> {
    let with_data = match task {
        Task::Poll => return Some(Call::Poll),
        Task::Read => return peer.backlog()?.ready.iter().next().map(Call::Read),
        Task::Enrol | Task::Search => return None,
        Task::Send => Call::Send(outbox.iter().find(|it| it.addressee() == Some(row))?.tag),
        Task::Resend => {
            let backlog = peer.backlog().filter(|backlog| backlog.needs_resending)?;
            Call::Resend(backlog.unacknowledged.iter().next()?)
        }
    };
    // A full device takes no data. It is polled until it has room.
    Some(if peer.is_full { Call::Poll } else { with_data })
}

/// The next frame for a device: its address if it has none yet, else the retry of an unanswered call,
/// else the call that its stage needs, else `wanted`.
pub(super) fn next_frame<const N: usize>(
    row: Row,
    peer: &mut Peer,
    wanted: Option<Call>,
    outbox: &Outbox<N>,
) -> Option<Outgoing> {
    let new_call = match peer.stage() {
        Stage::Offer => return Some(assign(row, peer, AssignStep::Offer, Stage::Commit)),
        Stage::Commit => return Some(assign(row, peer, AssignStep::Commit, Stage::Verify)),
        Stage::Verify => Some(Call::Status),
        Stage::Join | Stage::Resume => Some(Call::Poll),
        Stage::Active(_) => wanted,
    };
    // After a power cut, the application may not have queued the unanswered message again.
    let has_its_data = |call: &Call| match *call {
        Call::Send(tag) => outbox.get(tag).is_some_and(|it| it.addressee() == Some(row)),
        Call::Resend(buffer) => outbox.in_buffer(buffer).is_some(),
        Call::Status | Call::Poll | Call::Read(_) => true,
    };
    let call = peer.unanswered.filter(has_its_data).or(new_call.filter(has_its_data))?;
    peer.unanswered = Some(call);
    let content = Content::Call { row, call, frame_count: peer.frame_count };
    Some(Outgoing { content, route: peer.router.next() })
}

/// Neither step has a reply, so the stage moves on as the frame is sent.
fn assign(row: Row, peer: &mut Peer, step: AssignStep, next_stage: Stage) -> Outgoing {
    peer.set_stage(next_stage);
    let request = Request::Assign { step, serial: peer.serial, address: row.address() };
    Outgoing::to_all(request, peer.router.next())
}

/// The call stays in `peer.unanswered`, so it is the next frame that the device gets.
pub(super) fn handle_timeout(peer: &mut Peer, now: SampleTime, modes: ModeSet) {
    // A cheaper route is tried only after a reply, which proves that the device has its address.
    if *peer.stage() == Stage::Verify && !peer.router.is_on_trial() {
        peer.set_stage(Stage::Offer);
    }
    peer.router.handle_timeout(modes);
    if let Some(doublings) = peer.router.failures.checked_sub(TIMEOUTS_BEFORE_PAUSING) {
        let pause = (FIRST_RETRY_PAUSE << doublings.min(8)).min(LONGEST_RETRY_PAUSE);
        peer.paused_until = now.after(pause);
    }
}

/// True once in each run of timeouts.
pub(super) fn may_have_lost_its_address(peer: &Peer) -> bool {
    peer.router.failures == TIMEOUTS_BEFORE_SEARCHING
}

/// Takes the reply to `call`, which came in `burst`. The caller reports any data in it.
pub(super) fn handle_reply<const N: usize>(
    peer: &mut Peer,
    call: Call,
    burst: &Burst<'_>,
    reply: Reply<'_>,
    modes: ModeSet,
    outbox: &mut Outbox<N>,
) -> Option<Milestone> {
    let header = burst.frame().header;
    peer.frame_count = !peer.frame_count;
    peer.unanswered = None;
    peer.heard = burst.start();
    peer.is_full = header.control.is_full();
    peer.router.handle_reply(header.repeats.level(), modes);

    match (call, reply) {
        // Status requests go on while there is a cheaper route to try.
        (Call::Status, _) if peer.router.is_on_trial() => {}
        (Call::Status, _) => peer.set_stage(Stage::Join),
        // After a power cut, a device may take the poll for a retry and repeat its last reply.
        (Call::Poll, Reply::Data { .. } | Reply::Status(_)) => {}
        (Call::Poll, Reply::Poll { ready, acknowledged }) => {
            return handle_poll_reply(peer, burst.end(), ready, acknowledged, outbox);
        }
        (Call::Poll, _) => {
            return handle_poll_reply(peer, burst.end(), ClassSet::EMPTY, BufferSet::EMPTY, outbox);
        }
        (Call::Read(class), Reply::Ack) => peer.backlog_mut()?.ready.remove(class),
        // The class stays ready. Reading it again tells the device that these data have arrived.
        (Call::Read(_), _) => {}
        (Call::Send(tag), _) => {
            let is_order =
                matches!(outbox.get(tag)?.state, State::Selective { is_order: true, .. });
            outbox.finish_delivered(tag, peer.serial);
            return is_order.then_some(Milestone::OrderDelivered);
        }
        (Call::Resend(buffer), _) => {
            peer.backlog_mut()?.unacknowledged.remove(buffer);
            outbox.count_acknowledged(buffer);
        }
    }
    None
}

fn handle_poll_reply<const N: usize>(
    peer: &mut Peer,
    now: SampleTime,
    ready: ClassSet,
    acknowledged: BufferSet,
    outbox: &mut Outbox<N>,
) -> Option<Milestone> {
    let mut unacknowledged = peer.backlog().map_or(BufferSet::EMPTY, |it| it.unacknowledged);
    for buffer in acknowledged.iter() {
        if unacknowledged.contains(buffer) {
            unacknowledged.remove(buffer);
            outbox.count_acknowledged(buffer);
        }
    }
    // This leaves out bit K15, which names no class.
    let ready: ClassSet = ready.iter().collect();
    if peer.is_full && ready == ClassSet::EMPTY {
        peer.paused_until = now.after(FULL_DEVICE_PAUSE);
    }
    let milestone = (*peer.stage() == Stage::Join).then_some(Milestone::Enrolled);
    let needs_resending = !unacknowledged.is_empty();
    peer.set_stage(Stage::Active(Backlog { ready, unacknowledged, needs_resending }));
    milestone
}
