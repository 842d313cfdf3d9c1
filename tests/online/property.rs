//! Whatever the link and the node do, what is reported as paid was paid, once, and nothing else was.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use coldsign::online::{Client, Sent, State};
use coldsign::{ErrorKind, Signed, Warning};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::ledger::{Entry, Ledger, Model, Order, Place, Shared};
use crate::stand_in::{Answer, Asked};
use crate::support::Desk;

const SEEDS: u8 = 48;
const ROWS: u64 = 5;

/// Runs every seed on one chain.
pub(crate) fn holds(model: Model) {
    let desk = Desk::new();
    let sign =
        |index, coins| Entry::of(&desk.sign(&(model.payment)(index, coins), "").json()).unwrap();
    let rows: Vec<Entry> = (0..ROWS).map(|index| sign(index, index + 1)).collect();
    let twins: Vec<Entry> = (0..ROWS).map(|index| sign(index, index + 7)).collect();
    names_the_first_unfunded(model, &rows);
    // The runs mostly sleep between tries, so they go side by side.
    let paid: usize = std::thread::scope(|scope| {
        let (rows, twins) = (&rows, &twins);
        let start = |seed| {
            let thread = std::thread::Builder::new().name(format!("seed {seed}"));
            thread.spawn_scoped(scope, move || run(model, rows, twins, seed)).unwrap()
        };
        let runs: Vec<_> = (0..SEEDS).map(start).collect();
        runs.into_iter().map(|run| run.join().unwrap()).sum()
    });
    let all = rows.len() * usize::from(SEEDS);
    assert!(all / 4 < paid && paid < all, "{paid} of {all} were paid, which shows little");
}

/// With coins for two rows nothing is sent, and the third is named as a clerk would look for it.
fn names_the_first_unfunded(model: Model, rows: &[Entry]) {
    let opening_balance = rows[0].cost().checked_add(rows[1].cost()).unwrap();
    let (node, books) = Ledger { opening_balance, ..Ledger::new(model) }.start();
    let file: Vec<String> = rows.iter().map(|row| row.signed.to_document().to_string()).collect();
    let sent = Desk::new().pipe(&format!("broadcast - --node {}", node.url), file.join("\n"));
    sent.refused(" of 3 ").refused(&format!(" to {} (line 3 of the file)", rows[2].to));
    assert!(books.lock().unwrap().taken.is_empty());
}

/// Returns how many rows were paid.
fn run(model: Model, rows: &[Entry], twins: &[Entry], seed: u8) -> usize {
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    let ledger = troubled_ledger(model, rows, twins, &mut rng);
    let is_calm = Arc::new(AtomicBool::new(false));
    let calm = Arc::clone(&is_calm);
    let (node, books) = ledger.start_with(move |ledger, asked| {
        if calm.load(Ordering::Relaxed) { None } else { fault(ledger, asked, &mut rng) }
    });
    let signed: Vec<Signed> = rows.iter().map(|row| row.signed.clone()).collect();
    let client = Client::new(signed[0].chain(), [node.url.parse().unwrap()], |_: &Warning| ());
    let client = client.unwrap().with_retries(1).with_max_wait(Duration::from_millis(400));
    let client = if seed.is_multiple_of(2) { client.allow_short_balance() } else { client };

    for _ in 0..3 {
        broadcast(&client, &signed, &books);
        let _ = reported_as_paid(&client, &signed, &books);
    }
    is_calm.store(true, Ordering::Relaxed);
    let paid: Vec<String> = {
        let ledger = &mut books.lock().unwrap();
        ledger.mine();
        ledger.requests_per_block = 0;
        let is_ours = |id: &String| rows.iter().chain(twins).any(|entry| entry.id == *id);
        assert!(ledger.taken.iter().all(is_ours), "the node was sent what nobody signed");
        signed.iter().map(Signed::id).filter(|id| ledger.times_paid(id) > 0).collect()
    };
    assert_eq!(reported_as_paid(&client, &signed, &books), paid);
    paid.len()
}

fn troubled_ledger(model: Model, rows: &[Entry], twins: &[Entry], rng: &mut TestRng) -> Ledger {
    let mut ledger = Ledger::new(model);
    ledger.pool_size = rng.random_range(1..=8);
    ledger.requests_per_block = rng.random_range(2..=12);
    if rng.random_ratio(1, 5) {
        ledger.opening_balance = rng.random_range(2..=16_u64).into();
    }
    for row in rows {
        if !model.mishaps.is_empty() && rng.random_ratio(1, 6) {
            let fate = model.mishaps[rng.random_range(0..model.mishaps.len())];
            ledger.fates.insert(row.id.clone(), fate);
        }
    }
    // Somebody else with the key has used the place of one row.
    if model.order != Order::Unordered && rng.random_ratio(1, 3) {
        let _ = ledger.submit(twins[rng.random_range(0..twins.len().min(2))].clone());
    }
    ledger
}

fn fault(ledger: &mut Ledger, asked: &Asked, rng: &mut TestRng) -> Option<Answer> {
    let mut after_acting = |answer| {
        ledger.answer(asked);
        Some(answer)
    };
    match rng.random_range(0..50) {
        0 => Some(Answer::hang_up()),
        1 => Some(Answer::Http(429, Vec::new())),
        2 | 3 => after_acting(Answer::hang_up()),
        4 => after_acting(Answer::Http(502, b"<html>Bad Gateway</html>".to_vec())),
        5 => {
            after_acting(Answer::Raw(b"HTTP/1.1 200 OK\r\nContent-Length: 90\r\n\r\n{\"".to_vec()))
        }
        6 => {
            // The node restarts, and forgets its pool.
            ledger.pool.clear();
            None
        }
        _ => None,
    }
}

/// Only what the node took is called sent, and only what it did not take is called refused.
fn broadcast(client: &Client, all: &[Signed], books: &Shared) {
    let (before, mut sent) = (books.lock().unwrap().taken.len(), 0);
    let outcome = client.broadcast_all(all, |signed, outcome| {
        let (ledger, id) = (books.lock().unwrap(), signed.id());
        assert!(ledger.taken.contains(&id), "{outcome:?} of one that the node never took");
        if outcome == Sent::AlreadyFailed {
            assert!(matches!(ledger.find(&id), Place::Block { .. }) && ledger.times_paid(&id) == 0);
        }
        sent += 1;
        Ok(())
    });
    let Err(error) = outcome else { return assert_eq!(sent, all.len()) };
    let unsent = &all[sent + usize::from(error.kind() == ErrorKind::OutcomeUnknown)..];
    let ledger = books.lock().unwrap();
    let was_taken = |signed: &Signed| ledger.taken[before..].contains(&signed.id());
    // A node whose record of it is another transaction has been named as such.
    let is_mismatch = error.to_string().contains("is not this transaction");
    assert!(is_mismatch || !unsent.iter().any(was_taken), "the node took what ended in: {error}");
}

fn reported_as_paid(client: &Client, all: &[Signed], books: &Shared) -> Vec<String> {
    let mut confirmed = Vec::new();
    let _ = client.status_all(all, false, |signed, status| {
        let times = books.lock().unwrap().times_paid(&signed.id());
        match status.state {
            State::Confirmed => {
                assert_eq!(times, 1, "{status:?}");
                confirmed.push(signed.id());
            }
            State::Failed => assert_eq!(times, 0, "{status:?}"),
            _ => {}
        }
        Ok(())
    });
    confirmed
}
