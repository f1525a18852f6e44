//! A fault in the pipeline state fails the cases that depend on it, and no others.

use super::{conform, detail, named};
use crate::common::Driver;

/// Asserts that of the cases that run, just those that `fails` picks fail.
fn assert_fails(fault: &str, patterns: &[&str], fails: fn(&str) -> bool) -> Vec<serde_json::Value> {
    let cases =
        conform(Driver::Lavapipe, &format!("--sabotage {fault} --case {}", patterns.join(",")));
    let (failed, passed) = (named(&cases, "Fail"), named(&cases, "Pass"));
    assert!(failed.len() >= 3 && failed.iter().all(|name| fails(name)), "{failed:#?}");
    assert!(passed.len() >= 3 && !passed.iter().any(|name| fails(name)), "{passed:#?}");
    cases
}

#[test]
fn or_for_xor_fails_xor_and_the_solids_that_use_it() {
    let patterns =
        ["logic_op.*_1", "logic_op.*bits", "voxelize.solid.*.solids", "*.slicemap.logic_op.soup"];
    assert_fails("or-for-xor", &patterns, |name| {
        name.starts_with("logic_op.xor.") || name.starts_with("voxelize.solid.logic_op.")
    });
}

#[test]
fn a_masked_channel_fails_the_formats_that_have_it_and_is_named() {
    let patterns =
        ["logic_op.*_2", "logic_op.*bits", "*.slicemap.logic_op.deep", "*.slicemap.logic_op.soup"];
    let cases = assert_fails("masked-channel", &patterns, |name| {
        ["a8_", "a16_", "a32_", "all_32_bits", ".deep"].iter().any(|part| name.contains(part))
    });
    let said = detail(&cases, "logic_op.or.all_32_bits");
    assert!(
        said.starts_with("bits 0xffffffff of A:") && said.contains("Logical Operations"),
        "{said}"
    );
}

#[test]
fn no_dilation_fails_the_surfaces_that_are_rasterized() {
    let patterns = ["voxelize.conservative.*.soup", "voxelize.solid.logic_op.soup", "raster.*"];
    assert_fails("no-dilation", &patterns, |name| {
        ["fragment", "hybrid", "logic_op"]
            .iter()
            .any(|it| name.contains(&format!("conservative.{it}.")))
    });
}

#[test]
fn no_depth_clamp_fails_clamping_and_the_solids_that_reach_below_the_grid() {
    let patterns = ["depth_clamp.*", "voxelize.solid.*.solids", "logic_op.*bits"];
    assert_fails("no-depth-clamp", &patterns, |name| {
        name.starts_with("depth_clamp.") && !name.ends_with("disabled")
            || name.contains(".solid.logic_op.")
    });
}
