//! The power line: who hears which copy of which frame.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::loss::Curves;
use super::topology::{Topology, ratio};
use crate::line::sim::Rng;
use crate::{Burst, SampleTime};

/// Another frame counts as this much noise, so that a frame in mode 0 survives those that are about
/// 3 dB weaker.
const INTERFERENCE: f32 = 3.0;
/// The noise at a site rises for each copy by a number of dB that is exponential with this mean.
const MEAN_FADE: f32 = 2.0;
const NEVER: SampleTime = SampleTime::new(u64::MAX);

/// One copy of a frame, from all the stations that send it.
#[derive(Debug, Clone)]
pub(super) struct Signal {
    timing: Burst<'static>,
    data: Vec<u8>,
    /// By site: what its stations send, and what arrives there.
    sent: Vec<f32>,
    levels: Vec<f32>,
}

impl Signal {
    pub(super) fn burst(&self) -> Burst<'_> {
        self.timing.with_data(&self.data)
    }

    fn end(&self) -> SampleTime {
        self.timing.end_of(0)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Medium {
    pub(super) topology: Topology,
    /// By site: the share of power that passes the span to its parent, and its devices.
    span_gains: Vec<f32>,
    devices: Vec<Range<usize>>,
    /// By station: it hears nothing that starts sooner, because it sends or has no power.
    deaf_until: Vec<SampleTime>,
    on_line: Vec<Signal>,
    /// The start, end and levels of copies that have ended, but overlap one that is still on the line.
    ended: Vec<(SampleTime, SampleTime, Vec<f32>)>,
    /// The repeat of the copy that has just ended. Those who heard that one may still join.
    next_repeat: Option<Signal>,
    curves: Curves,
    fades: Vec<f32>,
    rng: Rng,
    /// Copies that overlapped another frame.
    pub(super) collisions: u64,
}

impl Medium {
    pub(super) fn new(topology: Topology, device_count: usize, rng: Rng) -> Self {
        let first_of = |site| topology.taps[..device_count].partition_point(|tap| tap.site < site);
        let fade = |step| ratio(-MEAN_FADE * libm::logf((step as f32 + 0.5) / 1024.0));
        Self {
            span_gains: topology.sites.iter().map(|site| ratio(-site.loss)).collect(),
            devices: (0..topology.sites.len())
                .map(|site| first_of(site)..first_of(site + 1))
                .collect(),
            deaf_until: vec![SampleTime::ZERO; topology.taps.len()],
            on_line: Vec::new(),
            ended: Vec::new(),
            next_repeat: None,
            curves: Curves::default(),
            fades: (0..1024).map(fade).collect(),
            rng,
            collisions: 0,
            topology,
        }
    }

    /// A station without power hears nothing. A burst that it has begun still runs out.
    pub(super) fn set_powered(&mut self, station: usize, since: Option<SampleTime>) {
        self.deaf_until[station] = since.unwrap_or(NEVER);
    }

    /// A burst adds to the running repeats only if it is the same frame at the same sample. Returns
    /// whether it is a frame of its own instead.
    pub(super) fn transmit(&mut self, station: usize, burst: &Burst<'_>) -> bool {
        let tap = self.topology.taps[station];
        self.deaf_until[station] = burst.end();
        if let Some(repeat) = self.next_repeat.as_mut().filter(|repeat| repeat.burst() == *burst) {
            repeat.sent[tap.site] += tap.power;
            return false;
        }
        let mut sent = vec![0.0; self.span_gains.len()];
        sent[tap.site] = tap.power;
        let (timing, data) = (burst.with_data(&[]), burst.frame().data.to_vec());
        self.start(Signal { timing, data, sent, levels: Vec::new() });
        true
    }

    /// Powers add up. The cables form a tree, so one pass inwards and one outwards give every level.
    fn start(&mut self, mut signal: Signal) {
        let mut levels: Vec<f64> = signal.sent.iter().map(|&power| power.into()).collect();
        let spans = self.topology.sites.iter().zip(&self.span_gains).enumerate();
        let spans =
            spans.filter_map(|(site, (span, &gain))| Some((site, span.parent?, f64::from(gain))));
        for (site, parent, gain) in spans.clone().rev() {
            levels[parent] += levels[site] * gain;
        }
        for (site, parent, gain) in spans {
            levels[site] += (levels[parent] - levels[site] * gain).max(0.0) * gain;
        }
        // Tiny numbers are no signal, and slow to compute with.
        signal.levels =
            levels.iter().map(|&level| if level < 1e-3 { 0.0 } else { level as f32 }).collect();
        self.on_line.push(signal);
    }

    pub(super) fn next_end(&self) -> Option<SampleTime> {
        self.on_line.iter().map(Signal::end).min()
    }

    /// Ends the copy that ends first, and lists who heard it. Call [`repeat`](Self::repeat) once they
    /// have had it.
    pub(super) fn end_copy(&mut self, hearers: &mut Vec<usize>) -> Option<Signal> {
        let first = (0..self.on_line.len()).min_by_key(|&index| self.on_line[index].end())?;
        let mut signal = self.on_line.remove(first);
        self.listen(&signal, hearers);
        self.ended.push((signal.timing.start(), signal.end(), core::mem::take(&mut signal.levels)));
        let earliest = self.on_line.iter().map(|other| other.timing.start()).min().unwrap_or(NEVER);
        self.ended.retain(|&(_, end, _)| end > earliest);
        self.next_repeat =
            signal.timing.next_copy().map(|timing| Signal { timing, ..signal.clone() });
        Some(signal)
    }

    pub(super) fn repeat(&mut self) {
        if let Some(repeat) = self.next_repeat.take() {
            self.start(repeat);
        }
    }

    fn listen(&mut self, signal: &Signal, hearers: &mut Vec<usize>) {
        let (start, end, frame) = (signal.timing.start(), signal.end(), signal.burst().frame());
        let running =
            self.on_line.iter().map(|other| (other.timing.start(), other.end(), &other.levels));
        let others =
            running.chain(self.ended.iter().map(|(start, end, levels)| (*start, *end, levels)));
        let others: Vec<_> = others.filter(|&(from, to, _)| from < end && to > start).collect();
        self.collisions += u64::from(!others.is_empty());

        let curve = self.curves.get(frame.header.mode, frame.field_len());
        let concentrators = self.devices.last().map_or(0, |last| last.end)..self.deaf_until.len();
        let concentrators =
            concentrators.map(|station| (self.topology.taps[station].site, station..station + 1));
        hearers.clear();
        for (site, stations) in self.devices.iter().cloned().enumerate().chain(concentrators) {
            let level = signal.levels[site] * curve.gain;
            if level < 1.0 {
                continue;
            }
            let fade = self.fades[self.rng.below(1024) as usize];
            let interference =
                INTERFERENCE * others.iter().map(|(.., levels)| levels[site]).sum::<f32>();
            for station in stations.filter(|&station| self.deaf_until[station] <= start) {
                let noise = self.topology.taps[station].noise * fade + interference;
                if curve.arrives(level / noise, self.rng.next_u64() as u32) {
                    hearers.push(station);
                }
            }
        }
    }
}
