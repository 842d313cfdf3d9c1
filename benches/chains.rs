//! Each step on each chain, with the bare primitive beside it in the same run.
#![allow(clippy::unwrap_used, missing_docs)]

mod support;

use std::hint::black_box;

use coldsign::batch::Batch;
use coldsign::{AnyChain, BuildContext, Decryption, Json, OsEntropy, PublicKey, Signed, Unsigned};
use coldsign::{adamant, erachain, parallelchain, pascalcoin, quarkchain, zilliqa};
use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};

use crate::support::{Case, cases, demo_key, primitive, with};

const BATCH_ROWS: u32 = 1000;

type Build = Box<dyn Fn(u32) -> coldsign::Result<Unsigned> + Sync>;

/// The typed builder of a case's transfer, for the nth transaction of an account.
fn builder(case: &Case, key: PublicKey) -> coldsign::Result<Build> {
    let field = |name| case.request.get(name).and_then(Json::as_str).unwrap();
    let (to, amount) = (field("to"), field("amount"));
    let time =
        |n: u32| coldsign::Timestamp::from_unix_millis(1_773_480_474_000 + i64::from(n) * 1000);
    Ok(match case.name {
        "adamant" => {
            let (to, amount) = (to.parse()?, amount.parse()?);
            Box::new(move |n| adamant::Builder::transfer(to, amount).build(&key, time(n)))
        }
        "erachain" => {
            let (to, amount) =
                (to.parse()?, erachain::Amount::new(erachain::COMPU, amount.parse()?)?);
            Box::new(move |n| {
                erachain::Builder::transfer(to, amount).build(
                    erachain::Network::Mainnet,
                    &key,
                    time(n),
                )
            })
        }
        "parallelchain" => {
            let (to, amount) = (to.parse()?, amount.parse()?);
            let secret = demo_key(case.chain);
            let gas = parallelchain::Gas::new(200_000, "8 gray".parse()?);
            Box::new(move |n| {
                parallelchain::Builder::transfer(to, amount).build_for(&secret, n.into(), gas)
            })
        }
        "pascalcoin" => {
            let (from, to, amount, fee) =
                (field("from").parse()?, to.parse()?, amount.parse()?, field("fee").parse()?);
            Box::new(move |n| {
                pascalcoin::Builder::transfer(pascalcoin::Payer::new(from, n, fee), to, amount)
                    .build(&key)
            })
        }
        "quarkchain" => {
            let (to, network) = (to.parse()?, quarkchain::Network::Mainnet);
            let (amount, price): (quarkchain::Amount, quarkchain::Amount) =
                (amount.parse()?, "1 gwei".parse()?);
            Box::new(move |n| {
                quarkchain::Builder::transfer(to, amount).build(&key, network, n.into(), price)
            })
        }
        "zilliqa" => {
            let (to, amount) = (to.parse()?, amount.parse()?);
            Box::new(move |n| {
                zilliqa::Builder::transfer(to, amount).build(
                    &key,
                    zilliqa::Network::MAINNET,
                    n.into(),
                )
            })
        }
        _ => {
            let (to, amount) = (to.parse()?, amount.parse()?);
            Box::new(move |n| {
                zilliqa::EvmBuilder::transfer(to, amount).build(
                    &key,
                    zilliqa::Network::MAINNET,
                    n.into(),
                )
            })
        }
    })
}

fn transfers(criterion: &mut Criterion) {
    for case in cases() {
        let key = demo_key(case.chain);
        let build = builder(&case, *key.public_key()).unwrap();
        let unsigned = build(1).unwrap();
        let signed = unsigned.sign(&key).unwrap();
        let document = signed.to_document().to_string();
        let mut count = 0;
        let mut next = || {
            count = count % 1_000_000 + 1;
            build(count).unwrap()
        };

        let mut group = criterion.benchmark_group(case.name);
        group.throughput(Throughput::Elements(1));
        let mut bare = primitive(unsigned.scheme());
        group.bench_function("primitive", |b| b.iter(&mut bare));
        group.bench_function("build+sign+serialise", |b| {
            b.iter(|| next().sign_without_self_check(&key).unwrap().payload().to_string());
        });
        group.bench_function("build+sign+document", |b| {
            b.iter(|| next().sign_without_self_check(&key).unwrap().to_document().to_string());
        });
        group.bench_function("build", |b| b.iter(&mut next));
        group.bench_function("review", |b| b.iter(|| unsigned.review()));
        group
            .bench_function("sign", |b| b.iter(|| unsigned.sign_without_self_check(&key).unwrap()));
        group.bench_function("sign+self-check", |b| b.iter(|| unsigned.sign(&key).unwrap()));
        group.bench_function("verify", |b| b.iter(|| signed.verify().unwrap()));
        group.bench_function("parse", |b| {
            b.iter(|| Signed::from_document(&black_box(&document).parse().unwrap()).unwrap());
        });
        group.throughput(Throughput::Elements(BATCH_ROWS.into()));
        group.bench_function("batch", |b| {
            let rows = || (1..=BATCH_ROWS).map(|n| build(n).unwrap()).collect::<Vec<_>>();
            let sign = |rows| {
                let reviewed = Batch::new().review(rows, |_, review| review.check_fee()).unwrap();
                reviewed.sign_without_self_check(&key, |signed| {
                    black_box(signed);
                    Ok::<(), coldsign::Error>(())
                })
            };
            b.iter_batched(rows, sign, BatchSize::LargeInput);
        });
    }
}

/// A message of 100 bytes to oneself, on the chains that have any.
fn messages(criterion: &mut Criterion) {
    for (chain, kind) in
        [(adamant::CHAIN, "message"), (erachain::CHAIN, "message"), (pascalcoin::CHAIN, "transfer")]
    {
        let key = demo_key(chain);
        let request = sealed_request(chain, kind, key.public_key());
        let seal = || {
            Unsigned::from_request(
                &request,
                BuildContext::for_key(&key).with_entropy(&mut OsEntropy),
            )
            .unwrap()
        };
        let signed = seal().sign(&key).unwrap();
        let mut group = criterion.benchmark_group(chain.name());
        group.throughput(Throughput::Elements(1));
        group.bench_function("seal", |b| b.iter(seal));
        group.bench_function("open", |b| {
            b.iter(|| signed.decrypt(&Decryption::default().with_key(&key)).unwrap());
        });
    }
}

fn sealed_request(chain: AnyChain, kind: &str, key: &PublicKey) -> Json {
    let mut request = chain.example_request(kind).unwrap();
    if let Json::Object(members) = &mut request {
        members.retain(|(name, _)| name != "to" || chain == pascalcoin::CHAIN);
    }
    let request = with(request, "to_public_key", chain.spell_public_key(key).unwrap());
    with(with(request, "message", "x".repeat(100)), "encrypt", true)
}

criterion_group!(benches, transfers, messages);
criterion_main!(benches);
