//! The way out of an error, as a value.
//!
//! A library cannot know whether its user types `--lines` or `lines=True`. So an error's message says
//! only what is wrong, its [`Remedy`] says which setting would help, and each front end spells that
//! setting in its own way.

/// A change of settings that may get past an error or a violation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// Read the input as one document a line.
    ReadAsLines,
    /// Read the input as values in a row.
    ReadAsStream,
    /// Read the input as YAML.
    ReadAsYaml,
    /// Accept comments and trailing commas.
    AllowComments,
    /// Read YAML values as if they had no tags.
    IgnoreTags,
    /// Let schemas be downloaded.
    AllowNetwork,
    /// Map a URI to a folder.
    Resolve,
    /// Name the schema's draft.
    ChooseDraft,
    /// Allow deeper nesting.
    RaiseDepth,
    /// Allow more bytes to be held whole.
    RaiseValueSize,
    /// Allow more items and keys to be told apart.
    RaiseUniqueItems,
    /// Allow a pattern more steps.
    RaiseBacktracks,
    /// Allow YAML aliases to repeat more.
    RaiseAliasSize,
    /// Allow decompression more memory.
    RaiseWindowSize,
    /// Allow a larger schema.
    RaiseSchemaSize,
    /// Allow a larger model file.
    RaiseModelSize,
    /// Allow downloads more time.
    RaiseNetworkTimeout,
}

/// A setting that every front end offers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// Its name, in lower case with hyphens: `max-depth`.
    pub name: &'static str,
    /// How it is given.
    pub usage: Usage,
}

/// How a [`Setting`] is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Usage {
    /// It is turned on.
    Switch,
    /// It takes a value.
    Value,
    /// It takes URI prefixes, each with a folder.
    Mapping,
    /// It takes a number, past which there is no verdict.
    Limit,
}

impl Remedy {
    /// The setting to change.
    pub fn setting(self) -> Setting {
        let (_, name, usage) = self.parts();
        Setting { name, usage }
    }

    /// What to do, as a clause, with each setting spelled by `spell`.
    ///
    /// ```
    /// use roca_json_model::Remedy;
    ///
    /// assert_eq!(Remedy::RaiseDepth.advice(|setting| format!("--{}", setting.name)), "raise --max-depth");
    /// ```
    pub fn advice(self, spell: impl Fn(Setting) -> String) -> String {
        let advice = format!("{} {}", self.parts().0, spell(self.setting()));
        match self {
            // A second value looks the same in both forms, so both are offered.
            Self::ReadAsLines => format!("{advice}; {}", Self::ReadAsStream.advice(spell)),
            Self::AllowNetwork => format!("{advice}, or {}", Self::Resolve.advice(spell)),
            _ => advice,
        }
    }

    /// The words that lead up to the setting, its name and its usage.
    fn parts(self) -> (&'static str, &'static str, Usage) {
        let raise = |name| ("raise", name, Usage::Limit);
        match self {
            Self::ReadAsLines => ("if this is JSON Lines, use", "lines", Usage::Switch),
            Self::ReadAsStream => ("for values in a row, use", "stream", Usage::Switch),
            Self::ReadAsYaml => ("if this is YAML, use", "yaml", Usage::Switch),
            Self::AllowComments => ("to accept it, use", "allow-comments", Usage::Switch),
            Self::IgnoreTags => ("to read such values as if untagged, use", "ignore-tags", Usage::Switch),
            Self::AllowNetwork => ("to download it, use", "allow-network", Usage::Switch),
            Self::Resolve => ("map it to a local file with", "resolve", Usage::Mapping),
            Self::ChooseDraft => ("name the schema's draft in $schema, or with", "draft", Usage::Value),
            Self::RaiseDepth => raise("max-depth"),
            Self::RaiseValueSize => raise("max-value-size"),
            Self::RaiseUniqueItems => raise("max-unique-items"),
            Self::RaiseBacktracks => raise("max-backtracks"),
            Self::RaiseAliasSize => raise("max-alias-size"),
            Self::RaiseWindowSize => raise("max-window-size"),
            Self::RaiseSchemaSize => raise("max-schema-size"),
            Self::RaiseModelSize => raise("max-model-size"),
            Self::RaiseNetworkTimeout => raise("network-timeout"),
        }
    }
}
