//! The way down from a container to its members or items.
//!
//! The solver gives a container with a child that the target rejects. All the values that could replace
//! that child are the context of a new task. Then it is asked for a container whose child lies outside the
//! contexts so far, as one from another branch of the source may, until there is none.

use std::rc::Rc;

use roca_json_model::graph::{Check, Keys, NodeId, RuleId, push_segment};
use roca_json_solver::{Formula, Step, Undecided, Value};

use super::Kind;
use super::observation::Spot;
use super::walk::{Hole, MAX_CASES, Side, Task, Walk};

/// The most keys that a sentence has to name.
const NAMED_KEYS: usize = 200;

/// Contexts can be endless, as when an item has to repeat another. So past a few, they get only so many
/// steps, which leaves enough to look for breaks in those that were found.
const FEW_CONTEXTS: usize = 8;
const STEPS_FOR_CONTEXTS: u64 = 4_000_000;

impl Walk<'_> {
    /// Splits `rule`, which applies the subschema `child` to some members or items.
    pub(super) fn split_children(
        &mut self,
        task: &Task,
        rule: RuleId,
        child: NodeId,
        peers: &[RuleId],
    ) -> Result<(), Undecided> {
        let Side { graph, schema } = self.target;
        let step = if let Check::Items { positions, .. } = graph[rule] {
            Step::Items(positions)
        } else if let Check::Members { keys: keys @ Keys::Class { .. }, .. } = &graph[rule] {
            Step::Keys(self.solver.keys(schema, keys))
        } else if let Check::Members { keys: Keys::Name(name), .. } = &graph[rule] {
            Step::Key(name.clone())
        } else {
            unreachable!("only members and items have children to go down to")
        };
        if matches!(graph[child].rules[..], [ref only] if matches!(only.check, Check::Never)) {
            return self.report_forbidden(task, rule, child, &step, peers);
        }
        if let Step::Key(key) = &step
            && graph.keyword(rule) == "properties"
            && !self.declares(peers, key)
        {
            return self.report_undeclared(task, rule, child, key);
        }

        let below = self.peers_below(peers, &step);
        let (mut failing, mut contexts) = (!self.solver.node(schema, child), Vec::new());
        let start = self.solver.steps();
        while contexts.len() < FEW_CONTEXTS
            || contexts.len() < MAX_CASES && self.solver.steps() - start < STEPS_FOR_CONTEXTS
        {
            let uncovered = !self.solver.any(contexts.iter().copied());
            let rejected = self.solver.all([uncovered, failing]);
            // If it is not known whether a child is rejected, its task will say where the doubt lies.
            let found = self.find_hole(task, &step, rejected).or_else(|_| {
                failing = Formula::TRUE;
                self.find_hole(task, &step, uncovered)
            })?;
            let Some((hole, value)) = found else { return Ok(()) };
            let context = self.solver.replacements(task.context, hole.container, hole.position)?;
            contexts.push(context);
            let nearest = below
                .iter()
                .copied()
                .find(|&peer| self.holds(self.solver.node(self.source.schema, peer), value));
            self.tasks.push_back(Task {
                node: self.target.referent(child),
                context,
                peers: below.clone(),
                nearest: nearest.unwrap_or(task.nearest),
                hole: Some(Rc::new(hole)),
                subject: task.subject.below(&step),
                is_conditional: task.is_conditional,
            });
        }
        self.doubt(task, rule, "there are too many cases to try");
        Ok(())
    }

    /// A container of the task's context, with the place of a child that satisfies `wanted`, and that child.
    fn find_hole(
        &mut self,
        task: &Task,
        step: &Step,
        wanted: Formula,
    ) -> Result<Option<(Hole, Value)>, Undecided> {
        let has_child = self.solver.at(std::slice::from_ref(step), wanted);
        let Some(container) = self.solve([task.context, has_child])? else { return Ok(None) };
        for (position, (key, child)) in self.solver.children(container).into_iter().enumerate() {
            let is_reached = match (step, key) {
                (Step::Key(name), Some(key)) => self.solver.as_str(key) == Some(name),
                (Step::Keys(keys), Some(key)) => self.solver.holds(*keys, key)?,
                (Step::Items(positions), _) => positions.contains(position as u64),
                (Step::Key(_) | Step::Keys(_), None) => false,
            };
            if is_reached && self.solver.holds(wanted, child)? {
                return Ok(Some((Hole { container, position, outer: task.hole.clone() }, child)));
            }
        }
        unreachable!("the container was made to have such a child")
    }

    /// Reports a `child` that is `false`. A key that the source declared makes the best witness.
    fn report_forbidden(
        &mut self,
        task: &Task,
        rule: RuleId,
        child: NodeId,
        step: &Step,
        peers: &[RuleId],
    ) -> Result<(), Undecided> {
        let Some(mut witness) = self.find_hole(task, step, Formula::TRUE)? else { return Ok(()) };
        let (mut lost, mut counterpart) = (Vec::new(), None);
        for &peer in peers {
            let Check::Members { keys: keys @ Keys::Name(name), value } = &self.source.graph[peer] else {
                continue;
            };
            let is_forbidden = match step {
                Step::Key(key) => key == name,
                Step::Keys(class) => {
                    let key = self.solver.keys(self.source.schema, keys);
                    self.solve([*class, key]) != Ok(None)
                }
                Step::Items(_) => false,
            };
            if is_forbidden
                && lost.len() < NAMED_KEYS
                && !lost.contains(&name.as_str())
                && let Ok(Some(found)) = self.find_hole(task, &Step::Key(name.clone()), Formula::TRUE)
            {
                if lost.is_empty() {
                    (witness, counterpart) = (found, Some(*value));
                }
                lost.push(name.as_str());
            }
        }
        let message = task.qualify(self.describe_forbidden(task, rule, step, &lost));
        let keyword = Spot::of_node(self.target.graph, child);
        let counterpart = Spot::of_node(self.source.graph, counterpart.unwrap_or(task.nearest));
        self.observe(Kind::Break, keyword, counterpart, message, Some(&witness.0), witness.1);
        Ok(())
    }

    /// Reports a property that the source left open. One finding does for all that its subschema asks.
    fn report_undeclared(
        &mut self,
        task: &Task,
        rule: RuleId,
        child: NodeId,
        key: &str,
    ) -> Result<(), Undecided> {
        let Side { graph, schema } = self.target;
        let step = Step::Key(key.to_owned());
        let mut property = Spot::of_rule(graph, rule);
        push_segment(&mut property.pointer, key);
        // A value of the wrong type is the plainest witness, and `type` is a subschema's first rule.
        let first =
            self.target.unconditional_rules(child).into_iter().find(|&it| graph[it].in_place().is_empty());
        let plain = first.and_then(|first| {
            Some((first, self.find_hole(task, &step, !self.solver.rule(schema, first)).ok().flatten()?))
        });
        let (keyword, (hole, value)) = match plain {
            Some((first, found)) if graph[first.node].pointer == property.pointer => {
                (Spot::of_rule(graph, first), found)
            }
            Some((_, found)) => (property, found),
            None => match self.find_hole(task, &step, !self.solver.node(schema, child))? {
                Some(found) => (property, found),
                None => return Ok(()),
            },
        };
        let message = self.describe_undeclared(task, key);
        let counterpart = Spot::of_node(self.source.graph, task.nearest);
        self.observe(Kind::Undeclared, keyword, counterpart, message, Some(&hole), value);
        Ok(())
    }
}
