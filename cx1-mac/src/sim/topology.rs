//! Cables and where the stations are on them.

use alloc::vec::Vec;

use super::scenario::Scenario;
use crate::line::sim::Rng;

/// The Eb/N0 of mode 0 with no loss at all, in dB.
const BUDGET: f32 = 70.0;
/// The ranges of a span's loss, a service cable's loss and a noisy household's noise, in dB. One
/// span away, mode 0 has 9 to 25 dB from one sender; two spans away, nothing is heard.
const SPAN: (f32, f32) = (45.0, 51.0);
const SERVICE: (f32, f32) = (0.0, 3.0);
const HOUSEHOLD: (f32, f32) = (0.0, 4.0);
/// One device in six is so far from its cabinet that it needs a hop to get there, on a weak link.
const REMOTE_SERVICE: (f32, f32) = (52.0, 58.0);

/// The second transformer is tied to this cabinet of the first one's longest feeder.
const TIE: usize = 3;

/// A transformer's busbar or a cable cabinet, with the stations that hang on it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// The site towards the first concentrator. It comes earlier in the list.
    pub parent: Option<usize>,
    /// The spans between it and its own transformer.
    pub spans: u8,
    /// The loss of the span to its parent, in dB.
    pub loss: f32,
}

/// How a station is tied to its site.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tap {
    pub(super) site: usize,
    /// What it sends, as the Eb/N0 of mode 0 at the site.
    pub(super) power: f32,
    /// Its noise, as it would be at the site.
    pub(super) noise: f32,
}

#[derive(Debug, Clone)]
pub(super) struct Topology {
    pub(super) sites: Vec<Site>,
    /// The devices in the order of their sites, then the concentrators.
    pub(super) taps: Vec<Tap>,
}

pub(super) fn ratio(decibels: f32) -> f32 {
    libm::exp10f(decibels / 10.0)
}

fn between(rng: &mut Rng, (low, high): (f32, f32)) -> f32 {
    low + (high - low) * rng.below(1000) as f32 / 1000.0
}

impl Topology {
    pub(super) fn new(scenario: &Scenario, rng: &mut Rng) -> Self {
        let mut topology = Self { sites: Vec::new(), taps: Vec::new() };
        let count = scenario.concentrators();
        let busbars: Vec<_> = (0..count)
            .map(|number| {
                let devices = (scenario.devices + count - 1 - number) / count;
                topology.add_transformer(devices, scenario.depth + 1, rng)
            })
            .collect();
        topology.taps.sort_by_key(|tap| tap.site);
        let concentrator = |site| Tap { site, power: ratio(BUDGET), noise: 1.0 };
        topology.taps.extend(busbars.into_iter().map(concentrator));
        topology
    }

    /// Its first feeder is the longest. Every cabinet has a device, and nearer ones have more.
    fn add_transformer(&mut self, devices: usize, most_spans: u8, rng: &mut Rng) -> usize {
        let busbar = self.sites.len();
        let first_feeder = self
            .sites
            .iter()
            .enumerate()
            .take_while(|&(index, site)| usize::from(site.spans) == index);
        let parent = first_feeder.take(TIE + 1).last().map(|(index, _)| index);
        self.sites.push(Site { parent, spans: 0, loss: between(rng, SPAN) });
        let mut cabinets = Vec::new();
        for feeder in 0..3 + devices / 150 {
            // Every third is a branch off an earlier one.
            let is_branch = feeder % 3 == 2 && !cabinets.is_empty();
            let mut parent = if is_branch { rng.pick(&cabinets) } else { busbar };
            let length = if feeder == 0 { most_spans } else { 2 + rng.below(5) as u8 };
            for _ in 0..length {
                let spans = self.sites[parent].spans + 1;
                if spans > most_spans || cabinets.len() == devices {
                    break;
                }
                self.sites.push(Site { parent: Some(parent), spans, loss: between(rng, SPAN) });
                parent = self.sites.len() - 1;
                cabinets.push(parent);
            }
        }
        for device in 0..devices {
            let site = cabinets.get(device).copied().unwrap_or_else(|| {
                let (one, other) = (rng.pick(&cabinets), rng.pick(&cabinets));
                if self.sites[one].spans <= self.sites[other].spans { one } else { other }
            });
            let can_be_remote = device >= cabinets.len() && self.sites[site].spans < most_spans;
            let is_remote = can_be_remote && rng.below(6) == 0;
            let service = between(rng, if is_remote { REMOTE_SERVICE } else { SERVICE });
            let household = if rng.below(5) == 0 { between(rng, HOUSEHOLD) } else { 0.0 };
            self.taps.push(Tap {
                site,
                power: ratio(BUDGET - service),
                noise: ratio(service + household),
            });
        }
        busbar
    }
}
