//! Builds the index of a policy's children.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use compact_str::CompactString;
use hashbrown::{DefaultHashBuilder, HashMap, HashSet};

use super::{Atom, Clause, Index, Posting, bucket, hash, length_bit, set};
use crate::policy::{AnyOf, Child, Designator, Expression, Match, Target};

/// Further `AnyOf`s go to the general evaluator, so one odd target cannot widen every look-up.
const MAX_COLUMNS: usize = 8;

impl Index {
    /// Indexes `children`, and marks each `AnyOf` that the index decides.
    pub(crate) fn build(children: &mut [Child]) -> Self {
        let column_words = children.len().div_ceil(64);
        let mut builder = Builder::default();
        let mut columns_used = Vec::with_capacity(children.len());
        for (place, child) in children.iter_mut().enumerate() {
            let target = match child {
                Child::Rule(rule) => &mut rule.target,
                Child::Policy(policy) => &mut policy.target,
                Child::Reference(_) => &mut Target::default(),
            };
            let is_indexable = |any_of: &AnyOf| any_of.matches().all(|m| probe(m).is_some());
            let indexable = target.any_of.iter_mut().filter(|any_of| is_indexable(any_of));
            let mut column = 0;
            for any_of in indexable.take(MAX_COLUMNS) {
                any_of.indexed = true;
                builder.add(any_of, column * column_words + place / 64, 1 << (place % 64));
                column += 1;
            }
            target.indexed = column == target.any_of.len();
            columns_used.push(column);
        }

        let column_count = columns_used.iter().copied().max().unwrap_or(0).max(1);
        let mut columns = vec![0; column_count * column_words];
        for (place, used) in columns_used.into_iter().enumerate() {
            for column in used..column_count {
                set(&mut columns, column * column_words + place / 64, 1 << (place % 64));
            }
        }
        builder.finish(columns, column_words)
    }
}

/// A way in which atoms read the request.
#[derive(PartialEq, Eq)]
struct Probe {
    designator: Arc<Designator>,
    ignore_case: bool,
}

impl Hash for Probe {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        // A file has one copy of each designator.
        Arc::as_ptr(&self.designator).hash(hasher);
    }
}

/// How `candidate` reads the request, if it is an atom.
fn probe(candidate: &Match) -> Option<Probe> {
    let ignore_case = match candidate.function.name() {
        "string-equal" | "anyURI-equal" => false,
        "string-equal-ignore-case" => true,
        _ => return None,
    };
    match &candidate.bag {
        Expression::Designator(designator) if !designator.must_be_present => {
            Some(Probe { designator: designator.clone(), ignore_case })
        }
        _ => None,
    }
}

#[derive(Default)]
struct Builder {
    /// Each distinct atom, and its number in the order that they came.
    atoms: HashMap<(Probe, CompactString), u32>,
    /// For each distinct set of atoms, the bits that it sets in each word.
    clauses: BTreeMap<Vec<u32>, BTreeMap<usize, u64>>,
}

impl Builder {
    fn add(&mut self, any_of: &AnyOf, word: usize, bit: u64) {
        for all_of in &any_of.all_of {
            let mut atoms: Vec<u32> = all_of.matches.iter().filter_map(|m| self.atom(m)).collect();
            atoms.sort_unstable();
            atoms.dedup();
            *self.clauses.entry(atoms).or_default().entry(word).or_default() |= bit;
        }
    }

    fn atom(&mut self, atom: &Match) -> Option<u32> {
        let probe = probe(atom)?;
        let text = atom.literal.lexical().text;
        let text = if probe.ignore_case { text.to_lowercase().into() } else { text.into() };
        let next = self.atoms.len() as u32;
        Some(*self.atoms.entry((probe, text)).or_insert(next))
    }

    fn finish(self, mut initial_bits: Vec<u64>, column_words: usize) -> Index {
        let hasher = DefaultHashBuilder::default();
        let (mut atoms, places) = in_order_of_hash(self.atoms, &hasher);
        let mut uses = vec![0_usize; atoms.len()];
        for &atom in self.clauses.keys().flatten() {
            uses.get_mut(atom as usize).into_iter().for_each(|count| *count += 1);
        }
        let (mut further_atoms, mut postings) = (Vec::new(), Vec::new());
        let mut by_rarest: BTreeMap<u32, Vec<Clause>> = BTreeMap::new();
        let place = |number: u32| places.get(number as usize).copied().unwrap_or(u32::MAX);
        for (atoms, words) in self.clauses {
            let Some(&rarest) = atoms.iter().min_by_key(|&atom| uses.get(*atom as usize)) else {
                continue;
            };
            let words = words.into_iter().map(|(word, bits)| Posting { word: word as u32, bits });
            by_rarest.entry(place(rarest)).or_default().push(Clause {
                further_atoms: append(
                    &mut further_atoms,
                    atoms.into_iter().filter(|&a| a != rarest).map(place),
                ),
                postings: append(&mut postings, words),
            });
        }
        let mut clauses = Vec::new();
        for (rarest, own) in by_rarest {
            if let Some(atom) = atoms.get_mut(rarest as usize) {
                atom.clauses = append(&mut clauses, own);
            }
        }

        // Half of the buckets are empty, so most values that the policy does not mention are
        // compared with no atom.
        let count = 2 * atoms.len();
        let start = |of| atoms.partition_point(|atom| bucket(atom.hash, count) < of) as u32;
        let caseless: HashSet<_> =
            atoms.iter().filter(|atom| atom.ignore_case).map(|atom| &atom.designator).collect();
        // Count atoms with the same hash, not the same bucket, so that the random hash seed hardly
        // affects a decision's step count.
        let alike = atoms.chunk_by(|a, b| a.hash == b.hash).map(<[_]>::len).max();
        initial_bits.resize(initial_bits.len() + atoms.len().div_ceil(64), 0);
        Index {
            hasher,
            id_lengths: atoms.iter().fold(0, |bits, atom| bits | length_bit(atom.designator.id())),
            buckets: (0..=count).map(start).collect(),
            max_tests_per_value: alike.unwrap_or(0).max(caseless.len()),
            caseless: caseless.into_iter().cloned().collect(),
            atoms: atoms.into(),
            clauses: clauses.into(),
            further_atoms: further_atoms.into(),
            postings: postings.into(),
            initial_bits: initial_bits.into(),
            column_words,
        }
    }
}

/// The atoms, and the place among them of each number.
fn in_order_of_hash(
    numbered: HashMap<(Probe, CompactString), u32>,
    hasher: &DefaultHashBuilder,
) -> (Vec<Atom>, Vec<u32>) {
    let atom = |(Probe { designator, ignore_case }, text): (Probe, CompactString)| Atom {
        hash: hash(hasher, &text).0,
        ignore_case,
        designator,
        text,
        clauses: 0..0,
    };
    let mut atoms: Vec<_> = numbered.into_iter().map(|(key, number)| (atom(key), number)).collect();
    atoms.sort_unstable_by_key(|(atom, _)| atom.hash);
    let mut places: Vec<u32> = (0..atoms.len() as u32).collect();
    places.sort_unstable_by_key(|&place| atoms.get(place as usize).map(|(_, number)| *number));
    (atoms.into_iter().map(|(atom, _)| atom).collect(), places)
}

/// Appends `items` and gives their places. The limit on a policy's size keeps them within `u32`.
fn append<T>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Range<u32> {
    let start = list.len() as u32;
    list.extend(items);
    start..list.len() as u32
}
