//! A record as an SVG picture: a chart for each unit, and the binary signals below.

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::record::{Analogue, Record, is_on};
use crate::iec103::describe::point_name;

const WIDTH: u32 = 1000;
const CHART_HEIGHT: u32 = 260;
const SIGNAL_HEIGHT: u32 = 24;
const LABEL_WIDTH: u32 = 130;
const AXIS_HEIGHT: u32 = 40;
/// These can be told apart with any kind of colour vision.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(230, 159, 0), RGBColor(0, 158, 115), RGBColor(90, 90, 90)];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = Result<T, Box<dyn Error>>;

pub(super) fn svg(record: &Record<'_>) -> Drawn<String> {
    let with_unit =
        |unit| record.channels.iter().filter(|channel| channel.unit == unit).collect::<Vec<_>>();
    let charts: Vec<_> =
        ["A", "V", ""].map(with_unit).into_iter().filter(|chart| !chart.is_empty()).collect();
    let signals_height = SIGNAL_HEIGHT * record.signals.len() as u32 + 2 * AXIS_HEIGHT;
    let height = AXIS_HEIGHT + CHART_HEIGHT * charts.len() as u32 + signals_height;

    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
        page.fill(&WHITE)?;
        let title = format!(
            "Station {}, fault {}, {}",
            record.address, record.listing.fault, record.listing.time
        );
        let mut rest = page.titled(&title, ("sans-serif", 22))?;
        for channels in &charts {
            let (area, below) = rest.split_vertically(CHART_HEIGHT);
            rest = below;
            draw_channels(record, channels, &area)?;
        }
        if !record.signals.is_empty() {
            draw_signals(record, &rest)?;
        }
        page.present()?;
    }
    Ok(svg)
}

fn millis(record: &Record<'_>, sample: u16) -> f64 {
    f64::from(sample) * f64::from(record.interval_micros) / 1000.0
}

fn frame<'a, 'b, 'c>(area: &'a Area<'c>) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut builder = ChartBuilder::on(area);
    builder
        .margin(10)
        .margin_right(25)
        .x_label_area_size(AXIS_HEIGHT)
        .y_label_area_size(LABEL_WIDTH);
    builder
}

fn draw_channels(record: &Record<'_>, channels: &[&Analogue<'_>], area: &Area<'_>) -> Drawn {
    let peak = |channel: &&Analogue<'_>| {
        let highest = channel.samples.iter().map(|sample| sample.unsigned_abs()).max().unwrap_or(0);
        f64::from(highest.max(1)) * channel.step.abs()
    };
    let top = channels.iter().map(peak).fold(0.0, f64::max) * 1.1;
    let mut chart = frame(area).build_cartesian_2d(0.0..millis(record, record.len), -top..top)?;
    let unit = format!("secondary {}", channels[0].unit);
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.1))
        .x_desc("ms")
        .y_desc(unit.trim_end())
        .draw()?;
    for (channel, &colour) in channels.iter().zip(COLOURS.iter().cycle()) {
        let points = channel
            .samples
            .iter()
            .zip(0..record.len)
            .map(|(&value, at)| (millis(record, at), f64::from(value) * channel.step));
        let line = chart.draw_series(LineSeries::new(points, colour))?;
        line.label(&channel.name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 16, y)], colour.stroke_width(2)));
    }
    let mut legend = chart.configure_series_labels();
    Ok(legend.position(SeriesLabelPosition::UpperRight).background_style(WHITE.mix(0.85)).draw()?)
}

fn draw_signals(record: &Record<'_>, area: &Area<'_>) -> Drawn {
    let rows = record.signals.len() as f64;
    let mut chart = frame(area).build_cartesian_2d(0.0..millis(record, record.len), 0.0..rows)?;
    chart.configure_mesh().disable_mesh().disable_y_axis().x_desc("ms").draw()?;
    for (signal, row) in record.signals.iter().zip(0..) {
        let low = rows - f64::from(row) - 0.85;
        let level = |on| if on { low + 0.65 } else { low };
        let positions = signal.changes().iter().map(|change| change.position);
        let changes = positions.filter(|&at| at < record.len).chain([record.len]);
        let steps = changes.flat_map(|at| {
            [is_on(signal, at.saturating_sub(1)), is_on(signal, at)]
                .map(|on| (millis(record, at), level(on)))
        });
        chart.draw_series(LineSeries::new(
            [(0.0, level(is_on(signal, 0)))].into_iter().chain(steps),
            COLOURS[0],
        ))?;
        let (_, y) = chart.backend_coord(&(0.0, level(true)));
        area.draw(&Text::new(
            point_name(signal.point()),
            (10, y - area.get_base_pixel().1),
            ("sans-serif", 14),
        ))?;
    }
    Ok(())
}
