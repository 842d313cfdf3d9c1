//! The one definition of a request type.

use crate::keys::Scheme;
use crate::prelude::*;
use crate::values::json::Json;
use crate::values::text::not_one_of;

/// What every request may have, whatever its chain.
pub(super) const REFERENCE: Field = Field::optional(
    "reference",
    Kind::Token,
    "your own id for the payment, which is not signed; a journal lets it be paid once",
    r#""INV-1042""#,
);

/// One value of a request's `type`.
pub(crate) struct RequestType {
    pub name: &'static str,
    pub role: Role,
    /// One short sentence.
    pub summary: &'static str,
    /// The type's fields besides `chain` and `type`, in groups that types can share.
    pub groups: &'static [&'static [Field]],
    /// This is set where one secret yields a different key for each scheme.
    pub scheme: Option<Scheme>,
}

/// What a type is to a policy and to a batch's review.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It hands over an amount and does nothing else. A rule with no `types` allows it.
    Payment,
    /// It runs a contract, which may do more than any amount shows.
    Call,
    /// It puts an amount at stake that its bytes do not tell, so no cap bounds it.
    Unbounded,
    /// It hands over a token, and does nothing else.
    TokenPayment,
    /// It lets another account take tokens later.
    Allowance,
    /// It holds several operations. A rule that names it allows the payments among them.
    Bundle,
    /// Its bytes are those of this other type, so no review names it.
    ReviewedAs(&'static str),
    Other,
}

impl RequestType {
    pub(crate) const fn new(
        name: &'static str,
        role: Role,
        summary: &'static str,
        groups: &'static [&'static [Field]],
    ) -> Self {
        Self { name, role, summary, groups, scheme: None }
    }

    pub(crate) const fn signed_by(mut self, scheme: Scheme) -> Self {
        self.scheme = Some(scheme);
        self
    }

    /// The `type` that its review has.
    pub(crate) fn reviewed_as(&self) -> &'static str {
        if let Role::ReviewedAs(other) = self.role { other } else { self.name }
    }

    /// The fields that the type has as a whole request.
    pub(crate) fn fields(&self) -> impl Iterator<Item = &'static Field> + Clone + use<> {
        self.groups.iter().copied().flatten().chain([&REFERENCE])
    }

    pub(crate) fn named(types: &'static [Self], name: &str) -> Result<&'static Self> {
        let found = types.iter().find(|candidate| candidate.name == name);
        found.ok_or_else(|| not_one_of(name, types.iter().map(|known| known.name)).at("type"))
    }

    /// The one of `types` that an object's `type` member names.
    pub(crate) fn of(types: &'static [Self], object: &Json) -> Result<&'static Self> {
        let Some(name) = object.get("type").and_then(Json::as_str) else {
            let names: Vec<&str> = types.iter().map(|known| known.name).collect();
            let mend = format!("give one of: {}", names.join(", "));
            return Err(Error::missing("missing, or not a string", mend).at("type"));
        };
        Self::named(types, name)
    }
}

/// One member of a request.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub name: &'static str,
    pub kind: Kind,
    pub presence: Presence,
    /// What it means, and its default, in lower case with no full stop.
    pub help: &'static str,
    /// A valid value, as JSON text. The examples of a type's required and suggested fields make a
    /// valid request together.
    pub example: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Presence {
    Required,
    /// The field is in the template, though it is optional or one of several ways to say a thing.
    Suggested,
    Optional,
}

macro_rules! field_constructors {
    ($($constructor:ident => $presence:ident),*) => {$(
        pub(crate) const fn $constructor(
            name: &'static str,
            kind: Kind,
            help: &'static str,
            example: &'static str,
        ) -> Self {
            Self { name, kind, presence: Presence::$presence, help, example }
        }
    )*};
}

impl Field {
    field_constructors!(required => Required, suggested => Suggested, optional => Optional);

    pub(crate) fn example_value(&self) -> Json {
        self.example.parse().expect("a test parses every example")
    }
}

/// What a field holds.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    /// Free text, in which white space counts.
    Text,
    /// A string in a format of the chain's: an id, a name, a network.
    Token,
    /// An address or a public key, as a string. A template leaves it blank.
    Address,
    /// An address that may also be a JSON number.
    AccountNumber,
    Hex,
    /// A JSON number or a decimal string.
    Integer,
    /// A decimal string with a unit.
    Coins,
    /// A decimal string with no unit.
    Decimal,
    /// A decimal string, or this word.
    DecimalOr(&'static str),
    /// Either of those two, as another field decides.
    CoinsOrDecimal,
    Boolean,
    Timestamp,
    Choice(&'static [&'static str]),
    BooleanOrChoice(&'static [&'static str]),
    List(&'static Kind),
    /// An object with these groups of fields.
    Object(&'static [&'static [Field]]),
    /// An object whose `type` picks its fields.
    Typed(&'static [RequestType]),
    /// An object whose member names are data.
    Map(&'static Kind),
    /// JSON whose shape the chain checks.
    Any,
}

impl Kind {
    /// Whether a cell or a flag gives it as JSON text.
    pub(crate) fn holds_json(self) -> bool {
        matches!(self, Self::List(_) | Self::Object(_) | Self::Typed(_) | Self::Map(_) | Self::Any)
    }
}
