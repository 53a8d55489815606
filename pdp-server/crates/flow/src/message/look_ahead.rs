//! Brings what the next decisions of a batch will read into the CPU's cache.
//!
//! One decision follows pointer after pointer, and waits for memory at each. Here each step is taken
//! for many decisions at once, so they wait together. These are hints, and change no result.

use pdp_xacml::{Attributes, Category, Request, prefetch};

use crate::ids::Known;
use crate::{Policies, PolicyFile};

/// How many decisions are prepared together. What they read must fit in the cache of one core.
pub(super) const WINDOW: usize = 16;

/// Prepares the references from `first` on. Callers list their groups in the order of the references.
pub(super) fn prepare(request: &Request<'_>, first: usize, policies: &Policies) {
    let Request { groups, references, .. } = request;
    let place = |reference: usize| reference.saturating_mul(groups.len()) / references.len().max(1);
    let (groups, references) = (window(groups, place(first)), window(references, first));

    references.iter().for_each(|ids| prefetch(*ids));
    groups.iter().for_each(|group| prefetch(group.attributes));
    references.iter().flat_map(|ids| ids.last()).for_each(|id| prefetch(*id));
    for attribute in groups.iter().flat_map(|group| group.attributes.iter().take(WINDOW)) {
        prefetch(attribute.id);
        prefetch(attribute.value.text);
    }

    let names: [_; WINDOW] = std::array::from_fn(|at| groups.get(at).map(Names::of));
    let files = names.map(|names| names?.policy(policies)?.as_deref().ok());
    files.iter().flatten().for_each(|file| prefetch(*file));
    files.iter().flatten().for_each(|file| file.policy().prefetch_outline());
    files.iter().flatten().for_each(|file| file.policy().prefetch());
}

fn window<T>(items: &[T], first: usize) -> &[T] {
    items.get(first..).and_then(|rest| rest.chunks(WINDOW).next()).unwrap_or_default()
}

/// What a group says of its policy.
#[derive(Default)]
struct Names<'a> {
    org: Option<&'a str>,
    app: Option<&'a str>,
    resource: Option<&'a str>,
}

impl<'a> Names<'a> {
    fn of(group: &Attributes<'a>) -> Self {
        let mut names = Self::default();
        let count = if group.category == Category::Resource { WINDOW } else { 0 };
        for attribute in group.attributes.iter().take(count) {
            match Known::of(attribute.id) {
                Some(Known::Org) => names.org = Some(attribute.value.text),
                Some(Known::App) => names.app = Some(attribute.value.text),
                Some(Known::Resource) => names.resource = Some(attribute.value.text),
                _ => {}
            }
        }
        names
    }

    fn policy<'p>(&self, policies: &'p Policies) -> Option<&'p PolicyFile> {
        // A batch can name one long text again and again.
        let short = |text: Option<&'a str>| text.filter(|text| text.len() <= 256);
        match short(self.org).zip(short(self.app)) {
            Some((org, app)) => policies.app(org, app),
            None => policies.resource(short(self.resource)?),
        }
    }
}
