//! Axes and node tests (XPath 1.0, 2.2 and 2.3).

use std::iter::once;

use roxmltree::NodeId;

use super::Result;
use super::budget::{Budget, NODE_STEPS};
use super::node::{Kind, Node, TreeNode};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Namespace,
    Parent,
    Preceding,
    PrecedingSibling,
    Itself,
}

/// What a node must be. `None` allows anything.
#[derive(Clone, Copy, Default)]
pub(super) struct NodeTest<'e> {
    pub(super) kind: Option<Kind>,
    /// Empty for a name without a namespace.
    pub(super) namespace_uri: Option<&'e str>,
    pub(super) local_name: Option<&'e str>,
}

impl NodeTest<'_> {
    fn accepts(self, node: Node<'_>) -> bool {
        self.kind.is_none_or(|kind| kind == node.kind())
            && self.local_name.is_none_or(|name| name == node.local_name())
            && self.namespace_uri.is_none_or(|uri| uri == node.namespace_uri())
            && node.exists()
    }
}

impl Axis {
    pub(super) fn from_name(name: &str) -> Option<Self> {
        Some(match name {
            "ancestor" => Self::Ancestor,
            "ancestor-or-self" => Self::AncestorOrSelf,
            "attribute" => Self::Attribute,
            "child" => Self::Child,
            "descendant" => Self::Descendant,
            "descendant-or-self" => Self::DescendantOrSelf,
            "following" => Self::Following,
            "following-sibling" => Self::FollowingSibling,
            "namespace" => Self::Namespace,
            "parent" => Self::Parent,
            "preceding" => Self::Preceding,
            "preceding-sibling" => Self::PrecedingSibling,
            "self" => Self::Itself,
            _ => return None,
        })
    }

    /// The kind of node that a name or `*` selects on this axis.
    pub(super) fn principal_kind(self) -> Kind {
        match self {
            Self::Attribute => Kind::Attribute,
            Self::Namespace => Kind::Namespace,
            _ => Kind::Element,
        }
    }

    /// The first `limit` nodes that pass `test`, in the order that positions count them.
    pub(super) fn select<'d>(
        self,
        from: Node<'d>,
        test: NodeTest<'_>,
        limit: usize,
        budget: Budget<'_>,
    ) -> Result<Vec<Node<'d>>> {
        let search = Search { test, limit, budget };
        let tree = from.tree;
        match self {
            Self::Itself => search.among(once(from)),
            Self::Parent => search.among(from.parent()),
            Self::Ancestor => search.among(from.ancestors_or_self().skip(1)),
            Self::AncestorOrSelf => search.among(from.ancestors_or_self()),
            Self::Attribute => search.among(from.attributes()),
            Self::Namespace => search.among(from.namespaces()),
            Self::Following => {
                // An element's attributes and namespaces come before its children.
                let skipped = if from.is_in_tree() { tree.descendants().len() } else { 1 };
                let places = tree.id().get_usize() + skipped..tree.document().descendants().len();
                search.among(at_places(tree, places))
            }
            Self::Preceding => {
                budget.spend(tree.ancestors().count())?;
                let mut ancestors = tree.ancestors().skip(1).peekable();
                let earlier = at_places(tree, (0..tree.id().get_usize()).rev());
                search.among(earlier.filter(|node| ancestors.next_if_eq(node).is_none()))
            }
            // Attributes and namespaces have neither children nor siblings.
            Self::DescendantOrSelf if !from.is_in_tree() => search.among(once(from)),
            _ if !from.is_in_tree() => Ok(Vec::new()),
            Self::Child => search.among(tree.children()),
            Self::Descendant => search.among(tree.descendants().skip(1)),
            Self::DescendantOrSelf => search.among(tree.descendants()),
            Self::FollowingSibling => search.among(tree.next_siblings().skip(1)),
            Self::PrecedingSibling => search.among(tree.prev_siblings().skip(1)),
        }
    }
}

/// The parser numbers its nodes in document order.
fn at_places<'d>(
    any: TreeNode<'d>,
    places: impl Iterator<Item = usize>,
) -> impl Iterator<Item = TreeNode<'d>> {
    places.filter_map(move |place| any.document().get_node(NodeId::from(place)))
}

struct Search<'e, 'a> {
    test: NodeTest<'e>,
    limit: usize,
    budget: Budget<'a>,
}

impl Search<'_, '_> {
    fn among<'d>(self, nodes: impl IntoIterator<Item: Into<Node<'d>>>) -> Result<Vec<Node<'d>>> {
        let name_bytes =
            self.test.local_name.map_or(0, str::len) + self.test.namespace_uri.map_or(0, str::len);
        let mut found = Vec::new();
        for node in nodes.into_iter().map(Into::into) {
            self.budget.spend(NODE_STEPS + name_bytes / 128)?;
            if self.test.accepts(node) {
                found.push(node);
            }
            if found.len() >= self.limit {
                break;
            }
        }
        Ok(found)
    }
}
