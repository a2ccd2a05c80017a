use super::laws::FAMILIES;
use super::model::SECTIONS;
use super::nodes::{CLASS_KEYS, DISCIPLINES};
use super::parts::RULES;
use serde_json::Value;
use std::collections::BTreeSet;

fn keys(table: &Value) -> BTreeSet<&str> {
    table["properties"].as_object().unwrap().keys().map(String::as_str).collect()
}

fn choices(key: &Value) -> Vec<&str> {
    key["enum"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect()
}

#[test]
fn the_schema_has_the_keys_and_choices_of_the_reader() {
    let schema: Value =
        serde_json::from_str(include_str!("../../../docs/reference/network.schema.json")).unwrap();
    let set = |keys: &[&'static str]| keys.iter().copied().collect::<BTreeSet<&str>>();
    let sections = SECTIONS.map(|(section, _)| section);
    assert_eq!(keys(&schema), set(&[&["version", "time_unit"], &sections[..]].concat()));
    for (section, known) in SECTIONS {
        let part = schema["properties"][section]["additionalProperties"]["$ref"].as_str().unwrap();
        assert_eq!(keys(schema.pointer(&part[1..]).unwrap()), set(known), "{section}");
    }
    let parts = &schema["definitions"];
    let node = &parts["node"]["properties"];
    assert_eq!(keys(&node["classes"]["additionalProperties"]), set(CLASS_KEYS));
    assert!(DISCIPLINES[..6].iter().map(|it| it.0).eq(choices(&node["discipline"])));
    assert!(RULES.iter().map(|it| it.0).eq(choices(&parts["balancer"]["properties"]["rule"])));

    let laws = parts["law"]["oneOf"].as_array().unwrap();
    let types = |law| choices(Value::pointer(law, "/properties/type").unwrap());
    assert_eq!(laws.iter().flat_map(types).count(), FAMILIES.len());
    for family in FAMILIES {
        let law = laws.iter().find(|law| types(law).contains(&family.name)).unwrap();
        assert_eq!(keys(law), set(&[&["type"], family.keys].concat()), "{}", family.name);
    }
}
