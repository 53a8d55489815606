//! Values, requests and targets, over a vocabulary so small that they often meet.

use proptest::collection::vec;
use proptest::option::weighted as sometimes;
use proptest::prelude::*;
use proptest::sample::select;

use crate::tree::{AnyOf, Attribute, DataType, Designator, Function, Match, Name};
use crate::tree::{Request, Target, Value};

const SUBJECT: &str = "urn:oasis:names:tc:xacml:1.0:subject-category:access-subject";
const RESOURCE: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource";

/// Some differ only in their category, and some only in their id.
const NAMES: &[Name] = &[(SUBJECT, "a"), (SUBJECT, "b"), (RESOURCE, "a"), ("urn:example:own", "a")];
/// The attribute that picks a few children out of many.
const TICKET: Name = (RESOURCE, "ticket");

const COMMON: &[&str] = &["read", "Read", "write"];
/// Words that a wrong case folding confuses or keeps apart. U+212A is the Kelvin sign.
const EDGE_CASE_STRINGS: &[&[&str]] = &[
    &["İ", "i\u{307}", "i", "I", "ı"],
    &["ß", "ẞ", "ss", "SS"],
    &["ΟΣ", "ος", "οσ"],
    &["\u{212A}", "k", "K"],
    &["Å", "å", "", " read", "1"],
];

pub(super) fn value(data_type: DataType) -> BoxedStrategy<Value> {
    let text = match data_type {
        DataType::String => prop_oneof![select(COMMON), select(EDGE_CASE_STRINGS.concat())].boxed(),
        DataType::AnyUri => select(&["read", "Read", "urn:example:å"][..]).boxed(),
        DataType::Integer => select(&["1", "01", "+1", "0", "2", "-2"][..]).boxed(),
        DataType::Boolean => select(&["true", "false"][..]).boxed(),
    };
    text.prop_map(move |text| Value::new(data_type, text)).boxed()
}

pub(super) fn any_value() -> BoxedStrategy<Value> {
    use DataType::*;
    prop_oneof![6 => value(String), 1 => value(AnyUri), 1 => value(Integer)].boxed()
}

fn issuer(share: f64) -> impl Strategy<Value = Option<&'static str>> {
    sometimes(share, select(&["ca", "CA"][..]))
}

fn ticket() -> impl Strategy<Value = Value> {
    (0..200).prop_map(|number| Value::new(DataType::String, number))
}

pub(super) fn request() -> impl Strategy<Value = Request> {
    let attribute = (select(NAMES), issuer(0.3), any_value())
        .prop_map(|(name, issuer, value)| Attribute { name, issuer, value })
        .boxed();
    let attributes = prop_oneof![1 => vec(attribute.clone(), 0..8), 3 => vec(attribute, 0..48)];
    let tickets = ticket().prop_map(|value| Attribute { name: TICKET, issuer: None, value });
    (attributes, vec(tickets, 0..4), any::<bool>()).prop_map(|(attributes, tickets, list)| {
        Request { attributes: [attributes, tickets].concat(), return_policy_id_list: list }
    })
}

pub(super) fn designator(data_type: DataType) -> impl Strategy<Value = Designator> {
    (select(NAMES), issuer(0.12), prop::bool::weighted(0.15)).prop_map(
        move |(name, issuer, must_be_present)| Designator {
            name,
            data_type,
            issuer,
            must_be_present,
        },
    )
}

fn match_by(function: Function, data_type: DataType) -> impl Strategy<Value = Match> {
    (value(data_type), designator(data_type)).prop_map(move |(value, designator)| Match {
        function,
        value,
        designator,
    })
}

fn one_match() -> BoxedStrategy<Match> {
    use DataType::*;
    prop_oneof![
        5 => match_by(Function::Equal(String), String),
        7 => match_by(Function::EqualIgnoreCase, String),
        2 => match_by(Function::Equal(AnyUri), AnyUri),
        1 => match_by(Function::Equal(Integer), Integer),
        1 => match_by(Function::IntegerLessThan, Integer),
    ]
    .boxed()
}

fn any_of() -> BoxedStrategy<AnyOf> {
    vec(prop_oneof![3 => vec(one_match(), 1), 1 => vec(one_match(), 2..4)], 1..4).boxed()
}

/// A match that an index can hold.
fn plain_match(function: Function, name: Name, value: Value) -> Match {
    let data_type = value.data_type;
    let designator = Designator { name, data_type, issuer: None, must_be_present: false };
    Match { function, value, designator }
}

/// Over eight `AnyOf`, most of which match often enough for the last ones to have a say.
fn long_target() -> impl Strategy<Value = Target> {
    let read = |name| {
        vec![plain_match(Function::EqualIgnoreCase, name, Value::new(DataType::String, "READ"))]
    };
    let likely = vec(select(NAMES).prop_map(read), 1..4);
    (vec(likely, 8..11), vec(any_of(), 1..3)).prop_map(|(head, tail)| [head, tail].concat())
}

pub(super) fn target() -> BoxedStrategy<Target> {
    prop_oneof![
        4 => Just(Target::new()),
        10 => vec(any_of(), 1),
        6 => vec(any_of(), 2..4),
        1 => long_target(),
    ]
    .boxed()
}

/// A target that is often Indeterminate.
pub(super) fn demanding_target() -> impl Strategy<Value = Target> {
    one_match().prop_map(|mut it| {
        it.designator = Designator { issuer: Some("ca"), must_be_present: true, ..it.designator };
        vec![vec![vec![it]]]
    })
}

/// A target that seldom matches, so that the last of many children is reached.
pub(super) fn narrow_target() -> BoxedStrategy<Target> {
    (ticket(), sometimes(0.15, any_of()))
        .prop_map(|(ticket, more)| {
            let ticket = plain_match(Function::Equal(DataType::String), TICKET, ticket);
            [vec![vec![ticket]]].into_iter().chain(more).collect()
        })
        .boxed()
}
