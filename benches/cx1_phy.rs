//! The CX1 modem. One iteration is one second of signal, so 1 ms is a thousand times real time.
//!
//! With `--features liquid`, the same run measures liquid-dsp's plain C kernel on the filters alone.

#![allow(missing_docs)]

use std::hint::black_box;

use cpu_time::ThreadTime;
use criterion::{Bencher, Criterion, Throughput, criterion_group, criterion_main};
use cx1_phy::demodulator::Event;
use cx1_phy::sim::{Channel, KnownField, Noise};
use cx1_phy::wire::MAX_FIELD_LEN;
use cx1_phy::{Demodulator, Mode, Modulator, SAMPLE_RATE};

const SECOND: usize = SAMPLE_RATE as usize;
/// The slowest mode, and the one with the most pulses and segments.
const MODES: [Mode; 2] = [Mode::BASE, Mode::new(15).unwrap()];

fn field() -> [u8; MAX_FIELD_LEN] {
    std::array::from_fn(|index| (index * index * 151 / 7) as u8)
}

/// A second of frames in a row, and how many of them are whole.
fn traffic(mode: Mode, field: &[u8]) -> (Vec<i16>, usize) {
    let channel = Channel::default().with_eb_n0(10.0);
    let (mut samples, mut frames) = (Vec::new(), 0);
    while samples.len() < SECOND {
        samples.extend(channel.carry(mode, field, frames as u64).unwrap().samples);
        frames += usize::from(samples.len() <= SECOND);
    }
    samples.truncate(SECOND);
    (samples, frames)
}

fn count_frames(field: &[u8], samples: &[i16]) -> usize {
    let mut demodulator = Demodulator::new(KnownField::new(field));
    let mut frames = 0;
    for mut piece in samples.chunks(4096) {
        while let Some(event) = demodulator.decode(&mut piece) {
            frames += usize::from(matches!(event, Event::Frame(_)));
        }
    }
    frames
}

/// Counts only the time that the work has the core, so that a busy machine gives the same figures.
fn on_cpu<T>(bencher: &mut Bencher<'_>, mut work: impl FnMut() -> T) {
    bencher.iter_custom(|iterations| {
        let start = ThreadTime::now();
        (0..iterations).for_each(|_| drop(black_box(work())));
        start.elapsed()
    });
}

fn modem(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("cx1_phy");
    group.throughput(Throughput::Elements(SECOND as u64));
    let field = &field()[..64];

    let mut noise = vec![0.0; SECOND];
    Noise::new(1).add_to(&mut noise, 1000.0);
    let quiet: Vec<i16> = noise.iter().map(|&value| value as i16).collect();
    group.bench_function("listen", |bencher| {
        on_cpu(bencher, || assert_eq!(count_frames(field, black_box(&quiet)), 0));
    });
    #[cfg(feature = "liquid")]
    group.bench_function("listen/liquid plain C filters", |bencher| {
        let search = liquid::Bank::new(Mode::BASE);
        on_cpu(bencher, || search.on_every_carrier(black_box(&noise)));
    });

    for mode in MODES {
        let (samples, frames) = traffic(mode, field);
        group.bench_function(format!("receive mode {mode}"), |bencher| {
            on_cpu(bencher, || assert_eq!(count_frames(field, black_box(&samples)), frames));
        });
        #[cfg(feature = "liquid")]
        group.bench_function(format!("receive mode {mode}/liquid plain C filters"), |bencher| {
            let (search, data) = (liquid::Bank::new(Mode::BASE), liquid::Bank::new(mode));
            let samples: Vec<f32> = samples.iter().copied().map(f32::from).collect();
            // Only so much of the traffic is data field.
            let frame = mode.frame_samples(field.len()) as usize + 4400;
            let fields =
                SECOND * (mode.segments(field.len()) * mode.segment_samples()) as usize / frame;
            on_cpu(bencher, || {
                search.on_every_carrier(black_box(&samples))
                    + data.on_each_pulse(&samples[..fields])
            });
        });
        group.bench_function(format!("send mode {mode}"), |bencher| {
            let mut samples = vec![0; SECOND];
            on_cpu(bencher, || {
                let mut sent = 0;
                while sent < SECOND {
                    sent +=
                        Modulator::new(mode, black_box(field)).unwrap().fill(&mut samples[sent..]);
                }
                black_box(&samples);
            });
        });
    }
}

/// liquid-dsp's plain C kernel, `dotprod_crcf_run4`, against this modem's SSE2 kernels. liquid-dsp's
/// own SIMD kernels are not measured, and would be faster. It gets floats that are ready in memory,
/// and computes only the outputs that our receiver computes too.
#[cfg(feature = "liquid")]
#[allow(unsafe_code)]
mod liquid {
    use std::f32::consts::TAU;
    use std::ffi::{c_int, c_uint};

    use cx1_phy::{Mode, SAMPLE_RATE};

    #[link(name = "liquid")]
    unsafe extern "C" {
        fn dotprod_crcf_run4(
            real: *const f32,
            complex: *const [f32; 2],
            len: c_uint,
            sum: *mut [f32; 2],
        ) -> c_int;
    }

    /// A complex filter for each carrier.
    pub(super) struct Bank {
        filters: Vec<Vec<[f32; 2]>>,
        len: usize,
        hop: usize,
    }

    impl Bank {
        pub(super) fn new(mode: Mode) -> Self {
            let filter = |hertz: u32| {
                let step = TAU * hertz as f32 / SAMPLE_RATE as f32;
                let tap = |(time, weight): (usize, i16)| {
                    let (sin, cos) = (step * time as f32).sin_cos();
                    [cos, -sin].map(|wave| wave * f32::from(weight) / 32768.0)
                };
                mode.envelope().enumerate().map(tap).collect()
            };
            Self {
                filters: mode.carriers().map(|carrier| filter(carrier.hertz())).collect(),
                len: mode.pulse_samples() as usize,
                hop: mode.hop_samples() as usize,
            }
        }

        /// All filters once a hop, as the search for a preamble needs.
        pub(super) fn on_every_carrier(&self, samples: &[f32]) -> f32 {
            let windows = samples.windows(self.len).step_by(self.hop);
            windows
                .map(|window| self.filters.iter().map(|taps| run(taps, window)).sum::<f32>())
                .sum()
        }

        /// One carrier's filters a hop, as a data field needs.
        pub(super) fn on_each_pulse(&self, samples: &[f32]) -> f32 {
            let windows = samples.windows(self.len).step_by(self.hop);
            windows.zip(self.filters.iter().cycle()).map(|(window, taps)| run(taps, window)).sum()
        }
    }

    fn run(taps: &[[f32; 2]], window: &[f32]) -> f32 {
        let (len, mut sum) = (taps.len().min(window.len()), [0.0; 2]);
        // SAFETY: it reads `len` values of each slice, and writes one complex number.
        unsafe { dotprod_crcf_run4(window.as_ptr(), taps.as_ptr(), len as c_uint, &mut sum) };
        sum[0] + sum[1]
    }
}

criterion_group!(benches, modem);
criterion_main!(benches);
