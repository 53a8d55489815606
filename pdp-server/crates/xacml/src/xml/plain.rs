//! Plain XML, read in one pass: every element has the root's prefix, and holds text or elements.
//!
//! Nearly every policy is written so. Any other text gives `None`, and goes to the general parser.

use std::ops::Range;

use super::NAMESPACE;
use super::scanner::{SCHEMA, SCHEMA_INSTANCE, Scanner, is_blank};
use crate::{MAX_NESTING, MAX_XML_ATTRIBUTE_PAIRS, MAX_XML_MARKS};

/// With these two, no document is over a limit of the general parser.
const MAX_BYTES: usize = MAX_XML_MARKS;
const MAX_ATTRIBUTES: usize = 8;
const _: () = assert!(MAX_BYTES / r#" A="""#.len() * MAX_ATTRIBUTES <= MAX_XML_ATTRIBUTE_PAIRS);

/// The elements in document order.
pub(crate) struct Tree<'a> {
    tags: Vec<Tag<'a>>,
    attributes: Vec<(&'a str, &'a str)>,
}

pub(crate) struct Tag<'a> {
    pub(super) name: &'a str,
    /// Of its `<`.
    pub(super) offset: usize,
    /// `None` if it holds elements.
    pub(super) text: Option<&'a str>,
    attributes: Range<usize>,
    descendants: Range<usize>,
}

impl<'a> Tree<'a> {
    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        let mut scanner = Scanner::new(text).filter(|_| text.len() <= MAX_BYTES)?;
        skip_comments(&mut scanner)?;
        scanner.take("<").then_some(())?;
        let prefix = Scanner { rest: scanner.rest }.prefix()?;
        let tree = Self {
            tags: Vec::with_capacity(text.len() / 64),
            attributes: Vec::with_capacity(text.len() / 64),
        };
        let mut parser = Parser { scanner, prefix, length: text.len(), tree };
        parser.element(0)?;
        skip_comments(&mut parser.scanner)?;
        parser.scanner.rest.is_empty().then_some(parser.tree)
    }

    pub(super) fn root(&self) -> Option<&Tag<'a>> {
        self.tags.first()
    }

    pub(super) fn attributes(&self, tag: &Tag<'_>) -> &[(&'a str, &'a str)] {
        self.attributes.get(tag.attributes.clone()).unwrap_or_default()
    }

    pub(super) fn children<'t>(
        &'t self,
        tag: &Tag<'_>,
    ) -> impl Iterator<Item = &'t Tag<'a>> + use<'t, 'a> {
        let Range { start: mut next, end } = tag.descendants;
        std::iter::from_fn(move || {
            self.tags.get(..end)?.get(next).inspect(|child| next = child.descendants.end)
        })
    }
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// With its colon, or empty.
    prefix: &'a str,
    length: usize,
    tree: Tree<'a>,
}

impl<'a> Parser<'a> {
    /// Reads the element whose `<` has just been passed.
    fn element(&mut self, depth: usize) -> Option<()> {
        let offset = self.length - self.scanner.rest.len() - 1;
        (depth < MAX_NESTING && self.scanner.take(self.prefix)).then_some(())?;
        let name = self.name()?;
        let (first, place) = (self.tree.attributes.len(), self.tree.tags.len());
        let is_empty = self.attributes(depth == 0)?;
        let (attributes, descendants) = (first..self.tree.attributes.len(), place + 1..place + 1);
        self.tree.tags.push(Tag { name, offset, text: Some(""), attributes, descendants });
        if is_empty {
            return Some(());
        }
        let text = self.content(depth)?;
        let end = self.tree.tags.len();
        let tag = self.tree.tags.get_mut(place)?;
        (tag.text, tag.descendants.end) = (text, end);
        ["</", self.prefix, name, ">"].iter().all(|it| self.scanner.take(it)).then_some(())
    }

    /// Reads up to the end tag. Gives the text, unless there are elements.
    #[inline(always)]
    fn content(&mut self, depth: usize) -> Option<Option<&'a str>> {
        let (start, before) = (self.scanner.rest, self.tree.tags.len());
        loop {
            skip_comments(&mut self.scanner)?;
            if self.scanner.rest.starts_with("</") || !self.scanner.take("<") {
                break;
            }
            self.element(depth + 1)?;
        }
        if self.tree.tags.len() > before {
            return Some(None);
        }
        self.scanner.rest = start;
        self.scanner.plain_text()?;
        // A carriage return is not among these, for a parser must change it.
        while !self.scanner.take_while(|it| matches!(it, b'"' | b'\n' | b'\t')).is_empty() {
            self.scanner.plain_text()?;
        }
        start.get(..start.len() - self.scanner.rest.len()).map(Some)
    }

    /// Reads up to the end of the start tag, and tells whether the element is empty.
    #[inline(always)]
    fn attributes(&mut self, is_root: bool) -> Option<bool> {
        let (first, mut declared) = (self.tree.attributes.len(), Vec::new());
        loop {
            let is_apart = self.scanner.skip_blank();
            let is_empty = self.scanner.take("/>");
            if is_empty || self.scanner.take(">") {
                return (!is_root || declared.contains(&self.prefix)).then_some(is_empty);
            }
            let earlier = self.tree.attributes.len() - first + declared.len();
            (is_apart && earlier < MAX_ATTRIBUTES).then_some(())?;
            if is_root && self.scanner.take("xmlns") {
                let prefix = self.declaration(&declared)?;
                declared.push(prefix);
                continue;
            }
            let (name, value) = (self.name()?, self.value()?);
            self.tree.attributes.get(first..)?.iter().all(|it| it.0 != name).then_some(())?;
            self.tree.attributes.push((name, value));
        }
    }

    /// Reads what follows `xmlns`: the root's own prefix, or another for a schema that no element uses.
    fn declaration(&mut self, declared: &[&str]) -> Option<&'a str> {
        let prefix = match self.scanner.take(":") {
            true => Some(self.scanner.take_while(u8::is_ascii_lowercase))
                .filter(|it| !it.is_empty() && !it.starts_with("xml"))?,
            false => "",
        };
        let (prefix, is_plain) = match self.value()? {
            uri if prefix == self.prefix.trim_end_matches(':') => (self.prefix, uri == NAMESPACE),
            uri => (prefix, !prefix.is_empty() && [SCHEMA, SCHEMA_INSTANCE].contains(&uri)),
        };
        (is_plain && !declared.contains(&prefix)).then_some(prefix)
    }

    #[inline(always)]
    fn name(&mut self) -> Option<&'a str> {
        let name = self.scanner.take_while(u8::is_ascii_alphabetic);
        name.as_bytes().first().is_some_and(u8::is_ascii_uppercase).then_some(name)
    }

    #[inline(always)]
    fn value(&mut self) -> Option<&'a str> {
        self.scanner.take("=\"").then_some(())?;
        self.scanner.plain_text().filter(|_| self.scanner.take("\""))
    }
}

