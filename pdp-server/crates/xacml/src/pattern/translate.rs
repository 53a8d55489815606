//! From the syntax of XML Schema and XPath to that of the `regex` crates.
//!
//! Every character is parsed and rewritten, because some text that is literal in XML Schema, such
//! as `&&` in a class, is an operator in `regex`.

use super::{MAX_DEPTH, PatternError, block};

const SPACE: &str = r"\x20\t\n\r";
const NOT_WORD: &str = r"\p{P}\p{Z}\p{C}";
/// What may begin a name in XML 1.0, fifth edition, and what else may follow.
const NAME_START: &str = concat!(
    r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F",
    r"\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\x{10000}-\x{EFFFF}",
);
const NAME_REST: &str = r"\-.0-9\xB7\u0300-\u036F\u203F\u2040";
const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po \
                          Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

type Result<T> = std::result::Result<T, PatternError>;

pub(super) struct Translation {
    pub(super) text: String,
    /// The atoms and branches that the pattern has with its repetitions written out.
    pub(super) places: usize,
}

pub(super) fn translate(source: &str) -> Result<Translation> {
    let mut translator = Translator { source, rest: source, out: String::new() };
    let places = translator.branches(0)?;
    if translator.next().is_some() {
        return Err(translator.error("a ')' without its '('"));
    }
    Ok(Translation { text: translator.out, places })
}

/// The meaning of an escape sequence.
enum Escape {
    Character(char),
    Class(String),
}

struct Translator<'s> {
    source: &'s str,
    rest: &'s str,
    out: String,
}

impl<'s> Translator<'s> {
    fn next(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        let next = characters.next();
        self.rest = characters.as_str();
        next
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// What stands between here and the next `}`.
    fn braced(&mut self) -> Result<&'s str> {
        let (inside, rest) =
            self.rest.split_once('}').ok_or_else(|| self.error("a '{' without its '}'"))?;
        self.rest = rest;
        Ok(inside)
    }

    /// An error at the character last read.
    fn error(&self, fault: &'static str) -> PatternError {
        PatternError::Syntax { fault, at: self.source.chars().count() - self.rest.chars().count() }
    }

    /// Reads up to a `)` or the end, and gives the number of places.
    fn branches(&mut self, depth: usize) -> Result<usize> {
        if depth > MAX_DEPTH {
            return Err(PatternError::TooDeep);
        }
        let mut places: usize = 0;
        while !self.rest.starts_with(')')
            && let Some(first) = self.next()
        {
            let more = if first == '|' {
                self.out.push('|');
                1
            } else {
                self.atom(first, depth)?.saturating_mul(self.quantifier()?)
            };
            places = places.saturating_add(more);
        }
        Ok(places)
    }

    fn atom(&mut self, first: char, depth: usize) -> Result<usize> {
        match first {
            '(' => {
                if !self.eat("?:") && self.rest.starts_with('?') {
                    return Err(self.error(foreign_group(self.rest)));
                }
                self.out.push_str("(?:");
                let places = self.branches(depth + 1)?;
                if !self.eat(")") {
                    return Err(self.error("a '(' without its ')'"));
                }
                self.out.push(')');
                return Ok(places.saturating_add(1));
            }
            '[' => self.class(depth + 1)?,
            '.' => self.out.push_str(r"[^\n\r]"),
            '^' | '$' => self.out.push(first),
            '\\' => match self.escape()? {
                Escape::Character(character) => self.out.push_str(&plain(character)),
                Escape::Class(class) => self.out.push_str(&class),
            },
            '?' | '*' | '+' | '{' => return Err(self.error("a quantifier with nothing to repeat")),
            ']' | '}' => return Err(self.error("a closing bracket that is not escaped")),
            _ => self.out.push_str(&plain(first)),
        }
        Ok(1)
    }

    /// Reads a quantifier if there is one, and gives the copies that it makes of its atom.
    fn quantifier(&mut self) -> Result<usize> {
        let (least, most) = if self.eat("?") {
            (0, Some(1))
        } else if self.eat("*") {
            (0, None)
        } else if self.eat("+") {
            (1, None)
        } else if self.eat("{") {
            bounds(self.braced()?).ok_or_else(|| self.error("a bad number of repetitions"))?
        } else {
            return Ok(1);
        };
        // Ignore a lazy quantifier's `?`: it changes which text matches, but not whether any does.
        self.eat("?");
        self.out.push_str(&match most {
            Some(most) => format!("{{{least},{most}}}"),
            None => format!("{{{least},}}"),
        });
        Ok(most.unwrap_or(least).max(1) as usize)
    }

