//! Decisions explained in words, for people who write policies.

use std::fmt::{self, Write};

use pdp_xacml::explain::{Element, Explanation, Reason};
use pdp_xacml::policy::Match;
use pdp_xacml::{Attribute, Category, Decision, Individual, Library, Policy, Quoted};

use crate::{Decided, Observer, Origin};

/// How many alternatives of an `AnyOf`, or values of an attribute, are spelt out.
const SHOWN: usize = 8;

/// Explains each decision that it observes: the facts added, the rules that decided, and the match
/// that each other rule failed on. Its `Display` is the text.
#[derive(Debug, Default)]
pub struct Explainer {
    done: String,
    /// The steps of the decision that is under way.
    steps: String,
    /// For each policy evaluated, its decision and the rule that this is due to.
    deciders: Vec<(Decision, String)>,
    count: usize,
}

impl fmt::Display for Explainer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.done)
    }
}

impl Observer for Explainer {
    fn added(&mut self, attribute: &Attribute<'_>, origin: Origin) {
        let (category, value) = (short(attribute.category), Quoted(attribute.value.text));
        let origin = match origin {
            Origin::Request => "request".into(),
            Origin::Table(table) => format!("{table} table"),
        };
        self.line(
            1,
            format_args!(
                "added {category} {} = {value}, from the {origin}",
                attribute.id.escape_debug()
            ),
        );
    }

    fn evaluating(
        &mut self,
        path: &str,
        policy: &Policy,
        request: &Individual<'_>,
        library: &Library,
    ) {
        self.line(1, format_args!("evaluated {path}"));
        let explanation = policy.explain(request, library);
        self.element(&explanation, request, 2);
        let mut decider = &explanation;
        let mut within = policy;
        while let Some(child) = decider.children.iter().find(|child| child.decisive) {
            decider = child;
            if let Element::Policy(policy) = child.element {
                within = policy;
            }
        }
        let by = match decider.element {
            Element::Policy(_) => format!("{}, by way of {path}", name(decider.element)),
            other => {
                format!("{} of {}, by way of {path}", name(other), name(Element::Policy(within)))
            }
        };
        self.deciders.push((explanation.decision, by));
    }

    fn checked_access_list(&mut self, resource: &str, listed: bool) {
        let is = if listed { "is" } else { "is not" };
        let resource = Quoted(resource);
        self.line(1, format_args!("{resource} requires an access list, and the resource party {is} on one for this action"));
        if !listed {
            self.deciders.push((Decision::Deny, "the access list".into()));
        }
    }

    fn decided(&mut self, decided: &Decided<'_>) {
        let outcome = decided.outcome;
        self.count += 1;
        let by = self.deciders.drain(..).rfind(|by| by.0 == outcome.decision);
        let why = match (outcome.decision, outcome.status.message, by) {
            (_, Some(message), _) => format!(": {message}"),
            (Decision::NotApplicable, ..) => ": no rule applies".into(),
            (_, _, Some((_, by))) => format!(", decided by {by}"),
            (_, _, None) => String::new(),
        };
        let _ = writeln!(self.done, "result {}: {}{why}", self.count, outcome.decision.name());
        self.done += &std::mem::take(&mut self.steps);
    }
}

impl Explainer {
    fn line(&mut self, depth: usize, text: fmt::Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.steps, "{:1$}{text}", "", depth * 2);
    }

    fn element(&mut self, explanation: &Explanation<'_>, request: &Individual<'_>, depth: usize) {
        let note = match &explanation.reason {
            Reason::Applies | Reason::Target(_) => String::new(),
            Reason::Condition => ", as its condition is false".into(),
            Reason::Error(message) => format!(", as {message}"),
        };
        let is_rule = matches!(explanation.element, Element::Rule(_));
        let mark = if explanation.decisive && is_rule { "  <- decides" } else { "" };
        let (name, decision) = (name(explanation.element), explanation.decision.name());
        self.line(depth, format_args!("{name}: {decision}{note}{mark}"));
        if let Reason::Target(failed) = &explanation.reason {
            for (place, one) in failed.iter().take(SHOWN).enumerate() {
                let lead = if place == 0 { "wants" } else { "or" };
                self.line(depth + 1, format_args!("{lead} {}", mismatch(one, request)));
            }
            if failed.len() > SHOWN {
                self.line(depth + 1, format_args!("or one of {} more", failed.len() - SHOWN));
            }
        }
        for child in &explanation.children {
            self.element(child, request, depth + 1);
        }
    }
}

fn name(element: Element<'_>) -> String {
    let (kind, id, position) = match element {
        Element::Rule(rule) => ("Rule".into(), &*rule.id, rule.position),
        Element::Policy(policy) => (policy.kind().to_string(), policy.id(), policy.position()),
        Element::Reference(to) => (format!("{}IdReference", to.kind), &*to.id, to.position),
    };
    format!("{kind} {} (line {})", Quoted(id), position.line)
}

fn mismatch(one: &Match, request: &Individual<'_>) -> String {
    let literal = one.literal.lexical();
    let typed =
        if one.is_mistyped() { format!(" as {}", literal.data_type) } else { String::new() };
    let wanted = format!(
        "{} {}{typed} (line {})",
        one.function.name(),
        Quoted(literal.text),
        one.position.line
    );
    let Some(designator) = one.designator() else { return format!("a selected node {wanted}") };
    let named = |a: &&Attribute<'_>| a.id == designator.id() && a.category == designator.category();
    // A value of another type or issuer looks right and is not, so say which it has.
    let describe = |a: &Attribute<'_>| match (designator.selects(a), a.value.data_type) {
        (true, _) => Quoted(a.value.text).to_string(),
        (false, found) if found != designator.data_type() => {
            format!("{} as {found}", Quoted(a.value.text))
        }
        (false, _) => format!("{} from another issuer", Quoted(a.value.text)),
    };
    let mut values: Vec<_> =
        request.attributes().iter().filter(named).take(SHOWN + 1).map(describe).collect();
    if let Some(last) = values.get_mut(SHOWN) {
        *last = "and more".into();
    }
    let has = if values.is_empty() { "none".into() } else { values.join(", ") };
    format!(
        "{} {} {wanted}; the request has {has}",
        short(designator.category()),
        designator.id().escape_debug()
    )
}

fn short(category: Category<'_>) -> String {
    match category {
        Category::AccessSubject => "subject".into(),
        Category::Action => "action".into(),
        Category::Resource => "resource".into(),
        Category::Environment => "environment".into(),
        other => other.id().escape_debug().to_string(),
    }
}
