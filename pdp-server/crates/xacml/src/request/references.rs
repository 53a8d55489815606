//! `MultiRequests`: from a reference to the groups that it names.

use std::hash::BuildHasher;
use std::iter;

use bumpalo::collections::Vec;
use hashbrown::DefaultHashBuilder;

use super::RequestErrorKind::{Invalid, TooLarge};
use crate::words::is_same;
use crate::{Arena, Attributes, MAX_DECISIONS, Quoted, Request, RequestError};

/// The steps charged for each referenced group, so that the step limit also bounds memory.
const GROUP_STEPS: usize = 16;

/// The groups of a request by id, so that the time to resolve a batch is linear in its size.
#[derive(Debug)]
pub struct References<'a> {
    groups: &'a [Attributes<'a>],
    hasher: DefaultHashBuilder,
    /// For each bucket of ids, the place of its last group. A `HashMap` in the arena is not `Sync`.
    last: &'a [Option<usize>],
    /// For each group, the place of the one before it in its bucket.
    earlier: &'a [Option<usize>],
}

impl<'a> References<'a> {
    /// Indexes the groups of `request`.
    pub fn new(request: &Request<'a>, arena: &'a Arena) -> Result<Self, RequestError> {
        let count = request.references.len();
        if count > MAX_DECISIONS {
            return Err(TooLarge.because(format_args!(
                "the request asks for {count} decisions; the limit is {MAX_DECISIONS}"
            )));
        }
        let (groups, hasher) = (request.groups, DefaultHashBuilder::default());
        let last = arena.bump().alloc_slice_fill_copy(groups.len().next_power_of_two(), None);
        let earlier = groups.iter().enumerate().map(|(at, group)| {
            last.get_mut(hasher.hash_one(group.id?) as usize & (last.len() - 1))?.replace(at)
        });
        let earlier = arena.bump().alloc_slice_fill_iter(earlier);
        Ok(Self { groups, hasher, last, earlier })
    }

    /// The groups that one reference names, once each and in the order of the request.
    pub fn resolve(
        &self,
        reference: &[&str],
        arena: &'a Arena,
    ) -> Result<&'a [Attributes<'a>], RequestError> {
        let mut groups = arena.vec(reference.len());
        self.resolve_into(reference, arena, &mut groups)?;
        Ok(groups.into_bump_slice())
    }

    /// As [`Self::resolve`], in the place of what `groups` held. A batch then stays in the CPU's cache.
    #[doc(hidden)]
    pub fn resolve_into(
        &self,
        reference: &[&str],
        arena: &'a Arena,
        groups: &mut Vec<'a, Attributes<'a>>,
    ) -> Result<(), RequestError> {
        if reference.is_empty() {
            return Err(Invalid.because("a RequestReference names no category"));
        }
        let mut places = arena.vec(reference.len());
        for &id in reference {
            let before = places.len();
            let bucket = self.last.get(self.hasher.hash_one(id) as usize & (self.last.len() - 1));
            let named = iter::successors(bucket.copied().flatten(), |&at| *self.earlier.get(at)?)
                .filter(|&at| {
                    self.groups
                        .get(at)
                        .is_some_and(|group| group.id.is_some_and(|it| is_same(it, id)))
                });
            // Charge only for matching ids. Otherwise hash collisions would decide whether a
            // request is within the limit.
            places.extend(named.take_while(|_| arena.spend(GROUP_STEPS)));
            if !arena.spend(0) {
                return Err(TooLarge.because("the references name more categories than the limit"));
            }
            if places.len() == before {
                return Err(Invalid.because(format_args!("no category has the id {}", Quoted(id))));
            }
        }
        places.sort_unstable();
        places.dedup();
        groups.clear();
        groups.extend(places.iter().filter_map(|&at| self.groups.get(at)).copied());
        Ok(())
    }
}
