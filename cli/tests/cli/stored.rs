//! Results that users have saved. Never write the files in `format-1` anew: today's output must still hold
//! all that they hold.

use serde_json::Value;

use crate::{Desk, number};

/// Whether `new` has every key of `old`, with a value of the same kind.
fn keeps_keys(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| keeps_keys(old, new)))
        }
        // The convergence table may get another length.
        (Value::Array(old), Value::Array(new)) => {
            old.iter().all(|old| new.iter().any(|new| keeps_keys(old, new)))
        }
        _ => std::mem::discriminant(old) == std::mem::discriminant(new),
    }
}

fn desk() -> Desk {
    let desk = Desk::with(include_str!("format-1/problem.toml"));
    desk.write("claims.csv", "Loss\n1\n2\n5\n");
    desk
}

/// The stored output and today's.
#[track_caller]
fn compare(stored: &str, line: &str) -> [Value; 2] {
    let (old, new): (Value, _) = (serde_json::from_str(stored).unwrap(), desk().json(line));
    assert!(keeps_keys(&old, &new), "hjb {line} has lost or changed a key:\n{new:#}");
    assert_eq!(old["format"], new["format"]);
    [old, new]
}

#[track_caller]
fn assert_same_value(old: &Value, new: &Value) {
    let gap = (number(&old["value"]) - number(&new["value"])).abs();
    assert!(gap <= number(&old["error"]) + number(&new["error"]), "{old} is now {new}");
}

#[test]
fn json_keeps_its_keys_and_their_meaning() {
    let [old, new] =
        compare(include_str!("format-1/solve.json"), "solve problem.toml --at 0 --at 5 --target 0.01");
    assert_same_value(&old["points"][1], &new["points"][1]);
    let [old, new] =
        compare(include_str!("format-1/simulate.json"), "simulate problem.toml --at 5 --paths 1000");
    assert_same_value(&old, &new);
    let [old, new] =
        compare(include_str!("format-1/sweep.json"), "sweep problem.toml --at 5 --vary claim_rate=1,-1");
    assert_same_value(&old["rows"][0], &new["rows"][0]);
}

#[test]
fn a_lost_or_changed_key_is_noticed() {
    let [old, more, fewer, changed] = [r#"[{"a": 1}]"#, r#"[{"a": 2, "b": 3}]"#, "[{}]", r#"[{"a": "1"}]"#]
        .map(|text| serde_json::from_str(text).unwrap());
    assert!(keeps_keys(&old, &more) && !keeps_keys(&old, &fewer) && !keeps_keys(&old, &changed));
}
