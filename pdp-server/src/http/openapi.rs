//! The description of the API, put together from the files in `openapi/`.

use super::reply::{self, Reply};

const DOCUMENT: &str = concat!(
    r#"{"openapi": "3.1.0", "info": {"title": "pdp-server", "version": ""#,
    env!("CARGO_PKG_VERSION"),
    r#"", "description": ""#,
    env!("CARGO_PKG_DESCRIPTION"),
    r#". The examples work on serve --demo."}, "paths": "#,
    include_str!("openapi/paths.json"),
    r#", "components": {"securitySchemes": "#,
    include_str!("openapi/security.json"),
    r#", "responses": "#,
    include_str!("openapi/responses.json"),
    r#", "schemas": "#,
    include_str!("openapi/schemas.json"),
    r#", "examples": "#,
    include_str!("openapi/examples.json"),
    "}}",
);

pub(super) fn answer() -> Reply {
    reply::new(&reply::JSON, DOCUMENT.into())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use serde_json::{Value, json};

    use super::DOCUMENT;
    use crate::auth::Access;
    use crate::http::route::{ENDPOINTS, Methods};

    #[test]
    fn it_lists_exactly_the_routes_served_with_the_credentials_they_take() {
        let served = ENDPOINTS.iter().map(|&(path, methods, access, _)| {
            let method = match methods {
                Methods::Get => "get",
                Methods::Post => "post",
            };
            let security = match access {
                Access::Open => json!([]),
                Access::Decision => json!([{"apiKey": []}]),
                Access::Authorize => json!([{"bearer": [], "apiKey": []}]),
                Access::Token | Access::Designer | Access::Admin => json!([{"bearer": []}]),
                Access::Platform => json!([{"platformToken": []}]),
            };
            ((if path.is_empty() { "/" } else { path }, method), security)
        });
        let document: Value = serde_json::from_str(DOCUMENT).unwrap();
        let listed = document["paths"].as_object().unwrap().iter().flat_map(|(path, item)| {
            let operations = item.as_object().unwrap().iter();
            operations.map(move |(method, it)| ((&**path, &**method), it["security"].clone()))
        });
        assert_eq!(listed.collect::<BTreeMap<_, _>>(), served.collect());
    }
}
