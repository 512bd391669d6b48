//! A shortcut for the commonest patterns, like `^[A-Z]{3}-\d+$`, on ASCII subjects.
//!
//! In such a pattern the length of a subject says which set each of its characters has to be in. The bytes
//! can then be tested independently, where in an automaton each has to wait for the state before it. A pattern
//! with a few alternatives or optional groups has one such template for each way of choosing.

use super::{CharSet, Node, Tree, UNBOUNDED};

/// The most characters before and after the run. The automaton takes a longer pattern without unrolling it.
const MAX_FIXED: usize = 512;

/// The most ways of choosing. Past that, trying each in turn is slower than the automaton.
const MAX_TEMPLATES: usize = 8;

/// The templates of a pattern, which matches where any of them does.
pub(super) struct Templates(Box<[Template]>);

/// A set of the pattern's sets, a bit for each.
type Sets = u32;

/// A pattern that is `^`, then sets of which at most one has a choice of counts, and then perhaps `$`.
struct Template {
    /// The sets that hold each byte. None holds a byte outside ASCII.
    sets_of: [Sets; 256],
    /// The set for each character before the run.
    head: Vec<Sets>,
    /// The set whose count is not fixed, and how many characters of it may come between head and tail.
    run: Sets,
    max_run: usize,
    /// The set for each character after the run.
    tail: Vec<Sets>,
    /// Whether the pattern lacks `$`. It then has only a head.
    is_open: bool,
}

impl Templates {
    /// Those of `tree`, if each way through it has the form of one.
    pub(super) fn new(tree: &Tree) -> Option<Self> {
        let mut ways = vec![Vec::new()];
        extend(&mut ways, &tree.root)?;
        ways.iter().map(|items| Template::new(items)).collect::<Option<_>>().map(Self)
    }

    /// Whether the pattern matches `text`. There may be no answer if that is not ASCII.
    #[inline]
    pub(super) fn is_match(&self, text: &[u8]) -> Option<bool> {
        for template in &self.0 {
            if template.is_match(text)? {
                return Some(true);
            }
        }
        Some(false)
    }
}

impl Template {
    /// The template for these `items` in a row, if they have that form.
    fn new(items: &[&Node]) -> Option<Self> {
        let (items, is_open) = match items {
            [Node::Start, items @ .., Node::End] => (items, false),
            [Node::Start, items @ ..] => (items, true),
            _ => return None,
        };
        let mut new =
            Self { sets_of: [0; 256], head: Vec::new(), run: 0, max_run: 0, tail: Vec::new(), is_open };
        let mut sets = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let (set, min, max) = counted_set(item)?;
            let bit = new.bit_of(set, &mut sets)?;
            let fixed = if new.run == 0 { &mut new.head } else { &mut new.tail };
            (min as usize <= MAX_FIXED - fixed.len())
                .then(|| fixed.resize(fixed.len() + min as usize, bit))?;
            // At an open end, the fewest characters are as good as any.
            if min < max && !(is_open && index + 1 == items.len()) {
                (new.run == 0 && !is_open).then_some(())?;
                (new.run, new.max_run) =
                    (bit, if max == UNBOUNDED { usize::MAX } else { (max - min) as usize });
            }
        }
        Some(new)
    }

    /// The bit of `set`, unless it is new and there are too many.
    fn bit_of<'a>(&mut self, set: &'a CharSet, known: &mut Vec<&'a CharSet>) -> Option<Sets> {
        if let Some(index) = known.iter().position(|&other| other == set) {
            return Some(1 << index);
        }
        let bit = Sets::checked_shl(1, known.len() as u32)?;
        known.push(set);
        for code in
            set.ranges().iter().flat_map(|&(first, last)| first..=last).take_while(|&code| code < 0x80)
        {
            self.sets_of[code as usize] |= bit;
        }
        Some(bit)
    }

    #[inline]
    fn is_match(&self, text: &[u8]) -> Option<bool> {
        let sets_of = |byte: &u8| self.sets_of[usize::from(*byte)];
        let misfit = |bytes: &[u8], sets: &[Sets]| {
            bytes.iter().zip(sets).find(|&(byte, set)| sets_of(byte) & set == 0).map(|(&byte, _)| byte)
        };
        // A character takes at least a byte.
        if text.len() < self.head.len() + self.tail.len() {
            return Some(false);
        }
        let (head, rest) = text.split_at(self.head.len());
        if !self.is_open && rest.len() - self.tail.len() > self.max_run {
            return text.is_ascii().then_some(false);
        }
        if let Some(byte) = misfit(head, &self.head) {
            return byte.is_ascii().then_some(false);
        }
        let (run, tail) = rest.split_at(rest.len() - self.tail.len());
        let fits = || {
            run.iter().fold(self.run, |common, byte| common & sets_of(byte)) == self.run
                && misfit(tail, &self.tail).is_none()
        };
        if self.is_open || fits() { Some(true) } else { rest.is_ascii().then_some(false) }
    }
}

/// Appends to each of the `ways` the nodes that `node` has in a row, once for each way through it, unless they
/// become too many. Without a backreference, a group does not change what matches.
fn extend<'a>(ways: &mut Vec<Vec<&'a Node>>, node: &'a Node) -> Option<()> {
    match node {
        Node::Sequence(inner) => inner.iter().try_for_each(|item| extend(ways, item))?,
        Node::Group { body, .. } => extend(ways, body)?,
        Node::Choice(branches) => {
            let before = std::mem::take(ways);
            branches.iter().try_for_each(|branch| add_branch(ways, before.clone(), branch))?;
        }
        Node::Repeat { body, min: 0, max: 1, .. } if counted_set(node).is_none() => {
            add_branch(ways, ways.clone(), body)?;
        }
        _ => ways.iter_mut().for_each(|way| way.push(node)),
    }
    Some(())
}

/// Adds to `ways` those that go through `branch` after any of the ways `before` it.
fn add_branch<'a>(
    ways: &mut Vec<Vec<&'a Node>>,
    mut before: Vec<Vec<&'a Node>>,
    branch: &'a Node,
) -> Option<()> {
    extend(&mut before, branch)?;
    ways.append(&mut before);
    (ways.len() <= MAX_TEMPLATES).then_some(())
}

/// The set that `node` repeats, with its least and greatest count.
fn counted_set(node: &Node) -> Option<(&CharSet, u32, u32)> {
    match node {
        Node::Set(set) => Some((set, 1, 1)),
        Node::Repeat { body, min, max, .. } if let Node::Set(set) = &**body => Some((set, *min, *max)),
        _ => None,
    }
}
