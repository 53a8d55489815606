//! Normalisation (A.3.3) and the functions on strings and URIs (A.3.9).

use bumpalo::collections::String;

use super::Operand::One;
use super::operand::{spend, texts};
use super::{Computed, Failure, Operand, Registry, Signature, Strict, Type, V1, V2, V3};
use crate::text::trim;
use crate::value::Value;
use crate::{Arena, DataType};

/// The bytes that one step may search or copy. It also bounds the text that a decision makes.
const BYTES_PER_STEP: usize = 4;

pub(super) fn register(registry: &mut Registry) {
    let (string, uri) = (Type::STRING, Type::One(DataType::AnyUri));
    let mut add = |id, signature, body: Strict| registry.strict(id, signature, body);

    let normalizer = || Signature::new([string], string);
    add(format!("{V1}string-normalize-space"), normalizer(), |arguments, arena| {
        let [text] = scanned(arguments, arena)?;
        Ok(One(Value::string(trim(text))))
    });
    add(format!("{V1}string-normalize-to-lower-case"), normalizer(), |arguments, arena| {
        let [text] = scanned(arguments, arena)?;
        Ok(One(Value::string(arena.lower_case(text))))
    });

    let joiner = |first| Signature::new([first, string], first).and_more(string);
    add(format!("{V2}string-concatenate"), joiner(string), |arguments, arena| {
        Ok(One(Value::string(concatenate(arguments, arena)?)))
    });
    add(format!("{V2}uri-string-concatenate"), joiner(uri), |arguments, arena| {
        Ok(One(Value::Text(DataType::AnyUri, trim(concatenate(arguments, arena)?))))
    });

    for whole in [string, uri] {
        let predicate = || Signature::new([string, whole], Type::BOOLEAN);
        add(format!("{V3}{whole}-starts-with"), predicate(), |arguments, _| {
            texts(arguments).map(|[part, whole]| whole.starts_with(part).into())
        });
        add(format!("{V3}{whole}-ends-with"), predicate(), |arguments, _| {
            texts(arguments).map(|[part, whole]| whole.ends_with(part).into())
        });
        add(format!("{V3}{whole}-contains"), predicate(), |arguments, arena| {
            scanned(arguments, arena).map(|[part, whole]| whole.contains(part).into())
        });
        let signature = Signature::new([whole, Type::INTEGER, Type::INTEGER], string);
        add(format!("{V3}{whole}-substring"), signature, substring);
    }
}

/// The texts of arguments that are to be read a character at a time.
fn scanned<'a, const N: usize>(
    arguments: &[Operand<'a>],
    arena: &Arena,
) -> Result<[&'a str; N], Failure<'a>> {
    let texts = texts(arguments)?;
    spend(arena, texts.iter().map(|text| text.len()).sum::<usize>() / BYTES_PER_STEP)?;
    Ok(texts)
}

fn concatenate<'a>(arguments: &[Operand<'a>], arena: &'a Arena) -> Result<&'a str, Failure<'a>> {
    let length =
        arguments.iter().map(|part| part.text().map(str::len)).sum::<Result<usize, _>>()?;
    spend(arena, length / BYTES_PER_STEP)?;
    let mut joined = String::with_capacity_in(length, arena.bump());
    for part in arguments {
        joined.push_str(part.text()?);
    }
    Ok(joined.into_bump_str())
}

/// The characters from `start` up to `end`, which is -1 for the end of the text.
fn substring<'a>(arguments: &[Operand<'a>], arena: &'a Arena) -> Computed<'a> {
    let [whole, One(Value::Integer(start)), One(Value::Integer(end))] = *arguments else {
        return Err(Failure::IllTyped);
    };
    let [text] = scanned(&[whole], arena)?;
    let offset = |position: i64| {
        let mut offsets = text.char_indices().map(|(offset, _)| offset).chain([text.len()]);
        offsets.nth(usize::try_from(position).ok()?)
    };
    let last = if end == -1 { Some(text.len()) } else { offset(end) };
    match offset(start).zip(last).and_then(|(first, last)| text.get(first..last)) {
        Some(part) => Ok(One(Value::string(part))),
        None => Err(Failure::Substring { start, end, length: text.chars().count() }),
    }
}
