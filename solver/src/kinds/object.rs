//! Objects.
//!
//! An atom that holds restricts the members that an object may have. One that fails asks for a member:
//! with a given key, or, as a *wish*, with any key of a class. Each wish gets a member of its own or
//! shares one. Then members are added up to the least size, and those without a key are given one.

use super::{Sizes, distinct};
use crate::Solver;
use crate::budget::Doubt;
use crate::formula::{Formula, Term};
use crate::search::{Assumed, Causes, Outcome};
use crate::value::{Kind, Value};

/// The most members that are made only to reach a size.
const MAX_PADDING: u64 = 1100;

/// What a member's key and value satisfy.
#[derive(Clone, Copy)]
struct Member {
    /// Its key, if that is given. It then satisfies `keys`.
    name: Option<Value>,
    keys: Formula,
    value: Formula,
}

const ANY_MEMBER: Member = Member { name: None, keys: Formula::TRUE, value: Formula::TRUE };

struct Object {
    /// What the value of a key has to satisfy if it is there, sorted by key.
    by_name: Vec<(Value, Assumed)>,
    /// The same for each class of keys.
    by_class: Vec<(Formula, Assumed)>,
    sizes: Sizes,
    /// What the failures so far have depended on.
    causes: Causes,
}

pub(super) fn build(solver: &mut Solver, atoms: &[Assumed]) -> Result<Outcome, Doubt> {
    let sizes = Sizes::of(solver, atoms);
    if let Some(failure) = sizes.contradiction() {
        return Ok(failure);
    }
    let mut object = Object { by_name: Vec::new(), by_class: Vec::new(), sizes, causes: Causes::NONE };
    let (mut named, mut wishes) = (Vec::new(), Vec::new());
    for &Assumed { formula, causes } in atoms {
        match (solver.terms.get(formula), formula.is_positive()) {
            (&Term::Member { key, value }, holds) => {
                object.by_name.push((key, Assumed { formula: value.signed(holds), causes }));
                named.extend((!holds).then_some((Member { name: Some(key), ..ANY_MEMBER }, causes)));
            }
            (&Term::Members { keys, value }, true) => {
                object.by_class.push((keys, Assumed { formula: value, causes }))
            }
            (&Term::Members { keys, value }, false) => {
                wishes.push((Member { name: None, keys, value: !value }, causes))
            }
            _ => {}
        }
    }
    object.by_name.sort_by_key(|&(key, _)| key);
    named.sort_by_key(|(member, _)| member.name);
    named.dedup_by_key(|(member, _)| member.name);
    if named.len() as u64 > sizes.max {
        return Ok(Outcome::Failed(named.iter().fold(sizes.why_max, |all, &(_, causes)| all | causes)));
    }

    // A member that is impossible by itself gives a failure with few causes. A proof beats a doubt.
    let mut doubtful = None;
    for &(member, causes) in named.iter().chain(&wishes) {
        object.causes = causes;
        if object.key_for(solver, member)?.is_none() {
            if object.causes.doubt.is_none() {
                return Ok(Outcome::Failed(object.causes));
            }
            doubtful = doubtful.or(Some(object.causes));
        }
    }
    if let Some(causes) = doubtful {
        return Ok(Outcome::Failed(causes));
    }

    object.causes = Causes::of(atoms);
    let [mut members, wishes] =
        [named, wishes].map(|list| Vec::from_iter(list.into_iter().map(|(member, _)| member)));
    Ok(object.grant(solver, &wishes, &mut members)?.map_or(Outcome::Failed(object.causes), Outcome::Found))
}

impl Object {
    /// An object with the `members`, and more or stricter ones for the `wishes`.
    fn grant(
        &mut self,
        solver: &mut Solver,
        wishes: &[Member],
        members: &mut Vec<Member>,
    ) -> Result<Option<Value>, Doubt> {
        let Some((wish, rest)) = wishes.split_first() else { return self.finish(solver, members) };
        let count = members.len();
        for position in 0..count + usize::from((count as u64) < self.sizes.max) {
            members.resize(count.max(position + 1), ANY_MEMBER);
            let before = members[position];
            let (keys, value) =
                (solver.terms.all([before.keys, wish.keys]), solver.terms.all([before.value, wish.value]));
            members[position] = Member { keys, value, ..before };
            if self.key_for(solver, members[position])?.is_some()
                && let Some(object) = solver.deeper(3, |solver| self.grant(solver, rest, members))?
            {
                return Ok(Some(object));
            }
            members[position] = before;
        }
        members.truncate(count);
        Ok(None)
    }

