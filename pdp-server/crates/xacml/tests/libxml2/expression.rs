//! Expressions of every type, from the whole grammar and the whole function library.

use fastrand::Rng;

use crate::departure::{Departure, spell};

/// xmllint's shell reads 400 bytes of an argument, and a question adds some to the expression.
const MAX_BYTES: usize = 330;

pub(crate) const AXES: [&str; 12] = [
    "ancestor",
    "ancestor-or-self",
    "attribute",
    "child",
    "descendant",
    "descendant-or-self",
    "following",
    "following-sibling",
    "parent",
    "preceding",
    "preceding-sibling",
    "self",
];
pub(crate) const COMPARISONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];
pub(crate) const ARITHMETIC: [&str; 5] = ["+", "-", "*", "div", "mod"];
const NAME_TESTS: &str = "* * * * * * a a a b b div m:a p:a m:* p:* node() node() node()";
const LEAF_TESTS: &str =
    "text() text() text() comment() processing-instruction() processing-instruction('t')";
const ATTRIBUTE_TESTS: &str = "* * * k k k k n n m:k m:* xml:lang node()";
/// Node sets that mostly hold several numbers and strings, on which comparisons can go wrong.
const MANY_VALUES: &str = "//@k //@n //a/@k //b/@* //text() /*/*/@k @* .//@k .//text() ../*/@k";
const NUMBERS: &str = "0 1 1 2 2 2 3 4 10 0.5 .25 1.5 2.5 2. -1 -0.5 -1.5 -0";
const STRINGS: [&str; 17] = [
    "''",
    "'x'",
    "\"y\"",
    "'1'",
    "'2'",
    "'2'",
    "' 2 '",
    "'2.5'",
    "'-1'",
    "' '",
    "'a'",
    "'x y'",
    "'é😀'",
    "'+1'",
    "'1e3'",
    "'-'",
    "'Infinity'",
];
/// Numbers that libxml2 writes in its own way, and how the standard has them written.
const WRITTEN_NUMBERS: [(&str, &str); 4] = [
    ("1 div 3", "'0.3333333333333333'"),
    ("0.1 + 0.2", "'0.30000000000000004'"),
    ("100000 * 100000", "'10000000000'"),
    ("-1 div 1000000", "'-0.000001'"),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Type {
    Nodes,
    Boolean,
    Number,
    String,
}

pub(crate) const TYPES: [Type; 4] = [Type::Nodes, Type::Boolean, Type::Number, Type::String];

pub(crate) struct Case {
    /// The expression, with its departures marked.
    pub(crate) text: String,
    pub(crate) gives: Type,
}

impl Case {
    pub(crate) fn generate(rng: &mut Rng) -> Self {
        let gives = if rng.u8(0..3) == 0 { Type::Nodes } else { rng.choice(TYPES).unwrap() };
        loop {
            let scope = Scope { node: Origin::Root, depth: rng.u8(1..4) };
            let text = Generator(rng).any(gives, scope);
            if [true, false].iter().all(|&all| spell(&text, |_| all).len() <= MAX_BYTES) {
                return Self { text, gives };
            }
        }
    }
}

/// What a step starts from, or what a predicate is about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    /// The context node of the whole expression, which has no position.
    Root,
    Tree,
    MaybeAttribute,
    /// The standard leaves the order of namespace nodes open, so nothing may depend on it.
    Namespace,
}

#[derive(Clone, Copy)]
struct Scope {
    node: Origin,
    /// How much deeper the expression may nest.
    depth: u8,
}

impl Scope {
    fn inner(self) -> Self {
        Self { depth: self.depth.saturating_sub(1), ..self }
    }

    fn has_position(self) -> bool {
        matches!(self.node, Origin::Tree | Origin::MaybeAttribute)
    }
}

struct Generator<'r>(&'r mut Rng);

