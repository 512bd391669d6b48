//! The results as Markdown, printed as they come and padded so that a terminal shows them well.

use std::fmt::{self, Display};

/// The full tables, and a summary that each section adds its means and worst rows to.
pub struct Report {
    markdown: String,
    summary: String,
}

impl Report {
    pub fn new(repetitions: u32) -> Self {
        let mut report = Self { markdown: String::new(), summary: String::new() };
        report.paragraph(&format!(
            "Whole processes on {}. Unless a section says otherwise, times are the median of {repetitions} \
             interleaved runs, or of as many as it takes to fill 4 s, and memory is the largest peak resident size. \
             A run of which a virtual machine's host took over 5% (`steal` in /proc/stat) is made again, for up to \
             0.4 s, whoever's it is. A mean is geometric. 1 MB is 10⁶ bytes.",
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

    /// Adds a sentence or a table to the summary.
    pub fn summarise(&mut self, block: impl Display) {
        self.summary += &format!("{}\n\n", block.to_string().trim_end());
    }

    /// Prints the summary, and gives the Markdown of the full tables and that of the summary.
    pub fn finish(self) -> [String; 2] {
        let summary = format!("## Summary\n\nOn {}.\n\n{}", machine(), self.summary);
        let texts = [self.markdown, summary].map(|text| format!("{}\n", text.trim_end()));
        print!("{}", texts[1]);
        texts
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
                // The first column names the rows, even where a name starts with a count.
                let is_numeric = column > 0
                    && cells().skip(1).all(|cell| cell.starts_with(|first| matches!(first, '0'..='9' | '–')));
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

/// A figure as a table's cell, or a dash if there is none.
pub fn cell(figure: Option<f64>, decimals: usize) -> String {
    figure.map_or("–".into(), |figure| format!("{figure:.decimals$}"))
}

/// Two cells for figures that are each named after their row: the mean, and the least with its name.
pub fn mean_and_least<'a>(figures: impl Iterator<Item = (f64, &'a str)> + Clone) -> [String; 2] {
    let least = figures.clone().min_by(|left, right| left.0.total_cmp(&right.0));
    [
        cell(geometric_mean(figures.map(|(figure, _)| figure)), 2),
        least.map_or("–".into(), |(figure, name)| format!("{figure:.2} ({name})")),
    ]
}

/// The mean that suits ratios, of those values that there are.
pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (!logarithms.is_empty()).then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}
