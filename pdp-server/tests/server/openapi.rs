//! The examples of `/openapi.json`, sent to the demo.

use serde_json::Value;

use crate::world::serve_demo;

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The path with the example of each required parameter.
fn example_path(template: &str, operation: &Value) -> String {
    let (mut path, mut query) = (template.to_owned(), String::new());
    let parameters = operation["parameters"].as_array().into_iter().flatten();
    for parameter in parameters.filter(|parameter| parameter["required"] == true) {
        let (name, value) = (text(&parameter["name"]), text(&parameter["example"]));
        match parameter["in"].as_str() {
            Some("path") => path = path.replace(&format!("{{{name}}}"), &value),
            _ => query += &format!("{name}={value}&"),
        }
    }
    format!("{path}?{query}")
}

#[test]
fn every_example_works_on_the_demo() {
    let (_server, client) = serve_demo();
    let document = client.get("/openapi.json").json();
    let mut permits = 0;
    for (template, item) in document["paths"].as_object().unwrap() {
        for (method, operation) in item.as_object().unwrap() {
            let example = |content: &Value| {
                let reference = text(&content["examples"]["demo"]["$ref"]);
                text(&document.pointer(reference.trim_start_matches('#')).unwrap()["value"])
            };
            let bodies = match operation["requestBody"]["content"].as_object() {
                Some(all) => all.iter().map(|(media, it)| (Some(&**media), example(it))).collect(),
                None => vec![(None, String::new())],
            };
            for (media, body) in bodies {
                let path = example_path(template, operation);
                let answer = client.send(&method.to_uppercase(), &path, media, body.as_bytes());
                assert_eq!(answer.status, 200, "{path}: {}", answer.body);
                match operation["responses"]["200"].get("content") {
                    Some(listed) => {
                        let essence = answer.header("content-type").split(';').next().unwrap();
                        assert!(listed.get(essence).is_some(), "{path} answers {essence}");
                    }
                    None => assert_eq!(answer.body, ""),
                }
                permits += usize::from(
                    [r#":"Permit""#, ">Permit<"]
                        .iter()
                        .any(|permit| media.is_some() && answer.body.contains(permit)),
                );
            }
        }
    }
    assert_eq!(permits, 5, "each format of each decision route");
}
