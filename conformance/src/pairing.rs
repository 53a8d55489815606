//! Pairs the items of two lists, each at most once.

use std::collections::VecDeque;

/// The items that found no partner, with their places.
pub(crate) struct Unpaired<'a, L, R> {
    pub(crate) left: Vec<(usize, &'a L)>,
    pub(crate) right: Vec<(usize, &'a R)>,
}

impl<'a, L, R> Unpaired<'a, L, R> {
    /// Pairs items in the same place.
    pub(crate) fn in_order(left: &'a [L], right: &'a [R], fits: impl Fn(&L, &R) -> bool) -> Self {
        let is_paired =
            |index| left.get(index).zip(right.get(index)).is_some_and(|(l, r)| fits(l, r));
        Self { left: except(left, is_paired), right: except(right, is_paired) }
    }

    /// Finds a maximum bipartite matching. Greedy pairing is not enough, because a loose
    /// expectation could take the only partner of an exact one.
    pub(crate) fn in_any_order(
        left: &'a [L],
        right: &'a [R],
        fits: impl Fn(&L, &R) -> bool,
    ) -> Self {
        let fits = |l, r| left.get(l).zip(right.get(r)).is_some_and(|(l, r)| fits(l, r));
        let mut owners = vec![None; right.len()];
        for newcomer in 0..left.len() {
            augment(newcomer, &mut owners, fits);
        }
        Self {
            left: except(left, |index| owners.contains(&Some(index))),
            right: except(right, |index| matches!(owners.get(index), Some(Some(_)))),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.left.is_empty() && self.right.is_empty()
    }
}

fn except<T>(items: &[T], is_paired: impl Fn(usize) -> bool) -> Vec<(usize, &T)> {
    items.iter().enumerate().filter(|(index, _)| !is_paired(*index)).collect()
}

/// Searches breadth first for an augmenting path that gives the left item `newcomer` a partner, and
/// applies it. `owners` holds the current partner of each right item.
fn augment(newcomer: usize, owners: &mut [Option<usize>], fits: impl Fn(usize, usize) -> bool) {
    // For each right item reached: the left item that would take it, and that item's current
    // partner.
    let mut moves = vec![None; owners.len()];
    let mut movers = VecDeque::from([(newcomer, None)]);
    let mut next = None;
    'search: while let Some((mover, from)) = movers.pop_front() {
        for (right_index, (owner, reached)) in owners.iter().zip(&mut moves).enumerate() {
            if reached.is_none() && fits(mover, right_index) {
                *reached = Some((mover, from));
                let Some(owner) = owner else {
                    next = Some(right_index);
                    break 'search;
                };
                movers.push_back((*owner, Some(right_index)));
            }
        }
    }
    while let Some((owner, &Some((mover, from)))) =
        next.and_then(|right_index| owners.get_mut(right_index).zip(moves.get(right_index)))
    {
        (*owner, next) = (Some(mover), from);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loose_item_gives_way_and_no_item_is_used_twice() {
        let fits = |prefix: &&str, word: &&str| word.starts_with(prefix);
        assert!(Unpaired::in_any_order(&["", "a", "ab"], &["ab", "ac", "x"], fits).is_empty());

        let unpaired = Unpaired::in_any_order(&["a", "a"], &["ab", "x"], fits);
        assert_eq!((unpaired.left, unpaired.right), (vec![(1, &"a")], vec![(1, &"x")]));
    }
}
