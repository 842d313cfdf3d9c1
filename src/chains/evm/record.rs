//! Helpers for rebuilding a signed transaction from a node's record of it.

use ruint::aliases::U256;

use super::quantity;
use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::values::bytes::array_from_hex;
use crate::values::json::Fields;

/// r and s, which a node writes as numbers.
pub(crate) fn signature_in(record: &Fields<'_>) -> Result<[u8; 64]> {
    let mut signature = [0; 64];
    for (half, name) in signature.as_chunks_mut::<32>().0.iter_mut().zip(["r", "s"]) {
        *half = record.require_with(name, quantity::<U256>)?.to_be_bytes();
    }
    Ok(signature)
}

/// Returns `signed` if its id is the record's member `id_name`. Any bytes recover to some `sender`,
/// so a recovered sender must match the record's too.
pub(crate) fn confirm_rebuilt(
    signed: Signed,
    sender: Option<[u8; 20]>,
    record: &Fields<'_>,
    id_name: &str,
) -> Result<Signed> {
    let disagrees = |name: &str| {
        let problem = "is not what the rest of the node's record comes to";
        Err(Error::conflict(problem, "do not trust the record; ask another node").at(name))
    };
    if !signed.has_id(record.require(id_name)?) {
        return disagrees(id_name);
    }
    match sender {
        Some(sender) if record.require_with("from", array_from_hex)? != sender => disagrees("from"),
        _ => Ok(signed),
    }
}
