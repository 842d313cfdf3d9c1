//! `build --public-key` and `attach`, with the `openssl` command holding the key.

use crate::support::{Desk, example, shown};

#[test]
#[ignore = "needs openssl"]
fn openssl_signs_for_every_chain_and_curve() {
    let desk = Desk::new();
    let mut pairs = vec![
        ("adamant", "ed25519"),
        ("erachain", "ed25519"),
        ("parallelchain", "ed25519"),
        ("quarkchain", "secp256k1"),
        ("zilliqa", "secp256k1"),
        ("pascalcoin", "secp256k1"),
        ("pascalcoin", "secp384r1"),
        ("pascalcoin", "secp521r1"),
    ];
    pairs.extend(cfg!(feature = "sect283k1").then_some(("pascalcoin", "sect283k1")));
    for (chain, curve) in pairs {
        let (algorithm, raw) = match curve {
            "ed25519" => ("ed25519".to_owned(), "-rawin"),
            _ => (format!("EC -pkeyopt ec_paramgen_curve:{curve}"), ""),
        };
        desk.write_json("request.json", &example(chain));
        desk.shell(&format!("openssl genpkey -algorithm {algorithm} -out key.pem")).done();
        desk.shell("openssl pkey -in key.pem -pubout -out public.pem").done();
        desk.shell("openssl pkey -in key.pem -pubout -outform DER -out public.der").done();
        let unsigned = desk.run("build request.json --public-key public.pem").json();
        assert_eq!(desk.run("build request.json --public-key public.der").json(), unsigned);
        desk.run("build request.json --public-key key.pem").refused("`--public-key`");
        desk.write_json("unsigned.json", &unsigned);
        desk.write("to_sign", hex::decode(unsigned["to_sign"].as_str().unwrap()).unwrap());

        // Its ECDSA is randomised, so half of these have a high S.
        for _ in 0..8 {
            desk.shell(&format!(
                "openssl pkeyutl -sign {raw} -inkey key.pem -in to_sign -out signature"
            ))
            .done();
            desk.run("attach unsigned.json --signature signature --out signed.json").done();
            assert_eq!(desk.run("verify signed.json").json()["valid"], true, "{chain} {curve}");
        }
        desk.write("to_sign", [7; 32]);
        desk.shell(&format!(
            "openssl pkeyutl -sign {raw} -inkey key.pem -in to_sign -out signature"
        ))
        .done();
        desk.run("attach unsigned.json --signature signature").refused("does not verify");
    }
}

#[test]
#[ignore = "needs openssl, jq and xxd"]
fn the_documented_steps_work() {
    let desk = Desk::new();
    desk.write_json("request.json", &example("quarkchain"))
        .write("policy.toml", "[[allow]]\nchain = 'quarkchain'");
    desk.shell("openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:secp256k1 -out key.pem")
        .done();
    desk.shell(&shown("docs/custody.md", "pkeyutl")).done();
    assert_eq!(desk.run("verify signed.json").json()["valid"], true);
}
