//! Finding the token and the key that a URI names.

use cryptoki::context::Pkcs11;
use cryptoki::error::{Error as TokenError, RvError};
use cryptoki::object::{Attribute, AttributeType, ObjectClass, ObjectHandle};
use cryptoki::session::Session;
use cryptoki::slot::{Slot, TokenInfo};
use spki::ObjectIdentifier;
use spki::der::Decode;
use spki::der::asn1::{BitStringRef, OctetStringRef};

use super::failure::failed;
use super::uri::Uri;
use crate::keys::{Curve, PublicKey};
use crate::prelude::*;

/// `CKA_EC_PARAMS` by name, as a DER `PrintableString`.
const ED25519_BY_NAME: &[u8] = b"\x13\x0cedwards25519";

/// Finds the one token that matches. A PIN is never tried on several.
pub(super) fn token(library: &Pkcs11, uri: &Uri) -> Result<(Slot, TokenInfo)> {
    let (mut matching, mut unread) = (Vec::new(), None);
    for slot in library.get_slots_with_token().map_err(failed)? {
        if uri.slot_id.as_ref().is_some_and(|wanted| *wanted != slot.id().to_string()) {
            continue;
        }
        let info = match library.get_token_info(slot) {
            Ok(info) if info.token_initialized() => info,
            // The slot holds an unknown card, or one that was just pulled out.
            Ok(_)
            | Err(TokenError::Pkcs11(
                RvError::TokenNotRecognized
                | RvError::TokenNotPresent
                | RvError::DeviceRemoved
                | RvError::SlotIdInvalid,
                _,
            )) => continue,
            Err(cause) => {
                unread = Some(cause);
                continue;
            }
        };
        let attributes = [
            (&uri.token, info.label()),
            (&uri.serial, info.serial_number()),
            (&uri.manufacturer, info.manufacturer_id()),
            (&uri.model, info.model()),
        ];
        if attributes.iter().all(|(wanted, actual)| wanted.as_ref().is_none_or(|w| w == actual)) {
            matching.push((slot, info));
        }
    }
    // A token that failed may be the one that is meant, unless the URI names one that answered.
    let is_named = !matching.is_empty() && (uri.token.is_some() || uri.serial.is_some());
    match unread {
        Some(cause) if !is_named => Err(failed(cause)),
        _ => only(matching, "token", "token= or serial="),
    }
}

pub(super) fn private_key(session: &Session, uri: &Uri) -> Result<ObjectHandle> {
    let mut template = vec![Attribute::Class(ObjectClass::PRIVATE_KEY)];
    template.extend(uri.object.clone().map(|label| Attribute::Label(label.into_bytes())));
    template.extend(uri.id.clone().map(Attribute::Id));
    only(session.find_objects(&template).map_err(failed)?, "private key", "object= or id=")
}

fn only<T>(mut found: Vec<T>, what: &str, attributes: &str) -> Result<T> {
    match found.pop() {
        Some(one) if found.is_empty() => Ok(one),
        None => Err(Error::missing(
            format!("no {what} matches the URI"),
            format!("check its {attributes}"),
        )),
        Some(_) => {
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
    let curve = curve.ok_or_else(|| {
        let mend = "use an Ed25519, secp256k1, P-384 or P-521 key";
        Error::unsupported("no chain uses that key's curve", mend)
    })?;
    curve.backend().map(|_| curve)
}

pub(super) fn always_authenticates(session: &Session, key: ObjectHandle) -> Result<bool> {
    let found = session.get_attributes(key, &[AttributeType::AlwaysAuthenticate]);
    Ok(matches!(found.map_err(failed)?[..], [Attribute::AlwaysAuthenticate(true)]))
}

/// The key's id, if it has one that no other private key shares.
pub(super) fn sole_id(session: &Session, key: ObjectHandle) -> Result<Option<Vec<u8>>> {
    let id = bytes(session, key, AttributeType::Id)?;
    let template = [Attribute::Class(ObjectClass::PRIVATE_KEY), Attribute::Id(id.clone())];
    let is_sole = !id.is_empty() && session.find_objects(&template).map_err(failed)?.len() == 1;
    Ok(is_sole.then_some(id))
}

/// What may be the public half of a private key: the objects with the same id or, where there is no
/// id, the same label.
pub(super) fn public_keys(
    session: &Session,
    private: ObjectHandle,
    curve: Curve,
) -> Result<Vec<PublicKey>> {
    let pairing = match bytes(session, private, AttributeType::Id)? {
        id if id.is_empty() => Attribute::Label(bytes(session, private, AttributeType::Label)?),
        id => Attribute::Id(id),
    };
    let template = [Attribute::Class(ObjectClass::PUBLIC_KEY), pairing];
    let mut keys = Vec::new();
    for public in session.find_objects(&template).map_err(failed)? {
        // Tokens give the point bare, or in either of DER's strings. A bare one can start as DER does.
        let point = bytes(session, public, AttributeType::EcPoint)?;
        let readings = [
            Some(point.as_slice()),
            <&OctetStringRef>::from_der(&point).ok().map(OctetStringRef::as_bytes),
            BitStringRef::from_der(&point).ok().and_then(|bits| bits.as_bytes()),
        ];
        let readings = readings.into_iter().flatten();
        keys.extend(readings.filter_map(|point| PublicKey::from_bytes(curve, point).ok()));
    }
    Ok(keys)
}

/// Reads an attribute that is a string of bytes. It is empty if the object lacks it.
fn bytes(session: &Session, object: ObjectHandle, attribute: AttributeType) -> Result<Vec<u8>> {
    use Attribute::{EcParams, EcPoint, Id, Label};
    Ok(match session.get_attributes(object, &[attribute]).map_err(failed)?.pop() {
        Some(EcParams(bytes) | EcPoint(bytes) | Id(bytes) | Label(bytes)) => bytes,
        _ => Vec::new(),
    })
}
