//! What holds for every mesh format, and the traps of STL, PLY and OFF.

use voxash::Axis;
use voxash::io::{self, Format, ReadOptions, read_mesh};

use super::samples::{self, POSITIONS, TRIANGLES};
use super::{Folder, at_corners, corners, mesh, refused, signed_volume};

pub fn pyramid() -> Vec<[[f64; 3]; 3]> {
    TRIANGLES.map(|triangle| triangle.map(|i| POSITIONS[usize::from(i)].map(f64::from))).into()
}

#[test]
fn every_format_gives_the_same_triangles_whatever_the_file_is_called() {
    let texts = samples::text_meshes().map(|(name, text)| (name, text.into_bytes()));
    for (name, bytes) in texts.into_iter().chain(samples::binary_meshes()) {
        for other in [name, &name.to_uppercase(), "no extension", "wrong.npy"] {
            assert_eq!(corners(&mesh(other, &bytes)), pyramid(), "{name} as {other}");
            let detected = Format::detect(Folder::new().put(other, &bytes)).unwrap();
            assert_eq!(Some(detected), Format::from_extension(name));
        }
    }
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for (name, text) in samples::text_meshes() {
        for end in ["\n", "\r\n", "\r", " \t\n\n", "\r\r\n"] {
            let text = text.replace('\n', end);
            let marked = format!("\u{FEFF}{text}");
            let encodings: [Vec<u8>; 9] = [
                text.trim_end().into(),
                text.replace(' ', "\t").into(),
                format!("{text}\x1a\0\0").into(),
                text.chars().map(|c| c as u8).collect(),
                marked.clone().into(),
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            ];
            for (encoding, bytes) in encodings.iter().enumerate() {
                let mesh = mesh(name, bytes);
                assert_eq!(corners(&mesh), pyramid(), "{name}, {end:?}, encoding {encoding}");
                assert!(["café", ""].contains(&mesh.parts()[0].name()));
            }
        }
    }
}

#[test]
fn numbers_are_read_in_any_spelling_or_refused_with_their_line() {
    for (name, text) in samples::text_meshes() {
        for spelling in ["+1.25", "1.250000000000000000000", "125E-002", ".125e+1", "1.25D0"] {
            assert_eq!(corners(&mesh(name, text.replace("1.25", spelling))), pyramid());
        }
        let line = 1 + text.lines().position(|line| line.contains("1.25")).unwrap();
        let comma = format!("line {line}: expected");
        refused(read_mesh, name, text.replace("1.25", "1,25").replace('\n', "\r\n"), &comma);
        refused(read_mesh, name, text.replace("1.25", "1,25"), "comma");
        for bad in ["nan", "-1.#IND00", "inf", "1e300"] {
            refused(read_mesh, name, text.replace("1.25", bad), "NaN or infinite");
        }
    }
}

#[test]
fn survey_coordinates_keep_their_detail() {
    let far =
        mesh("a.off", "OFF 3 1 0\n5000000.001 0 0\n5000000.002 0 0\n5000000.001 1 0\n3 0 1 2");
    assert!((far.bounds().size()[0] - 0.001).abs() < 1e-8);
}

#[test]
fn files_that_are_cut_short_are_refused() {
    let texts = samples::text_meshes().map(|(name, text)| (name, text.into_bytes()));
    for (name, bytes) in texts.into_iter().skip(1).chain(samples::binary_meshes()) {
        let folder = Folder::new();
        // An ASCII STL that ends between two facets earns only a warning.
        let between = |cut: &[u8]| {
            [&b"endfacet"[..], b"end"].iter().any(|end| cut.trim_ascii_end().ends_with(end))
        };
        let whole = bytes.len() - if name == "a.stl" { 13 } else { 1 };
        for length in (0..whole).filter(|&length| !between(&bytes[..length])) {
            assert!(read_mesh(folder.put(name, &bytes[..length])).is_err(), "{name} at {length}");
        }
    }
}

