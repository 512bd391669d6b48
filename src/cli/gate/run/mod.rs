//! The work of a run: for each entry and each of its schemas, validate, lint and compare.

mod examine;

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::PathBuf;

use roca_json_learn::Disk;
use roca_json_learn::cli::Learner;
use roca_json_validate::cli::{Event, passed_over_in_folders};

use super::Gate;
use super::access::{self, Loaded, is_local};
use super::assign::assign;
use super::catalog::Catalog;
use super::documents::{self, Share};
use super::entry::{Entry, Lint};
use super::project::{Project, is_url};
use super::report::{Report, Trouble};
use super::revision::Revision;
use super::scope::Scope;
use crate::Validator;

const NO_SCHEMA: &str = "no schema was found for it: name one with \"$schema\" or a comment, \
                         match the file in a catalog, or exclude it";

pub(super) struct Run<'a> {
    gate: &'a Gate,
    project: &'a Project,
    base: Option<&'a Revision<'a>>,
    report: &'a mut Report,
    /// The schemas that have been linted, and those that have been compared, so that one in several entries
    /// is reported once.
    linted: HashSet<(String, u128, Lint)>,
    compared: HashSet<(String, u128, String)>,
}

impl<'a> Run<'a> {
    pub(super) fn new(
        gate: &'a Gate,
        project: &'a Project,
        base: Option<&'a Revision<'a>>,
        report: &'a mut Report,
    ) -> Self {
        Self { gate, project, base, report, linted: HashSet::new(), compared: HashSet::new() }
    }

    pub(super) fn entry(&mut self, entry: &Entry, scope: &Scope) {
        if self.report.has_stopped() {
            return;
        }
        let project = self.project;
        let has_new_catalog = entry.catalogs.iter().any(|name| !is_url(name) && scope.touches(project, name));
        let scope = if has_new_catalog { &Scope::Everything } else { scope };
        let files = entry.files(project);
        let passed_over = files.listing.passed_over.iter().filter(|path| scope.touches(project, path));
        let passed_over: Vec<_> = passed_over.map(|path| project.name(path)).collect();
        if !passed_over.is_empty() {
            self.report.warn(format_args!("{}", passed_over_in_folders(&passed_over)));
        }

        let is_touched = match &entry.schema {
            Some(name) => {
                let whole = |file| Share { path: project.shown(file), ranges: None };
                self.schema(name, files.listing.files.iter().map(whole).collect(), entry, scope)
            }
            None => self.self_described(files.listing.files, entry, scope),
        };
        for sentence in files.failures.into_iter().filter(|_| is_touched) {
            self.report.trouble(&Trouble::at(&project.config_name(), entry.place.clone(), sentence));
        }
    }

    /// Works through an entry whose documents name their own schemas, and says whether any work was due.
    fn self_described(&mut self, files: Vec<PathBuf>, entry: &Entry, scope: &Scope) -> bool {
        let project = self.project;
        let mut is_touched = matches!(scope, Scope::Everything);
        let catalog = match Catalog::read(entry, project) {
            Ok(catalog) => catalog,
            Err(sentence) => {
                self.report.trouble(&Trouble::about(&project.config_name(), sentence));
                return is_touched;
            }
        };
        let mut assigned = assign(files, entry, &catalog, project);
        for (name, shares) in assigned.by_schema {
            is_touched |= !self.report.has_stopped() && self.schema(&name, shares, entry, scope);
        }
        for (path, reason) in assigned.unreadable.iter().filter(|(path, _)| scope.touches(project, path)) {
            self.report.unchecked(&path.to_string_lossy(), reason);
        }
        assigned.orphans.retain(|share| scope.touches(project, &share.path));
        if !assigned.orphans.is_empty() && !self.report.has_stopped() {
            self.orphans(&assigned.orphans, entry);
        }
        is_touched
    }

