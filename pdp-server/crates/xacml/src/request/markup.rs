//! A place in XML that has no entities, and whose elements all have the root's prefix. Each step
//! gives `None` at anything that it does not expect.

use crate::Arena;
use crate::xml::NAMESPACE;
use crate::xml::scanner::{SCHEMA, SCHEMA_INSTANCE, Scanner};

/// The values of the attributes that were asked for, in that order.
type Values<'a, const N: usize> = [Option<&'a str>; N];

pub(super) struct Markup<'a> {
    scanner: Scanner<'a>,
    /// With its colon, or empty.
    prefix: &'a str,
}

impl<'a> Markup<'a> {
    /// A copy of `body`, past its declaration.
    #[inline(always)]
    pub(super) fn new(body: &[u8], arena: &'a Arena) -> Option<Self> {
        let body = body.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(body);
        let Scanner { rest } = Scanner::new(simdutf8::basic::from_utf8(body).ok()?)?;
        Some(Self { scanner: Scanner { rest: arena.copy(rest) }, prefix: "" })
    }

    pub(super) fn is_at_end(&mut self) -> bool {
        self.scanner.skip_blank();
        self.scanner.rest.is_empty()
    }

    /// Passes the start tag of the root, which must declare XACML's namespace.
    #[inline(always)]
    pub(super) fn root(&mut self, name: &str, names: [&str; 2]) -> Option<Values<'a, 2>> {
        self.scanner.skip_blank();
        self.scanner.take("<").then_some(())?;
        self.prefix = self.scanner.prefix()?;
        let mut own = [0; 32];
        let own = match self.prefix.strip_suffix(':') {
            None => "xmlns",
            Some(bare) => {
                let own = own.get_mut(.."xmlns:".len() + bare.len())?;
                let name = b"xmlns:".iter().chain(bare.as_bytes());
                own.iter_mut().zip(name).for_each(|(a, b)| *a = *b);
                str::from_utf8(own).ok()?
            }
        };
        self.scanner.take(name).then_some(())?;
        let [first, second] = names;
        let names = [first, second, "xmlns:xsi", "xmlns:xsd", "xsi:schemaLocation", own];
        let ([first, second, xsi, xsd, location, own], is_empty) = self.attributes(names)?;
        let is_plain = own == Some(NAMESPACE)
            && xsi.map_or(location.is_none(), |it| it == SCHEMA_INSTANCE)
            && xsd.is_none_or(|it| it == SCHEMA);
        (is_plain && !is_empty).then_some([first, second])
    }

    /// Passes the start tag of the next child, and tells whether that element is empty. The inner
    /// `None` means that an end tag comes next.
    #[inline(always)]
    pub(super) fn child<const N: usize>(
        &mut self,
        name: &str,
        names: [&str; N],
    ) -> Option<Option<(Values<'a, N>, bool)>> {
        self.scanner.skip_blank();
        if self.scanner.rest.starts_with("</") {
            return Some(None);
        }
        (self.scanner.take("<") && self.take_name(name)).then_some(())?;
        self.attributes(names).map(Some)
    }

    #[inline(always)]
    pub(super) fn end(&mut self, name: &str) -> Option<()> {
        (self.scanner.take("</") && self.take_name(name) && self.scanner.take(">")).then_some(())
    }

    #[inline(always)]
    pub(super) fn text_until_end(&mut self, name: &str) -> Option<&'a str> {
        let text = self.scanner.plain_text()?;
        self.end(name).map(|()| text)
    }

    #[inline(always)]
    fn attributes<const N: usize>(&mut self, names: [&str; N]) -> Option<(Values<'a, N>, bool)> {
        let mut values = [None; N];
        loop {
            let is_apart = self.scanner.skip_blank();
            if self.scanner.take(">") {
                return Some((values, false));
            } else if self.scanner.take("/>") {
                return Some((values, true));
            }
            let place = names.iter().position(|name| self.scanner.take_attribute(name))?;
            let is_new = values.get_mut(place)?.replace(self.scanner.plain_text()?).is_none();
            (is_apart && is_new && self.scanner.take("\"")).then_some(())?;
        }
    }

    #[inline(always)]
    fn take_name(&mut self, name: &str) -> bool {
        (self.prefix.is_empty() || self.scanner.take(self.prefix)) && self.scanner.take(name)
    }
}
