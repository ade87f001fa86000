//! The JSON Schema of study files, made from the declarations of their keys.

use incept_model::Allowed;
use serde_json::{Map, Value, json};

use crate::axis::RANGE;
use crate::form::{Form, Key};
use crate::parameter::{CASE_KEYS, CaseKey, Takes};
use crate::parse::{BODY, BOUNDARY, NAME, SECTIONS};

/// The schema, as text.
pub fn schema() -> String {
    let mut writer = Writer::default();
    let mut root = writer.table(&[&[NAME]]);
    let by_name = |help: &str, each: Value| json!({ "description": help, "type": "object", "additionalProperties": each });
    let parameter = writer.form(Form::Dimension(Allowed::Finite));
    root["properties"]["parameters"] = by_name("Named numbers, for use in arithmetic.", parameter);
    root["properties"]["body"] = by_name("The bodies, by name.", writer.table(BODY));
    root["properties"]["boundary"] = writer.table(BOUNDARY);
    for &(section, keys) in SECTIONS {
        root["properties"][section] = writer.table(&[keys]);
    }
    for key in &*CASE_KEYS {
        root["properties"][key.section]["properties"][key.name] = writer.case_key(key);
    }
    root["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    root["title"] = json!("An incept study");
    root["definitions"] = writer.definitions.into();
    format!("{root:#}\n")
}

#[derive(Default)]
struct Writer {
    /// What many keys share, by name.
    definitions: Map<String, Value>,
}

fn number(allowed: Allowed) -> Value {
    match allowed {
        Allowed::Finite => json!({ "type": "number" }),
        Allowed::Positive => json!({ "type": "number", "exclusiveMinimum": 0 }),
        Allowed::NotNegative => json!({ "type": "number", "minimum": 0 }),
        Allowed::Permittivity | Allowed::Unknowns => json!({ "type": "number", "minimum": 1 }),
        Allowed::Fraction => json!({ "type": "number", "exclusiveMinimum": 0, "exclusiveMaximum": 1 }),
        Allowed::Celsius => json!({ "type": "number", "exclusiveMinimum": -273.15 }),
        Allowed::Height => json!({ "type": "number", "not": { "const": 0 } }),
        Allowed::Share => json!({ "type": "number", "exclusiveMinimum": 0, "maximum": 1 }),
    }
}

impl Writer {
    /// A reference to a definition. It is wrapped, since a reference hides whatever stands beside it.
    fn define(&mut self, name: String, definition: Value) -> Value {
        let reference = json!({ "allOf": [{ "$ref": format!("#/definitions/{name}") }] });
        self.definitions.insert(name, definition);
        reference
    }

    fn table(&mut self, keys: &[&[Key]]) -> Value {
        let mut table = json!({ "type": "object", "additionalProperties": false, "properties": {} });
        for key in keys.iter().copied().flatten() {
            table["properties"][key.name] = self.form(key.form);
            table["properties"][key.name]["description"] = json!(key.help);
        }
        let required = keys.iter().copied().flatten().filter(|key| key.is_required);
        table["required"] = required.map(|key| key.name).collect();
        table
    }

    fn case_key(&mut self, key: &CaseKey) -> Value {
        let mut entry = match key.value {
            Takes::Word { choices, default, .. } => json!({ "enum": choices, "default": default }),
            Takes::Number { allowed, default, .. } => {
                let takes_formula = key.parameter().is_some_and(|parameter| parameter.takes_formula());
                let mut entry =
                    self.form(if takes_formula { Form::Dimension(allowed) } else { Form::Swept(allowed) });
                default.into_iter().for_each(|default| entry["default"] = json!(default));
                entry
            }
        };
        entry["description"] = json!(key.help);
        entry
    }

    fn coordinates(&mut self, name: &str, count: usize) -> Value {
        let items = self.form(Form::Dimension(Allowed::Finite));
        self.define(
            name.to_owned(),
            json!({ "type": "array", "minItems": count, "maxItems": count, "items": items }),
        )
    }

    fn form(&mut self, form: Form) -> Value {
        match form {
            Form::Text => json!({ "type": "string" }),
            Form::Truth => json!({ "type": "boolean" }),
            Form::Word(words) => json!({ "enum": words() }),
            Form::WordOrFirst(words) => json!({ "enum": words(), "default": words()[0] }),
            Form::Number(allowed) => number(allowed),
            Form::Whole(least) => json!({ "type": "integer", "minimum": least }),
            Form::Swept(allowed) => {
                let list = json!({ "type": "array", "minItems": 1, "items": number(allowed) });
                let any = json!({ "anyOf": [number(allowed), list, self.form(Form::Table("range", RANGE))] });
                self.define(format!("{allowed:?}").to_lowercase(), any)
            }
            Form::Dimension(allowed) => {
                json!({ "anyOf": [self.form(Form::Swept(allowed)), self.form(Form::Text)] })
            }
            Form::Pair => self.coordinates("pair", 2),
            Form::Triple => self.coordinates("triple", 3),
            Form::List(item) => json!({ "type": "array", "items": self.form(*item) }),
            Form::Either(forms) => {
                json!({ "anyOf": forms.iter().map(|&form| self.form(form)).collect::<Value>() })
            }
            Form::Table(name, keys) => {
                let table = self.table(keys);
                self.define(name.to_owned(), table)
            }
        }
    }
}
