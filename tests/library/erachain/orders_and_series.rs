//! `change_order` and `issue_asset_series`.

use coldsign::ErrorKind;
use coldsign::erachain::{Builder, CHAIN, Id, Item, Network, OrderSide};
use coldsign::policy::Policy;

use super::{
    BODY, assert_shows, foreign, read_only, request, review, time, unsigned, vector, warns,
};
use crate::support::{assert_refused, build, key, text, with, without};

fn order() -> Id {
    text(&request("change_order", "{}"), "order_id").parse().unwrap()
}

#[test]
fn the_builders_make_what_the_requests_do() {
    let (key, item) = (key(CHAIN), Item::new("Harbour print"));
    let change = |side| Builder::change_order(order(), side, "0.61".parse().unwrap()).unwrap();
    let (want, series) = (request("change_order", "{}"), request("issue_asset_series", "{}"));
    for (builder, request) in [
        (change(OrderSide::Have), with(&without(&want, "want_amount"), "have_amount", "0.61")),
        (change(OrderSide::Want), want),
        (
            Builder::issue_asset_series(item.clone(), 5, Some(order())),
            with(&series, "original_id", order().to_string()),
        ),
        (Builder::issue_asset_series(item, 5, None), series),
    ] {
        let built = builder.build(Network::Mainnet, key.public_key(), time()).unwrap();
        assert_eq!(built.signing_bytes(), unsigned(&request).signing_bytes());
    }
}

#[test]
fn a_change_takes_exactly_one_amount() {
    let one = request("change_order", "{}");
    for request in [without(&one, "want_amount"), with(&one, "have_amount", "3")] {
        assert_refused(&request, &key(CHAIN), "have_amount");
        assert!(build(&request, &key(CHAIN)).unwrap_err().to_string().contains("`want_amount`"));
    }
}

#[test]
fn a_change_says_what_cannot_be_known() {
    let review = review("change_order", "{}");
    assert_shows(&review, &["new total wanted 0.61", "its id from then on"]);
    assert!(warns(&review, "cannot be known offline") && !warns(&review, "as a person"));
    assert_shows(&vector("sdk_change_order").review(), &["new total offered"]);

    let rule = "[[allow]]\nchain = 'erachain'\ntypes = ['change_order']\nmax_amount = '1 ERA'";
    let policy: Policy = rule.parse().unwrap();
    assert!(policy.explain().contains("any amount at stake"));
}

#[test]
fn a_change_with_a_link_is_valid_under_no_signature() {
    let bytes = unsigned(&request("change_order", "{}")).signing_bytes().to_vec();
    let link = [1, 0, 0, 0, 0, 0, 0, 9, 0, 0, 0, 1];
    let mut linked = [&bytes[..BODY - 1], &link, &[0; 65], &bytes[BODY..bytes.len() - 4]].concat();
    linked[2] = 0x20;
    let payload = base64::Engine::encode(&super::BASE64, linked);
    assert!(super::read(Some("mainnet"), &payload).unwrap_err().to_string().contains("a link"));
}

#[test]
fn a_series_shows_its_copies_and_its_original() {
    let plain = review("issue_asset_series", "{}");
    assert_shows(&plain, &["numbered copies 5", "original none"]);
    assert!(warns(&plain, "as a person") && !warns(&plain, "254 bytes"));
    let changes = format!(r#"{{"name":"{}","original_id":"{}"}}"#, "n".repeat(251), order());
    let long = review("issue_asset_series", &changes);
    assert_shows(&long, &[&format!("of the original {}", order()), "longer than the 254 bytes"]);

    let (unsigned, signed) =
        foreign(&request("issue_asset_series", "{}"), |bytes| bytes[bytes.len() - 5] = 1);
    assert_eq!(unsigned.unwrap_err().kind(), ErrorKind::Unsupported);
    assert_shows(&signed.unwrap().review(), &["ignored by nodes 0x0001"]);
}

#[test]
fn a_wallets_royalties_are_shown() {
    let review = vector("series_with_royalty").review();
    assert!(review.unread.is_empty());
    let royalty = "royalty to 7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84 its share 2.5% of each trade";
    assert_shows(&review, &["numbered copies 20", royalty, "\"engraver\"", "tags \"art\""]);
}

#[test]
fn settings_are_shown_or_said_to_be_unread() {
    let series = |settings: &str| {
        let (settings, key) = (hex::decode(settings.replace(' ', "")).unwrap(), key(CHAIN));
        let length = u32::try_from(settings.len()).unwrap().to_be_bytes();
        let start = [&[2, 0], key.public_key().as_bytes(), b"\x01N\0\x03a/b\x80\0\0\0"].concat();
        let rest = [&length[..], &settings, &[0; 11], &[5, 0, 65]].concat();
        read_only([42, 0, 0, 1], &[start, rest].concat())
    };
    let read = series("6000 0000000000000006 8100 00000000000003e8 00000000000007d0");
    assert_shows(
        &read,
        &[
            "the icon is a video icon's URL \"a/b\"",
            "start 1970-01-01T00:00:01",
            "end 1970-01-01T00:00:02",
            "transferable only by its maker",
            "holders only certified persons",
        ],
    );
    assert!(read.unread.is_empty());
    for unknown in [
        "0100 0000000000000000 0000",
        "0000 0000000000000008 0000",
        "0000 0000000000000000 0003",
        "0000 0000000000000000 0000 00",
        "0000 0000000000000001 0000 00",
    ] {
        assert_shows(&series(unknown), &["NOT READ the item's settings", "settings 0x0"]);
    }
}