/// Passes comments and white space.
#[inline(always)]
fn skip_comments(scanner: &mut Scanner<'_>) -> Option<()> {
    scanner.skip_blank();
    while scanner.take("<!--") {
        let (comment, rest) = scanner.rest.split_once("--")?;
        scanner.rest = rest.strip_prefix('>')?;
        comment.bytes().all(|byte| byte >= b' ' || is_blank(&byte)).then_some(())?;
        scanner.skip_blank();
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::super::{Element, parse};
    use super::*;

    const PLAIN: &str = "<?xml version=\"1.0\" encoding=\"utf-8\"?>\r
<!-- a - b --><Policy xmlns:xsl=\"http://www.w3.org/2001/XMLSchema-instance\" Id=\" p\"
  xmlns=\"urn:oasis:names:tc:xacml:3.0:core:schema:wd-17\" I=\"\">
 <Description>A \"b\"\n\tc</Description><Target />
 <Rule Id=\"ø\" I=\"'\"><!----><Value> Bjørn </Value>\r
  <Value></Value><Value> </Value><Description><Rule/></Description>
 </Rule>
</Policy>
";

    fn prefixed() -> String {
        let text = ["D", "P", "R", "T", "V", "/"].iter().fold(PLAIN.to_owned(), |text, it| {
            let new = if *it == "/" { "</x:".into() } else { format!("<x:{it}") };
            text.replace(&format!("<{it}"), &new)
        });
        text.replace("xmlns=", "xmlns:x=")
    }

    /// All that a reader can learn from an element.
    fn describe(element: Element<'_>) -> String {
        let attributes = std::cell::RefCell::new(Vec::new());
        element.attribute(|name| {
            attributes.borrow_mut().push(format!("{name}={:?}", element.optional(name)));
            false
        });
        let children: Vec<_> = element.children().map(|it| it.ok().map(describe)).collect();
        let (name, offset, text) = (element.name(), element.offset(), element.text().ok());
        format!("{name} at {offset} {:?} {text:?} {children:?}", attributes.borrow())
    }

    /// Whether the text is plain.
    fn agrees(text: &str) -> bool {
        let Some(tree) = Tree::parse(text) else { return false };
        let general = parse(text).unwrap_or_else(|error| panic!("{error:?}: {text:?}"));
        let general = Element::new(general.root_element()).unwrap();
        assert_eq!(describe(Element::root_of(&tree).unwrap()), describe(general), "{text:?}");
        true
    }

    #[test]
    fn both_parsers_agree_after_any_change_of_one_character() {
        let others = ["", "\0", "\x0c", "\r", "\n", "\t", "\u{FFFE}", "\u{85}", "]]>", "&amp;"];
        let more = ["ø", "<!---->", "<A/>", "<x:A/>", " I=\"\"", " xmlns=\"\"", " xmlns:x=\"y\""];
        let marks = " \"'<>/=:&xA1-!?".split_inclusive(|_| true);
        let others: Vec<_> = marks.chain(others).chain(more).collect();
        for plain in [PLAIN.to_owned(), prefixed()] {
            assert!(agrees(&plain));
            let mut taken = 0;
            for (place, character) in plain.char_indices() {
                let (before, after) = plain.split_at(place);
                taken += usize::from(agrees(before));
                for other in &others {
                    for after in [after, after.strip_prefix(character).unwrap()] {
                        taken += usize::from(agrees(&[before, other, after].concat()));
                    }
                }
            }
            assert!(taken > 1000, "{taken}");
        }
    }

    #[test]
    fn what_xml_reserves_or_a_limit_forbids_is_not_plain() {
        for prefix in ["xml", "xmlns", "xsl"] {
            let text = prefixed().replace("x:", &format!("{prefix}:"));
            assert!(!agrees(&text.replace(":x=", &format!(":{prefix}="))), "{prefix}");
            assert_eq!(agrees(&PLAIN.replace("xsl", prefix)), prefix == "xsl");
        }
        let nested = |depth: usize| {
            PLAIN.replace("<Target />", &["<A>".repeat(depth), "</A>".repeat(depth)].concat())
        };
        assert!(Tree::parse(&nested(MAX_NESTING - 1)).is_some());
        assert!(parse(&nested(MAX_NESTING - 1)).is_ok());
        assert!(Tree::parse(&nested(MAX_NESTING)).is_none());
    }
}
