//! What firmware would do with coldsign: no `std`, no clock, no randomness.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

use alloc::vec::Vec;

use coldsign::{Curve, Result, SecretKey, Signed, Timestamp};
use coldsign::{adamant, erachain, parallelchain, pascalcoin, quarkchain, zilliqa};

#[cfg(all(feature = "bare", not(test)))]
mod runtime {
    #[global_allocator]
    static HEAP: libc_alloc::LibcAlloc = libc_alloc::LibcAlloc;

    #[panic_handler]
    fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
        loop {
            core::hint::spin_loop();
        }
    }
}

/// Signs a payment on each chain, and a Zilliqa deposit by Schnorr.
pub fn sign_everywhere(secret: &[u8; 32], now: Timestamp) -> Result<Vec<Signed>> {
    let edwards = SecretKey::from_bytes(Curve::Ed25519, secret)?;
    let koblitz = SecretKey::from_bytes(Curve::Secp256k1, secret)?;
    let (ed, k1) = (edwards.public_key(), koblitz.public_key());

    let compu = erachain::Amount::new(erachain::COMPU, "1.5".parse()?)?;
    let gas = parallelchain::Gas::new(200_000, "8 gray".parse()?);
    let payer = pascalcoin::Payer::new("77-44".parse()?, 7, "1 molina".parse()?);
    let (qkc, gas_price): (quarkchain::Amount, quarkchain::Amount) =
        ("1.5 QKC".parse()?, "1 gwei".parse()?);
    [
        adamant::Builder::transfer("U15915297755869803838".parse()?, "1.5 ADM".parse()?)
            .build(ed, now)?
            .sign(&edwards),
        erachain::Builder::transfer("7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84".parse()?, compu)
            .build(erachain::Network::Mainnet, ed, now)?
            .sign(&edwards),
        parallelchain::Builder::transfer(
            "dX0Ucf9vOFXfTM61EA3SV_Gog29eyMrHSzLk5u6ba-g".parse()?,
            "1.5 XPLL".parse()?,
        )
        .build(ed, 7, gas)?
        .sign(&edwards),
        pascalcoin::Builder::transfer(payer, "1234-44".parse()?, "1.5 PASC".parse()?)
            .build(k1)?
            .sign(&koblitz),
        quarkchain::Builder::transfer(
            "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B00000000".parse()?,
            qkc,
        )
        .build(k1, quarkchain::Network::Mainnet, 7, gas_price)?
        .sign(&koblitz),
        zilliqa::EvmBuilder::transfer(
            "0x54c429bc9Dea05C791E9883a4852B7F7bCb2a562".parse()?,
            "1.5 ZIL".parse()?,
        )
        .build(k1, zilliqa::Network::MAINNET, 7)?
        .sign(&koblitz),
        zilliqa::Builder::escrow_deposit("1.5 ZIL".parse()?)
            .build(k1, zilliqa::Network::MAINNET, 7)?
            .sign(&koblitz),
    ]
    .into_iter()
    .collect()
}

#[test]
fn every_chain_signs_and_verifies() -> Result<()> {
    let signed = sign_everywhere(&[7; 32], "2026-03-14T09:26:53Z".parse()?)?;
    for chain in coldsign::AnyChain::all() {
        assert!(signed.iter().any(|transaction| transaction.chain() == *chain));
    }
    signed
        .iter()
        .try_for_each(|signed| Signed::from_document(&signed.to_document())?.verify().map(drop))
}
