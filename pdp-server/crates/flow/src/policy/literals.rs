//! Ids that a policy spells in another way than the flow does, such as `07` or a uuid in capitals.
//!
//! They equal no request's id, so a Deny on one would never apply. A request is therefore also
//! tried with its ids as the policy spells them. That can refuse it, and never permit it.

use pdp_xacml::policy::{Apply, Child, Designator, Expression, Literal, Target};
use pdp_xacml::{Arena, Attribute, AttributeValue, DataType, Function, Individual, Policy};

use crate::ids::Form;

/// Whether `policy` compares an id with a literal that is not in the one spelling.
pub(super) fn has_respelt_id(policy: &Policy) -> bool {
    let (arena, mut found) = (Arena::default(), false);
    comparisons(policy, &mut |designator, text| {
        found |= Form::of(designator.id()).and_then(|form| form.respelt(text, &arena)).is_some();
    });
    found
}

/// Gives `request` each of its ids as `policy` spells it too.
#[cold]
pub(crate) fn add_spellings<'a>(request: &mut Individual<'a>, policy: &'a Policy) {
    let arena = request.arena();
    comparisons(policy, &mut |designator, text| {
        let (category, id) = (designator.category(), designator.id());
        let has = |text| request.values(category, id).any(|value| value == text);
        // Past the limit, the evaluation that follows ends as Indeterminate.
        if let Some(usual) = Form::of(id).and_then(|form| form.respelt(text, arena))
            && arena.spend(request.attributes().len())
            && has(usual)
            && !has(text)
        {
            let value = AttributeValue::new(designator.data_type(), text);
            let mut attribute = Attribute::new(category, id, value);
            attribute.issuer = designator.issuer();
            request.push(attribute);
        }
    });
}

/// Calls `found` with each designator and the text of a literal that it is tested to equal.
fn comparisons<'p>(policy: &'p Policy, found: &mut dyn FnMut(&'p Designator, &'p str)) {
    in_target(policy.target(), found);
    for child in policy.children() {
        match child {
            Child::Rule(rule) => {
                in_target(&rule.target, found);
                rule.condition.iter().for_each(|condition| in_expression(condition, found));
            }
            Child::Policy(nested) => comparisons(nested, found),
            Child::Reference(_) => {}
        }
    }
    policy.variables().iter().for_each(|variable| in_expression(&variable.expression, found));
}

fn in_target<'p>(target: &'p Target, found: &mut dyn FnMut(&'p Designator, &'p str)) {
    for test in target.matches() {
        if let Some(designator) = test.designator().filter(|_| is_equality(test.function)) {
            text_of(&test.literal).inspect(|text| found(designator, text));
        }
    }
}

fn in_expression<'p>(expression: &'p Expression, found: &mut dyn FnMut(&'p Designator, &'p str)) {
    let Expression::Apply(apply) = expression else { return };
    apply.arguments.iter().for_each(|argument| in_expression(argument, found));
    if !is_equality(apply.applied.unwrap_or(apply.function)) {
        return;
    }
    let designator = operands(apply).find_map(|operand| match operand {
        Expression::Designator(designator) => Some(&**designator),
        _ => None,
    });
    for operand in operands(apply) {
        if let (Some(designator), Expression::Literal(literal)) = (designator, operand) {
            text_of(literal).inspect(|text| found(designator, text));
        }
    }
}

/// Its arguments, looking through one call such as `string-bag` or `string-one-and-only`.
fn operands(apply: &Apply) -> impl Iterator<Item = &Expression> {
    apply.arguments.iter().flat_map(|argument| match argument {
        Expression::Apply(inner) => &*inner.arguments,
        other => std::slice::from_ref(other),
    })
}

fn is_equality(function: &Function) -> bool {
    let endings =
        ["-equal", "-equal-ignore-case", "-is-in", "-member-of", "-subset", "-set-equals"];
    endings.iter().any(|ending| function.name().ends_with(ending))
}

/// Other types are compared by value, whatever their spelling.
fn text_of(literal: &Literal) -> Option<&str> {
    let value = literal.lexical();
    matches!(value.data_type, DataType::String | DataType::AnyUri).then_some(value.text)
}
