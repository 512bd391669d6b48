//! Values that satisfy a set of subschemas, found by guessing well and asking the probe.
//!
//! A guess picks a branch of each union, reads the constraints that then apply side by side, and
//! builds a value for them. What cannot be read off (`not`, the exclusion in `oneOf`) is left to
//! guessing again. A value may be asked to follow a route, so that it exercises one subschema.

use serde_json::{Map, Value};

use super::graph::{Edge, Place, PlaceId, Slot, strings};
use super::{Generator, scalars};
use crate::tree;

/// Values built for one document before optional parts and second guesses are given up.
const FUEL: usize = 400;
/// How deep values may still nest after that. Required parts alone can multiply at every level.
const DEPTH_WITHOUT_FUEL: usize = 3;
const GUESSES: usize = 8;
/// How far below its route a value may nest, which ends recursion that has no way out.
const DEPTH: usize = 7;
/// The longest array, object or string that is built to meet a bound.
pub const LONGEST: usize = 1500;

const TYPES: [(&str, &[&str]); 7] = [
    ("object", &["properties", "required", "patternProperties", "additionalProperties", "minProperties"]),
    ("array", &["items", "prefixItems", "contains", "minItems", "maxItems", "uniqueItems"]),
    ("string", &["pattern", "minLength", "maxLength"]),
    ("number", &["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"]),
    ("integer", &["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"]),
    ("boolean", &[]),
    ("null", &[]),
];

/// A value, and the JSON Pointer of the part of it where its route ended.
pub struct Built {
    pub value: Value,
    pub focus: String,
}

impl From<Value> for Built {
    fn from(value: Value) -> Self {
        Self { value, focus: String::new() }
    }
}

/// The way to one subschema, or what is left of it.
#[derive(Clone, Copy, Default)]
pub struct Route<'r, 's> {
    pub edges: &'r [Edge<'s>],
    /// Whether the values along the way should be valid. A keyword under `if` or `not` often
    /// decides the verdict only in a document that is not.
    pub careless: bool,
}

/// What one guess has to satisfy.
#[derive(Default)]
struct Plan<'s> {
    facts: Vec<PlaceId>,
    keys: Vec<&'s str>,
    /// The members of an earlier guess, kept where they still fit.
    earlier: Map<String, Value>,
}

impl<'s> Generator<'s> {
    pub(super) fn build(&mut self, goals: &[PlaceId], route: Route<'_, 's>) -> Built {
        self.refuel();
        self.value(goals, route, 0)
    }

    pub(super) fn refuel(&mut self) {
        self.spent = 0;
    }

    fn has_fuel(&self) -> bool {
        self.spent < FUEL
    }

    /// A value for the member `key` of an object that satisfies `place`.
    pub(super) fn member_of(&mut self, place: PlaceId, key: &str) -> Value {
        let facts = self.facts_of(place);
        self.value(&self.member_goals(&facts, key), Route::default(), 0).value
    }

    /// A value for the item at `index` of an array that satisfies `place`.
    pub(super) fn item_of(&mut self, place: PlaceId, index: usize, also: Option<PlaceId>) -> Value {
        let facts = self.facts_of(place);
        let goals: Vec<PlaceId> = self.item_goals(&facts, index).into_iter().chain(also).collect();
        self.value(&goals, Route::default(), 0).value
    }

    /// A key that an object satisfying `place` might have.
    pub(super) fn key_of(&mut self, place: PlaceId) -> String {
        let facts = self.facts_of(place);
        self.optional_key(&facts)
    }

    fn value(&mut self, goals: &[PlaceId], route: Route<'_, 's>, depth: usize) -> Built {
        if depth > if self.has_fuel() { DEPTH } else { DEPTH_WITHOUT_FUEL } || self.spent > FUEL + LONGEST {
            return Value::Null.into();
        }
        let mut built = self.guess(goals, route, depth);
        for _ in 1..GUESSES {
            if route.careless || !self.has_fuel() || self.probe.all_hold(goals, &built.value) {
                break;
            }
            built = self.guess(goals, route, depth);
        }
        built
    }

