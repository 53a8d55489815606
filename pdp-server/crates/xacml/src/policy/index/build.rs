//! Builds the index of a policy's children.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::{Atom, Clause, Index, Posting, Probe, set};
use crate::policy::{AnyOf, Child, Expression, Match};

/// Further `AnyOf`s go to the general evaluator, so one odd target cannot widen every look-up.
const MAX_COLUMNS: usize = 8;

impl Index {
    /// Indexes `children`, and marks each `AnyOf` that the index decides.
    pub(crate) fn build(children: &mut [Child]) -> Self {
        let column_words = children.len().div_ceil(64);
        let mut builder = Builder::default();
        let mut columns_used = Vec::with_capacity(children.len());
        for (place, child) in children.iter_mut().enumerate() {
            let any_of: &mut [AnyOf] = match child {
                Child::Rule(rule) => &mut rule.target.any_of,
                Child::Policy(policy) => &mut policy.target.any_of,
                Child::Reference(_) => &mut [],
            };
            let indexable = any_of.iter_mut().filter(|a| a.matches().all(|m| probe(m).is_some()));
            let mut column = 0;
            for any_of in indexable.take(MAX_COLUMNS) {
                any_of.indexed = true;
                builder.add(any_of, column * column_words + place / 64, 1 << (place % 64));
                column += 1;
            }
            columns_used.push(column);
        }

        let column_count = columns_used.iter().copied().max().unwrap_or(0).max(1);
        let mut columns = vec![0; column_count * column_words];
        for (place, used) in columns_used.into_iter().enumerate() {
            for column in used..column_count {
                set(&mut columns, column * column_words + place / 64, 1 << (place % 64));
            }
        }
        builder.finish(columns.into(), column_words)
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
    probes: Vec<Probe>,
    probe_places: HashMap<Probe, u32>,
    atoms: Vec<Atom>,
    atom_places: HashMap<(u32, Box<str>), u32>,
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
        let text = if probe.ignore_case { text.to_lowercase().into() } else { Box::from(text) };
        let probe = *self
            .probe_places
            .entry(probe)
            .or_insert_with_key(|probe| append(&mut self.probes, [probe.clone()]).start);
        let place = self.atom_places.entry((probe, text)).or_insert_with_key(|(_, text)| {
            append(&mut self.atoms, [Atom { probe, text: (&**text).into(), clauses: 0..0 }]).start
        });
        Some(*place)
    }

    fn finish(mut self, columns: Box<[u64]>, column_words: usize) -> Index {
        let mut uses: HashMap<u32, usize> = HashMap::new();
        for &atom in self.clauses.keys().flatten() {
            *uses.entry(atom).or_default() += 1;
        }
        let (mut further_atoms, mut postings) = (Vec::new(), Vec::new());
        let mut by_rarest: BTreeMap<u32, Vec<Clause>> = BTreeMap::new();
        for (atoms, words) in self.clauses {
            let Some(&rarest) = atoms.iter().min_by_key(|&atom| uses.get(atom)) else { continue };
            let words = words.into_iter().map(|(word, bits)| Posting { word: word as u32, bits });
            by_rarest.entry(rarest).or_default().push(Clause {
                further_atoms: append(
                    &mut further_atoms,
                    atoms.into_iter().filter(|&a| a != rarest),
                ),
                postings: append(&mut postings, words),
            });
        }
        let mut clauses = Vec::new();
        for (rarest, own) in by_rarest {
            if let Some(atom) = self.atoms.get_mut(rarest as usize) {
                atom.clauses = append(&mut clauses, own);
            }
        }

        let hasher = DefaultHashBuilder::default();
        let hash = |&place: &u32| {
            let atom = self.atoms.get(place as usize);
            atom.map_or(0, |atom| hasher.hash_one((atom.probe, &*atom.text)))
        };
        let mut table = HashTable::with_capacity(self.atoms.len());
        for place in 0..self.atoms.len() as u32 {
            table.insert_unique(hash(&place), place, hash);
        }
        Index {
            probes: self.probes.into(),
            hasher,
            table,
            atoms: self.atoms.into(),
            clauses: clauses.into(),
            further_atoms: further_atoms.into(),
            postings: postings.into(),
            columns,
            column_words,
        }
    }
}

/// Appends `items` and gives their places. The limit on a policy's size keeps them within `u32`.
fn append<T>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Range<u32> {
    let start = list.len() as u32;
    list.extend(items);
    start..list.len() as u32
}
