//! Where libxml2 departs from XPath 1.0. `docs/functions.md` lists these with the standard's reason.
//!
//! No difference is excused. Where the generator writes something that libxml2 may get wrong, it
//! also writes a workaround, which means the same by the standard. The engine gets the original, and
//! must give what libxml2 gives for the workaround.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Departure {
    /// It reads `1e3` and `-` as numbers.
    ReadsNumbers,
    /// It writes numbers with an exponent, or with only 15 digits.
    WritesNumbers,
    /// `following::` from an attribute or a namespace skips the element's descendants.
    Following,
    /// It makes a namespace node of `xmlns=""`.
    EmptyNamespace,
    /// `lang()` is false on a namespace node.
    NamespaceLanguage,
    /// `id()` misses the first id of a list that begins with white space.
    PaddedIds,
}

impl Departure {
    const ALL: [Self; 6] = [
        Self::ReadsNumbers,
        Self::WritesNumbers,
        Self::Following,
        Self::EmptyNamespace,
        Self::NamespaceLanguage,
        Self::PaddedIds,
    ];

    /// Both spellings in one text, of which [`spell`] takes one.
    pub(crate) fn mark(self, original: &str, workaround: &str) -> String {
        format!("«{self:?}¦{original}¦{workaround}»")
    }

    pub(crate) fn in_text(marked: &str) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|it| marked.contains(&format!("«{it:?}¦")))
    }
}

/// The expression with a workaround for each departure that `works_around` names.
pub(crate) fn spell(marked: &str, works_around: impl Fn(Departure) -> bool) -> String {
    // The last mark to open has none inside it.
    let Some((before, rest)) = marked.rsplit_once('«') else { return marked.to_owned() };
    let (inside, after) = rest.split_once('»').unwrap();
    let parts: Vec<_> = inside.split('¦').collect();
    let departure = Departure::ALL.into_iter().find(|it| format!("{it:?}") == parts[0]).unwrap();
    let chosen = if works_around(departure) { parts[2] } else { parts[1] };
    spell(&format!("{before}{chosen}{after}"), works_around)
}
