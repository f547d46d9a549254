//! Shares of the line's time for `N` functions (3.4.2.2).
//!
//! In each hour, the functions that have work take turns until they have used their shares. The
//! time that is left then is free time.

use crate::SampleTime;
use crate::clock::seconds;

const PERIOD: u64 = seconds(3600);
/// A function keeps the line for this long before the next has its turn.
const TURN: u64 = seconds(10);
/// Free time is handed out in portions of this length.
const PORTION: u64 = seconds(180);

/// One function's time. All fields but `weight` are in samples.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Account {
    /// Its configured share, in percent.
    weight: u32,
    /// Its share of a period.
    share: u32,
    /// What it may use in this period: its share, and the free time that it was given.
    allowance: u32,
    used: u32,
    /// What it left of its share in the last period: a first claim on free time in this one.
    credit: u32,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct TimeCredit<const N: usize> {
    accounts: [Account; N],
    period_end: SampleTime,
    /// The function whose turn it is, and the samples that it has used in this turn.
    current: usize,
    turn_used: u64,
}

impl<const N: usize> TimeCredit<N> {
    pub(super) fn new(now: SampleTime, shares: [u8; N]) -> Self {
        let weights = shares.map(|share| u32::from(share.max(1)));
        let total = weights.iter().sum::<u32>().max(1);
        let accounts = weights.map(|weight| {
            let share = PERIOD as u32 / total * weight;
            Account { weight, share, allowance: share, used: 0, credit: 0 }
        });
        Self { accounts, period_end: now.after(PERIOD), current: 0, turn_used: 0 }
    }

    /// The function whose turn it is, out of those that have work.
    pub(super) fn choose(
        &mut self,
        now: SampleTime,
        mut has_work: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        if now >= self.period_end {
            self.start_period(now);
        }
        if self.turn_used < TURN && self.has_time(self.current) && has_work(self.current) {
            return Some(self.current);
        }
        let busy: [bool; N] = core::array::from_fn(has_work);
        let next = self.next_with_time(&busy).or_else(|| {
            self.divide_free_time(&busy);
            self.next_with_time(&busy)
        })?;
        self.start_turn(next);
        Some(next)
    }

    pub(super) fn charge(&mut self, function: usize, samples: u64) {
        if function == self.current {
            self.turn_used = self.turn_used.saturating_add(samples);
        }
        if let Some(account) = self.accounts.get_mut(function) {
            account.used = account.used.saturating_add(samples.min(PERIOD) as u32);
        }
    }

    fn has_time(&self, function: usize) -> bool {
        self.accounts.get(function).is_some_and(|account| account.used < account.allowance)
    }

    fn next_with_time(&self, busy: &[bool; N]) -> Option<usize> {
        let mut order = (1..=N).map(|step| (self.current + step) % N);
        order.find(|&function| busy.get(function) == Some(&true) && self.has_time(function))
    }

    /// Divides a portion of free time by the shares: among the functions with credit if any has
    /// work, else among all that have.
    fn divide_free_time(&mut self, busy: &[bool; N]) {
        let has_credit = |(account, &busy): (&Account, &bool)| busy && account.credit > 0;
        let by_credit = self.accounts.iter().zip(busy).any(has_credit);
        let takes = |account: &Account, busy: bool| busy && (account.credit > 0 || !by_credit);
        let takers =
            self.accounts.iter().zip(busy).filter(|&(account, &busy)| takes(account, busy));
        let total = takers.map(|(account, _)| account.weight).sum::<u32>().max(1);
        for (account, &busy) in self.accounts.iter_mut().zip(busy) {
            if takes(account, busy) {
                let part = PORTION as u32 / total * account.weight;
                let part = if by_credit { part.min(account.credit) } else { part };
                account.credit = account.credit.saturating_sub(part);
                account.allowance = account.used.saturating_add(part);
            }
        }
    }

    fn start_period(&mut self, now: SampleTime) {
        for account in &mut self.accounts {
            account.credit = account.share.saturating_sub(account.used);
            account.allowance = account.share;
            account.used = 0;
        }
        self.period_end = self.period_end.after(PERIOD).max(now.after(TURN));
        self.start_turn(0);
    }

    fn start_turn(&mut self, function: usize) {
        self.current = function;
        self.turn_used = 0;
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::vec::Vec;

    use super::*;

    /// The clause's example: 6, 12 and 42 minutes.
    fn example() -> TimeCredit<3> {
        TimeCredit::new(SampleTime::ZERO, [10, 20, 70])
    }

    /// Who has each second of hour number `hour`, if each function has work for so many minutes.
    fn run(credit: &mut TimeCredit<3>, hour: u64, minutes: [u64; 3]) -> Vec<Option<usize>> {
        let mut work = minutes.map(|minutes| minutes * 60);
        let second = |second| {
            let now = SampleTime::new(seconds(hour * 3600 + second));
            let function = credit.choose(now, |function| work[function] > 0)?;
            work[function] -= 1;
            credit.charge(function, seconds(1));
            Some(function)
        };
        (0..3600).map(second).collect()
    }

    fn used(seconds: &[Option<usize>]) -> [usize; 3] {
        [0, 1, 2].map(|function| seconds.iter().filter(|&&had| had == Some(function)).count())
    }

    #[test]
    fn figure_9_at_full_load_each_function_gets_its_share_in_turns_of_ten_seconds() {
        let hour = run(&mut example(), 0, [60; 3]);
        assert_eq!(used(&hour), [6 * 60, 12 * 60, 42 * 60]);
        let turns: Vec<_> = hour.chunks(10).map(|turn| turn[0].unwrap()).collect();
        assert!(hour.chunks(10).all(|turn| turn.iter().all(|&had| had == turn[0])));
        assert_eq!(turns[..108], [0, 1, 2].repeat(36));
        assert_eq!(turns[108..180], [1, 2].repeat(36));
        assert_eq!(turns[180..], [2; 180]);
    }

    #[test]
    fn figure_10_free_time_goes_out_three_minutes_at_a_time_by_the_shares() {
        let hour = run(&mut example(), 0, [60, 60, 12]);
        assert_eq!(used(&hour[..30 * 60]), [6 * 60, 12 * 60, 12 * 60]);
        assert!(hour[30 * 60..].chunks(180).all(|portion| used(portion) == [60, 120, 0]));
    }

    #[test]
    fn credit_has_the_first_claim_on_free_time_and_doubles_a_share_at_most() {
        let mut credit = example();
        run(&mut credit, 0, [0, 60, 60]);
        run(&mut credit, 1, [0, 60, 60]);
        let hour = run(&mut credit, 2, [60, 60, 0]);
        assert_eq!(used(&hour[..24 * 60]), [12 * 60, 12 * 60, 0]);
        assert_eq!(used(&hour[24 * 60..27 * 60]), [60, 120, 0]);
    }

    #[test]
    fn credit_lapses_in_an_hour_without_free_time() {
        let mut credit = example();
        run(&mut credit, 0, [0, 60, 60]);
        assert_eq!(used(&run(&mut credit, 1, [60; 3])), [6 * 60, 12 * 60, 42 * 60]);
        assert_eq!(used(&run(&mut credit, 2, [60, 60, 0])[..21 * 60]), [7 * 60, 14 * 60, 0]);
    }
}
