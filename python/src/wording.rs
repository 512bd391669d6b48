//! Remedies in terms of this package's keywords, where the command would name its flags.

use std::fmt::Display;

use roca_json::{Remedy, Usage, Violation};
use roca_json_cli::plain;
use roca_json_validate::cli::with_diagnostic;

/// `message`, and then what to do about it.
pub(crate) fn with_advice(message: &dyn Display, remedy: Option<Remedy>) -> String {
    let Some(remedy) = remedy else { return plain(message) };
    let advice = remedy.advice(|setting| {
        let keyword = setting.name.replace('-', "_");
        match setting.usage {
            Usage::Switch => format!("{keyword}=True"),
            Usage::Mapping => format!("{keyword}={{URI_PREFIX: FOLDER}}"),
            Usage::Limit if is_kept_by_model(remedy) => format!("{keyword} with Model.with_limits"),
            Usage::Value => format!("{keyword}="),
            _ => keyword,
        }
    });
    format!("{}; {advice}", plain(message))
}

/// The other limits are keywords of `learn` and `Model.load`.
fn is_kept_by_model(limit: Remedy) -> bool {
    !matches!(limit, Remedy::RaiseSchemaSize | Remedy::RaiseModelSize | Remedy::RaiseNetworkTimeout)
}

/// Appends the line that the command's `--output json` has for `violation`.
pub(crate) fn write_violation(report: &mut Vec<u8>, file: &str, violation: &Violation) {
    let advised = violation.remedy.map(|remedy| with_advice(&violation.message, Some(remedy)));
    let message = advised.as_ref().unwrap_or(&violation.message);
    with_diagnostic(violation, file, message, |diagnostic| diagnostic.write_json(report));
}