#[test]
fn what_is_not_a_mesh_is_named() {
    refused(read_mesh, "a.obj", "", "empty");
    refused(read_mesh, "a.obj", "v 1 2 3\n", "point cloud");
    refused(read_mesh, "a.ply", samples::ascii_ply().replace("face 5", "face 0"), "point cloud");
    refused(read_mesh, "a.stl", "version https://git-lfs.example/spec/v1\n", "Git LFS");
    refused(read_mesh, "a.obj", b"\x1f\x8b\x08\0\0\0", "gzip");
    refused(read_mesh, "a.obj", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary data");
    refused(read_mesh, "a.txt", "hello", "format is not known");
    refused(read_mesh, "a.binvox", "#binvox 1\n", "not a mesh");
    refused(io::read_volume, "a.obj", samples::OBJ, "not a voxel file");
    assert!(read_mesh(Folder::new().path()).unwrap_err().to_string().contains("folder"));
}

#[test]
fn counts_are_checked_against_the_size_and_indices_against_the_counts() {
    let mut stl = samples::binary_stl("");
    stl[80..84].fill(0xFF);
    refused(read_mesh, "a.stl", stl, "counts 4294967295 triangles");
    refused(read_mesh, "a.off", samples::off().replace("5 5 8", "4000000000 5 8"), "truncated");
    refused(read_mesh, "a.ply", samples::ascii_ply().replace("x 5", "x 4000000000"), "truncated");
    refused(
        read_mesh,
        "a.off",
        samples::off().replace("3 3 0 4", "3 3 0 5"),
        "line 13: the vertex index 5",
    );
    refused(
        read_mesh,
        "a.ply",
        samples::ascii_ply().replace("3 3 0 4", "3 3 0 -1"),
        "line 20: the vertex index -1",
    );
}

#[test]
fn up_turns_by_each_formats_convention() {
    let size = |name: &str, text: &str, up| {
        let options = ReadOptions::new().up(up);
        io::read_mesh_with(Folder::new().put(name, text), &options).map(|mesh| mesh.bounds().max())
    };
    assert_eq!(size("a.obj", samples::OBJ, Axis::Y).unwrap(), [2.0, 2.0, 3.0]);
    assert_eq!(size("a.obj", samples::OBJ, Axis::Z).unwrap(), [2.0, 0.0, 2.0]);
    assert_eq!(size("a.stl", &samples::ascii_stl(), Axis::Z).unwrap(), [2.0, 2.0, 3.0]);
    assert_eq!(size("a.stl", &samples::ascii_stl(), Axis::Y).unwrap(), [2.0, 3.0, 0.0]);
    assert!(size("a.obj", samples::OBJ, Axis::X).is_err());
}

#[test]
fn ascii_stl_comes_in_many_forms() {
    let text = samples::ascii_stl();
    for form in [
        text.to_uppercase(),
        text.replace("solid café", "solid"),
        text.replace("normal 0 0 1", "normal -nan(ind) 1.#QNAN NaN"),
        text.replace(" normal 0 0 1", ""),
        text.replace('\n', " "),
        text.replace("endsolid", "end solid"),
        text.replace("endsolid café", ""),
    ] {
        assert_eq!(corners(&mesh("a.stl", &form)), pyramid(), "{form}");
    }
    let two = mesh("a.stl", format!("{text}\u{FEFF}{}", text.replace("café", "second body")));
    let parts: Vec<_> = two.parts().iter().map(|part| (part.name(), part.triangles())).collect();
    assert_eq!(parts, [("café", 0..6), ("second body", 6..12)]);
}

#[test]
fn binary_stl_may_have_any_header_a_tail_or_no_count() {
    let mut uncounted = samples::binary_stl("solid");
    uncounted[80] = 0;
    let with_tail = [samples::binary_stl("solid x\nfacet normal"), b"\r\n".into()].concat();
    for bytes in [samples::binary_stl("ply"), samples::binary_stl("OFF"), uncounted, with_tail] {
        assert_eq!(corners(&mesh("a.stl", bytes)), pyramid());
    }
}

#[test]
fn ply_has_extras_strays_strips_and_colours() {
    let header = "ply\nformat ascii 1.0\nCreated by an exporter\nelement camera 1\nproperty float zoom\n\
        element vertex 4\nproperty float confidence\nproperty double x\nproperty double y\nproperty double z\n";
    let vertices =
        |extra: &str| ["0 0", "1 0", "0 1", "1 1"].map(|xy| format!("9 {xy} 0 {extra}\n")).concat();
    let strips = format!(
        "{header}property float red\nproperty float green\nproperty float blue\n\
         element tristrips 1\nproperty list int int vertex_indices\nend_header\n2\n{}8\n0 1 2 3 -1\n0 0 1\n",
        vertices("1 0.2 0")
    );
    let strips = mesh("a.ply", strips);
    assert_eq!(strips.triangles(), [[0, 1, 2], [2, 1, 3]]);
    assert_eq!(strips.colors().unwrap(), [[255, 51, 0, 255]; 4]);

    let faces = format!(
        "{header}element face 2\nproperty list uint8 uint32 vertex_index\nproperty uchar red\n\
         property uchar green\nproperty uchar blue\nend_header\n2\n{}3 0 1 2 1 0 0\n3 2 1 3 0 0 1\n",
        vertices("")
    );
    let faces = mesh("a.ply", faces);
    assert_eq!(
        at_corners(&faces, faces.colors()),
        [[[1, 0, 0, 255]; 3], [[0, 0, 1, 255]; 3]].concat()
    );
}

#[test]
fn binary_ply_may_have_a_header_from_any_system() {
    let bytes = samples::binary_ply(true);
    let end = bytes.windows(11).position(|word| word == b"end_header\n").unwrap() + 11;
    for line_end in ["\r\n", "\r"] {
        let header = str::from_utf8(&bytes[..end]).unwrap().replace('\n', line_end);
        assert_eq!(corners(&mesh("a.ply", [header.as_bytes(), &bytes[end..]].concat())), pyramid());
    }
}

#[test]
fn off_headers_vary_and_colours_have_two_scales() {
    for header in ["OFF 5 5 8", "OFF5 5 0", "# first\nOFF # second\n\n5 5", "5 5 8"] {
        let text = samples::off().replace("OFF\n# café\n5 5 8", header);
        assert_eq!(signed_volume(&mesh("a.off", text)), 4.0, "{header}");
    }
    let coff =
        mesh("a.off", "COFF\n3 1 0\n0 0 0 255 0 0 255\n1 0 0 0 1 0\n0 1 0 0 0 9 7\n3 0 1 2\n");
    assert_eq!(coff.colors().unwrap(), [[255, 0, 0, 255], [0, 1, 0, 255], [0, 0, 9, 7]]);
    let faces = mesh("a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2 1.0 0.2 0.0\n");
    assert_eq!(faces.colors().unwrap(), [[255, 51, 0, 255]; 3]);
    refused(read_mesh, "a.off", "4OFF\n3 1 0\n", "three dimensions");
}