    fn guess(&mut self, goals: &[PlaceId], mut route: Route<'_, 's>, depth: usize) -> Built {
        self.spent += 1;
        let mut plan = Plan { facts: goals.to_vec(), ..Plan::default() };
        while let [edge, rest @ ..] = route.edges
            && !(edge.is_on_members() || edge.is_on_items())
        {
            plan.facts.push(edge.to);
            match edge.slot {
                Slot::Name(trigger) => plan.keys.push(trigger),
                _ if edge.keyword == "then" => {
                    plan.facts.extend(self.place(edge.from).child("if", Slot::Whole))
                }
                _ => {}
            }
            route.edges = rest;
        }
        loop {
            self.choose_branches(&mut plan.facts);
            let built = self.construct(&plan, route, depth);
            let known = plan.facts.len();
            if !route.careless {
                self.add_consequences(&mut plan.facts, &built.value);
            }
            if plan.facts.len() == known {
                return built;
            }
            plan.earlier = built.value.as_object().cloned().unwrap_or_default();
        }
    }

    fn facts_of(&mut self, place: PlaceId) -> Vec<PlaceId> {
        let mut facts = vec![place];
        self.choose_branches(&mut facts);
        facts
    }

    /// Adds what the facts imply, and one branch of each union that has none among them yet.
    fn choose_branches(&mut self, facts: &mut Vec<PlaceId>) {
        let mut next = 0;
        while let Some(&fact) = facts.get(next) {
            let place = self.place(fact);
            let mut implied: Vec<&Edge> = place.edges.iter().filter(|edge| edge.is_conjunct()).collect();
            for keyword in ["anyOf", "oneOf"] {
                let branches: Vec<&Edge> = place.under(keyword).collect();
                if !branches.iter().any(|branch| facts.contains(&branch.to)) {
                    implied.extend(self.random.choice(branches));
                }
            }
            for edge in implied {
                if !facts.contains(&edge.to) {
                    facts.push(edge.to);
                }
            }
            next += 1;
        }
    }

    /// Adds the conditional subschemas that `value` brings into force and does not satisfy.
    fn add_consequences(&self, facts: &mut Vec<PlaceId>, value: &Value) {
        for place in self.places(facts) {
            let branch = place.child("if", Slot::Whole).and_then(|condition| {
                place.child(if self.probe.holds(condition, value) { "then" } else { "else" }, Slot::Whole)
            });
            let dependents = place.under("dependentSchemas").chain(place.under("dependencies"));
            let triggered =
                dependents.filter(|edge| matches!(edge.slot, Slot::Name(key) if value.get(key).is_some()));
            for consequence in triggered.map(|edge| edge.to).chain(branch) {
                if !facts.contains(&consequence) && !self.probe.holds(consequence, value) {
                    facts.push(consequence);
                }
            }
        }
    }

    fn construct(&mut self, plan: &Plan<'s>, route: Route<'_, 's>, depth: usize) -> Built {
        match route.edges.first() {
            Some(edge) if edge.is_on_members() => return self.object(plan, route, depth),
            Some(_) => return self.array(&plan.facts, route, depth),
            None => {}
        }
        let places = self.places(&plan.facts);
        if let Some(listed) = self.listed(&places) {
            return listed.clone().into();
        }
        match self.choose_type(plan, &places) {
            Some("object") => self.object(plan, route, depth),
            Some("array") => self.array(&plan.facts, route, depth),
            Some("string") => Value::from(self.string(&places)).into(),
            Some("number" | "integer") => self.number(&places).into(),
            Some("boolean") => Value::from(self.random.bool()).into(),
            Some(_) => Value::Null.into(),
            None => self.arbitrary(1).into(),
        }
    }