    /// Reads what follows a `[`.
    fn class(&mut self, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(PatternError::TooDeep);
        }
        // The inner brackets make the negation apply before a subtraction, and not after it.
        let opening = if self.eat("^") { "[[^" } else { "[[" };
        self.out.push_str(opening);
        self.class_member()?;
        while !self.rest.starts_with(']') && !self.rest.starts_with("-[") {
            self.class_member()?;
        }
        self.out.push(']');
        if self.eat("-[") {
            self.out.push_str("--");
            self.class(depth + 1)?;
        }
        if !self.eat("]") {
            return Err(self.error("a subtraction that does not end its class"));
        }
        self.out.push(']');
        Ok(())
    }

    fn class_member(&mut self) -> Result<()> {
        let first = match self.class_character()? {
            Escape::Character(first) => first,
            Escape::Class(class) => {
                self.out.push_str(&class);
                return Ok(());
            }
        };
        self.out.push_str(&plain(first));
        let is_last = ["-]", "-[", "--["].iter().any(|end| self.rest.starts_with(end));
        if !is_last && self.eat("-") {
            match self.class_character()? {
                Escape::Character(last) if first <= last => {
                    self.out.push('-');
                    self.out.push_str(&plain(last));
                }
                _ => return Err(self.error("a range that does not run from low to high")),
            }
        }
        Ok(())
    }

    fn class_character(&mut self) -> Result<Escape> {
        match self.next() {
            None => Err(self.error("a '[' without its ']'")),
            Some('[' | ']') => Err(self.error("a bracket in a class that is not escaped")),
            Some('\\') => self.escape(),
            Some(character) => Ok(Escape::Character(character)),
        }
    }

    /// Reads what follows a backslash.
    fn escape(&mut self) -> Result<Escape> {
        let letter = self.next().ok_or_else(|| self.error("a backslash at its end"))?;
        let members = match letter {
            'n' => return Ok(Escape::Character('\n')),
            'r' => return Ok(Escape::Character('\r')),
            't' => return Ok(Escape::Character('\t')),
            _ if r"\|.?*+(){}-[]^$".contains(letter) => return Ok(Escape::Character(letter)),
            's' | 'S' => SPACE.to_owned(),
            'd' | 'D' => r"\p{Nd}".to_owned(),
            'w' | 'W' => format!("[^{NOT_WORD}]"),
            'i' | 'I' => NAME_START.to_owned(),
            'c' | 'C' => format!("{NAME_START}{NAME_REST}"),
            'p' | 'P' if self.eat("{") => property(self.braced()?)
                .ok_or_else(|| self.error("an unknown category or block"))?,
            '1'..='9' => return Err(self.error("a back-reference, which is not supported,")),
            _ => return Err(self.error("an escape that XML Schema does not have")),
        };
        let negation = if letter.is_ascii_uppercase() { "^" } else { "" };
        Ok(Escape::Class(format!("[{negation}{members}]")))
    }
}

/// Names a `(?...)` group of other regex dialects, for an error message. `inside` begins with `?`.
fn foreign_group(inside: &str) -> &'static str {
    match inside.as_bytes() {
        [_, b'=' | b'!', ..] => "a look-ahead, which is not supported,",
        [_, b'<', b'=' | b'!', ..] => "a look-behind, which is not supported,",
        [_, b'P', b'=', ..] => "a back-reference, which is not supported,",
        [_, b'R' | b'&' | b'0'..=b'9', ..] | [_, b'P', b'>', ..] => {
            "a recursive group, which is not supported,"
        }
        [_, b'<' | b'\'', ..] | [_, b'P', b'<', ..] => "a named group, which is not supported,",
        [_, b'>', ..] => "an atomic group, which is not supported,",
        [_, b'#', ..] => "a comment group, which is not supported,",
        [_, b'(', ..] => "a conditional group, which is not supported,",
        [_, b'a'..=b'z' | b'U' | b'-' | b'^', ..] => "an inline flag, which is not supported,",
        _ => "a '(?' group other than '(?:', which is not supported,",
    }
}

/// A character that stands for itself, inside a class or out of it.
fn plain(character: char) -> String {
    if character.is_ascii_alphanumeric() {
        character.into()
    } else {
        format!(r"\x{{{:X}}}", u32::from(character))
    }
}

/// The least and the most repetitions of `n`, `n,` or `n,m`.
fn bounds(text: &str) -> Option<(u32, Option<u32>)> {
    let number = |text: &str| text.parse::<u32>().ok().filter(|_| !text.starts_with('+'));
    let (least, most) = text.split_once(',').unwrap_or((text, text));
    let least = number(least)?;
    match most {
        "" => Some((least, None)),
        _ => number(most).filter(|&most| least <= most).map(|most| (least, Some(most))),
    }
}

/// The members of `\p{name}`.
fn property(name: &str) -> Option<String> {
    match name.strip_prefix("Is") {
        Some(name) => block::find(name).map(|(a, b)| format!("{}-{}", plain(a), plain(b))),
        None => CATEGORIES.split(' ').any(|c| c == name).then(|| format!(r"\p{{gc={name}}}")),
    }
}
