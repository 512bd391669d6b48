//! The results as Markdown, printed as they come and padded so that a terminal shows them well.

use std::fmt::{self, Display};

pub struct Report {
    markdown: String,
    goals: Table,
}

/// The limit that the project sets for a figure.
#[derive(Clone, Copy)]
pub enum Goal {
    AtLeast(f64),
    AtMost(f64),
}

impl Report {
    pub fn new(repetitions: u32) -> Self {
        let mut report =
            Self { markdown: String::new(), goals: Table::new(["figure", "measured", "goal", "met"]) };
        report.paragraph(&format!(
            "Whole processes on {}, with `format` ignored. Times are the median of {repetitions} interleaved \
             runs, or of as many as it takes to fill 4 s, and memory is the largest peak resident size. A run of which a virtual machine's host took over 5% \
             (`steal` in /proc/stat) is made again, for up to 0.4 s, whoever's it is. 1 MB is 10⁶ bytes.",
            machine()
        ));
        report
    }

    pub fn heading(&mut self, title: &str) {
        self.paragraph(&format!("## {title}"));
    }

    pub fn paragraph(&mut self, text: &str) {
        let block = format!("{}\n\n", text.trim_end());
        print!("{block}");
        self.markdown += &block;
    }

    pub fn table(&mut self, table: &Table) {
        if table.len() > 0 {
            self.paragraph(&table.to_string());
        }
    }

    /// Adds a line to the table of goals that closes the report.
    pub fn goal(&mut self, figure: &str, measured: f64, unit: &str, goal: Goal) {
        let (limit, met) = match goal {
            Goal::AtLeast(limit) => (format!("≥ {limit}{unit}"), measured >= limit),
            Goal::AtMost(limit) => (format!("≤ {limit}{unit}"), measured <= limit),
        };
        self.goals.row([
            figure.into(),
            format!("{measured:.2}{unit}"),
            limit,
            if met { "yes" } else { "NO" }.into(),
        ]);
    }

    pub fn finish(mut self) -> String {
        if self.goals.len() > 0 {
            self.heading("Goals");
            self.paragraph(&self.goals.to_string());
        }
        format!("{}\n", self.markdown.trim_end())
    }
}

fn machine() -> String {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    format!("{cores} cores of {}", model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()))
}

pub struct Table {
    /// The header, then the body.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<'a>(header: impl IntoIterator<Item = &'a str>) -> Self {
        Self { rows: vec![header.into_iter().map(String::from).collect()] }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().map(|cell| cell.replace('|', "\\|")).collect());
    }

    pub fn len(&self) -> usize {
        self.rows.len() - 1
    }
}

impl Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<(usize, bool)> = (0..self.rows[0].len())
            .map(|column| {
                let cells = || self.rows.iter().map(|row| &row[column]);
                let is_numeric =
                    cells().skip(1).all(|cell| cell.starts_with(|first| matches!(first, '0'..='9' | '–')));
                (cells().map(|cell| cell.chars().count()).fold(3, usize::max), is_numeric)
            })
            .collect();
        for (index, row) in self.rows.iter().enumerate() {
            for (cell, &(width, is_numeric)) in row.iter().zip(&columns) {
                if is_numeric { write!(out, "| {cell:>width$} ")? } else { write!(out, "| {cell:width$} ")? }
            }
            writeln!(out, "|")?;
            if index == 0 {
                for &(width, is_numeric) in &columns {
                    write!(out, "| {:->width$} ", if is_numeric { ":" } else { "" })?;
                }
                writeln!(out, "|")?;
            }
        }
        Ok(())
    }
}

/// The mean that suits ratios, of those values that there are.
pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (!logarithms.is_empty()).then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}
