//! Selecting cases, baselines, and the forms that other programs read.

use std::collections::HashSet;
use std::fs;

use crate::common::{fail, json, run, succeed};

const BROKEN: &str = "conform --sabotage or-for-xor --case logic_op.*.all_32_bits";
const XOR: &str = "voxash.logic_op.xor.all_32_bits";

#[test]
fn names_are_unique_dotted_and_filtered_by_globs() {
    let folder = tempfile::tempdir().unwrap();
    let all = succeed(folder.path(), "conform --list");
    assert_eq!(all.lines().collect::<HashSet<_>>().len(), all.lines().count());
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "._".contains(c);
    assert!(all.lines().all(|name| name.starts_with("voxash.") && name.chars().all(is_plain)));
    let some = succeed(folder.path(), "conform --list --case info.v*,voxash.raster.fill_rul?");
    assert_eq!(some, "voxash.info.version\nvoxash.raster.fill_rule\n");
    assert_eq!(json(folder.path(), "conform --list --case *.xor.all*")["cases"][0]["name"], XOR);
    fail(folder.path(), "conform --case logic_ops.*", 2, "no case fits 'logic_ops.*'");
    fail(folder.path(), "conform --device cpu", 1, "needs a Vulkan device");
}

#[test]
fn the_manual_lists_every_group_with_its_size() {
    let manual = include_str!("../../../docs/conformance.md");
    let all = succeed(std::path::Path::new("."), "conform --list");
    let groups = Vec::from_iter(all.lines().map(|name| name.split('.').nth(1).unwrap()));
    for group in groups.chunk_by(|a, b| a == b) {
        let row = format!("| `{}` | {} |", group[0], group.len());
        assert!(manual.contains(&row), "{row}");
    }
}

#[test]
fn deqp_runners_command_line_gives_deqps_text_and_a_log() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("list"), format!("voxash.info.renderer\nvoxash.gone\n{XOR}\n"))
        .unwrap();
    fs::create_dir(folder.path().join("out")).unwrap();
    let output = run(
        folder.path(),
        "conform --sabotage or-for-xor --deqp-caselist-file=list --deqp-log-filename=out/c1.qpa \
         --deqp-log-flush=disable --deqp-shadercache-filename=cache \
         --deqp-shadercache-truncate=disable --deqp-vk-device-id=1",
    );
    assert_eq!(output.status.code(), Some(1));
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("list: there is no case 'voxash.gone'")
    );
    let text = String::from_utf8(output.stdout).unwrap();
    for part in [
        "\nTest case 'voxash.info.renderer'..\n  Pass (llvmpipe",
        &format!("\nTest case '{XOR}'..\n  Fail (bits "),
        ")\n\nDONE!\n\nTest run totals:\n  Passed:        1/2 (50.0%)\n  Failed:        1/2 (50.0%)\n",
    ] {
        assert!(text.contains(part), "{text}");
    }
    let log = fs::read_to_string(folder.path().join("out/c1.qpa")).unwrap();
    assert!(
        log.contains("<Text>llvmpipe") && log.contains("<Result StatusCode=\"Fail\">"),
        "{log}"
    );
    assert!(folder.path().join(format!("out/{XOR}.difference.png")).exists());
}

#[test]
fn a_failure_saves_pictures_and_a_command_that_repeats_it() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(run(folder.path(), &format!("{BROKEN} -o saved")).status.code(), Some(1));
    let saved = |kind: &str| folder.path().join(format!("saved/{XOR}.{kind}"));
    assert_eq!(fs::read_dir(folder.path().join("saved")).unwrap().count(), 4);
    let [expected, actual, difference] = ["expected.png", "actual.png", "difference.png"]
        .map(|kind| image::open(saved(kind)).unwrap().into_rgb8());
    let differs = expected.pixels().zip(actual.pixels()).map(|(a, b)| a != b);
    let marked = Vec::from_iter(difference.pixels().map(|pixel| pixel.0[0] == 255));
    assert!(marked.contains(&true) && differs.eq(marked));
    let note = fs::read_to_string(saved("txt")).unwrap();
    let again = run(folder.path(), note.rsplit_once("' voxash ").unwrap().1);
    assert!(String::from_utf8_lossy(&again.stdout).contains("Failed:        1/1"));
}

#[test]
fn a_baseline_excuses_just_its_failures() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fail(folder, &format!("{BROKEN} --write-baseline known --junit new.xml"), 1, "failures: 1");
    let report = json(folder, &format!("{BROKEN} --baseline known --junit known.xml"));
    let case = &report["cases"][0];
    assert!(case["name"] == XOR && case["status"] == "Fail" && case["known"] == true, "{case}");
    let mended = format!("conform --case {XOR} --baseline known --junit mended.xml");
    fail(folder, &mended, 1, "no longer fails");
    for (file, part) in [
        ("new.xml", "tests=\"2\" failures=\"1\" errors=\"0\" skipped=\"0\""),
        ("new.xml", "classname=\"voxash.logic_op.xor\" name=\"all_32_bits\""),
        ("known.xml", "tests=\"2\" failures=\"0\" errors=\"0\" skipped=\"1\""),
        ("mended.xml", "<failure message=\"the baseline expects a failure"),
    ] {
        let xml = fs::read_to_string(folder.join(file)).unwrap();
        assert!(xml.contains(part), "{xml}");
    }
    for (text, cause) in [
        ("\n# note\nvoxash.gone,Fail", "bad: line 3: there is no case 'voxash.gone'"),
        ("voxash.info.version,Pass", "bad: line 1: 'Pass' is not Fail"),
    ] {
        fs::write(folder.join("bad"), text).unwrap();
        fail(folder, "conform --baseline bad", 1, cause);
    }
}
