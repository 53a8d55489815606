//! The index from a request's values to the children whose targets they satisfy.
//!
//! An *atom* is a match that compares text for equality and cannot fail. An `AnyOf` made of atoms
//! alone is indexed, and its `AllOf`s become *clauses*. The n-th indexed `AnyOf` of every child
//! shares *column* n, a bit set with a bit for each child. A request's values find their atoms in
//! a hash table, satisfied clauses set their bits, and the children that are set in every column
//! are the candidates. Any other child has an `AnyOf` that does not match, so it is NotApplicable
//! whatever the rest of its target says.

mod build;

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;
use std::sync::Arc;

use compact_str::CompactString;
use hashbrown::DefaultHashBuilder;

use super::Designator;
use crate::prefetch::prefetch;
use crate::words::{CASE_BITS, HIGH_BITS, is_same, words};
use crate::{Arena, Attribute};

/// The index uses plain slices instead of a `HashTable`, so that all of a small index can be
/// prefetched.
#[derive(Debug)]
pub(crate) struct Index {
    hasher: DefaultHashBuilder,
    /// The [`length_bit`] of each attribute id that an atom reads.
    id_lengths: u64,
    /// Where each bucket begins in `atoms`, and where the last one ends.
    buckets: Box<[u32]>,
    /// In the order of their hashes.
    atoms: Box<[Atom]>,
    /// What the atoms that ignore case read, without repeats.
    caseless: Box<[Arc<Designator>]>,
    clauses: Box<[Clause]>,
    /// Places in `atoms`.
    further_atoms: Box<[u32]>,
    postings: Box<[Posting]>,
    /// What a look-up starts from. First the columns end to end, with the bits set of the children
    /// that do not use them, and then a clear bit for each atom.
    initial_bits: Box<[u64]>,
    column_words: usize,
    /// The most atoms or designators that one value is tested against.
    max_tests_per_value: usize,
}

#[derive(Debug)]
struct Atom {
    hash: u32,
    ignore_case: bool,
    designator: Arc<Designator>,
    /// In lower case if case is ignored. Inline, so that comparing it follows no pointer.
    text: CompactString,
    /// The clauses in which this is the rarest atom. So each clause is checked once, and only if
    /// the request has its rarest value.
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

/// A hash of `text` that the case of ASCII letters does not change, and whether it is all ASCII.
#[inline(always)]
fn hash(hasher: &DefaultHashBuilder, text: &str) -> (u32, bool) {
    let (mut hasher, (first, last)) = (hasher.build_hasher(), words(text));
    let mut all_bits = last;
    hasher.write_u64(last | CASE_BITS);
    hasher.write_usize(text.len());
    for word in first {
        hasher.write_u64(word | CASE_BITS);
        all_bits |= word;
    }
    (hasher.finish() as u32, all_bits & HIGH_BITS == 0)
}

/// Tells most attribute ids apart without reading them, so that an unread value is seldom hashed.
fn length_bit(id: &str) -> u64 {
    1 << (id.len() % 64)
}

/// Which of `count` buckets a hash is in. Their order is that of the hashes.
fn bucket(hash: u32, count: usize) -> usize {
    ((u64::from(hash) * count as u64) >> 32) as usize
}

impl Index {
    /// The steps that [`Index::candidates`] takes for a request of this weight.
    pub(crate) fn weight(&self, request: usize) -> usize {
        1 + (request * self.max_tests_per_value + self.initial_bits.len() + self.postings.len()) / 4
    }

    pub(crate) fn prefetch(&self) {
        prefetch(&*self.buckets);
        prefetch(&*self.atoms);
        prefetch(&*self.initial_bits);
        prefetch(&*self.clauses);
        prefetch(&*self.further_atoms);
        prefetch(&*self.postings);
    }

    /// The places of the children that may apply, in order.
    pub(crate) fn candidates<'a>(
        &self,
        attributes: &[Attribute<'a>],
        arena: &'a Arena,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let bits = arena.bump().alloc_slice_copy(&self.initial_bits);
        let column_bits = bits.len().saturating_sub(self.atoms.len().div_ceil(64));
        let (columns, found) = bits.split_at_mut_checked(column_bits).unwrap_or_default();
        for attribute in attributes.iter().filter(|it| self.id_lengths & length_bit(it.id) != 0) {
            self.find(attribute, found, arena);
        }

        let is_found = |&atom: &u32| {
            found.get(atom as usize / 64).is_some_and(|word| word & (1 << (atom % 64)) != 0)
        };
        for atom in SetBits::new(found).filter_map(|place| self.atoms.get(place)) {
            for clause in part(&self.clauses, &atom.clauses) {
                if part(&self.further_atoms, &clause.further_atoms).iter().all(is_found) {
                    for posting in part(&self.postings, &clause.postings) {
                        set(columns, posting.word as usize, posting.bits);
                    }
                }
            }
        }

        let (first, others) = columns.split_at_mut_checked(self.column_words).unwrap_or_default();
        for (place, kept) in first.iter_mut().enumerate() {
            let (mut at, mut word) = (place, *kept);
            while let Some(other) = others.get(at) {
                (at, word) = (at + self.column_words, word & other);
            }
            *kept = word;
        }
        SetBits::new(first)
    }

    /// Sets the bit in `found` of each atom that `attribute` satisfies.
    #[inline(always)]
    fn find<'a>(&self, attribute: &Attribute<'a>, found: &mut [u64], arena: &'a Arena) {
        let text = attribute.value.text;
        let (hash, is_ascii) = hash(&self.hasher, text);
        self.mark(hash, attribute, found, |atom| match atom.ignore_case {
            false => is_same(&atom.text, text),
            true => is_ascii && (is_same(&atom.text, text) || atom.text.eq_ignore_ascii_case(text)),
        });
        if !is_ascii {
            self.find_in_lower_case(attribute, found, arena);
        }
    }

    /// Looks up non-ASCII text, whose lower case has another hash and can have another length.
    #[cold]
    fn find_in_lower_case<'a>(
        &self,
        attribute: &Attribute<'a>,
        found: &mut [u64],
        arena: &'a Arena,
    ) {
        if self.caseless.iter().any(|designator| designator.selects(attribute)) {
            let text = arena.lower_case(attribute.value.text);
            let (hash, _) = hash(&self.hasher, text);
            self.mark(hash, attribute, found, |atom| atom.ignore_case && *atom.text == *text);
        }
    }

    #[inline(always)]
    fn mark(
        &self,
        hash: u32,
        attribute: &Attribute<'_>,
        found: &mut [u64],
        has_its_text: impl Fn(&Atom) -> bool,
    ) {
        let bucket = bucket(hash, self.buckets.len().saturating_sub(1));
        let Some(&[start, end]) = self.buckets.get(bucket..bucket + 2) else { return };
        for (atom, place) in part(&self.atoms, &(start..end)).iter().zip(start as usize..) {
            if atom.hash == hash && has_its_text(atom) && atom.designator.selects(attribute) {
                set(found, place / 64, 1 << (place % 64));
            }
        }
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
struct SetBits<'a> {
    rest: std::slice::Iter<'a, u64>,
    word: u64,
    /// The place of the first bit of `rest`.
    end: usize,
}

impl<'a> SetBits<'a> {
    fn new(words: &'a [u64]) -> Self {
        Self { rest: words.iter(), word: 0, end: 0 }
    }
}

impl Iterator for SetBits<'_> {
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
