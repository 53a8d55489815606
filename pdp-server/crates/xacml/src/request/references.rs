//! `MultiRequests`: from a reference to the groups that it names.

use super::RequestErrorKind::{Invalid, TooLarge};
use crate::{Arena, Attributes, MAX_DECISIONS, Quoted, Request, RequestError};

/// The steps that a named group costs, so that the limit on work bounds memory too.
const GROUP_STEPS: usize = 16;

/// The groups of a request by id, so that a batch takes no more than `n log n` to resolve.
#[derive(Debug)]
pub struct References<'a> {
    groups: &'a [Attributes<'a>],
    /// Each id with the place of its group, sorted.
    ids: &'a [(&'a str, usize)],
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
        let mut ids = arena.vec(request.groups.len());
        ids.extend(
            (request.groups.iter().zip(0..)).filter_map(|(group, at)| Some((group.id?, at))),
        );
        ids.sort_unstable();
        Ok(Self { groups: request.groups, ids: ids.into_bump_slice() })
    }

    /// The groups that one reference names, once each and in the order of the request.
    pub fn resolve(
        &self,
        reference: &[&str],
        arena: &'a Arena,
    ) -> Result<&'a [Attributes<'a>], RequestError> {
        if reference.is_empty() {
            return Err(Invalid.because("a RequestReference names no category"));
        }
        let mut places = arena.vec(reference.len());
        for &id in reference {
            let before = places.len();
            let from = self.ids.get(self.ids.partition_point(|entry| entry.0 < id)..);
            let named = from.unwrap_or_default().iter().take_while(|entry| entry.0 == id);
            places.extend(named.map(|entry| entry.1).take_while(|_| arena.spend(GROUP_STEPS)));
            if !arena.spend(0) {
                return Err(TooLarge.because("the references name more categories than the limit"));
            }
            if places.len() == before {
                return Err(Invalid.because(format_args!("no category has the id {}", Quoted(id))));
            }
        }
        places.sort_unstable();
        places.dedup();
        let mut groups = arena.vec(places.len());
        groups.extend(places.iter().filter_map(|&at| self.groups.get(at)).copied());
        Ok(groups.into_bump_slice())
    }
}
