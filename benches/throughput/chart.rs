//! The mean throughputs as an SVG bar chart: a panel for each group of workloads, on one scale.

use crate::contenders::Peer;
use crate::report::geometric_mean;
use crate::speed::{Row, groups};

const WIDTH: f64 = 760.0;
const LABEL_WIDTH: f64 = 250.0;
const LONGEST_BAR: f64 = 440.0;
const LINE: f64 = 24.0;

const OURS: &str = "#1f6feb";
const VALIDATOR: &str = "#6e7781";
const PARSER: &str = "#c6ccd2";

struct Bar {
    label: String,
    rate: f64,
    colour: &'static str,
}

pub fn draw(rows: &[Row], peers: &[Peer]) -> String {
    let panels: Vec<(String, Vec<Bar>)> =
        groups(rows).map(|(name, group)| (name, bars(group, peers))).collect();
    let fastest = panels.iter().flat_map(|(_, bars)| bars).map(|bar| bar.rate).fold(0.0, f64::max);
    let mut shapes = Vec::new();
    let mut y = 0.0;
    for (name, bars) in panels {
        y += 1.5 * LINE;
        shapes.push(format!(
            r#"<text x="16" y="{y}" font-weight="bold">MB/s, geometric mean of {name}</text>"#
        ));
        y += 0.25 * LINE;
        for Bar { label, rate, colour } in bars {
            y += LINE;
            let (top, length) = (y - 14.0, (LONGEST_BAR * rate / fastest).round());
            shapes.extend([
                format!(r#"<text x="{}" y="{y}" text-anchor="end">{label}</text>"#, LABEL_WIDTH - 8.0),
                format!(
                    r#"<rect x="{LABEL_WIDTH}" y="{top}" width="{length}" height="18" fill="{colour}"/>"#
                ),
                format!(r#"<text x="{}" y="{y}">{rate:.0}</text>"#, LABEL_WIDTH + length + 6.0),
            ]);
        }
    }
    let height = y + LINE;
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"
     role="img" font-family="sans-serif" font-size="14" fill="#1f2328">
<title>Throughput of roca-json and its peers, as whole processes reading files</title>
<rect width="{WIDTH}" height="{height}" fill="white"/>
{}
</svg>
"##,
        shapes.join("\n")
    )
}

/// The fastest first. A peer that could not check every workload says how many its mean covers.
fn bars(group: &[Row], peers: &[Peer]) -> Vec<Bar> {
    let mut bars = Vec::new();
    let mut add = |title: &str, colour, rates: Vec<f64>| {
        let label = if rates.len() < group.len() {
            format!("{title} ({} of them)", rates.len())
        } else {
            title.into()
        };
        bars.extend(geometric_mean(rates).map(|rate| Bar { label, rate, colour }));
    };
    for (index, title) in ["roca-json, 1 thread", "roca-json, 2 threads"].into_iter().enumerate() {
        add(title, OURS, group.iter().map(|row| row.rate(&row.file[index])).collect());
    }
    for &peer in peers {
        let rates = group.iter().filter_map(|row| Some(row.rate(row.peer(peer)?))).collect();
        add(peer.title(), if peer.validates() { VALIDATOR } else { PARSER }, rates);
    }
    bars.sort_by(|left, right| right.rate.total_cmp(&left.rate));
    bars
}
