//! Enforcement as a tower layer.

use std::pin::Pin;
use std::task::{Context, Poll};

use hyper::header::{CACHE_CONTROL, CONTENT_TYPE, HeaderValue};
use hyper::http::request::Parts;
use hyper::{Request, Response, StatusCode};
use serde_json::json;
use tower_layer::Layer;
use tower_service::Service;

use crate::{Claims, Client, Grant, Refusal, Resource, Subject};

/// Lets a request reach the inner service only with a [`Grant`], which it finds in its extensions.
///
/// An outer layer must verify the caller's token and put its [`Claims`] in the extensions. A
/// refused request gets 403 `application/problem+json`, with the [`Refusal::reason`].
///
/// ```
/// use axum::{Router, http::Method, routing::get};
/// use pdp_pep::{AuthorizeLayer, Client, Party, Resource};
///
/// let client = Client::builder("http://127.0.0.1:5050").build()?;
/// let pep = AuthorizeLayer::new(client, |request| {
///     let party = request.uri.path().strip_prefix("/quotas/")?.parse().ok()?;
///     let quota = Resource::registry("ttd-fishing-quota").party(Party::Id(party));
///     (request.method == Method::GET).then_some((quota, "read"))
/// });
/// let app: Router = Router::new().route("/quotas/{party}", get("12 tonnes")).route_layer(pep);
/// # Ok::<(), pdp_pep::SetupError>(())
/// ```
#[derive(Debug, Clone)]
pub struct AuthorizeLayer<F> {
    client: Client,
    question: F,
}

impl<F> AuthorizeLayer<F> {
    /// `question` gives a request's resource and action. `None` refuses the request.
    pub fn new<A>(client: Client, question: F) -> Self
    where
        F: Fn(&Parts) -> Option<(Resource, A)>,
    {
        Self { client, question }
    }
}

impl<S, F: Clone> Layer<S> for AuthorizeLayer<F> {
    type Service = Authorize<S, F>;

    fn layer(&self, inner: S) -> Self::Service {
        Authorize { inner, layer: self.clone() }
    }
}

/// The service that [`AuthorizeLayer`] makes.
#[derive(Debug, Clone)]
pub struct Authorize<S, F> {
    inner: S,
    layer: AuthorizeLayer<F>,
}

impl<S, F, A, In, Out> Service<Request<In>> for Authorize<S, F>
where
    S: Service<Request<In>, Response = Response<Out>> + Clone + Send + 'static,
    S::Future: Send,
    F: Fn(&Parts) -> Option<(Resource, A)>,
    A: AsRef<str> + Send + 'static,
    In: Send + 'static,
    Out: From<String>,
{
    type Response = Response<Out>;
    type Error = S::Error;
    type Future = Pin<Box<dyn Future<Output = Result<Response<Out>, S::Error>> + Send>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request<In>) -> Self::Future {
        // Only the service that was polled is ready, so call that one and keep the clone in `self`.
        let clone = self.inner.clone();
        let mut inner = std::mem::replace(&mut self.inner, clone);
        let client = self.layer.client.clone();
        let (mut parts, body) = request.into_parts();
        let claims = parts.extensions.get::<Claims>().cloned();
        let question = (self.layer.question)(&parts);
        Box::pin(async move {
            match decide(&client, claims, question).await {
                Ok(grant) => {
                    parts.extensions.insert(grant);
                    inner.call(Request::from_parts(parts, body)).await
                }
                Err(refusal) => Ok(forbidden(&refusal)),
            }
        })
    }
}

async fn decide(
    client: &Client,
    claims: Option<Claims>,
    question: Option<(Resource, impl AsRef<str>)>,
) -> Result<Grant, Refusal> {
    let subject = Subject::from_claims(&claims.ok_or(Refusal::NoClaims)?)?;
    let (resource, action) = question.ok_or(Refusal::NoResource)?;
    client.authorize(&subject, &resource, action.as_ref()).await
}

fn forbidden<B: From<String>>(refusal: &Refusal) -> Response<B> {
    let reason = refusal.reason();
    if refusal.is_fault() {
        tracing::warn!(reason, "refused: {refusal}");
    } else {
        tracing::debug!(reason, "refused: {refusal}");
    }
    let mut problem =
        json!({"title": "Forbidden", "status": 403, "detail": refusal.detail(), "reason": reason});
    if let (Some(level), Some(members)) = (refusal.required_level(), problem.as_object_mut()) {
        members.insert("requiredLevel".to_owned(), level.into());
    }
    let mut response = Response::new(problem.to_string().into());
    *response.status_mut() = StatusCode::FORBIDDEN;
    let headers = response.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/problem+json"));
    headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response
}
