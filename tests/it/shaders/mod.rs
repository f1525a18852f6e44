//! The committed SPIR-V is what the GLSL compiles to.

mod sources;

use std::path::Path;

#[test]
fn spirv_is_not_stale() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let units = sources::units(root);
    let stale: Vec<_> =
        units.iter().filter(|unit| !unit.is_fresh()).map(|u| (&u.source, &u.define)).collect();
    assert!(stale.is_empty(), "run scripts/shaders: {stale:?}");
    assert_eq!(sources::orphans(root, &units), Vec::<&Path>::new(), "run scripts/shaders");
}