    /// One of the values that the facts allow by name or, now and then, give as an example.
    fn listed(&mut self, places: &[&Place<'s>]) -> Option<&'s Value> {
        let list = |keyword| places.iter().filter_map(move |place| place.get(keyword)?.as_array());
        let constant = places.iter().find_map(|place| place.get("const"));
        constant.or_else(|| self.random.choice(list("enum").min_by_key(|values| values.len())?)).or_else(
            || {
                let defaults = places.iter().filter_map(|place| place.get("default"));
                let examples: Vec<&Value> = list("examples").flatten().chain(defaults).collect();
                self.random.choice(examples).filter(|_| self.random.u8(..4) == 0)
            },
        )
    }

    /// A type that all facts allow, by preference one that they constrain; none if they are silent.
    fn choose_type(&mut self, plan: &Plan, places: &[&Place]) -> Option<&'static str> {
        let declared: Vec<&Value> = places.iter().filter_map(|place| place.get("type")).collect();
        let allows = |types: &Value, name: &str| {
            strings(Some(types)).any(|allowed| allowed == name || (allowed, name) == ("number", "integer"))
        };
        let allowed: Vec<_> =
            TYPES.iter().filter(|(name, _)| declared.iter().all(|types| allows(types, name))).collect();
        let mut constrained = allowed.clone();
        constrained.retain(|(name, keywords)| {
            let is_used = |keyword: &&str| places.iter().any(|place| place.get(keyword).is_some());
            keywords.iter().any(is_used) || (*name == "object" && !plan.keys.is_empty())
        });
        let preferred = self.random.choice(constrained).filter(|_| self.random.u8(..8) > 0);
        preferred
            .or_else(|| self.random.choice(allowed).filter(|_| !declared.is_empty()))
            .map(|(name, _)| *name)
    }

    fn string(&mut self, places: &[&Place]) -> String {
        let patterns: Vec<&str> = places.iter().filter_map(|place| place.get("pattern")?.as_str()).collect();
        let text = match self.random.choice(patterns) {
            Some(pattern) => scalars::matching(pattern, &mut self.random),
            None => self.arbitrary_string(),
        };
        let length = within(text.chars().count(), places, "minLength", "maxLength");
        scalars::resized(&text, length, &mut self.random)
    }

    fn number(&mut self, places: &[&Place]) -> Value {
        let all = |keyword| places.iter().filter_map(move |place| place.get(keyword)?.as_f64());
        let lowest = all("minimum").chain(all("exclusiveMinimum")).reduce(f64::max).filter(|low| *low > -1e9);
        let highest = all("maximum").chain(all("exclusiveMaximum")).reduce(f64::min);
        let low = lowest.unwrap_or(highest.unwrap_or(0.0).min(0.0) - 3.0);
        let high = highest.unwrap_or(f64::MAX).min(low + [6.0, 2000.0][self.random.usize(..2)]);
        let fine = if high - low <= 1.0 { (high - low).max(1e-6) / 4.0 } else { 0.25 };
        let step = all("multipleOf").reduce(f64::max).unwrap_or([1.0, 1.0, fine][self.random.usize(..3)]);
        scalars::decimal(((low + (high - low) * self.random.f64()) / step).round() * step)
    }

    /// How many parts to add beyond those that are needed.
    fn extras(&mut self, depth: usize) -> usize {
        if self.has_fuel() { self.random.usize(..=self.breadth.saturating_sub(depth)) } else { 0 }
    }

    fn object(&mut self, plan: &Plan<'s>, route: Route<'_, 's>, depth: usize) -> Built {
        let places = self.places(&plan.facts);
        let required = places.iter().flat_map(|place| strings(place.get("required")));
        let mut keys: Vec<String> = required.chain(plan.keys.iter().copied()).map(String::from).collect();
        keys.extend(plan.earlier.keys().cloned());
        let routed = route.edges.first().map(|edge| self.key_for(edge, &plan.facts));
        keys.extend(routed.clone());
        keys.sort();
        keys.dedup();

        let extras = if plan.earlier.is_empty() { self.extras(depth) } else { 0 };
        let size = within(keys.len() + extras, &places, "minProperties", "maxProperties");
        for _ in 0..3 * size {
            if keys.len() < size {
                let key = self.optional_key(&plan.facts);
                let is_barred = |&goal: &PlaceId| self.place(goal).schema == false;
                if !keys.contains(&key) && !self.member_goals(&plan.facts, &key).iter().any(is_barred) {
                    keys.push(key);
                }
            }
        }

        let mut members = Map::new();
        let mut focus = String::new();
        while let Some(key) = keys.pop() {
            if members.contains_key(&key) {
                continue;
            }
            keys.extend(places.iter().flat_map(|place| place.companions(&key)).map(String::from));
            let goals = self.member_goals(&plan.facts, &key);
            let value = if routed.as_ref() == Some(&key) {
                let built = self.follow(goals, route, depth);
                focus = tree::step(&key) + &built.focus;
                built.value
            } else if let Some(kept) = plan.earlier.get(&key).filter(|kept| self.probe.all_hold(&goals, kept))
            {
                kept.clone()
            } else {
                self.value(&goals, Route::default(), depth + 1).value
            };
            members.insert(key, value);
        }
        Built { value: members.into(), focus }
    }

    /// The child that the route's first edge leads to.
    fn follow(&mut self, mut goals: Vec<PlaceId>, route: Route<'_, 's>, depth: usize) -> Built {
        if !goals.contains(&route.edges[0].to) {
            goals.push(route.edges[0].to);
        }
        self.value(&goals, Route { edges: &route.edges[1..], ..route }, depth)
    }

    /// A key whose value the edge's subschema applies to.
    fn key_for(&mut self, edge: &Edge, facts: &[PlaceId]) -> String {
        let names = self.places(facts).iter().find_map(|place| place.child("propertyNames", Slot::Whole));
        match (edge.keyword, edge.slot, names) {
            ("properties", Slot::Name(key), _) => key.into(),
            (_, Slot::Name(pattern), _) => scalars::matching(pattern, &mut self.random),
            (_, _, Some(names)) => match self.value(&[names], Route::default(), DEPTH_WITHOUT_FUEL).value {
                Value::String(key) => key,
                _ => self.arbitrary_string(),
            },
            _ => self.arbitrary_string(),
        }
    }

    fn optional_key(&mut self, facts: &[PlaceId]) -> String {
        let edges = self.places(facts).into_iter().flat_map(|place| &place.edges);
        let sources: Vec<&Edge> = edges.filter(|edge| edge.is_on_members()).collect();
        match self.random.choice(sources).filter(|_| self.random.u8(..10) > 0) {
            Some(edge) => self.key_for(edge, facts),
            None => self.arbitrary_string(),
        }
    }

    fn member_goals(&self, facts: &[PlaceId], key: &str) -> Vec<PlaceId> {
        let places = self.places(facts);
        let mut goals = Vec::new();
        for place in &places {
            let before = goals.len();
            let matches =
                |edge: &&Edge| matches!(edge.slot, Slot::Name(pattern) if self.probe.matches(pattern, key));
            goals.extend(place.child("properties", Slot::Name(key)));
            goals.extend(place.under("patternProperties").filter(matches).map(|edge| edge.to));
            if goals.len() == before {
                goals.extend(place.child("additionalProperties", Slot::Whole));
            }
        }
        or_unevaluated(goals, &places, "unevaluatedProperties")
    }

    fn array(&mut self, facts: &[PlaceId], route: Route<'_, 's>, depth: usize) -> Built {
        let places = self.places(facts);
        let routed = route.edges.first().map(|edge| match edge.slot {
            Slot::Index(index) => index,
            _ if edge.keyword == "contains" => self.random.usize(..2),
            _ => places.iter().map(|place| place.tuple_length()).max().unwrap_or(0),
        });
        let mut contained = Vec::new();
        for place in &places {
            let count = place.count("minContains").unwrap_or(1).min(LONGEST);
            contained.extend(place.child("contains", Slot::Whole).into_iter().cycle().take(count));
        }
        let needed = contained.len().max(routed.map_or(0, |index| index + 1));
        let length = within(needed + self.extras(depth), &places, "minItems", "maxItems").max(needed);
        let is_unique = places.iter().any(|place| place.get("uniqueItems") == Some(&true.into()));

        let mut items = Vec::new();
        let mut focus = String::new();
        for index in 0..length {
            let mut goals = self.item_goals(facts, index);
            goals.extend(contained.get(length - 1 - index));
            if routed == Some(index) {
                let built = self.follow(goals, route, depth);
                focus = format!("/{index}{}", built.focus);
                items.push(built.value);
                continue;
            }
            let mut item = self.value(&goals, Route::default(), depth + 1).value;
            for _ in 0..GUESSES {
                if is_unique && self.has_fuel() && items.contains(&item) {
                    item = self.value(&goals, Route::default(), depth + 1).value;
                }
            }
            items.push(item);
        }
        Built { value: items.into(), focus }
    }

    fn item_goals(&self, facts: &[PlaceId], index: usize) -> Vec<PlaceId> {
        let places = self.places(facts);
        let slot = Slot::Index(index);
        let goals = places.iter().filter_map(|place| {
            let own = place.child("prefixItems", slot).or(place.child("items", slot));
            let additional = place.child("additionalItems", Slot::Whole).filter(|_| place.tuple_length() > 0);
            own.or(place.child("items", Slot::Whole)).or(additional)
        });
        or_unevaluated(goals.collect(), &places, "unevaluatedItems")
    }
}

fn or_unevaluated(goals: Vec<PlaceId>, places: &[&Place], keyword: &str) -> Vec<PlaceId> {
    if goals.is_empty() {
        places.iter().filter_map(|place| place.child(keyword, Slot::Whole)).collect()
    } else {
        goals
    }
}

/// The size nearest to `wish` that the two keywords allow.
fn within(wish: usize, places: &[&Place], at_least: &str, at_most: &str) -> usize {
    let raised = places.iter().filter_map(|place| place.count(at_least)).fold(wish, usize::max);
    places.iter().filter_map(|place| place.count(at_most)).fold(raised, usize::min).min(LONGEST)
}
