//! The review of a request whose signer is not known.

use super::BuildContext;
use crate::keys::SecretKey;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::document::Unsigned;
use crate::transaction::legend::Abi;
use crate::transaction::review::Review;
use crate::values::entropy::Entropy;
use crate::values::json::Json;
use crate::values::time::Timestamp;

/// Fills a stand-in key and stand-in nonces with its byte. Nothing made with it is ever signed.
pub(super) struct StandIn(pub u8);

impl Entropy for StandIn {
    fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        bytes.fill(self.0);
        // Keeps a scalar of any curve below its order.
        bytes.iter_mut().take(2).for_each(|byte| *byte = 0);
        Ok(())
    }
}

/// Builds the request for a stand-in key, and drops from the review all that came of that key.
pub(crate) fn preview(request: &Json, now: Timestamp, abi: Option<&Abi>) -> Result<Review> {
    let chain = AnyChain::of(request)?;
    let curve = chain.facts().curves[0];
    let mut secret = vec![0; curve.size()];
    StandIn(0x5a).fill(&mut secret)?;
    let key = SecretKey::from_bytes(curve, &secret)?;
    let build = |password: Option<&'static str>| {
        let mut entropy = StandIn(0x5a);
        let mut context = BuildContext::for_key(&key).with_clock(now).with_entropy(&mut entropy);
        context.is_stand_in = true;
        (context.payload_password, context.abi) = (password, abi);
        Unsigned::from_request(request, context)
    };
    let mut review = with_any_password(build)?.review();
    review.forget_signer();
    let stated = request.get("from").and_then(Json::as_str);
    review.from = review.from.or(stated.and_then(|from| chain.0.parse_account(from).ok()));
    Ok(review)
}

/// A message's password may be left for the signing machine to supply.
pub(super) fn with_any_password(
    build: impl Fn(Option<&'static str>) -> Result<Unsigned>,
) -> Result<Unsigned> {
    build(None).or_else(|error| build(Some("stand-in")).map_err(|_| error))
}
