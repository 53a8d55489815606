//! Attribute designators (7.3.5) and the current time (10.2.5).

use super::expression::Evaluated;
use super::{Evaluator, Fault};
use crate::function::{Operand, VALUE_STEPS};
use crate::policy::Designator;
use crate::value::{Moment, Value, reading_steps};
use crate::{Attribute, AttributeValue, DataType, Quoted, Status, StatusCode};

impl<'a> Evaluator<'a, '_> {
    pub(super) fn designator(&mut self, designator: &'a Designator) -> Evaluated<'a> {
        let attributes = self.request.attributes();
        self.spend(self.request.weight() / 4)?;
        let id = Quoted(designator.id());
        let mut bag = self.arena.vec(0);
        for attribute in attributes.iter().filter(|attribute| designator.selects(attribute)) {
            let value = attribute.value;
            self.spend(VALUE_STEPS + reading_steps(value.data_type, value.text))?;
            // The request is at fault, not the policy, so no algorithm may pass over it.
            bag.push(Value::read(value, self.arena).map_err(|invalid| {
                self.abort(StatusCode::SyntaxError, format_args!("attribute {id}: {invalid}"))
            })?);
        }
        if bag.is_empty() && reads_the_clock(designator) {
            let data_type = designator.data_type();
            let now = Moment::at(self.request.now(), data_type).ok_or_else(|| {
                self.abort(StatusCode::ProcessingError, "the system's clock is out of range")
            })?;
            self.spend(VALUE_STEPS)?;
            bag.push(Value::Moment(data_type, now));
        }
        if bag.is_empty() && designator.must_be_present() {
            return Err(self.missing(designator));
        }
        Ok(Operand::Bag(bag.into_bump_slice()))
    }

    /// The bag of a match whose types disagree: the selected values' texts, read as `data_type`.
    #[cold]
    pub(super) fn texts_as(
        &mut self,
        designator: &'a Designator,
        data_type: DataType,
    ) -> Evaluated<'a> {
        let attributes = self.request.attributes();
        self.spend(self.request.weight() / 2)?;
        let mut bag = self.arena.vec(0);
        for attribute in attributes.iter().filter(|attribute| designator.selects(attribute)) {
            let text = attribute.value.text;
            self.spend(VALUE_STEPS + reading_steps(data_type, text))?;
            match Value::parse(AttributeValue::new(data_type, text)) {
                // The text is not trimmed, because the index compares it whole.
                Ok(Value::Text(..)) => bag.push(Value::Text(data_type, text)),
                Ok(value) => bag.push(value),
                // Skip text that is not an integer, because it cannot equal any integer.
                Err(_) if data_type == DataType::Integer => {}
                Err(invalid) => {
                    let cause = format_args!("attribute {}: {invalid}", Quoted(designator.id()));
                    return Err(self.abort(StatusCode::SyntaxError, cause));
                }
            }
        }
        // The designator's own type does not count here, so a value of any type is present.
        let is_it = |attribute: &Attribute<'_>| {
            let value = AttributeValue { data_type: designator.data_type(), ..attribute.value };
            designator.selects(&Attribute { value, ..*attribute })
        };
        if designator.must_be_present() && !attributes.iter().any(is_it) {
            return Err(self.missing(designator));
        }
        Ok(Operand::Bag(bag.into_bump_slice()))
    }

    fn missing(&mut self, designator: &'a Designator) -> Fault<'a> {
        let (data_type, id) = (designator.data_type(), Quoted(designator.id()));
        let cause = format_args!("the request lacks the {data_type} attribute {id}");
        let fault = *self.fault(StatusCode::MissingAttribute, cause);
        self.arena.bump().alloc(Status { missing: Some(designator), ..fault })
    }
}

/// Whether the designator asks for `current-time`, `current-date` or `current-dateTime`, and names
/// no issuer.
fn reads_the_clock(designator: &Designator) -> bool {
    let data_type = designator.data_type();
    matches!(data_type, DataType::Time | DataType::Date | DataType::DateTime)
        && designator.issuer().is_none()
        && designator.clock_name() == Some(data_type.name())
}
