//! Which task has its turn, and which device it visits (3.4.2.2).

use super::call;
use super::config::{Config, Task};
use super::credit::TimeCredit;
use super::entry::{Entry, Row};
use super::outbox::{Outbox, Queued};
use super::table::Table;
use super::visit::Visit;
use crate::SampleTime;
use crate::clock::seconds;

/// A device that has not been heard for this long is polled whatever the time credit says, since it
/// loses its address after eight hours.
const POLL_OVERDUE: u64 = seconds(4 * 3600);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Tasks {
    credit: TimeCredit<{ Task::COUNT }>,
    cursors: Cursors,
}

/// For each task, the row at which it goes on round the table.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Cursors([Row; Task::COUNT]);

impl Tasks {
    pub(super) fn new(now: SampleTime, config: &Config) -> Self {
        Self {
            credit: TimeCredit::new(now, config.shares),
            cursors: Cursors([Row::FIRST; Task::COUNT]),
        }
    }

    pub(super) fn charge(&mut self, task: Task, samples: u64) {
        self.credit.charge(task as usize, samples);
    }

    /// `None` if it is the turn of the search, which at present runs as `search_task`.
    pub(super) fn next_visit<const N: usize>(
        &mut self,
        now: SampleTime,
        table: &[Entry],
        outbox: &Outbox<N>,
        search_task: Task,
    ) -> Option<Visit> {
        let next_device = |task| self.cursors.next_device(task, now, table, outbox);
        let is_poll_overdue = next_device(Task::Poll)
            .and_then(|row| table.peer(row))
            .is_some_and(|peer| peer.router.failures == 0 && now >= peer.heard.after(POLL_OVERDUE));
        let task = if is_poll_overdue {
            Task::Poll
        } else {
            let has_work = |&task: &Task| task == search_task || next_device(task).is_some();
            let chosen = self.credit.choose(now, |it| Task::ALL.get(it).is_some_and(has_work))?;
            *Task::ALL.get(chosen)?
        };
        let row = next_device(task)?;
        *self.cursors.0.get_mut(task as usize)? = row.next();
        Some(Visit::new(row, task))
    }
}

impl Cursors {
    /// The next device for which `task` has work. Sending goes by the age of the messages, and the
    /// other tasks go round the table.
    fn next_device<const N: usize>(
        &self,
        task: Task,
        now: SampleTime,
        table: &[Entry],
        outbox: &Outbox<N>,
    ) -> Option<Row> {
        let has_work = |&row: &Row| {
            table.peer(row).is_some_and(|peer| {
                peer.is_callable(now) && call::wanted_by(task, row, peer, outbox).is_some()
            })
        };
        match task {
            Task::Enrol | Task::Search => None,
            Task::Send => outbox.iter().filter_map(Queued::addressee).find(has_work),
            Task::Resend | Task::Read | Task::Poll => {
                table.rows_round_from(*self.0.get(task as usize)?).find(has_work)
            }
        }
    }
}
