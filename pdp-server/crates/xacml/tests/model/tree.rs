//! Policies and requests as the model sees them. Nothing here is the engine's.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DataType {
    String,
    AnyUri,
    Integer,
    Boolean,
}

#[derive(Debug, Clone)]
pub(crate) struct Value {
    pub(crate) data_type: DataType,
    pub(crate) text: String,
}

impl Value {
    pub(crate) fn new(data_type: DataType, text: impl ToString) -> Self {
        Self { data_type, text: text.to_string() }
    }
}

/// A category and an attribute id.
pub(crate) type Name = (&'static str, &'static str);

#[derive(Debug, Clone)]
pub(crate) struct Attribute {
    pub(crate) name: Name,
    pub(crate) issuer: Option<&'static str>,
    pub(crate) value: Value,
}

#[derive(Debug, Clone)]
pub(crate) struct Request {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) return_policy_id_list: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Designator {
    pub(crate) name: Name,
    pub(crate) data_type: DataType,
    pub(crate) issuer: Option<&'static str>,
    pub(crate) must_be_present: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Function {
    Equal(DataType),
    EqualIgnoreCase,
    IntegerLessThan,
    IsIn(DataType),
    OneAndOnly(DataType),
    BagSize(DataType),
    And,
    Or,
    NOf,
    Not,
}

#[derive(Debug, Clone)]
pub(crate) enum Expression {
    Value(Value),
    Designator(Designator),
    Apply(Function, Vec<Expression>),
    Variable(&'static str),
}

#[derive(Debug, Clone)]
pub(crate) struct Match {
    pub(crate) function: Function,
    pub(crate) value: Value,
    pub(crate) designator: Designator,
}

pub(crate) type AllOf = Vec<Match>;
pub(crate) type AnyOf = Vec<AllOf>;
pub(crate) type Target = Vec<AnyOf>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    Permit,
    Deny,
}

/// An obligation or an advice.
#[derive(Debug, Clone)]
pub(crate) struct Directive {
    pub(crate) is_advice: bool,
    pub(crate) id: String,
    pub(crate) effect: Effect,
    pub(crate) assignments: Vec<Expression>,
}

#[derive(Debug, Clone)]
pub(crate) struct Rule {
    pub(crate) effect: Effect,
    pub(crate) target: Target,
    pub(crate) condition: Option<Expression>,
    pub(crate) directives: Vec<Directive>,
}

/// A combining algorithm. Those with a flag have an `ordered-` twin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Algorithm {
    DenyOverrides { ordered: bool },
    PermitOverrides { ordered: bool },
    DenyUnlessPermit,
    PermitUnlessDeny,
    FirstApplicable,
    OnlyOneApplicable,
    LegacyDenyOverrides { ordered: bool },
    LegacyPermitOverrides { ordered: bool },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Policy,
    PolicySet,
}

/// What a reference asks of the version.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Versions {
    Any,
    Matching(&'static str),
    Earliest(&'static str),
    Latest(&'static str),
}

#[derive(Debug, Clone)]
pub(crate) struct Reference {
    pub(crate) kind: Kind,
    pub(crate) id: &'static str,
    pub(crate) versions: Versions,
}

#[derive(Debug, Clone)]
pub(crate) enum Child {
    Rule(Rule),
    Policy(Policy),
    Reference(Reference),
}

#[derive(Debug, Clone)]
pub(crate) struct Policy {
    pub(crate) kind: Kind,
    pub(crate) id: String,
    pub(crate) version: &'static str,
    pub(crate) algorithm: Algorithm,
    pub(crate) target: Target,
    pub(crate) variables: Vec<(&'static str, Expression)>,
    pub(crate) children: Vec<Child>,
    pub(crate) directives: Vec<Directive>,
}

impl Policy {
    /// One with nothing but an algorithm and children.
    pub(crate) fn bare(kind: Kind, algorithm: Algorithm, children: Vec<Child>) -> Self {
        let (target, variables, directives) = Default::default();
        let id = String::new();
        Self { kind, id, version: "1.0", algorithm, target, variables, children, directives }
    }

    /// Names it, and gives all that is in it an id that says where it stands.
    pub(crate) fn named(mut self, id: &str, version: &'static str) -> Self {
        self.number(&format!("{id}-{version}"));
        Self { id: id.to_owned(), version, ..self }
    }

    fn number(&mut self, id: &str) {
        let number = |directives: &mut [Directive], owner: &str| {
            for (place, directive) in directives.iter_mut().enumerate() {
                directive.id = format!("{owner}:{place}");
            }
        };
        self.id = id.to_owned();
        number(&mut self.directives, id);
        for (place, child) in self.children.iter_mut().enumerate() {
            match child {
                Child::Rule(rule) => number(&mut rule.directives, &format!("{id}/{place}")),
                Child::Policy(policy) => policy.number(&format!("{id}/{place}")),
                Child::Reference(_) => {}
            }
        }
    }
}

/// A root policy, what it can refer to, and the requests that are put to it.
#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) root: Policy,
    pub(crate) library: Vec<Policy>,
    pub(crate) requests: Vec<Request>,
}