    /// Pads the `members`, and finds their keys and values.
    fn finish(&mut self, solver: &mut Solver, members: &[Member]) -> Result<Option<Value>, Doubt> {
        let mut members = members.to_vec();
        members.resize(members.len().max(self.sizes.min.min(MAX_PADDING) as usize), ANY_MEMBER);
        members.sort_by_key(|member| member.name.is_none());
        let mut keys: Vec<Value> = members.iter().filter_map(|member| member.name).collect();
        let unnamed = &members[keys.len()..];
        if !unnamed.is_empty() {
            let is_free = !solver.terms.one_of(keys.iter().copied(), &solver.values);
            let mut find = |solver: &mut Solver, place: usize, also| {
                let keys = solver.terms.all([unnamed[place].keys, is_free, also]);
                self.key_for(solver, Member { keys, ..unnamed[place] })
            };
            let Some(chosen) = distinct::choose(solver, unnamed.len(), &mut find)? else { return Ok(None) };
            keys.extend(chosen);
        }
        if (members.len() as u64) < self.sizes.min {
            self.causes = self.causes.with_doubt(Doubt::Size);
            return Ok(None);
        }
        let mut pairs = Vec::new();
        for (key, member) in keys.into_iter().zip(members) {
            let Some(value) = self.value_for(solver, key, member.value)? else { return Ok(None) };
            pairs.push((key, value));
        }
        Ok(Some(solver.values.object(pairs)))
    }

    /// A key that `member` can have, with a value to go with it.
    fn key_for(&mut self, solver: &mut Solver, member: Member) -> Result<Option<Value>, Doubt> {
        if let Some(key) = member.name {
            let fits =
                solver.satisfies(key, member.keys)? && self.value_for(solver, key, member.value)?.is_some();
            return Ok(fits.then_some(key));
        }
        let mut wanted = vec![solver.terms.kinds(Kind::String.bit()), member.keys];
        let mut excluded = Vec::new();
        loop {
            solver.spend(wanted.len() + excluded.len())?;
            let is_new = !solver.terms.one_of(excluded.iter().copied(), &solver.values);
            let Some(key) = solver.find_all(wanted.iter().copied().chain([is_new]), &mut self.causes)? else {
                return Ok(None);
            };
            if self.value_for(solver, key, member.value)?.is_some() {
                return Ok(Some(key));
            }
            // If its classes alone leave the key no value, they leave none to any other key in them all.
            let classes = self.classes_of(solver, key)?;
            let values = classes.iter().map(|(_, value)| value.formula).chain([member.value]);
            if solver.find_all(values, &mut self.causes)?.is_none() {
                wanted.push(!solver.terms.all(classes.iter().map(|&(keys, _)| keys)));
            } else {
                excluded.push(key);
            }
        }
    }

    /// A value that `key` can have, and that satisfies `also`.
    fn value_for(&mut self, solver: &mut Solver, key: Value, also: Formula) -> Result<Option<Value>, Doubt> {
        let first = self.by_name.partition_point(|&(name, _)| name < key);
        let by_name =
            self.by_name[first..].iter().take_while(|&&(name, _)| name == key).map(|&(_, value)| value);
        let by_class = self.classes_of(solver, key)?.into_iter().map(|(_, value)| value);
        let parts: Vec<Assumed> = by_name.chain(by_class).collect();
        let found = solver.find_all(parts.iter().map(|part| part.formula).chain([also]), &mut self.causes)?;
        if found.is_none() {
            self.causes |= Causes::of(&parts);
        }
        Ok(found)
    }

    fn classes_of(&self, solver: &mut Solver, key: Value) -> Result<Vec<(Formula, Assumed)>, Doubt> {
        let mut classes = Vec::new();
        for &(keys, value) in &self.by_class {
            classes.extend(solver.satisfies(key, keys)?.then_some((keys, value)));
        }
        Ok(classes)
    }
}
