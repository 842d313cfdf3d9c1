//! Erachain's calls.

mod broadcast;
mod invoices;
pub(crate) mod node;
mod prepare;
mod query;
mod relay;
mod status;
mod telegrams;

use std::sync::{Arc, Mutex, MutexGuard};

use coldsign::Timestamp;
use serde_json::Value;

pub(crate) use self::node::MODEL;
use self::relay::Relay;
use crate::ledger::{Ledger, Shared};
use crate::stand_in::{Answer, Asked, StandIn};
use crate::support::{Desk, Run};

const SENDER: &str = "7PPq8NTfQUSFsFYbbEWu69izPSto6jm48S";
const SENDERS_KEY: &str = "5foRE58FRk5vdVXrmRjWb8c15j95Hg9C1GaXy2XswJXw";
const RECIPIENT: &str = "7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84";
const RECIPIENTS_KEY: &str = "2S5Vkk7ALXTjnGQHkMfCWudgsNriJ67mz9Ec4S47zBP1";
const RECIPIENTS_SEED: &str = "5kutSDqA2RCZsQuU62K9HkxtkqdsKzg24xqaMYkxAmSX";
const STRANGER: &str = "73i4RiFQ7TzsvPxD7fvJQPniadyXtTebaw";

struct Scene {
    desk: Desk,
    node: StandIn,
    ledger: Shared,
    relay: Arc<Mutex<Relay>>,
}

impl Scene {
    fn new() -> Self {
        Self::with(|_| None)
    }

    /// A node that answers as `differently` says, where that says anything.
    fn with(differently: impl Fn(&Asked) -> Option<Answer> + Send + 'static) -> Self {
        let relay = Arc::<Mutex<Relay>>::default();
        let held = Arc::clone(&relay);
        let (node, ledger) = Ledger::new(MODEL).start_with(move |_, asked| {
            differently(asked).or_else(|| held.lock().unwrap().answer(asked))
        });
        Self { desk: Desk::new(), node, ledger, relay }
    }

    /// A node that answers so to every path that starts with `path`.
    fn answering(path: &'static str, answer: impl Fn() -> Answer + Send + 'static) -> Self {
        Self::with(move |asked| asked.path().starts_with(path).then(&answer))
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap()
    }

    fn relay(&self) -> MutexGuard<'_, Relay> {
        self.relay.lock().unwrap()
    }

    fn posts(&self) -> usize {
        self.node.asked().iter().filter(|asked| asked.method == "POST").count()
    }

    fn ask(&self, command: &str, input: &impl ToString) -> Run {
        self.desk.pipe(&format!("{command} - --node {}", self.node.url), input.to_string())
    }

    fn query(&self, call: &str) -> Run {
        self.desk.run(&format!("query erachain {call} --node {}", self.node.url))
    }

    /// The type's example from the demo key, with `changes` and no timestamp of its own.
    fn request(&self, kind: &str, changes: &Value) -> Value {
        let mut request = self.desk.run(&format!("template erachain {kind} --example")).json();
        request["from"] = SENDER.into();
        let members = request.as_object_mut().unwrap();
        members.remove("timestamp");
        members.extend(changes.as_object().unwrap().clone());
        members.retain(|_, value| !value.is_null());
        request
    }

    fn signed(&self, kind: &str, changes: &Value) -> Value {
        self.desk.sign(&self.ask("prepare", &self.request(kind, changes)).json(), "").json()
    }

    /// All that `prepare` warns of.
    fn warnings(&self, kind: &str, changes: &Value) -> String {
        self.ask("prepare --delay 1s", &self.request(kind, changes)).done().stderr
    }
}

fn in_millis(millis: i64) -> Timestamp {
    Timestamp::from_unix_millis(Timestamp::now().unix_millis() + millis)
}

fn lines(documents: &[Value]) -> String {
    documents.iter().map(Value::to_string).collect::<Vec<_>>().join("\n")
}

#[test]
fn what_is_reported_as_paid_was_paid_once() {
    crate::property::holds(MODEL);
}
