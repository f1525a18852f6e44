//! `voxash conform`: what it finds on the real drivers, that it can fail, and its reports.

mod drivers;
mod reports;
mod sabotage;

use serde_json::Value;

use crate::common::{Driver, command};

/// The cases of a run under validation, whose status must agree with them.
fn conform(driver: Driver, arguments: &str) -> Vec<Value> {
    let folder = tempfile::tempdir().unwrap();
    let mut command = command(driver);
    command.current_dir(&folder).args(["conform", "--json"]).args(arguments.split_whitespace());
    let output = command.output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(driver == Driver::Mock || !said.contains("Validation"), "{said}");
    let report: Value = serde_json::from_slice(&output.stdout).expect(&said);
    let cases = report["cases"].as_array().unwrap().clone();
    assert_eq!(output.status.code(), Some((!named(&cases, "Fail").is_empty()).into()), "{said}");
    cases
}

/// The names, without `voxash.`, of the cases with a status.
fn named<'a>(cases: &'a [Value], status: &str) -> Vec<&'a str> {
    let found = cases.iter().filter(|case| case["status"] == status);
    found.map(|case| &case["name"].as_str().unwrap()["voxash.".len()..]).collect()
}

fn detail<'a>(cases: &'a [Value], name: &str) -> &'a str {
    let case = cases.iter().find(|case| case["name"] == format!("voxash.{name}"));
    case.expect(name)["detail"].as_str().unwrap()
}