impl Generator<'_> {
    fn below(&mut self, bound: u8) -> u8 {
        self.0.u8(0..bound)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *self.0.choice(choices).unwrap()
    }

    fn word(&mut self, words: &'static str) -> &'static str {
        self.pick(&words.split(' ').collect::<Vec<_>>())
    }

    fn any(&mut self, gives: Type, scope: Scope) -> String {
        match gives {
            Type::Nodes => self.nodes(scope).0,
            Type::Boolean => self.boolean(scope),
            Type::Number => self.number(scope),
            Type::String => self.string(scope),
        }
    }

    /// An operand that will be converted to `wanted`, and so may be of any type.
    fn converted(&mut self, wanted: Type, scope: Scope) -> String {
        let (gives, scope) =
            (self.pick(&[wanted, wanted, Type::Nodes, Type::Nodes]), scope.inner());
        let gives = if self.below(4) == 0 { self.pick(&TYPES) } else { gives };
        let text = self.any(gives, scope);
        match (gives, wanted) {
            (Type::String, Type::Number) => as_number(text),
            // libxml2 writes a multiple of a quarter as the standard does.
            (Type::Number, Type::String) if scope.depth > 0 => {
                format!("round(({text}) * 4) mod 4000 div 4")
            }
            (Type::Boolean, Type::Number) => format!("({text})"),
            _ => text,
        }
    }

    fn nodes(&mut self, scope: Scope) -> (String, Origin) {
        let inner = scope.inner();
        match if scope.depth == 0 { 19 } else { self.below(20) } {
            0..3 => {
                let ((a, first), (b, second)) = (self.nodes(inner), self.nodes(inner));
                (format!("({a} | {b})"), first.max(second))
            }
            3..6 => {
                let (nodes, origin) = self.nodes(inner);
                let filtered = format!("({nodes}){}", self.predicate(origin, scope));
                self.steps(filtered, origin, 0..2, inner)
            }
            6 => {
                let padded =
                    |ids: &str| Departure::PaddedIds.mark(ids, &format!("normalize-space({ids})"));
                let ids = match self.below(6) {
                    0 => padded(&self.string(inner)),
                    1 => self.nodes(inner).0,
                    2 => "//@*".into(),
                    _ => padded(self.pick(&["'i1'", "'i3 i1 i3'", "' i2  none '"])),
                };
                self.steps(format!("id({ids})"), Origin::Tree, 0..2, inner)
            }
            7 => {
                let from = match self.below(2) {
                    0 => self.namespaces(inner),
                    _ => format!("{}/@{}", self.nodes(inner).0, self.word(ATTRIBUTE_TESTS)),
                };
                let test = self.word(NAME_TESTS);
                let following = format!("{from}/following::{test}");
                let whole = format!("({from}/../descendant::{test} | {following})");
                (Departure::Following.mark(&following, &whole), Origin::Tree)
            }
            8 => {
                let namespaces = self.namespaces(scope);
                let step = self.word(".. ancestor::* preceding::a self::node()/..");
                (format!("{namespaces}/{step}"), Origin::Tree)
            }
            _ if scope.node == Origin::Root || self.below(5) == 0 => match self.below(12) {
                0 => self.steps("/*".into(), Origin::Tree, 1..3, scope),
                1..4 => {
                    let attributes = format!("//@{}", self.word(ATTRIBUTE_TESTS));
                    self.predicates_and_steps(attributes, Origin::MaybeAttribute, scope)
                }
                _ => {
                    let children = format!("//{}", self.node_test());
                    self.predicates_and_steps(children, Origin::Tree, scope)
                }
            },
            _ if scope.node == Origin::Namespace => {
                self.steps("..".into(), Origin::Tree, 0..2, scope)
            }
            _ => {
                let (first, origin) = self.step(scope.node, scope);
                self.steps(first, origin, 0..2, scope)
            }
        }
    }

    fn predicates_and_steps(&mut self, path: String, at: Origin, scope: Scope) -> (String, Origin) {
        let path = path + &self.predicates(at, scope);
        self.steps(path, at, 0..scope.depth.min(2) + 1, scope)
    }

    fn steps(
        &mut self,
        mut path: String,
        mut origin: Origin,
        count: std::ops::Range<u8>,
        scope: Scope,
    ) -> (String, Origin) {
        for _ in 0..self.0.u8(count) {
            let step;
            (step, origin) = self.step(origin, scope);
            path = format!("{path}{}{step}", self.word("/ / / / / //"));
        }
        (path, origin)
    }

    fn step(&mut self, from: Origin, scope: Scope) -> (String, Origin) {
        let (step, origin) = match (self.below(12), self.pick(&AXES)) {
            (0, _) => return (".".into(), from),
            (1, _) => return ("..".into(), Origin::Tree),
            (2 | 3, _) if from == Origin::Tree => (self.node_test().into(), Origin::Tree),
            (4 | 5, _) if from == Origin::Tree => {
                (format!("@{}", self.word(ATTRIBUTE_TESTS)), Origin::MaybeAttribute)
            }
            (_, "attribute") => {
                (format!("attribute::{}", self.word(ATTRIBUTE_TESTS)), Origin::MaybeAttribute)
            }
            // `nodes` writes this one, with its workaround.
            (_, "following") if from != Origin::Tree => return self.step(from, scope),
            (_, axis) => {
                let origin = if axis.ends_with("self") { from } else { Origin::Tree };
                let is_upward = axis.starts_with("ancestor") || matches!(axis, "parent" | "self");
                let test = if is_upward { self.word(NAME_TESTS) } else { self.node_test() };
                (format!("{axis}::{test}"), origin)
            }
        };
        (step + &self.predicates(origin, scope), origin)
    }

    fn node_test(&mut self) -> &'static str {
        let tests = self.pick(&[NAME_TESTS, NAME_TESTS, NAME_TESTS, NAME_TESTS, LEAF_TESTS]);
        self.word(tests)
    }

    fn namespaces(&mut self, scope: Scope) -> String {
        let (elements, test) =
            (self.word("//* //* //a //b //p:*"), self.word("* * node() p z xml"));
        let existing = Departure::EmptyNamespace.mark("", "[. != '']");
        let predicates = self.predicates(Origin::Namespace, scope);
        format!("{elements}/namespace::{test}{existing}{predicates}")
    }

    /// A node set whose order does not matter.
    fn unordered(&mut self, scope: Scope) -> String {
        if self.below(8) == 0 { self.namespaces(scope) } else { self.nodes(scope).0 }
    }

    fn predicates(&mut self, node: Origin, scope: Scope) -> String {
        let count = if scope.depth == 0 { 0 } else { self.pick(&[0, 0, 0, 0, 1, 1, 1, 2]) };
        (0..count).map(|_| self.predicate(node, scope)).collect()
    }

    fn predicate(&mut self, node: Origin, scope: Scope) -> String {
        let inside = Scope { node, ..scope };
        let predicate = match self.below(10) {
            0..3 if inside.has_position() => self.word("1 1 1 2 2 3 last() last()-1 1.5").into(),
            3 if inside.has_position() => self.number(inside.inner()),
            4 => self.nodes(inside.inner()).0,
            5 => self.string(inside.inner()),
            _ => self.boolean(inside),
        };
        format!("[{predicate}]")
    }

    fn boolean(&mut self, scope: Scope) -> String {
        match if scope.depth == 0 { 0 } else { 1 + self.below(19) } {
            0 => self.word("true() false()").into(),
            1 | 2 => {
                let mut chain = self.converted(Type::Boolean, scope);
                for _ in 0..=self.below(2) {
                    let operator = self.word("and or");
                    chain = format!("{chain} {operator} {}", self.converted(Type::Boolean, scope));
                }
                chain
            }
            3 | 4 => {
                format!("{}({})", self.word("not boolean"), self.converted(Type::Boolean, scope))
            }
            5 | 6 => {
                let (text, part) = (self.converted(Type::String, scope), self.pick(&STRINGS));
                format!("{}({text}, {part})", self.word("contains starts-with"))
            }
            7 if scope.node != Origin::Root => {
                let call = format!("lang('{}')", self.word("en en En en-gb nb e"));
                if scope.node != Origin::Namespace {
                    return call;
                }
                Departure::NamespaceLanguage.mark(&call, &format!("boolean(parent::*[{call}])"))
            }
            8 => {
                // A chain without brackets tries precedence and associativity.
                let [a, b, c] = [(); 3].map(|()| self.word(NUMBERS));
                format!("{a} {} {b} {} {c}", self.pick(&COMPARISONS), self.pick(&COMPARISONS))
            }
            _ => self.comparison(scope.inner()),
        }
    }

    fn comparison(&mut self, scope: Scope) -> String {
        let operator = self.pick(&COMPARISONS);
        let types =
            [(); 2].map(|()| if self.below(3) == 0 { Type::Nodes } else { self.pick(&TYPES) });
        let is_numeric = !matches!(operator, "=" | "!=") || types.contains(&Type::Number);
        let [left, right] = types.map(|gives| match gives {
            Type::Nodes if self.below(3) > 0 => self.word(MANY_VALUES).into(),
            Type::Nodes => self.unordered(scope),
            Type::Boolean => format!("({})", self.boolean(scope)),
            Type::String if is_numeric => as_number(self.string(scope)),
            _ => self.any(gives, scope),
        });
        format!("{left} {operator} {right}")
    }

    fn number(&mut self, scope: Scope) -> String {
        let inner = scope.inner();
        match if scope.depth == 0 { self.below(3) } else { self.below(18) } {
            0 if scope.has_position() => self.word("position() position() last()").into(),
            0..3 => self.word(NUMBERS).into(),
            3..8 => {
                let mut chain = self.converted(Type::Number, scope);
                for _ in 0..=self.below(2) {
                    let operator = self.pick(&ARITHMETIC);
                    chain = format!("{chain} {operator} {}", self.converted(Type::Number, scope));
                }
                if self.below(2) == 0 { format!("({chain})") } else { chain }
            }
            8 => format!("{}{}", self.word("- - --"), self.converted(Type::Number, scope)),
            9..12 => format!("count({})", self.unordered(inner)),
            12 => format!("sum({}{})", self.nodes(inner).0, self.word("/. /self::node()[.<99]")),
            13 => format!("string-length({})", self.optional(Type::String, scope)),
            14 => format!("number({})", self.optional(Type::Number, scope)),
            15 if self.below(2) == 0 => format!("count({})", self.namespaces(inner)),
            _ => {
                let function = self.word("floor ceiling round");
                format!("{function}({})", self.converted(Type::Number, scope))
            }
        }
    }

    /// An argument that defaults to the context node.
    fn optional(&mut self, wanted: Type, scope: Scope) -> String {
        if self.below(4) == 0 { String::new() } else { self.converted(wanted, scope) }
    }

    fn string(&mut self, scope: Scope) -> String {
        let text = |this: &mut Self| this.converted(Type::String, scope);
        match if scope.depth == 0 { 0 } else { self.below(14) } {
            0 => self.pick(&STRINGS).into(),
            1 if self.below(5) == 0 => {
                let (number, written) = self.pick(&WRITTEN_NUMBERS);
                Departure::WritesNumbers.mark(&format!("string({number})"), written)
            }
            1..4 => {
                let function = self.word("string normalize-space");
                format!("{function}({})", self.optional(Type::String, scope))
            }
            4..7 => {
                let is_bare = scope.node != Origin::Root && self.below(2) == 0;
                let nodes = if is_bare { String::new() } else { self.nodes(scope.inner()).0 };
                format!("{}({nodes})", self.word("name name local-name namespace-uri"))
            }
            7 => {
                let parts: Vec<_> = (0..2 + self.below(2)).map(|_| text(self)).collect();
                format!("concat({})", parts.join(", "))
            }
            8 | 9 => {
                let function = self.word("substring-before substring-after");
                let mark = self.pick(&["''", "' '", "'2'", "'.'", "'x'", "'é'"]);
                format!("{function}({}, {mark})", text(self))
            }
            10 => {
                let from = self.pick(&["'x2'", "'2x2 '", "'é1y'", "''"]);
                format!("translate({}, {from}, {})", text(self), self.pick(&STRINGS))
            }
            _ => {
                let bounds = (0..=self.below(2)).map(|_| match self.below(8) {
                    0 => self.pick(&["1 div 0", "-1 div 0", "0 div 0"]).to_owned(),
                    1 | 2 => self.converted(Type::Number, scope),
                    _ => self.word(NUMBERS).to_owned(),
                });
                let bounds = bounds.collect::<Vec<_>>().join(", ");
                format!("substring({}, {bounds})", text(self))
            }
        }
    }
}

/// A string that will be read as a number. The workaround spoils an exponent and a lone minus.
fn as_number(text: String) -> String {
    if !["substring", "translate", "concat", "1e3", "'-'"].iter().any(|it| text.contains(it)) {
        return text;
    }
    let spoilt =
        format!("concat(translate({text},'eE','xx'),substring('x',1,normalize-space({text})='-'))");
    Departure::ReadsNumbers.mark(&text, &spoilt)
}
