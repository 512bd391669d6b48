//! The work on a schema itself: linting it, and comparing it with the base.

use roca_json_cli::plain;
use roca_json_learn::{Disk, Files};

use super::Run;
use crate::Schema;
use crate::cli::gate::access::{self, is_local};
use crate::cli::gate::entry::{Entry, Lint};
use crate::cli::gate::report::Trouble;
use crate::cli::gate::revision::Revision;
use crate::diff::{self, Version};
use crate::lint::lint;

impl Run<'_> {
    /// Lints and compares the schema `name`, which lies in `file`.
    pub(super) fn examine(&mut self, name: &str, file: &str, schema: Schema, entry: &Entry) {
        let fingerprint = schema.fingerprint();
        if entry.lint != Lint::Off
            && self.linted.insert((name.to_owned(), fingerprint, entry.lint))
            && let Err(reason) = self.lint(name, file, entry)
        {
            self.report.trouble(&Trouble::about(file, format!("cannot lint {name}: {reason}")));
        }
        if let (Some(base), Some(options)) = (self.base, &entry.comparison)
            && self.compared.insert((name.to_owned(), fingerprint, format!("{options:?}")))
            && let Err(reason) = self.compare(name, file, schema, entry, base, options)
        {
            let sentence = format!("cannot compare {name} with {}: {reason}", base.name);
            self.report.trouble(&Trouble::about(file, sentence));
        }
    }

    /// The schema is loaded again, now with the definitions that nothing refers to.
    fn lint(&mut self, name: &str, file: &str, entry: &Entry) -> Result<(), String> {
        let mut options = entry.options.clone();
        options.unused_definitions = true;
        let schema = access::load(name, entry, &options, self.project, &Disk).schema;
        let mut findings =
            lint(&schema.map_err(|trouble| trouble.to_string())?).map_err(|error| plain(&error))?;
        findings.iter_mut().for_each(|it| it.location.file = self.project.name(&it.location.file));
        self.report.lint(file, &findings, entry.lint);
        Ok(())
    }

    fn compare(
        &mut self,
        name: &str,
        file: &str,
        new: Schema,
        entry: &Entry,
        base: &Revision,
        options: &diff::Options,
    ) -> Result<(), String> {
        let old =
            base.kind(file.as_ref()).map(|_| access::load(name, entry, &entry.options, self.project, base));
        base.take_failure().map_or(Ok(()), Err)?;
        let Some(old) = old.filter(|old| !old.lacks_fragment) else {
            self.report.new_schema(file);
            return Ok(());
        };
        let old = old.schema.map_err(|trouble| format!("there, {trouble}"))?;
        if old.fingerprint() == new.fingerprint() {
            self.report.unchanged_schema(file);
            return Ok(());
        }
        let version = |schema| Version::from_schema(schema).map_err(|error| plain(&error));
        let mut found = diff::diff(&version(old)?, &version(new)?, options).map_err(|error| plain(&error))?;
        for finding in &mut found.findings {
            let (old, new) = match finding.direction {
                diff::Direction::Backward => (&mut finding.counterpart, &mut finding.keyword),
                diff::Direction::Forward => (&mut finding.keyword, &mut finding.counterpart),
            };
            for (place, prefix) in [(old, format!("{}:", base.name)), (new, String::new())] {
                if let Some(location) = place.location.as_mut().filter(|it| is_local(&it.file)) {
                    location.file = prefix + &self.project.name(&location.file);
                }
            }
        }
        self.report.comparison(&format!("{}:{file}", base.name), file, &found, options.strict);
        Ok(())
    }
}
