//! The app: `PUT` saves an instance's form, and `GET` reads it.
//!
//! A request passes [`authenticate`], [`locate`] and the PEP before it reaches a handler.

use std::collections::HashMap;
use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::{Path, Request, State};
use axum::http::header::{AUTHORIZATION, WWW_AUTHENTICATE};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::middleware::{map_request, map_request_with_state};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Extension, Router};
use pdp_pep::{AuthorizeLayer, Claims, Client, Grant, Resource};
use tokio::sync::Mutex;
use uuid::Uuid;

/// Stands in for an identity provider: random tokens, and the claims that each was issued for.
#[derive(Default)]
pub(crate) struct Logins(HashMap<String, Claims>);

impl Logins {
    /// Issues a token for a user who has logged in at `level`.
    pub(crate) fn issue(&mut self, user_id: u64, level: u32) -> String {
        let token = Uuid::new_v4().simple().to_string();
        let claims = Claims::from_iter([
            ("urn:altinn:userid", user_id.to_string()),
            ("urn:altinn:authlevel", level.to_string()),
        ]);
        self.0.insert(token.clone(), claims);
        token
    }

    /// REAL TOKEN VERIFICATION GOES HERE. Check the JWT's signature against the issuer's keys,
    /// and its algorithm, issuer, audience, `exp` and `nbf`. Only then deserialize its payload
    /// into `Claims`. The PEP and the PDP believe whatever this returns.
    fn verify(&self, token: &str) -> Option<Claims> {
        self.0.get(token).cloned()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, serde::Deserialize)]
struct Instance {
    party: u64,
    uuid: Uuid,
}

type Forms = Arc<Mutex<HashMap<Instance, Bytes>>>;

/// The app, with its forms in memory.
pub(crate) fn router(pdp: Client, logins: Logins) -> Router {
    // The layer that is added last runs first.
    let form = get(read)
        .put(save)
        .route_layer(AuthorizeLayer::new(pdp, question))
        .route_layer(map_request(locate))
        .route_layer(map_request_with_state(Arc::new(logins), authenticate));
    Router::new().route("/instances/{party}/{uuid}/form", form).with_state(Forms::default())
}

async fn authenticate(
    State(logins): State<Arc<Logins>>,
    mut request: Request,
) -> Result<Request, impl IntoResponse> {
    let header = request.headers().get(AUTHORIZATION).and_then(|value| value.to_str().ok());
    let Some(claims) = header.and_then(|value| logins.verify(value.strip_prefix("Bearer ")?))
    else {
        return Err((StatusCode::UNAUTHORIZED, [(WWW_AUTHENTICATE, "Bearer")]));
    };
    request.extensions_mut().insert(claims);
    Ok(request)
}

/// Reads the path once, so that the PEP and the handler cannot disagree on the instance.
async fn locate(Path(instance): Path<Instance>, mut request: Request) -> Request {
    request.extensions_mut().insert(instance);
    request
}

/// The task is left out, so the PDP looks up the one that the instance is really in.
fn question(request: &Parts) -> Option<(Resource, &'static str)> {
    let Instance { party, uuid } = request.extensions.get()?;
    let action = match request.method {
        Method::GET | Method::HEAD => "read",
        Method::PUT => "write",
        _ => return None,
    };
    Some((Resource::app("ttd", "building-permit").instance(*party, &uuid.to_string()), action))
}

// Asking for the `Grant` makes a handler fail if it is ever mounted without the PEP.
async fn save(
    _: Extension<Grant>,
    Extension(instance): Extension<Instance>,
    State(forms): State<Forms>,
    form: Bytes,
) -> StatusCode {
    forms.lock().await.insert(instance, form);
    StatusCode::NO_CONTENT
}

async fn read(
    _: Extension<Grant>,
    Extension(instance): Extension<Instance>,
    State(forms): State<Forms>,
) -> Result<Bytes, StatusCode> {
    forms.lock().await.get(&instance).cloned().ok_or(StatusCode::NOT_FOUND)
}
