//! Which members each object of a response has.

use std::borrow::Cow;

use serde::de::MapAccess;

use super::json::{Object, list, object, optional_text, text};
use super::{Assignment, Obligation, Outcome, Status};

#[derive(Default)]
pub(super) struct Response<'a>(pub(super) Vec<Outcome<'a>>);

impl<'de> Object<'de> for Response<'de> {
    const REQUIRED: &'static [&'static str] = &["response"];

    fn take<A: MapAccess<'de>>(&mut self, _: &str, map: &mut A) -> Result<(), A::Error> {
        self.0 = list(map)?;
        Ok(())
    }
}

impl<'de> Object<'de> for Outcome<'de> {
    const REQUIRED: &'static [&'static str] = &["decision"];
    const OPTIONAL: &'static [&'static str] = &["status", "obligations"];

    fn take<A: MapAccess<'de>>(&mut self, name: &str, map: &mut A) -> Result<(), A::Error> {
        match name {
            "decision" => self.decision = map.next_value()?,
            "status" => self.status = object(map)?,
            _ => self.obligations = list(map)?,
        }
        Ok(())
    }
}

impl<'de> Object<'de> for Status<'de> {
    const REQUIRED: &'static [&'static str] = &[];
    const OPTIONAL: &'static [&'static str] = &["statusCode", "statusMessage"];

    fn take<A: MapAccess<'de>>(&mut self, name: &str, map: &mut A) -> Result<(), A::Error> {
        match name {
            "statusCode" => StatusCode(self.code) = object(map)?,
            _ => self.message = optional_text(map)?,
        }
        Ok(())
    }
}

#[derive(Default)]
struct StatusCode<'a>(Option<Cow<'a, str>>);

impl<'de> Object<'de> for StatusCode<'de> {
    const REQUIRED: &'static [&'static str] = &[];
    const OPTIONAL: &'static [&'static str] = &["value"];

    fn take<A: MapAccess<'de>>(&mut self, _: &str, map: &mut A) -> Result<(), A::Error> {
        self.0 = optional_text(map)?;
        Ok(())
    }
}

impl<'de> Object<'de> for Obligation<'de> {
    const REQUIRED: &'static [&'static str] = &["id"];
    const OPTIONAL: &'static [&'static str] = &["attributeAssignment"];

    fn take<A: MapAccess<'de>>(&mut self, name: &str, map: &mut A) -> Result<(), A::Error> {
        match name {
            "id" => self.id = text(map)?,
            _ => self.assignments = list(map)?,
        }
        Ok(())
    }
}

impl<'de> Object<'de> for Assignment<'de> {
    const REQUIRED: &'static [&'static str] = &["attributeId", "value"];
    const OPTIONAL: &'static [&'static str] = &["category", "dataType"];

    fn take<A: MapAccess<'de>>(&mut self, name: &str, map: &mut A) -> Result<(), A::Error> {
        match name {
            "attributeId" => self.attribute_id = text(map)?,
            "value" => self.value = text(map)?,
            "category" => self.category = optional_text(map)?,
            _ => self.data_type = optional_text(map)?,
        }
        Ok(())
    }
}
