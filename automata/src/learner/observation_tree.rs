//! The observation tree (the paper's Section 7.1): the words known to be prefixes of the language.
//!
//! The paper stores every cell of its table here. We store only accepted words, because nearly all
//! cells are rejected and have no counter value, so their absence says all there is to say.

use rustc_hash::FxHashMap;

use crate::CounterOp;
use crate::alphabet::Letter;

/// A word in the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(usize);

impl NodeId {
    /// The empty word.
    pub(crate) const ROOT: Self = Self(0);
}

pub(crate) struct Node {
    /// The word without its last letter, and that letter.
    parent: Option<(NodeId, Letter)>,
    pub(crate) length: usize,
    pub(crate) counter: usize,
    /// The highest counter value among the word's prefixes.
    pub(crate) height: usize,
    pub(crate) accepted: bool,
    /// The shortest accepted word that starts with this one.
    completion: Option<NodeId>,
}

pub(crate) struct ObservationTree {
    nodes: Vec<Node>,
    children: FxHashMap<(NodeId, Letter), NodeId>,
}

impl ObservationTree {
    pub(crate) fn new() -> Self {
        let root = Node { parent: None, length: 0, counter: 0, height: 0, accepted: false, completion: None };
        Self { nodes: vec![root], children: FxHashMap::default() }
    }

    pub(crate) fn child(&self, node: NodeId, letter: Letter) -> Option<NodeId> {
        self.children.get(&(node, letter)).copied()
    }

    pub(crate) fn descend(&self, from: NodeId, word: &[Letter]) -> Option<NodeId> {
        word.iter().try_fold(from, |node, &letter| self.child(node, letter))
    }

    pub(crate) fn add_child(&mut self, parent: NodeId, letter: Letter, counter: usize) -> NodeId {
        let child = NodeId(self.nodes.len());
        let (length, height) = (self[parent].length + 1, self[parent].height.max(counter));
        self.nodes.push(Node {
            parent: Some((parent, letter)),
            length,
            counter,
            height,
            accepted: false,
            completion: None,
        });
        self.children.insert((parent, letter), child);
        child
    }

    pub(crate) fn accept(&mut self, node: NodeId) {
        self.nodes[node.0].accepted = true;
        let mut next = Some(node);
        while let Some(prefix) = next {
            if self[prefix].completion.is_some_and(|old| self[old].length <= self[node].length) {
                break;
            }
            self.nodes[prefix.0].completion = Some(node);
            next = self[prefix].parent.map(|(parent, _)| parent);
        }
    }

    /// The shortest accepted word that starts with `node`. Only the root can lack one.
    pub(crate) fn completion(&self, node: NodeId) -> Option<NodeId> {
        self[node].completion
    }

    /// What each letter of a word does to the counter, from the last letter to the first.
    pub(crate) fn last_ops(&self, node: NodeId) -> impl Iterator<Item = CounterOp> {
        self.prefixes(node).filter_map(|node| {
            Some(CounterOp::between(self[self[node].parent?.0].counter, self[node].counter))
        })
    }

    /// The prefixes of a word, from the word itself to the empty word.
    pub(crate) fn prefixes(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self[node].parent.map(|(parent, _)| parent))
    }

    pub(crate) fn word(&self, node: NodeId) -> Vec<Letter> {
        let mut word: Vec<Letter> =
            self.prefixes(node).filter_map(|node| Some(self[node].parent?.1)).collect();
        word.reverse();
        word
    }
}

impl std::ops::Index<NodeId> for ObservationTree {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.0]
    }
}
