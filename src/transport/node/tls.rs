//! Why a TLS handshake failed.

use rustls::{AlertDescription as Alert, CertificateError as Flaw};

use super::failure::{Failure, clip, node_error};
use crate::prelude::*;

/// The TLS library's own error, if that is what `cause` is.
pub(super) fn error_in(cause: &ureq::Error) -> Option<&rustls::Error> {
    match cause {
        ureq::Error::Rustls(error) => Some(error),
        ureq::Error::Io(cause) => cause.get_ref()?.downcast_ref(),
        _ => None,
    }
}

pub(super) fn failure(cause: &rustls::Error) -> Failure {
    let error = |what: &str, mend: &'static str| {
        node_error(format!("TLS failed: {what} ({})", clip(cause)), mend)
    };
    let (what, mend) = match cause {
        rustls::Error::InvalidCertificate(Flaw::UnknownIssuer | Flaw::BadSignature) => {
            let what = "no authority that we trust issued the node's certificate";
            let error = error(what, "for a private node, give its CA's certificate");
            return Failure::Unfit(error.hinting(Setting::Ca));
        }
        rustls::Error::InvalidCertificate(_) => (
            "the node's certificate is not valid",
            "it must be in date, name the URL's host, and not be a CA's own",
        ),
        // In TLS 1.3 these alerts come after our request has left, but the node has read none of
        // it.
        rustls::Error::AlertReceived(Alert::CertificateRequired | Alert::HandshakeFailure) => (
            "the node refused the handshake",
            "it must speak TLS 1.2 or 1.3, and ask for no client certificate",
        ),
        // Anything else can also happen in the middle of a reply.
        _ => {
            let mend = "check that the node speaks https at that port";
            return Failure::Unclear(error("the exchange broke off", mend).hinting(Setting::Node));
        }
    };
    Failure::Unfit(error(what, mend))
}
