//! The ways in which a decision is asked for.

use pdp_xacml::response::{Syntax, json, xml};
use pdp_xacml::{RequestErrorKind, StatusCode};

use crate::wire;

/// The route that a request came by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Route {
    /// Altinn's external route, which takes national id numbers.
    Authorize,
    /// Altinn's internal route.
    Decision,
    /// Standard XACML in and out. A request that names an Altinn resource is decided as on
    /// `Authorize`, and any other by the root policies.
    Standard,
}

/// The format of a request, and so of its response.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Format {
    /// The JSON Profile.
    Json,
    /// XML.
    Xml,
}

impl Format {
    /// The format of a request that came without a media type.
    pub fn sniff(body: &[u8]) -> Self {
        // Byte-order marks, white space and the zero bytes of UTF-16 are all passed over.
        match body.iter().find(|byte| byte.is_ascii_graphic()) {
            Some(b'<') => Self::Xml,
            _ => Self::Json,
        }
    }
}

impl Route {
    pub(crate) fn syntax(self, format: Format) -> &'static Syntax {
        match (self, format) {
            (Self::Standard, Format::Json) => &json::STANDARD,
            (Self::Standard, Format::Xml) => &xml::STANDARD,
            (_, Format::Json) => &wire::JSON,
            (_, Format::Xml) => &xml::WITH_FULFILL_ON,
        }
    }

    /// The status of a request that the flow rejects.
    pub(crate) fn rejection(self) -> StatusCode {
        match self {
            Self::Decision => StatusCode::SyntaxError,
            Self::Authorize | Self::Standard => StatusCode::ProcessingError,
        }
    }

    /// The status of a request that cannot be read.
    pub(crate) fn status_of(self, kind: RequestErrorKind) -> StatusCode {
        match (kind, self) {
            (RequestErrorKind::TooLarge | RequestErrorKind::Failed, _)
            | (RequestErrorKind::Unsupported, Self::Authorize) => StatusCode::ProcessingError,
            _ => StatusCode::SyntaxError,
        }
    }
}
