//! A client that stalls or sends too much holds up nobody.

use serde_json::json;

use super::{Client, KEY, POLICY, Service, desk, line_of, payment};

/// Sends calls and reads no answer, until the service can write no more.
fn choke(client: &mut Client) {
    let pause = std::time::Duration::from_millis(500);
    client.0.get_ref().set_write_timeout(Some(pause)).unwrap();
    while client.send(line_of("keys", &json!({})).repeat(100)).is_some() {}
}

#[test]
fn a_line_past_the_limit_is_refused_and_one_at_it_is_not() {
    let (desk, line) = (desk(POLICY), line_of("health", &json!({})));
    let service = Service::start(&desk, &format!("{KEY} --max-line-bytes {}", line.len() - 1));
    let mut client = service.connect();
    client.result("health", &json!({}));
    let answer = client.send(" ".repeat(line.len())).unwrap().answer().unwrap();
    assert_eq!((&answer["error"]["data"]["kind"], client.answer()), (&json!("too_large"), None));
    service.connect().result("health", &json!({}));
}

#[test]
fn a_client_that_never_ends_its_line_is_let_go() {
    let desk = desk(POLICY);
    let service = Service::start(&desk, &format!("{KEY} --idle-seconds 1"));
    let (mut silent, mut slow) = (service.connect(), service.connect());
    while slow.send(" ").is_some() {
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    assert_eq!(silent.answer(), None);
}

#[test]
fn stalled_clients_make_room_and_do_not_hold_up_a_stop() {
    let desk = desk(POLICY);
    let options = format!("{KEY} --max-connections 3 --idle-seconds 100000");
    let mut service = Service::start(&desk, &options);
    let mut stalled: Vec<Client> = (0..10).map(|_| service.connect()).collect();
    stalled[8].send("{\"jsonrpc").unwrap();
    choke(&mut stalled[9]);
    service.connect().sign(&payment(0, 1, "a"));
    assert!(stalled[..8].iter_mut().all(|client| client.answer().is_none()));
    assert_eq!(service.terminate(), Some(0));
}
