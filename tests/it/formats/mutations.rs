//! Damaged files are read or refused, and never panic. `fuzz/` searches further.

use voxash::io;

use super::{Folder, samples};

const WORDS: &[&str] = &[
    "0",
    "-1",
    "4294967295",
    "99999999999999999999",
    "1e308",
    "nan",
    "\\\n",
    "#",
    "/",
    "\r",
    "\0",
    "\u{FEFF}",
    " ",
];

#[test]
fn damaged_files_never_panic() {
    let folder = Folder::new();
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    for (name, sample) in samples::all() {
        let mut refusals = 0;
        for _ in 0..1000 {
            let mut bytes = sample.clone();
            for _ in 0..=below(3) {
                let at = below(bytes.len());
                let end = bytes.len().min(at + below(5));
                match below(4) {
                    0 => bytes[at] = below(256) as u8,
                    1 => bytes[at] ^= 1 << below(8),
                    2 => bytes[at..end].fill([0, 0xFF, b'9'][below(3)]),
                    _ => drop(bytes.splice(at..end, WORDS[below(WORDS.len())].bytes())),
                }
            }
            let path = folder.put(name, &bytes);
            let is_mesh = io::Format::from_extension(name).unwrap().is_mesh();
            let error =
                if is_mesh { io::read_mesh(&path).err() } else { io::read_volume(&path).err() };
            std::fs::remove_file(path).unwrap();
            if let Some(error) = error {
                assert!(error.to_string().contains(name), "{error}");
                refusals += 1;
            }
        }
        assert!((1..1000).contains(&refusals), "{name}: the damage is too light or too heavy");
    }
}
