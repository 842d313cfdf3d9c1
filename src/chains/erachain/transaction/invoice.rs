//! A shop's invoice and a bank's notice of payment: messages whose text is a JSON object
//! (the README of `erachain/erachain-rpc`).
//!
//! The node gives the object no meaning. Its members are written in a fixed order with no white
//! space, dates are in milliseconds, and a sum is an exact JSON number.

use crate::chains::erachain::{Id, Message, rules};
use crate::prelude::*;
use crate::values::decimal::Decimal;
use crate::values::json::Json;
use crate::values::time::Timestamp;

/// A request for payment in a national currency. A shop sends it as a telegram.
#[derive(Clone, Debug)]
#[must_use]
pub struct Invoice {
    date: Timestamp,
    order: String,
    user: String,
    price: Price,
    expire_minutes: Option<u32>,
    order_title: String,
    description: String,
    details: String,
    callback: String,
}

impl Invoice {
    /// An invoice for any sum. `order` is the shop's number for it, `user` the buyer's phone,
    /// e-mail or address, and `currency` a number of ISO 4217.
    pub fn new(order: &str, user: &str, currency: u16, date: Timestamp) -> Self {
        Self {
            date,
            order: order.into(),
            user: user.into(),
            price: Price { currency, sum: None },
            expire_minutes: None,
            order_title: String::new(),
            description: String::new(),
            details: String::new(),
            callback: String::new(),
        }
    }

    /// Asks for this sum.
    pub fn with_sum(self, sum: Decimal) -> Self {
        Self { price: Price { sum: Some(sum), ..self.price }, ..self }
    }

    /// Sets how long it can be paid. Readers take 60 minutes otherwise.
    pub fn with_expire_minutes(self, minutes: u32) -> Self {
        Self { expire_minutes: Some(minutes), ..self }
    }

    /// Sets the text that is pushed to the buyer.
    pub fn with_order_title(self, order_title: &str) -> Self {
        Self { order_title: order_title.into(), ..self }
    }

    /// Sets the purpose of the payment.
    pub fn with_description(self, description: &str) -> Self {
        Self { description: description.into(), ..self }
    }

    /// Sets the shop's bank details.
    pub fn with_details(self, details: &str) -> Self {
        Self { details: details.into(), ..self }
    }

    /// Sets the URL to call once it is paid.
    pub fn with_callback(self, callback: &str) -> Self {
        Self { callback: callback.into(), ..self }
    }

    /// The message for [`Builder::telegram`](crate::erachain::Builder::telegram). Its title is the user,
    /// by which banks find it, and stays readable when the message is encrypted.
    ///
    /// # Errors
    /// When the order or the user is empty, the sum is zero, the currency is not 1 to 999, or the
    /// date is finer than a millisecond.
    pub fn to_message(&self) -> Result<Message> {
        rules::check_date(self.date).at("date")?;
        for (field, value) in [("order", &self.order), ("user", &self.user)] {
            if value.is_empty() {
                return Err(Error::missing("is empty", "fill it in").at(field));
            }
        }
        let [currency, sum] = self.price.members()?;
        let message = object([
            ("date", Some(self.date.unix_millis().into())),
            ("order", text(&self.order)),
            ("user", text(&self.user)),
            currency,
            sum,
            ("expire", self.expire_minutes.map(Json::from)),
            ("title", text(&self.order_title)),
            ("description", text(&self.description)),
            ("details", text(&self.details)),
            ("callback", text(&self.callback)),
        ]);
        Ok(message.with_title(&self.user))
    }
}

/// A bank's statement that an [`Invoice`] was paid. It goes on the chain, as a message.
#[derive(Clone, Debug)]
#[must_use]
pub struct PaymentNotice {
    invoice: Id,
    price: Price,
    callback: String,
}

impl PaymentNotice {
    /// A notice for the invoice with that id. `currency` is a number of ISO 4217.
    pub fn new(invoice: Id, currency: u16) -> Self {
        Self { invoice, price: Price { currency, sum: None }, callback: String::new() }
    }

    /// Says how much was paid.
    pub fn with_sum(self, sum: Decimal) -> Self {
        Self { price: Price { sum: Some(sum), ..self.price }, ..self }
    }

    /// Sets the bank's URL for this payment.
    pub fn with_callback(self, callback: &str) -> Self {
        Self { callback: callback.into(), ..self }
    }

    /// The message for [`Builder::message`](crate::erachain::Builder::message).
    ///
    /// # Errors
    /// When the sum is zero, or the currency is not 1 to 999.
    pub fn to_message(&self) -> Result<Message> {
        let [currency, sum] = self.price.members()?;
        let invoice = ("orderSignature", Some(self.invoice.to_string().into()));
        Ok(object([invoice, currency, sum, ("callback", text(&self.callback))]))
    }
}

/// A member's name and value. A member whose value is `None` is left out.
type Member = (&'static str, Option<Json>);

#[derive(Clone, Copy, Debug)]
struct Price {
    currency: u16,
    sum: Option<Decimal>,
}

impl Price {
    fn members(self) -> Result<[Member; 2]> {
        if !(1..=999).contains(&self.currency) {
            let mend = "give 1 to 999, such as 643 for RUB or 840 for USD";
            return Err(Error::out_of_range("not a number of ISO 4217", mend).at("currency"));
        }
        if self.sum.is_some_and(Decimal::is_zero) {
            return Err(Error::out_of_range("is zero", "give more, or leave it out").at("sum"));
        }
        Ok([("curr", Some(self.currency.into())), ("sum", self.sum.map(Json::from))])
    }
}

fn text(text: &str) -> Option<Json> {
    (!text.is_empty()).then(|| text.into())
}

fn object(members: impl IntoIterator<Item = Member>) -> Message {
    let present = members.into_iter().filter_map(|(name, value)| Some((name, value?)));
    Message::text(Json::object(present).to_string())
}
