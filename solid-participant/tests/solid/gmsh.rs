//! Meshes that Gmsh itself makes.

use crate::harness::{Folder, assert_close, is_installed};

/// Two squares, one drawn clockwise, as a plane mesh or extruded.
const SQUARES: &str = "Point(1)={0,0,0};Point(2)={1,0,0};Point(3)={2,0,0};Point(4)={2,1,0};Point(5)={1,1,0};Point(6)={0,1,0};
Line(1)={1,2};Line(2)={2,3};Line(3)={3,4};Line(4)={4,5};Line(5)={5,6};Line(6)={6,1};Line(7)={2,5};
Curve Loop(1)={1,7,5,6};Plane Surface(1)={1};Curve Loop(2)={7,-4,-3,-2};Plane Surface(2)={2};Mesh.MeshSizeMax=0.5;\n";
const PLANE: &str = r#"Physical Surface("soft")={1};Physical Surface("hard")={2};Physical Curve("root")={6};Physical Curve("end")={3};"#;
const SOLID: &str = r#"Physical Volume("soft")={1};Physical Volume("hard")={2};e=1e-3;
Physical Surface("root")=Surface In BoundingBox{-e,-e,-e,e,2,2};Physical Surface("end")=Surface In BoundingBox{2-e,-e,-e,3,2,2};"#;

#[test]
fn two_materials_in_series_stretch_alike_with_every_element() {
    if !is_installed("gmsh", "--version") {
        return;
    }
    let bricks = "Recombine Surface{1,2};Extrude{0,0,1}{Surface{1,2};Layers{2};Recombine;}";
    let meshes = [
        ("-2", "", PLANE),
        ("-2", "Recombine Surface{1,2};", PLANE),
        ("-3", "Extrude{0,0,1}{Surface{1,2};}", SOLID),
        ("-3", bricks, SOLID),
        (
            "-3",
            "Extrude{0,0,1}{Surface{1,2};Layers{2};Recombine;}",
            SOLID,
        ),
    ];
    let serendipity = "Mesh.SecondOrderIncomplete=1;";
    let forms = [
        ("1", "", "msh"),
        ("1", "", "inp"),
        ("2", "", "msh"),
        ("2", "", "inp"),
        ("2", serendipity, "msh"),
        ("2", serendipity, "inp"),
    ];
    for ((dimension, shaping, names), (order, option, format)) in meshes
        .into_iter()
        .flat_map(|mesh| forms.map(|form| (mesh, form)))
    {
        // Gmsh has no name for a wedge of 18 nodes in a deck.
        if format == "inp"
            && (order, option) == ("2", "")
            && shaping.starts_with("Extrude{0,0,1}{Surface{1,2};Layers")
        {
            continue;
        }
        let folder = Folder::with(
            "bar.geo",
            format!("{SQUARES}Mesh.RecombinationAlgorithm=3;{option}{shaping}\n{names}\n"),
        );
        assert!(
            folder
                .command("gmsh")
                .args([dimension, "-order", order, "-format", format, "bar.geo"])
                .output()
                .unwrap()
                .status
                .success()
        );
        let z = if dimension == "-3" { ", 0.6" } else { "" };
        folder.write(
            "solid.toml",
            format!(
                "mesh.file = 'bar.{format}'\nanalysis.type = 'static'\nsupport = [{{ on = 'root' }}]\npressure = [{{ on = 'end', value = -1 }}]\n\
                 probe = [{{ name = 'inside', position = [1.7, 0.3{z}] }}]\n\
                 material = [{{ on = 'soft', model = 'linear', youngs_modulus = 10, poisson_ratio = 0 }},\n\
                 {{ on = 'hard', model = 'linear', youngs_modulus = 70, poisson_ratio = 0 }}]"
            ),
        );
        folder.expect(&[], 0, &[]);
        assert_close(folder.last("probes", "ux"), 0.11, 1e-8);
    }
}

#[test]
fn a_surface_becomes_a_shell_however_its_patches_face() {
    if !is_installed("gmsh", "--version") {
        return;
    }
    for (order, format) in [("1", "msh"), ("2", "inp")] {
        let folder = Folder::with(
            "bar.geo",
            format!("{SQUARES}Mesh.MeshSizeMax=0.2;{PLANE}\n"),
        );
        let arguments = ["-2", "-order", order, "-format", format, "bar.geo"];
        assert!(
            folder
                .command("gmsh")
                .args(arguments)
                .output()
                .unwrap()
                .status
                .success()
        );
        folder.write(
            "solid.toml",
            format!(
                "mesh.file = 'bar.{format}'\nanalysis.type = 'static'\nsupport = [{{ on = 'root' }}]\nshell = [{{ thickness = 0.01 }}]
                 traction = [{{ on = 'end', value = [0, 0, 100] }}]\nprobe = [{{ name = 'tip', position = [2, 0.5, 0] }}]
                 material = [{{ model = 'linear', youngs_modulus = 1.2e7, poisson_ratio = 0 }}]"
            ),
        );
        folder.expect(&[], 0, &[]);
        assert_close(folder.last("probes", "uz"), 8.0 / 3.0, 0.01);
    }
}
