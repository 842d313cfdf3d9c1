//! The schema, the templates and the parser agree, for every type of every chain.

use coldsign::{AnyChain, ErrorKind, Json, SecretKey};

use crate::support::{assert_refused, build, json, key, names, round_trip, text, with, without};

/// Each type's example, with its part of the schema.
fn each_type(check: impl Fn(&Json, &Json, &SecretKey)) {
    for &chain in AnyChain::all() {
        let (schema, key) = (chain.schema(), key(chain));
        let definitions = schema.get("oneOf").and_then(Json::as_array).unwrap();
        assert!(definitions.iter().map(|d| text(d, "title")).eq(chain.request_types()));
        for definition in definitions {
            println!("{chain} {}", text(definition, "title"));
            check(&chain.example_request(text(definition, "title")).unwrap(), definition, &key);
        }
    }
}

fn fields(definition: &Json) -> Vec<(&str, &Json)> {
    let Some(Json::Object(properties)) = definition.get("properties") else { panic!() };
    let fields = properties.iter().filter(|(_, property)| property.get("examples").is_some());
    fields.map(|(name, property)| (name.as_ref(), property)).collect()
}

#[test]
fn every_example_signs() {
    each_type(|example, _, key| {
        let signed = round_trip(&build(example, key).unwrap(), key);
        assert_eq!(signed.chain().name(), text(example, "chain"));
    });
}

#[test]
fn the_parser_reads_every_field_of_the_schema() {
    each_type(|example, definition, key| {
        for (name, _) in fields(definition) {
            for nonsense in ["null", "-1.5", "[[null]]"] {
                assert_refused(&with(example, name, json(nonsense)), key, name);
            }
        }
    });
}

#[test]
fn the_schemas_examples_are_well_formed() {
    each_type(|example, definition, key| {
        for (name, property) in fields(definition) {
            let value = property.get("examples").and_then(Json::as_array).unwrap()[0].clone();
            // It may clash with the other fields, but must itself be spelt rightly.
            if let Err(error) = build(&with(example, name, value), key) {
                let is_misspelt =
                    matches!(error.kind(), ErrorKind::Malformed | ErrorKind::Checksum);
                assert!(!(is_misspelt && names(&error, name)), "{error}");
            }
        }
    });
}

#[test]
fn required_and_unknown_fields_are_named() {
    each_type(|example, definition, key| {
        for name in definition.get("required").and_then(Json::as_array).unwrap() {
            assert_refused(&without(example, name.as_str().unwrap()), key, name.as_str().unwrap());
        }
        assert_refused(&with(example, "surplus", 1_u8), key, "surplus");
        assert!(build(&with(example, "$schema", "request.schema.json"), key).is_ok());
    });
}
