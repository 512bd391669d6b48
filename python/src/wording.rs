//! Remedies in terms of this package's keywords, where the command would name its flags.

use std::fmt::Display;

use roca_json::{Remedy, Usage};
use roca_json_cli::plain;
use roca_json_validate::cli::Wording;

/// The key of an id is named only in notes, which JSON does not have.
pub(crate) const WORDING: Wording = Wording { with_advice, id_key: None };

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
