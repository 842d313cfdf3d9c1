//! Reading a call by a signature that we were given.

use super::Selector;
use super::decode::{self, Argument, Shape};
use crate::chains::evm::keccak;
use crate::prelude::*;
use crate::transaction::document::disagreement;
use crate::transaction::legend::{AbiItem, AbiParameter, AbiRole, Legend};
use crate::values::json::Fields;

/// Bytes that encode exactly these arguments of this signature.
pub(super) struct Named<'a> {
    pub signature: &'a str,
    pub inputs: &'a [AbiParameter],
    pub arguments: Vec<Argument>,
}

pub(super) fn selector(signature: &str) -> Selector {
    *keccak(signature.as_bytes()).first_chunk().expect("Keccak-256 has 32 bytes")
}

/// The selector of a signature. The signature must be canonical, as any other form has another
/// selector.
pub(crate) fn selector_of(signature: &str) -> Result<Selector> {
    shapes(signature, false).map(|_| selector(signature))
}

#[cfg(feature = "abi")]
pub(super) use super::encode::shapes;

#[cfg(not(feature = "abi"))]
pub(super) fn shapes(_: &str, _: bool) -> Result<Vec<Shape>> {
    Err(Error::needs_feature("reading a function's signature", "abi"))
}

fn items(legend: &Legend, role: AbiRole) -> impl Iterator<Item = &AbiItem> {
    legend.abi.iter().flat_map(move |abi| abi.items(role))
}

fn read<'a>(
    legend: &'a Legend,
    role: AbiRole,
    signature: &'a str,
    encoded: &[u8],
) -> Option<Named<'a>> {
    let shapes: Vec<Shape> = shapes(signature, role == AbiRole::Constructor).ok()?;
    let item = items(legend, role).find(|item| item.signature == signature);
    let inputs = item.map_or(&[][..], |item| &item.inputs);
    Some(Named { signature, inputs, arguments: decode::exactly(&shapes, encoded)? })
}

/// Names a call. A document's `function` names only the outermost call, and an ABI also names those
/// inside it.
pub(super) fn call<'a>(legend: &'a Legend, data: &[u8], is_outermost: bool) -> Option<Named<'a>> {
    let (wanted, encoded) = data.split_first_chunk::<4>()?;
    let own = legend.function.as_deref().filter(|_| is_outermost);
    let all = own.into_iter().chain(items(legend, AbiRole::Function).map(|it| &*it.signature));
    let mut fitting = all.filter(|signature| selector(signature) == *wanted);
    fitting.find_map(|signature| read(legend, AbiRole::Function, signature, encoded))
}

pub(super) fn constructor<'a>(legend: &'a Legend, data: &[u8]) -> Option<Named<'a>> {
    let own = legend.function.as_deref().zip(legend.code_length);
    let (signature, code_length) = own.or_else(|| {
        let code = legend.abi.as_ref()?.code().filter(|code| data.starts_with(code))?;
        Some((&items(legend, AbiRole::Constructor).next()?.signature, code.len()))
    })?;
    read(legend, AbiRole::Constructor, signature, data.get(code_length..)?)
}

/// An unsigned document's legend, which must fit its bytes.
pub(crate) fn legend_of(document: &Fields<'_>, is_deploy: bool, data: &[u8]) -> Result<Legend> {
    let legend = Legend::read(document)?;
    let fits = match (&legend.function, legend.code_length) {
        (None, None) => true,
        // A build that cannot read signatures never shows them, so it has nothing to check.
        (Some(_), _) if cfg!(not(feature = "abi")) => true,
        (Some(_), Some(_)) => is_deploy && constructor(&legend, data).is_some(),
        (Some(_), None) => !is_deploy && call(&legend, data, true).is_some(),
        (None, Some(_)) => false,
    };
    if fits { Ok(legend) } else { Err(disagreement("function")) }
}
