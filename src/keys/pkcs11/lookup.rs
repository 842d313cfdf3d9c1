//! Finding the token and the key that a URI names.

use cryptoki::context::Pkcs11;
use cryptoki::object::{Attribute, AttributeType, ObjectClass, ObjectHandle};
use cryptoki::session::Session;
use cryptoki::slot::Slot;
use spki::ObjectIdentifier;
use spki::der::Decode;
use spki::der::asn1::OctetStringRef;

use super::failed;
use super::uri::Uri;
use crate::keys::{Curve, PublicKey};
use crate::prelude::*;

/// `CKA_EC_PARAMS` by name, as a DER `PrintableString`.
const ED25519_BY_NAME: &[u8] = b"\x13\x0cedwards25519";

/// The one token that matches. A PIN is never tried on several.
pub(super) fn slot(module: &Pkcs11, uri: &Uri) -> Result<Slot> {
    let mut matching = Vec::new();
    for slot in module.get_slots_with_initialized_token().map_err(failed)? {
        let info = module.get_token_info(slot).map_err(failed)?;
        let attributes = [
            (&uri.token, info.label()),
            (&uri.serial, info.serial_number()),
            (&uri.manufacturer, info.manufacturer_id()),
            (&uri.model, info.model()),
            (&uri.slot_id, &slot.id().to_string()),
        ];
        if attributes.iter().all(|(wanted, actual)| wanted.as_ref().is_none_or(|w| w == actual)) {
            matching.push(slot);
        }
    }
    only(&matching, "token", "token= or serial=")
}

pub(super) fn private_key(session: &Session, uri: &Uri) -> Result<ObjectHandle> {
    let mut template = vec![Attribute::Class(ObjectClass::PRIVATE_KEY)];
    template.extend(uri.object.clone().map(|label| Attribute::Label(label.into_bytes())));
    template.extend(uri.id.clone().map(Attribute::Id));
    only(&session.find_objects(&template).map_err(failed)?, "private key", "object= or id=")
}

fn only<T: Copy>(found: &[T], what: &str, attributes: &str) -> Result<T> {
    match found {
        [one] => Ok(*one),
        [] => Err(Error::missing(
            format!("no {what} matches the URI"),
            format!("check its {attributes}"),
        )),
        _ => {
            let problem = format!("more than one {what} matches the URI");
            Err(Error::new(ErrorKind::Ambiguous, problem, format!("add {attributes}")))
        }
    }
}

pub(super) fn curve(session: &Session, key: ObjectHandle) -> Result<Curve> {
    let curve = match bytes(session, key, AttributeType::EcParams)?.as_slice() {
        ED25519_BY_NAME => Some(Curve::Ed25519),
        der => ObjectIdentifier::from_der(der).ok().and_then(Curve::from_oid),
    };
    curve.ok_or_else(|| {
        let mend = "use an Ed25519, secp256k1, P-384 or P-521 key";
        Error::unsupported("no chain uses that key's curve", mend)
    })
}

/// The public half of a private key, which is an object of its own with the same id or, where
/// there is no id, the same label.
pub(super) fn public_key(
    session: &Session,
    private: ObjectHandle,
    curve: Curve,
) -> Result<PublicKey> {
    let pairing = match bytes(session, private, AttributeType::Id)? {
        id if id.is_empty() => Attribute::Label(bytes(session, private, AttributeType::Label)?),
        id => Attribute::Id(id),
    };
    let template = [Attribute::Class(ObjectClass::PUBLIC_KEY), pairing];
    let [public] = session.find_objects(&template).map_err(failed)?[..] else {
        let problem = "the token has no one public key that pairs with the private one";
        return Err(Error::missing(problem, "give it yourself").hinting(Setting::PublicKey));
    };
    // Tokens differ on whether the point is wrapped in DER, and a bare one can start as DER
    // does. A wrapped one is never the length of a bare one.
    let point = bytes(session, public, AttributeType::EcPoint)?;
    PublicKey::from_bytes(curve, &point).or_else(|error| {
        let wrapped = <&OctetStringRef>::from_der(&point).map_err(|_| error)?;
        PublicKey::from_bytes(curve, wrapped.as_bytes())
    })
}

/// An attribute that is a string of bytes; empty where the object lacks it.
fn bytes(session: &Session, object: ObjectHandle, attribute: AttributeType) -> Result<Vec<u8>> {
    use Attribute::{EcParams, EcPoint, Id, Label};
    Ok(match session.get_attributes(object, &[attribute]).map_err(failed)?.pop() {
        Some(EcParams(bytes) | EcPoint(bytes) | Id(bytes) | Label(bytes)) => bytes,
        _ => Vec::new(),
    })
}
