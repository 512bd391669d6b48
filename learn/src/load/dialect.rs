//! Dialects: a draft, and which of its vocabularies are in force.

use referencing::{Draft, meta};
use serde_json::Value;

/// What a subschema's keywords mean.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Dialect {
    pub(crate) draft: Draft,
    /// Whether the document says so itself. If not, the draft is the caller's to choose.
    pub(super) is_declared: bool,
    /// OpenAPI 3.0 is draft 4 with `nullable` and without `id`.
    pub(crate) is_openapi_3_0: bool,
    pub(crate) has_applicators: bool,
    pub(crate) has_validation: bool,
    pub(crate) has_unevaluated: bool,
    /// Whether a vocabulary asks for `format` to be asserted.
    pub(crate) requires_formats: bool,
}

/// What the URI in a `$schema` stands for.
pub(super) enum Named {
    Draft(Draft),
    /// JSON Schema, with no version.
    AnyDraft,
    /// A draft before the fourth.
    Unsupported(u8),
    /// A meta-schema that has to be read.
    Custom,
}

impl Named {
    pub(super) fn of(uri: &str) -> Self {
        let uri = uri.trim_end_matches(['#', '/']);
        let Some(("http" | "https", address)) = uri.split_once("://") else { return Self::Custom };
        if ["3.1", "3.2"]
            .iter()
            .any(|it| address.starts_with(&format!("spec.openapis.org/oas/{it}/dialect/")))
        {
            return Self::Draft(Draft::Draft202012);
        }
        // Hyper-schemas add only links, which assert nothing.
        let path = address.strip_prefix("json-schema.org/").unwrap_or_default();
        match path.strip_suffix("hyper-schema").or(path.strip_suffix("schema")) {
            Some("") => Self::AnyDraft,
            Some(old @ ("draft-00/" | "draft-01/" | "draft-02/" | "draft-03/")) => {
                Self::Unsupported(old.as_bytes()[7] - b'0')
            }
            // Draft 5 only reworded draft 4.
            Some("draft-04/" | "draft-05/") => Self::Draft(Draft::Draft4),
            Some("draft-06/") => Self::Draft(Draft::Draft6),
            Some("draft-07/") => Self::Draft(Draft::Draft7),
            Some("draft/2019-09/") => Self::Draft(Draft::Draft201909),
            Some("draft/2020-12/") => Self::Draft(Draft::Draft202012),
            _ => Self::Custom,
        }
    }
}

impl Dialect {
    /// A draft as it is published, for a document that does not name one.
    pub(super) fn assumed(draft: Draft) -> Self {
        Self {
            draft,
            is_declared: false,
            is_openapi_3_0: false,
            has_applicators: true,
            has_validation: true,
            has_unevaluated: true,
            requires_formats: false,
        }
    }

    pub(super) fn declared(draft: Draft) -> Self {
        Self { is_declared: true, ..Self::assumed(draft) }
    }

    /// The dialect that `meta_schema`, itself written in `draft`, defines. The error is a vocabulary that
    /// it requires and that is not known here.
    pub(super) fn defined_by(meta_schema: &Value, draft: Draft) -> Result<Self, &str> {
        let listed = meta_schema.get("$vocabulary").and_then(Value::as_object);
        let Some(listed) = listed.filter(|_| draft >= Draft::Draft201909) else {
            return Ok(Self::declared(draft));
        };
        let mut dialect = Self {
            has_applicators: false,
            has_validation: false,
            has_unevaluated: false,
            ..Self::declared(draft)
        };
        for (uri, is_required) in listed {
            let is_required = is_required == true;
            match uri.strip_prefix("https://json-schema.org/draft/").and_then(|it| it.split_once("/vocab/")) {
                Some(("2019-09", "core")) => dialect.draft = Draft::Draft201909,
                Some(("2020-12", "core")) => dialect.draft = Draft::Draft202012,
                Some(("2019-09", "applicator")) => {
                    (dialect.has_applicators, dialect.has_unevaluated) = (true, true)
                }
                Some((_, "applicator")) => dialect.has_applicators = true,
                Some((_, "unevaluated")) => dialect.has_unevaluated = true,
                Some((_, "validation")) => dialect.has_validation = true,
                Some((_, "format")) => dialect.requires_formats |= is_required,
                Some((_, "format-assertion")) => dialect.requires_formats = true,
                Some((_, "meta-data" | "content" | "format-annotation" | "hyper-schema")) => {}
                _ if !is_required || uri.starts_with("https://spec.openapis.org/oas/") => {}
                _ => return Err(uri),
            }
        }
        Ok(dialect)
    }

