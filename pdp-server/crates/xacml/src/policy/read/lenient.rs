//! Reads the matches that only a lenient load accepts.

use super::{Reader, pattern};
use crate::policy::{Deviation, DeviationKind, Expression, Literal, Match};
use crate::xml::{Element, Result};
use crate::{AttributeValue, DataType, Function};

/// The type of both arguments, for a function that may be given the texts of another type.
fn operand_type(function: &Function) -> Option<DataType> {
    Some(match function.name() {
        "string-equal" | "string-equal-ignore-case" | "string-regexp-match" => DataType::String,
        "anyURI-equal" => DataType::AnyUri,
        "integer-equal" => DataType::Integer,
        "date-equal" => DataType::Date,
        "time-equal" => DataType::Time,
        "dateTime-equal" => DataType::DateTime,
        _ => return None,
    })
}

/// The equality that a bag function stands for as a `MatchId`.
fn equality(function: &Function) -> Option<&'static Function> {
    Function::find(match function.name() {
        "string-is-in" => "urn:oasis:names:tc:xacml:1.0:function:string-equal",
        "integer-one-and-only" => "urn:oasis:names:tc:xacml:1.0:function:integer-equal",
        _ => return None,
    })
}

impl<'a> Reader<'a> {
    pub(super) fn note(&mut self, element: Element<'_>, kind: DeviationKind) {
        self.deviations.push(Deviation { kind, position: self.position(element) });
    }

    /// The function that a `Match` calls when its `MatchId` is `written`.
    pub(super) fn predicate(
        &mut self,
        element: Element<'_>,
        written: &'static Function,
    ) -> &'static Function {
        let Some(equality) = equality(written).filter(|_| self.is_lenient) else { return written };
        self.note(element, DeviationKind::BagFunction { written, equality });
        equality
    }

    /// The match, if its types disagree in a way that is accepted. `None` leaves it to the
    /// standard's rules.
    pub(super) fn mistyped_match(
        &mut self,
        element: Element<'a>,
        function: &'static Function,
        value: Element<'a>,
        bag: Element<'a>,
    ) -> Result<Option<Match>> {
        let is_eligible = self.is_lenient && bag.name() == "AttributeDesignator";
        let Some(expected) = operand_type(function).filter(|_| is_eligible) else {
            return Ok(None);
        };
        let (own, selected) = (value.data_type()?, DataType::from_id(bag.required("DataType")?));
        if own == expected && selected == Some(own) || own == DataType::XPathExpression {
            return Ok(None);
        }
        let designator = self.designator_of_type(bag, own)?;
        // The clock supplies typed values and not text, so a Deny rule on the time would never
        // apply.
        if designator.clock_name().is_some() {
            return Ok(None);
        }
        let text = value.text()?;
        let mut literal = Literal::read_as(AttributeValue::new(own, &text), expected)
            .map_err(|invalid| value.error(invalid))?;
        if function.takes_pattern() {
            pattern::compile(&mut literal, &mut self.shared.patterns)
                .map_err(|error| element.error(error))?;
        }
        let kind = if own == expected {
            DeviationKind::DesignatorType { literal: own }
        } else {
            DeviationKind::LiteralType { function, expected, literal: own }
        };
        self.note(element, kind);
        Ok(Some(Match {
            function,
            literal,
            bag: Expression::Designator(designator),
            position: self.position(element),
            reads_texts_as: Some(expected),
        }))
    }
}
