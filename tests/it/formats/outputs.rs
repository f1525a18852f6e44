//! Outputs appear whole or not at all, and what cannot be written is refused first.

use voxash::io::{self, VolumeKind, VolumeWriter};
use voxash::{Grid, Volume, Voxels};

use super::Folder;

fn names(folder: &Folder) -> Vec<String> {
    let entries = folder.path().read_dir().unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

fn empty(dims: [u32; 3]) -> Volume {
    Volume::Bits(Voxels::new(&Grid::unit(dims).unwrap()).unwrap())
}

#[test]
fn an_unfinished_writer_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    let path = folder.put("a.npy", "old");
    let create =
        || VolumeWriter::create(&path, &Grid::unit([2, 2, 64]).unwrap(), VolumeKind::Bits).unwrap();
    let mut writer = create();
    writer.write(&empty([2, 2, 32])).unwrap();
    assert!(writer.finish().unwrap_err().to_string().contains("only 32 of its 64"));
    for dims in [[2, 2, 31], [2, 2, 96], [1, 2, 64]] {
        let mut writer = create();
        assert!(writer.write(&empty(dims)).is_err() && writer.finish().is_err());
    }
    drop(create());
    assert_eq!(
        (names(&folder), std::fs::read(&path).unwrap()),
        (vec!["a.npy".into()], b"old".into())
    );
}

#[test]
fn what_cannot_be_written_is_refused_before_any_work() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path().join("folder.npy")).unwrap();
    let unit = Grid::unit([1; 3]).unwrap();
    for (name, grid, kind, cause) in [
        ("a.stl", unit, VolumeKind::Bits, "use one of .npy"),
        ("a.binvox", unit, VolumeKind::Scalars, "binvox cannot hold a scalar"),
        ("absent/a.npy", unit, VolumeKind::Bits, "folder does not exist"),
        ("folder.npy", unit, VolumeKind::Bits, "not an ordinary file"),
        (
            "a.binvox",
            Grid::new([0.0; 3], [1.0, 1.0, 2.0], [1; 3]).unwrap(),
            VolumeKind::Bits,
            "cubic voxels",
        ),
        #[cfg(unix)]
        ("a.nrrd", Grid::unit([65_536; 3]).unwrap(), VolumeKind::Scalars, "would need 1.0 PiB"),
    ] {
        let message =
            VolumeWriter::create(folder.path().join(name), &grid, kind).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
    assert!(io::write_png(folder.path().join("a.png"), [2, 2], &[0; 15]).is_err());
    assert_eq!(names(&folder), ["folder.npy"]);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    let (old, link, new) =
        (folder.put("old", ""), folder.path().join("link"), folder.path().join("new"));
    io::write_bytes(&new, b"new").unwrap();
    assert_eq!(new.metadata().unwrap().permissions(), old.metadata().unwrap().permissions());
    std::fs::set_permissions(&old, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&old, &link).unwrap();
    io::write_bytes(&link, b"through").unwrap();
    assert!(link.is_symlink() && std::fs::read(&old).unwrap() == b"through");
    assert_eq!(old.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    std::fs::set_permissions(&old, PermissionsExt::from_mode(0o444)).unwrap();
    assert!(io::write_bytes(&old, b"").unwrap_err().to_string().contains("read-only"));
}

/// Discarding is for good, so the test runs itself again in a process of its own.
#[test]
fn discarding_removes_unfinished_files_and_stops_new_ones() {
    const ALONE: &str = "VOXASH_TEST_ALONE";
    if std::env::var_os(ALONE).is_none() {
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        let output =
            again.arg("discarding_removes_unfinished_files").env(ALONE, "1").output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        return assert!(said.contains("ok. 1 passed"), "{said}");
    }
    let (folder, volume) = (Folder::new(), empty([1; 3]));
    let mut writer =
        VolumeWriter::create(folder.path().join("a.npy"), volume.grid(), VolumeKind::Bits).unwrap();
    writer.write(&volume).unwrap();
    assert_eq!(names(&folder).len(), 1);
    io::discard_unfinished();
    assert!(names(&folder).is_empty());
    assert!(writer.finish().is_err() && io::write_bytes(folder.path().join("b"), b"").is_err());
    assert!(names(&folder).is_empty());
}
