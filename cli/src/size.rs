//! Sizes as people type them, for the limits on what is read.

/// Reads a number of bytes with an optional `K`, `M` or `G`, also spelled `KiB` or `KB`. All are powers
/// of 1024.
///
/// ```
/// use roca_json_cli::parse_size;
///
/// assert_eq!(parse_size("512"), Ok(512));
/// assert_eq!(parse_size("64 MiB"), Ok(64 << 20));
/// assert!(parse_size("1.5G").is_err());
/// assert!(parse_size("99999999999G").is_err());
/// ```
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a whole number of bytes, or a size such as 64MiB";
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit: u64 = match text[digits.len()..].to_ascii_lowercase().as_str() {
        "" | "b" => 1,
        "k" | "kb" | "kib" => 1 << 10,
        "m" | "mb" | "mib" => 1 << 20,
        "g" | "gb" | "gib" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    digits.trim_end().parse().ok().and_then(|count| unit.checked_mul(count)).ok_or(EXPECTED)
}
