//! OBJ and MTL as exporters write them.

use std::fmt::Write;

use voxash::io::{read_mesh, write_png};
use voxash::{Wrap, scenes};

use super::meshes::pyramid;
use super::samples::OBJ;
use super::{Folder, at_corners, corners, mesh, refused};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0.25 0.25\n";

#[test]
fn sloppy_statements_give_the_same_triangles() {
    for (clean, sloppy) in [
        ("# pyramid\no café\n", "\u{FEFF}"),
        ("# pyramid\no café", "# from C:\\models\\"),
        ("v 2 0 0", "\u{FEFF}  v 2 0 0 1.0 # weight"),
        ("v 2 0 0", "v 2 \\\n 0\\ \r\n0#comment"),
        ("v 2 0 0", "v 2 0 0 1 0 0 0.5"),
        ("f 1 2 5", "usemtl\nusemtl\tabsent\ns off\ng\nl 1 2\nf 1 2\nf 1/ 2// \\\n 5/9/9 # side"),
        ("vt 0 1", "vt 0.5"),
        ("vn 0 0 -1", "vn -1.#IND00 -1.#IND00 nan\nmtllib absent.mtl\ncstype bezier"),
    ] {
        assert!(OBJ.contains(clean));
        assert_eq!(corners(&mesh("a.obj", OBJ.replace(clean, sloppy))), pyramid(), "{sloppy}");
    }
}

#[test]
fn broken_statements_are_refused_with_their_line() {
    for (clean, broken, cause) in [
        ("f 1 2 5", "f 1 2 6", "line 11: the vertex index 6 is out of range"),
        ("f 1 2 5", "f 0 1 4", "counts from 1"),
        ("f 1 2 5", "f 1 2 -6", "5 vertices precede it"),
        ("f 1 2 5", "f 1 2 99999999999999999999", "line 11: expected a vertex index"),
        ("f 1 2 5", "f 1 2 5x", "found '5x'"),
        ("v 2 0 0", "v 2 0", "line 4: expected z"),
        ("v 2 0 0", "v\u{A0}2 0 0", "line 4: expected 'v' or 'f' and a space"),
        ("v 2 0 0", "v,2,0,0", "line 4"),
        (" 5/1\n", "", "truncated"),
    ] {
        refused(read_mesh, "a.obj", OBJ.replace(clean, broken), cause);
    }
}

#[test]
fn a_concave_face_is_not_cut_as_a_fan() {
    let ell =
        mesh("a.obj", "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6\n");
    let area = |[a, b, c]: [[f64; 3]; 3]| {
        ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs() / 2.0
    };
    assert_eq!(corners(&ell).into_iter().map(area).sum::<f64>(), 3.0);
}

#[test]
fn a_large_file_with_relative_indices_keeps_its_order_and_parts() {
    let knot = scenes::knot();
    let mut text = String::new();
    for (index, triangle) in corners(&knot).into_iter().enumerate() {
        if index % 5000 == 0 {
            writeln!(text, "g part {index}").unwrap();
        }
        for [x, y, z] in triangle {
            write!(text, "v {x} \\\r\n{y} {z}\r\n").unwrap();
        }
        writeln!(text, "vt {index} 0\nf -3/-1 -2/-1 -1/-1").unwrap();
    }
    let read = mesh("a.obj", &text);
    assert_eq!(corners(&read), corners(&knot));
    assert!(
        at_corners(&read, read.uvs()).iter().zip(0..).all(|(uv, i)| *uv == [(i / 3) as f32, 1.0])
    );
    assert_eq!(
        (read.parts()[3].name(), read.parts()[3].triangles()),
        ("part 15000", 15_000..20_000)
    );
    let line = text.lines().count() + 1;
    refused(read_mesh, "a.obj", text + "f 1 2 0\n", &format!("line {line}:"));
}

#[test]
fn vertex_colours_may_be_partial_and_on_either_scale() {
    for (color, expected) in [("1 0.2 0", [255, 51, 0, 255]), ("255 51 0 7", [255, 51, 0, 7])] {
        let read = mesh("a.obj", format!("v 0 0 0\nv 1 0 0 {color}\nv 0 1 0\nf 1 2 3\n"));
        assert_eq!(read.colors().unwrap(), [[255; 4], expected, [255; 4]]);
    }
}

#[test]
fn materials_are_found_however_they_are_named() {
    let folder = Folder::new();
    folder.put("My Stuff.mtl", b"\xEF\xBB\xBFnewmtl Material #1\rKd 0.5\rKs x\rnewmtl Material #2 # two\rKd 1 0 0 # red\rd 0.25");
    folder
        .put("more.MTL", b"newmtl caf\xE9 noir\nKd spectral sun.rfl\nKd 0 0 1\nnewmtl\nKd 0 1 0\n");
    let faces = ["Material #1", "Material #2", "café noir", "absent"]
        .map(|name| format!("usemtl {name}\nf 1 2 3\n"));
    let read =
        folder.mesh("a.obj", format!("{TRIANGLE}{}mtllib my stuff.mtl more.mtl", faces.concat()));
    let colors: Vec<_> = read.parts().iter().map(|part| part.material().color()).collect();
    assert_eq!(
        colors,
        [[0.5, 0.5, 0.5, 1.0], [1.0, 0.0, 0.0, 0.25], [0.0, 0.0, 1.0, 1.0], [1.0; 4]]
    );
}

#[test]
fn textures_have_options_windows_paths_and_masks() {
    let folder = Folder::new();
    write_png(folder.put("maps/my wood.png", ""), [2, 1], &[9, 8, 7, 255, 6, 5, 4, 255]).unwrap();
    write_png(folder.put("mask.png", ""), [2, 1], &[0, 0, 0, 255, 255, 255, 255, 255]).unwrap();
    folder.put("broken.png", "not an image");
    let read = |maps: &str| {
        folder.put("a.mtl", format!("newmtl m\nKd 0 0 0\n{maps}\n"));
        folder.mesh("a.obj", format!("mtllib a.mtl\n{TRIANGLE}usemtl m\nf 1/1 2/1 3/1\n"))
    };
    let moved = read("map_Kd -bm 1 -s 2 2 1 -o 0.25 -clamp on Maps\\My Wood.PNG");
    let material = moved.parts()[0].material();
    assert_eq!(material.texture().unwrap().texels(), [[9, 8, 7, 255], [6, 5, 4, 255]]);
    assert_eq!(
        (material.texture().unwrap().wrap(), material.color()),
        ([Wrap::Clamp; 2], [1.0; 4])
    );
    assert_eq!((moved.uvs().unwrap()[0], material.alpha_cutoff()), ([0.75, 0.5], None));

    let masked = read("map_Kd maps/my wood.png\nmap_d C:\\Users\\me\\mask.png");
    let material = masked.parts()[0].material();
    assert_eq!(material.texture().unwrap().texels(), [[9, 8, 7, 0], [6, 5, 4, 255]]);
    assert_eq!((masked.uvs().unwrap()[0], material.alpha_cutoff()), ([0.25, 0.75], Some(0.5)));
    for name in ["absent.png", "broken.png", "maps"] {
        assert!(read(&format!("map_Kd {name}")).parts()[0].material().texture().is_none());
    }
}
