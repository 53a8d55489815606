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
    last: &'a [Option<u32>],
    /// For each group, its link in the chain of its bucket.
    links: &'a [Link],
}

/// Small, and with the hash, so that following a chain reads no other group.
#[derive(Debug, Default)]
struct Link {
    hash: u32,
    earlier: Option<u32>,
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
        u32::try_from(request.groups.len()).map_err(|_| TooLarge.because("too many categories"))?;
        let (groups, hasher) = (request.groups, DefaultHashBuilder::default());
        let last = arena.bump().alloc_slice_fill_copy(groups.len().next_power_of_two(), None);
        let link = |(at, group): (usize, &Attributes<'_>)| {
            let hash = hasher.hash_one(group.id?) as u32;
            Some(Link {
                hash,
                earlier: last.get_mut(hash as usize & (last.len() - 1))?.replace(at as u32),
            })
        };
        let links = groups.iter().enumerate().map(link).map(Option::unwrap_or_default);
        let links = arena.bump().alloc_slice_fill_iter(links);
        Ok(Self { groups, hasher, last, links })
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
            let hash = self.hasher.hash_one(id) as u32;
            let bucket = self.last.get(hash as usize & (self.last.len() - 1));
            let link = |at: u32| self.links.get(at as usize);
            let named = iter::successors(bucket.copied().flatten(), |&at| link(at)?.earlier)
                .filter(|&at| link(at).is_some_and(|link| link.hash == hash))
                .map(|at| at as usize)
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
