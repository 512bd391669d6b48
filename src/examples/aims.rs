//! The values that are worth having for one keyword: those at its edge, on either side.

use roca_json_model::graph::{Check, Graph, RuleId, Span, Types};
use roca_json_model::token::quote;
use roca_json_solver::{Formula, Step};

use crate::questions::{Questions, TYPES};

/// The longest string and the largest container that are made for a bound.
const MAX_LENGTH: u64 = 100_000;
const MAX_CHILDREN: u64 = 1024;

pub(super) struct Aim {
    pub(super) description: String,
    /// The formulas that would do, the best first. There is none if the value would be too large.
    pub(super) attempts: Vec<Formula>,
}

/// What valid documents are to reach of `rule`: a bound, or each of several types.
pub(super) fn reaching(graph: &Graph, solver: &mut Questions, rule: RuleId) -> Vec<Aim> {
    let check = &graph[rule];
    let attempts = if let Check::Minimum { limit, .. } | Check::Maximum { limit, .. } = check {
        // The limit itself may be excluded, or be no integer.
        solver.between(limit, limit).into_iter().chain(near(solver, limit)).collect()
    } else if let Some((types, sizes)) = sizes(check) {
        Vec::from_iter(sized(solver, types, if sizes.max == u64::MAX { sizes.min } else { sizes.max }))
    } else if let Check::Type(types) = check {
        let listed: Vec<_> = TYPES.into_iter().filter(|(of, _)| of.meets(*types)).collect();
        let aim = |&(of, noun): &_| Aim {
            description: format!("have the type {noun}"),
            attempts: vec![solver.of_types(of)],
        };
        return if listed.len() > 1 { listed.iter().map(aim).collect() } else { Vec::new() };
    } else {
        return Vec::new();
    };
    vec![Aim { description: format!("reach the bound {}", quote(graph.keyword(rule))), attempts }]
}

/// The ways in which invalid documents are to break `rule` itself, and not a subschema of it.
pub(super) fn breaking(graph: &Graph, solver: &mut Questions, rule: RuleId) -> Vec<Aim> {
    let broken = !solver.rule(rule);
    let keyword = match graph.keyword(rule) {
        "" => "the subschema".to_owned(),
        keyword => quote(keyword),
    };
    let aim = |how: &str, attempts| Aim { description: format!("break {keyword}{how}"), attempts };
    match &graph[rule] {
        _ if broken == Formula::FALSE => Vec::new(),
        Check::Minimum { limit, .. } | Check::Maximum { limit, .. } => {
            let close = near(solver, limit).map(|near| solver.all([near, broken]));
            vec![aim("", close.into_iter().chain([broken]).collect())]
        }
        check @ (Check::Length(_) | Check::Size(..)) => {
            let attempts = sizes(check).and_then(|(types, sizes)| match sizes.max.checked_add(1) {
                Some(beyond) => Some(vec![sized(solver, types, beyond)?, broken]),
                None => Some(
                    sized(solver, types, sizes.min.saturating_sub(1)).into_iter().chain([broken]).collect(),
                ),
            });
            vec![aim("", attempts.unwrap_or_default())]
        }
        Check::Required { keys, if_present } => {
            let present: Vec<Formula> =
                keys.iter().map(|key| solver.at(&[Step::Key(key.clone())], Formula::TRUE)).collect();
            let beside = if_present.as_ref().map_or(String::new(), |key| format!(" beside {}", quote(key)));
            let mut aims = Vec::new();
            for (key, &missing) in keys.iter().zip(&present) {
                let others = present.iter().copied().filter(|&other| other != missing);
                let attempts = if aims.len() as u64 >= MAX_CHILDREN || solver.is_exhausted() {
                    Vec::new()
                } else {
                    vec![solver.all(others.chain([!missing, broken]))]
                };
                aims.push(aim(&format!(" by leaving out {}{beside}", quote(key)), attempts));
            }
            aims
        }
        Check::One(branches) => {
            let each: Vec<Formula> = branches.iter().map(|&branch| solver.node(branch)).collect();
            let (none, two) = (!solver.any(each.iter().copied()), solver.two(each));
            let mut aims = vec![aim(" by matching no branch", vec![none])];
            // Branches mostly exclude each other, and then there is nothing to miss.
            aims.extend(solver.is_possible([two]).then(|| aim(" by matching two branches", vec![two])));
            aims
        }
        Check::Never => {
            vec![Aim { description: "have a value where none is allowed".to_owned(), attempts: vec![broken] }]
        }
        Check::Type(_)
        | Check::Enum(_)
        | Check::MultipleOf(_)
        | Check::Pattern(_)
        | Check::Format(_)
        | Check::Unique
        | Check::Contains { .. }
        | Check::Branches { .. }
        | Check::Delegated { .. }
        | Check::Literal { .. }
        | Check::Any(_)
        | Check::Not(_) => vec![aim("", vec![broken])],
        Check::Members { .. } | Check::Names(_) | Check::Items { .. } | Check::All(_) | Check::If(_) => {
            Vec::new()
        }
    }
}

/// The numbers within one of `limit`.
fn near(solver: &mut Questions, limit: &str) -> Option<Formula> {
    let [least, most] = match limit.parse::<i128>() {
        Ok(limit) => [limit.checked_sub(1)?, limit.checked_add(1)?].map(|it| it.to_string()),
        Err(_) => {
            let limit = limit.parse::<f64>().ok().filter(|limit| limit.is_finite())?;
            [limit - 1.0, limit + 1.0].map(|it| it.to_string())
        }
    };
    solver.between(&least, &most)
}

/// The type whose size `check` bounds, and the sizes that it allows.
fn sizes(check: &Check) -> Option<(Types, Span)> {
    if let Check::Length(sizes) = *check {
        Some((Types::STRING, sizes))
    } else if let Check::Size(container, sizes) = *check {
        Some((Types::of(container), sizes))
    } else {
        None
    }
}

/// The values of this type and size, unless they are too large.
fn sized(solver: &mut Questions, types: Types, size: u64) -> Option<Formula> {
    let most = if types == Types::STRING { MAX_LENGTH } else { MAX_CHILDREN };
    (size <= most + 1).then(|| solver.of_size(types, Span::exactly(size)))
}
