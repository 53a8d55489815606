//! The row of `attributes`, whose values may be any JSON scalar.

use pdp_xacml::DataType;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::value::RawValue;

use super::names;

/// An attribute that is supplied to a plain XACML request that lacks it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", try_from = "Written")]
pub struct AttributeRow {
    /// The id of its category.
    pub category: Box<str>,
    /// Its attribute id.
    pub id: Box<str>,
    /// The type of its values.
    #[serde(serialize_with = "long_name")]
    pub data_type: DataType,
    /// The lexical forms of its values.
    pub values: Box<[Box<str>]>,
    /// The requests that get it; `None` is all of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub when: Option<When>,
}

/// A value that a request must have.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `category`, `id` and `value`")]
pub struct When {
    /// The id of the category.
    #[serde(deserialize_with = "names::one")]
    pub category: Box<str>,
    /// The attribute id.
    #[serde(deserialize_with = "names::one")]
    pub id: Box<str>,
    /// The lexical form of the value.
    #[serde(deserialize_with = "lexical_form")]
    pub value: Box<str>,
}

fn long_name<S: Serializer>(data_type: &DataType, output: S) -> Result<S::Ok, S::Error> {
    output.serialize_str(data_type.id())
}

fn lexical_form<'de, D: Deserializer<'de>>(input: D) -> Result<Box<str>, D::Error> {
    Scalar::deserialize(input).map(|scalar| scalar.text)
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Written {
    #[serde(deserialize_with = "names::one")]
    category: Box<str>,
    #[serde(deserialize_with = "names::one")]
    id: Box<str>,
    #[serde(default, deserialize_with = "names::optional")]
    data_type: Option<Box<str>>,
    values: Vec<Scalar>,
    when: Option<When>,
}

#[derive(Debug, thiserror::Error)]
enum TypeError {
    #[error("unknown dataType `{0}`")]
    Unknown(Box<str>),
    #[error("values of different JSON types need a `dataType`")]
    Mixed,
}

impl TryFrom<Written> for AttributeRow {
    type Error = TypeError;

    fn try_from(row: Written) -> Result<Self, TypeError> {
        let data_type = match row.data_type {
            Some(name) => DataType::from_name(&name).ok_or(TypeError::Unknown(name))?,
            None => infer(&row.values)?,
        };
        let values = row.values.into_iter().map(|scalar| scalar.text).collect();
        Ok(Self { category: row.category, id: row.id, data_type, values, when: row.when })
    }
}

/// The type that the JSON Profile gives the same values in a request.
fn infer(values: &[Scalar]) -> Result<DataType, TypeError> {
    let mut types = values.iter().map(|scalar| scalar.data_type);
    let first = types.next().unwrap_or(DataType::String);
    types.try_fold(first, |so_far, next| match (so_far, next) {
        _ if so_far == next => Ok(next),
        (DataType::Integer, DataType::Double) | (DataType::Double, DataType::Integer) => {
            Ok(DataType::Double)
        }
        _ => Err(TypeError::Mixed),
    })
}

struct Scalar {
    text: Box<str>,
    data_type: DataType,
}

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        // Raw, so that a number keeps every digit that was written.
        let raw = Box::<RawValue>::deserialize(input)?;
        let json = raw.get();
        let data_type = match json.as_bytes().first() {
            Some(b'"') => {
                let text = serde_json::from_str(json).map_err(de::Error::custom)?;
                return Ok(Self { text, data_type: DataType::String });
            }
            Some(b't' | b'f') => DataType::Boolean,
            Some(b'-' | b'0'..=b'9') if json.contains(['.', 'e', 'E']) => DataType::Double,
            Some(b'-' | b'0'..=b'9') => DataType::Integer,
            _ => return Err(de::Error::custom("a value is a string, a number or a boolean")),
        };
        Ok(Self { text: json.into(), data_type })
    }
}