    /// Whether a `$ref` in `schema` hides the keywords beside it, as it does up to draft 7.
    pub(crate) fn reads_only_the_reference(self, schema: &Value) -> bool {
        self.draft < Draft::Draft201909 && schema.get("$ref").is_some()
    }

    /// Its name in a sentence.
    pub(crate) fn name(self) -> &'static str {
        match self.draft {
            _ if self.is_openapi_3_0 => "OpenAPI 3.0",
            Draft::Draft4 => "draft 4",
            Draft::Draft6 => "draft 6",
            Draft::Draft7 => "draft 7",
            Draft::Draft201909 => "draft 2019-09",
            _ => "draft 2020-12",
        }
    }
}

/// The draft that an option names.
pub(super) fn chosen(draft: Option<roca_json_model::Draft>) -> Draft {
    draft.map_or(Draft::Draft202012, roca_json_model::Draft::for_oracle)
}

/// The published meta-schema at `uri`. The URI without a version stands for that of the `default` draft.
pub(super) fn built_in(uri: &str, default: Draft) -> Option<&'static Value> {
    let path = uri.strip_prefix("http://json-schema.org/").or(uri.strip_prefix("https://json-schema.org/"))?;
    let schema = match (path, default) {
        ("draft-04/schema", _) | ("schema", Draft::Draft4) => &meta::DRAFT4,
        ("draft-06/schema", _) | ("schema", Draft::Draft6) => &meta::DRAFT6,
        ("draft-07/schema", _) | ("schema", Draft::Draft7) => &meta::DRAFT7,
        ("draft/2019-09/schema", _) | ("schema", Draft::Draft201909) => &meta::DRAFT201909,
        ("draft/2020-12/schema" | "schema", _) => &meta::DRAFT202012,
        ("draft/2019-09/meta/applicator", _) => &meta::DRAFT201909_APPLICATOR,
        ("draft/2019-09/meta/content", _) => &meta::DRAFT201909_CONTENT,
        ("draft/2019-09/meta/core", _) => &meta::DRAFT201909_CORE,
        ("draft/2019-09/meta/format", _) => &meta::DRAFT201909_FORMAT,
        ("draft/2019-09/meta/meta-data", _) => &meta::DRAFT201909_META_DATA,
        ("draft/2019-09/meta/validation", _) => &meta::DRAFT201909_VALIDATION,
        ("draft/2020-12/meta/applicator", _) => &meta::DRAFT202012_APPLICATOR,
        ("draft/2020-12/meta/content", _) => &meta::DRAFT202012_CONTENT,
        ("draft/2020-12/meta/core", _) => &meta::DRAFT202012_CORE,
        ("draft/2020-12/meta/format-annotation", _) => &meta::DRAFT202012_FORMAT_ANNOTATION,
        ("draft/2020-12/meta/format-assertion", _) => &meta::DRAFT202012_FORMAT_ASSERTION,
        ("draft/2020-12/meta/meta-data", _) => &meta::DRAFT202012_META_DATA,
        ("draft/2020-12/meta/unevaluated", _) => &meta::DRAFT202012_UNEVALUATED,
        ("draft/2020-12/meta/validation", _) => &meta::DRAFT202012_VALIDATION,
        _ => return None,
    };
    Some(schema)
}
