//! JSON-RPC 2.0, one object a line.

use crate::cli::documents::Stage;
use crate::cli::output::harmless;
use crate::custody::approval::Approval;
use crate::prelude::*;
use crate::transaction::request::KeyChoice;
use crate::values::json::{Fields, Json};
use crate::values::limits::within;
use crate::values::setting::Warning;
use crate::values::text::choose;

const VERSION: &str = "2.0";
/// Approvals are limited because each one costs a signature check.
const MOST_APPROVALS: usize = 100;
const PARSE_ERROR: i32 = -32700;
const INVALID_REQUEST: i32 = -32600;
const METHOD_NOT_FOUND: i32 = -32601;
const INVALID_PARAMS: i32 = -32602;
/// The call was sound, and a control refused it or something failed.
const REFUSED: i32 = -32000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    Sign,
    Build,
    Inspect,
    Keys,
    Health,
}

const METHODS: [(&str, Method); 5] = [
    ("sign", Method::Sign),
    ("build", Method::Build),
    ("inspect", Method::Inspect),
    ("keys", Method::Keys),
    ("health", Method::Health),
];

pub(crate) struct Call {
    pub(super) name: String,
    pub(super) method: Method,
    pub(super) params: Json,
}

/// The params of a call that is about a transaction.
pub(crate) struct Order {
    /// A request, or an unsigned document.
    pub json: Json,
    pub(super) stage: Stage,
    pub(super) key: KeyChoice,
    pub(super) approvals: Vec<Approval>,
    /// Whether the caller asked for the warnings along with the document.
    pub(super) with_warnings: bool,
}

pub(crate) struct Refusal {
    code: i32,
    pub(super) error: Error,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        use ErrorKind::{
            BadSignature, Busy, Denied, HighFee, Io, Journal, NonceReused, ReferenceReused, Signer,
        };
        let code = match error.kind() {
            Denied | HighFee | NonceReused | ReferenceReused | Busy | Io | Journal | Signer
            | BadSignature => REFUSED,
            _ => INVALID_PARAMS,
        };
        Self { code, error }
    }
}

/// Whether the error is about what was judged, and so quotes nothing of a request's own text.
pub(super) fn is_verdict(error: &Error) -> bool {
    Refusal::from(error.clone()).code == REFUSED
}

fn coded(code: i32) -> impl Fn(Error) -> Refusal {
    move |error| Refusal { code, error }
}

impl Call {
    /// Reads a call and the id to answer with. A notification has no id and is silently refused,
    /// because its signature would be recorded and never given out.
    pub(crate) fn read(line: &[u8]) -> (Option<Json>, Result<Self, Refusal>) {
        let text =
            core::str::from_utf8(line).map_err(|_| Error::malformed("not UTF-8", "send that"));
        let mut json = match text.and_then(str::parse::<Json>) {
            Ok(json) => json,
            Err(error) => return (Some(Json::Null), Err(coded(PARSE_ERROR)(error))),
        };
        let head = Self::method_in(&json).map_err(coded(INVALID_REQUEST));
        let id = match json.remove("id") {
            Some(id @ (Json::Null | Json::Number(_) | Json::String(_))) => id,
            None if head.is_ok() => {
                let error = Error::missing("missing", "add it").at("id");
                return (None, Err(coded(INVALID_REQUEST)(error)));
            }
            _ => Json::Null,
        };
        let call = head.and_then(|name| {
            let method = choose(&name, &METHODS).at("method").map_err(coded(METHOD_NOT_FOUND))?;
            let given =
                json.remove("params").filter(|it| *it != Json::Null && *it != Json::Array(vec![]));
            Ok(Self { name, method, params: given.unwrap_or(Json::object([])) })
        });
        (Some(id), call)
    }

    fn method_in(json: &Json) -> Result<String> {
        let fields = Fields::open(json).map_err(|error| error.with_mend("send one call a line"))?;
        fields.allow_only(["jsonrpc", "id", "method", "params"].into_iter())?;
        fields.require_with("jsonrpc", |version| choose(version, &[(VERSION, ())]))?;
        fields.get_with("id", |id: &Json| match id {
            Json::Number(_) | Json::String(_) => Ok(()),
            _ => Err(Error::malformed("neither a number nor a string", "give one")),
        })?;
        fields.require("method")
    }

    pub(super) fn require_no_params(&self) -> Result<()> {
        Fields::open(&self.params).at("params")?.allow_only(core::iter::empty())
    }

    pub(crate) fn into_order(self) -> Result<Order> {
        let mut params = self.params;
        let fields = Fields::open(&params).at("params")?;
        let known = ["request", "unsigned", "approvals", "with_warnings"];
        fields.allow_only(known.into_iter().chain(KeyChoice::MEMBERS))?;
        let with_warnings = fields.get_or_default("with_warnings")?;
        fields.at_most_one(&["request", "unsigned"])?;
        let (name, stage) = if fields.has("unsigned") {
            ("unsigned", Stage::Unsigned)
        } else {
            ("request", Stage::Request)
        };
        let approvals = fields.get_with("approvals", |all: Vec<&Json>| {
            within(all.len(), 0..=MOST_APPROVALS, "approvals")?;
            (0..).zip(all).map(|(index, it)| Approval::from_document(it).at_index(index)).collect()
        })?;
        let missing = || Error::missing("missing", "add it, or `unsigned`").at(name);
        let json = params.remove(name).ok_or_else(missing)?;
        stage.require(&json).or_at(name)?;
        let key = KeyChoice::take_from(&mut params)?;
        Ok(Order { json, stage, key, approvals: approvals.unwrap_or_default(), with_warnings })
    }
}

/// Wraps a result for a caller that asked for warnings. Neither a document nor a JSON-RPC response
/// may have a further member.
pub(super) fn with_warnings(document: Json, warnings: impl Iterator<Item = String>) -> Json {
    Json::object([("document", document), ("warnings", Json::array(warnings))])
}

/// Writes a response and its line ending. An error carries `warnings`, as they can explain it.
pub(crate) fn response(id: Json, outcome: Result<Json, Refusal>, warnings: &[Warning]) -> String {
    let outcome = match outcome {
        Ok(result) => ("result", result),
        Err(Refusal { code, error }) => {
            let data = [
                ("kind", error.kind().name().into()),
                ("field", error.place().into()),
                ("warnings", Json::array(warnings.iter().map(Warning::to_string))),
            ];
            let (code, message) = (("code", code.into()), ("message", error.to_string().into()));
            ("error", Json::object([code, message, ("data", Json::object(data))]))
        }
    };
    let members = [("jsonrpc", VERSION.into()), ("id", id), outcome];
    harmless(Json::object(members).to_string()) + "\n"
}
