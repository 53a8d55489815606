//! What libxml2 answers, through one `xmllint --shell` for each document.

use std::path::Path;
use std::process::{self, Command};
use std::{fs, iter};

use crate::document::Document;
use crate::{NAMESPACES, Type};

const PROMPT: &str = "/ > ";
/// The shell shows 40 bytes of a string, so a string is read in pieces of 10 characters.
const PIECE: usize = 10;
const PIECES: usize = 12;

pub(crate) struct Question {
    pub(crate) text: String,
    pub(crate) gives: Type,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Answer {
    /// The path of each node, in document order.
    Nodes(Vec<String>),
    Boolean(bool),
    /// As libxml2 writes it, but that negative zero is `-0`.
    Number(String),
    /// The length, and the start with its white space made [`visible`].
    String(usize, String),
}

/// An expression for the start of a string, in which each kind of white space has a sign of its own.
pub(crate) fn visible(text: &str) -> String {
    piece(text, 0, PIECE * PIECES)
}

fn piece(text: &str, skipped: usize, length: usize) -> String {
    format!("substring(translate({text}, /*/@w, '_~^'), {}, {length})", skipped + 1)
}

pub(crate) fn ask(document: &Document, questions: &[Question]) -> Vec<Answer> {
    let bindings = NAMESPACES.map(|(prefix, uri)| format!("setns {prefix}={uri}"));
    let locations = document.nodes.iter().map(|path| format!("whereis {path}"));
    let script = bindings.into_iter().chain(locations).chain(questions.iter().flat_map(commands));
    let output = run(&document.xml, script.map(|line| line + "\n").collect());
    let mut replies = output.split(PROMPT).skip(NAMESPACES.len()).map(str::trim_end);

    let names: Vec<_> = replies.by_ref().take(document.nodes.len()).collect();
    let path_of = |name| {
        let mut places = (0..names.len()).filter(|&place| names[place] == name);
        let (Some(place), None) = (places.next(), places.next()) else {
            panic!("{name} is not one node of {}", document.xml)
        };
        document.nodes[place].clone()
    };
    let mut answers = Vec::new();
    for question in questions {
        let replies: Vec<_> = replies.by_ref().take(commands(question).len()).collect();
        answers.push(match question.gives {
            Type::Nodes => Answer::Nodes(replies[0].lines().map(path_of).collect()),
            Type::Boolean => Answer::Boolean(value(replies[0]).parse().unwrap()),
            Type::Number => Answer::Number(match (value(replies[0]), value(replies[1])) {
                (zero, inverse) if zero == "0" && inverse == "-Infinity" => "-0".into(),
                (number, _) => number,
            }),
            Type::String => Answer::String(
                value(replies[0]).parse().unwrap(),
                replies[1..].iter().map(|reply| value(reply)).collect(),
            ),
        });
    }
    answers
}

fn commands(Question { text, gives }: &Question) -> Vec<String> {
    match gives {
        Type::Nodes => vec![format!("whereis {text}")],
        Type::Boolean => vec![format!("xpath boolean({text})")],
        Type::Number => vec![format!("xpath string({text})"), format!("xpath 1 div ({text})")],
        Type::String => iter::once(format!("xpath string-length({text})"))
            .chain((0..PIECES).map(|n| format!("xpath {}", piece(text, n * PIECE, PIECE))))
            .collect(),
    }
}

/// The value in `Object is a string : caf#C3#A9`.
fn value(reply: &str) -> String {
    let (_, shown) = reply.split_once(" :").unwrap_or_else(|| panic!("no value in {reply:?}"));
    let mut parts = shown.trim_start().split('#');
    let mut bytes = parts.next().unwrap().as_bytes().to_vec();
    for (hex, rest) in parts.map(|part| part.split_at(2)) {
        bytes.push(u8::from_str_radix(hex, 16).unwrap());
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).unwrap()
}

/// The replies to the lines of `script`, each followed by a prompt.
fn run(xml: &str, script: String) -> String {
    let stem = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("xpath-{}", process::id()));
    let (document, commands) = (stem.with_extension("xml"), stem.with_extension("txt"));
    fs::write(&document, xml).unwrap();
    // xmllint numbers the elements of the document that it starts with, and then sorts a text node
    // before the descendants of the element in front of it. It does not number one that it loads.
    // Loading keeps CDATA sections apart from other text, so it gets a copy that has them merged.
    fs::write(&commands, format!("save {0}\nload {0}\n{script}", document.display())).unwrap();
    let output = Command::new("xmllint")
        .args(["--nonet", "--nocdata", "--shell"])
        .arg(&document)
        .stdin(fs::File::open(&commands).unwrap())
        .output()
        .expect("xmllint runs; Debian has it in libxml2-utils");
    // An error must not pass for an empty node set.
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && errors.is_empty(), "xmllint on {stem:?}: {errors}");
    [document, commands].iter().for_each(|file| fs::remove_file(file).unwrap());
    let replies = String::from_utf8(output.stdout).unwrap();
    replies.strip_prefix(&PROMPT.repeat(3)).expect("saving and loading print nothing").to_owned()
}