    /// Reports documents without a schema. One that is malformed may well have named its schema, and its
    /// author is better served by the place of the mistake.
    fn orphans(&mut self, shares: &[Share], entry: &Entry) {
        let anything = crate::learn_text("true", &Default::default()).expect("`true` is a schema");
        let mut listener = self.report.listener(None, &entry.flags);
        let mut well_formed = Vec::new();
        documents::validate(
            &Validator::new(anything),
            shares,
            &entry.flags,
            &mut |file, event| match event {
                Event::End(Ok(summary)) if summary.invalid == 0 => {
                    well_formed.push(file.to_owned());
                    ControlFlow::Continue(())
                }
                event => listener.take(file, event),
            },
        );
        listener.finish();
        for file in well_formed {
            let is_mixed =
                shares.iter().any(|share| share.ranges.is_some() && share.path.as_os_str() == &*file);
            let which = if is_mixed { "for one of its documents" } else { "for it" };
            self.report.unchecked(&file, &NO_SCHEMA.replace("for it", which));
        }
    }

    /// Does the work that is due for the schema `name` and its documents, and says whether there was any.
    fn schema(&mut self, name: &str, mut shares: Vec<Share>, entry: &Entry, scope: &Scope) -> bool {
        let project = self.project;
        let is_everything = matches!(scope, Scope::Everything);
        let is_touched = |share: &Share| scope.touches(project, &share.path);
        let is_mapped = || entry.options.resolve.iter().any(|(prefix, _)| name.starts_with(prefix));
        // No FILE can be part of a schema that has to be downloaded.
        if !is_everything && is_url(name) && !is_mapped() && !shares.iter().any(is_touched) {
            return false;
        }
        let Loaded { schema, depends_on, .. } = access::load(name, entry, &entry.options, project, &Disk);
        let has_changed = is_everything || depends_on.iter().any(|path| scope.touches(project, path));
        if !has_changed {
            shares.retain(is_touched);
            if shares.is_empty() {
                return false;
            }
        }
        let schema = match schema {
            Ok(schema) => schema,
            Err(trouble) => {
                self.unusable(name, &trouble, &shares, entry);
                return true;
            }
        };
        if entry.schema.is_some() {
            // A pattern that takes in the schema's folder does not make documents of its parts.
            let parts: HashSet<_> = depends_on.iter().skip(1).map(|path| project.shown(path)).collect();
            shares.retain(|share| !parts.contains(&share.path));
        }

        let learner = Learner { threads: entry.flags.threads, quiet: self.gate.quiet };
        self.report.flush();
        learner.warn(&schema);
        if !shares.is_empty() {
            match self.gate.cache.model(&schema, || learner.learn(&schema)) {
                Ok(model) => {
                    let mut listener = self.report.listener(Some(name), &entry.flags);
                    let take = &mut |file: &str, event| listener.take(file, event);
                    documents::validate(&Validator::new(model), &shares, &entry.flags, take);
                    listener.finish();
                }
                Err(reason) => {
                    let trouble = Trouble::about(name, format!("cannot use the schema {name}: {reason}"));
                    self.unusable(name, &trouble, &shares, entry);
                }
            }
        }
        let file = is_local(schema.file()).then(|| project.name(schema.file()));
        if let Some(file) = file.filter(|_| has_changed && !self.report.has_stopped()) {
            self.examine(name, &file, schema, entry);
        }
        true
    }

    /// Where a document chose the schema, the document is what has to be named.
    fn unusable(&mut self, name: &str, trouble: &Trouble, shares: &[Share], entry: &Entry) {
        let is_told = entry.schema.is_some() || trouble.position.is_some();
        if is_told {
            self.report.trouble(trouble);
        }
        let reason =
            if is_told { format!("its schema {name} has a mistake") } else { trouble.sentence.clone() };
        for share in shares.iter().filter(|_| entry.schema.is_none()) {
            self.report.unchecked(&share.path.to_string_lossy(), &reason);
        }
    }
}
