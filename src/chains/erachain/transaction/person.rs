//! What an issued person has besides a name and a photograph (node `PersonCls.java`).

use super::wire::{Sink, Source};
use crate::prelude::*;
use crate::values::bytes::{Reader, undecodable};
use crate::values::time::Timestamp;

pub(crate) const NOT_DEAD: Timestamp = Timestamp::from_unix_millis(i64::MIN);

/// The facts that identify a person.
#[derive(Clone, Debug)]
#[must_use]
pub struct Person {
    pub(crate) born: Timestamp,
    pub(crate) died: Timestamp,
    pub(crate) gender: u8,
    pub(crate) race: String,
    pub(crate) latitude: f32,
    pub(crate) longitude: f32,
    /// The colours of the skin, the eyes and the hair.
    pub(crate) colors: [String; 3],
    pub(crate) height_cm: u8,
}

impl Person {
    /// A living person. `gender` is 0 for male, 1 for female and 2 for other.
    pub fn new(born: Timestamp, gender: u8) -> Self {
        Self {
            born,
            died: NOT_DEAD,
            gender,
            race: String::new(),
            latitude: 0.0,
            longitude: 0.0,
            colors: Default::default(),
            height_cm: 0,
        }
    }

    /// Sets the time of death.
    pub fn with_death(self, died: Timestamp) -> Self {
        Self { died, ..self }
    }

    /// Sets the race, in at most 255 bytes.
    pub fn with_race(self, race: &str) -> Self {
        Self { race: race.into(), ..self }
    }

    /// Sets the place of birth, in degrees north and east.
    pub fn with_birthplace(self, latitude: f32, longitude: f32) -> Self {
        Self { latitude, longitude, ..self }
    }

    /// Sets the three colours, each in at most 255 bytes.
    pub fn with_colors(self, skin: &str, eyes: &str, hair: &str) -> Self {
        Self { colors: [skin, eyes, hair].map(String::from), ..self }
    }

    /// Sets the height.
    pub fn with_height_cm(self, height_cm: u8) -> Self {
        Self { height_cm, ..self }
    }

    /// Whether the node counts the person as alive. It ignores a death that is not after the birth.
    pub(crate) fn is_alive(&self, now: Timestamp) -> bool {
        self.died <= self.born || self.died > now
    }

    pub(crate) fn write(&self, sink: &mut impl Sink) {
        sink.date(self.born);
        sink.date(self.died);
        sink.put(&[self.gender]);
        sink.sized::<1>(&self.race);
        sink.put(&self.latitude.to_be_bytes());
        sink.put(&self.longitude.to_be_bytes());
        for color in &self.colors {
            sink.sized::<1>(color);
        }
        sink.put(&[self.height_cm]);
    }

    pub(crate) fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        Ok(Self {
            born: reader.date()?,
            died: reader.date()?,
            gender: reader.byte()?,
            race: reader.text::<1>()?,
            latitude: degrees(reader)?,
            longitude: degrees(reader)?,
            colors: [reader.text::<1>()?, reader.text::<1>()?, reader.text::<1>()?],
            height_cm: reader.byte()?,
        })
    }
}

fn degrees(reader: &mut Reader<'_>) -> Result<f32> {
    let degrees = f32::from_be_bytes(reader.array()?);
    if degrees.is_nan() { Err(undecodable("the birthplace is not a number")) } else { Ok(degrees) }
}
