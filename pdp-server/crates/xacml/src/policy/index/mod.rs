//! The index from a request's values to the children whose targets they satisfy.
//!
//! An *atom* is a match that compares text for equality and cannot fail. An `AnyOf` made of atoms
//! alone is indexed, and its `AllOf`s become *clauses*. The n-th indexed `AnyOf` of every child
//! shares *column* n, a bit set with a bit for each child. A request's values find their atoms in
//! a hash table, satisfied clauses set their bits, and the children that are set in every column
//! are the candidates. Any other child has an `AnyOf` that does not match, so it is NotApplicable
//! whatever the rest of its target says.

mod build;

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use compact_str::CompactString;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::Designator;
use crate::{Arena, Attribute};

#[derive(Debug)]
pub(crate) struct Index {
    probes: Box<[Probe]>,
    hasher: DefaultHashBuilder,
    /// Places in `atoms`, by probe and text.
    table: HashTable<u32>,
    atoms: Box<[Atom]>,
    clauses: Box<[Clause]>,
    /// Places in `atoms`.
    further_atoms: Box<[u32]>,
    postings: Box<[Posting]>,
    /// The columns end to end, with the bits set of the children that do not use them.
    columns: Box<[u64]>,
    column_words: usize,
}

/// A way in which atoms read the request.
#[derive(Debug, PartialEq, Eq, Hash, Clone)]
struct Probe {
    designator: Arc<Designator>,
    ignore_case: bool,
}

#[derive(Debug)]
struct Atom {
    probe: u32,
    /// Inline, so that comparing it follows no pointer.
    text: CompactString,
    /// The clauses that this atom is the rarest of. Each clause is looked at once, and only when
    /// the request has its most telling value.
    clauses: Range<u32>,
}

#[derive(Debug)]
struct Clause {
    further_atoms: Range<u32>,
    postings: Range<u32>,
}

/// Bits to set in one word of the columns.
#[derive(Debug)]
struct Posting {
    word: u32,
    bits: u64,
}

impl Index {
    /// The steps that [`Index::candidates`] takes for a request of this weight.
    pub(crate) fn weight(&self, request: usize) -> usize {
        1 + (request * self.probes.len() + self.columns.len() + self.postings.len()) / 4
    }

    /// The places of the children that may apply, in order.
    pub(crate) fn candidates<'a>(
        &self,
        attributes: &[Attribute<'a>],
        arena: &'a Arena,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let found = arena.bump().alloc_slice_fill_copy(self.atoms.len().div_ceil(64), 0_u64);
        for attribute in attributes {
            for (probe, place) in self.probes.iter().zip(0..) {
                if probe.designator.selects(attribute) {
                    let text = attribute.value.text;
                    let text = if probe.ignore_case { arena.lower_case(text) } else { text };
                    if let Some(atom) = self.find(place, text) {
                        set(found, atom as usize / 64, 1 << (atom % 64));
                    }
                }
            }
        }

        let columns = arena.bump().alloc_slice_copy(&self.columns);
        let is_found = |&atom: &u32| {
            found.get(atom as usize / 64).is_some_and(|word| word & (1 << (atom % 64)) != 0)
        };
        for atom in Ones::new(found).filter_map(|place| self.atoms.get(place)) {
            for clause in part(&self.clauses, &atom.clauses) {
                if part(&self.further_atoms, &clause.further_atoms).iter().all(is_found) {
                    for posting in part(&self.postings, &clause.postings) {
                        set(columns, posting.word as usize, posting.bits);
                    }
                }
            }
        }

        let (first, mut others) =
            columns.split_at_mut_checked(self.column_words).unwrap_or_default();
        while let Some((column, rest)) =
            others.split_at_mut_checked(first.len()).filter(|(column, _)| !column.is_empty())
        {
            first.iter_mut().zip(column).for_each(|(word, other)| *word &= *other);
            others = rest;
        }
        Ones::new(first)
    }

    fn find(&self, probe: u32, text: &str) -> Option<u32> {
        let is_it = |&place: &u32| {
            self.atoms.get(place as usize).is_some_and(|a| a.probe == probe && *a.text == *text)
        };
        self.table.find(self.hasher.hash_one((probe, text)), is_it).copied()
    }
}

fn part<'a, T>(items: &'a [T], range: &Range<u32>) -> &'a [T] {
    items.get(range.start as usize..range.end as usize).unwrap_or_default()
}

fn set(words: &mut [u64], word: usize, bits: u64) {
    if let Some(word) = words.get_mut(word) {
        *word |= bits;
    }
}

/// The places of the set bits, in order.
struct Ones<'a> {
    rest: std::slice::Iter<'a, u64>,
    word: u64,
    /// The place of the first bit of `rest`.
    end: usize,
}

impl<'a> Ones<'a> {
    fn new(words: &'a [u64]) -> Self {
        Self { rest: words.iter(), word: 0, end: 0 }
    }
}

impl Iterator for Ones<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        while self.word == 0 {
            self.word = *self.rest.next()?;
            self.end += 64;
        }
        let bit = self.word.trailing_zeros() as usize;
        self.word &= self.word - 1;
        Some(self.end - 64 + bit)
    }
}
