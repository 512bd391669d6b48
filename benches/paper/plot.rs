//! Draws the cost of learning random ROCAs as an SVG image.

use std::path::Path;
use std::{fs, io};

use crate::measure::Summary;
use crate::random::{Cell, MAX_STATES, MAX_SYMBOLS};

/// From Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; MAX_SYMBOLS as usize] = ["#56b4e9", "#009e73", "#e69f00", "#d55e00"];
const DASHED: &str = "5 4";
const TOP: f64 = 40.0;
const WIDTH: f64 = 300.0;
const HEIGHT: f64 = 240.0;

pub fn write(cells: &[Cell], path: &Path) -> io::Result<()> {
    let mut elements = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 780 370" font-family="sans-serif" font-size="13">"#.into(),
        r#"<rect width="780" height="370" fill="white"/>"#.into(),
    ];
    elements.extend(panel(cells, 70.0, "Membership queries, mean", |runs| runs.membership.mean));
    elements
        .extend(panel(cells, 460.0, "Milliseconds with the teacher, mean", |runs| runs.seconds.mean * 1e3));
    elements.extend(legend());
    elements.push("</svg>\n".into());

    let draft = path.with_extension("svg.tmp");
    fs::write(&draft, elements.join("\n"))?;
    fs::rename(draft, path)
}

/// One figure against the number of states, on a logarithmic scale.
fn panel(cells: &[Cell], left: f64, title: &str, figure: fn(&Summary) -> f64) -> Vec<String> {
    let powers = || cells.iter().flat_map(|cell| [&cell.trees, &cell.table]).map(|runs| figure(runs).log10());
    let low = powers().fold(f64::INFINITY, f64::min).floor();
    let high = powers().fold(low + 1.0, f64::max).ceil();
    let x = |states: usize| left + WIDTH * (states - 1) as f64 / (MAX_STATES - 1) as f64;
    let y = |power: f64| TOP + HEIGHT * (high - power) / (high - low);

    let mut elements = vec![
        text((left + WIDTH / 2.0, TOP - 18.0), "middle", title),
        text((left + WIDTH / 2.0, TOP + HEIGHT + 38.0), "middle", "states of the target"),
    ];
    for power in low as i32..=high as i32 {
        let y = y(power.into());
        elements.push(line([(left, y), (left + WIDTH, y)], "#ddd", "none"));
        elements.push(text((left - 8.0, y + 4.0), "end", &10_f64.powi(power).to_string()));
    }
    elements.extend(
        (1..=MAX_STATES).map(|states| text((x(states), TOP + HEIGHT + 20.0), "middle", &states.to_string())),
    );
    for (symbols, colour) in (1..).zip(COLOURS) {
        let series = || cells.iter().filter(|cell| cell.symbols == symbols);
        elements.push(line(
            series().map(|cell| (x(cell.states), y(figure(&cell.trees).log10()))),
            colour,
            "none",
        ));
        elements.push(line(
            series().map(|cell| (x(cell.states), y(figure(&cell.table).log10()))),
            colour,
            DASHED,
        ));
    }
    elements
}

fn legend() -> impl Iterator<Item = String> {
    let learners = [("trees".into(), "black", "none"), ("table".into(), "black", DASHED)];
    let alphabets = (1..).zip(COLOURS).map(|(symbols, colour)| (format!("|Σ| = {symbols}"), colour, "none"));
    learners.into_iter().chain(alphabets).zip(0..).flat_map(|((label, colour, dashes), position)| {
        let left = 80.0 + 115.0 * f64::from(position);
        [
            line([(left, 348.0), (left + 28.0, 348.0)], colour, dashes),
            text((left + 34.0, 352.0), "start", &label),
        ]
    })
}

fn line(points: impl IntoIterator<Item = (f64, f64)>, colour: &str, dashes: &str) -> String {
    let points = Vec::from_iter(points.into_iter().map(|(x, y)| format!("{x:.1},{y:.1}"))).join(" ");
    format!(
        r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/>"#
    )
}

fn text((x, y): (f64, f64), anchor: &str, content: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{content}</text>"#)
}
