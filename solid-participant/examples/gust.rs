//! Drives the solid from a program: a gust bends a leaflet, which then swings freely.
//!
//! `cargo run -p solid-participant --example gust`

use solid_participant::{Error, Solid};

const LEAFLET: &str = r#"
    mesh.block = { min = [0, 0], max = [0, 1], cells = [1, 8] }
    shell = [{ thickness = 0.02 }]
    material = [{ model = "neo-hookean", youngs_modulus = 1e8, poisson_ratio = 0.4, density = 1000 }]
    support = [{ on = "bottom" }]
    analysis = { type = "dynamic", end_time = 2, time_step = 0.02 }
    probe = [{ name = "tip", position = [0, 1] }]
"#;

fn main() -> Result<(), Error> {
    let solid = Solid::from_text("leaflet.toml", LEAFLET)?;
    let mut simulation = solid.start()?;
    println!("time,ux,uy");
    loop {
        // The wind grows with the height, and stops after half a second.
        let wind = if simulation.time() < 0.5 { 5.0 } else { 0.0 };
        let forces: Vec<_> = solid
            .positions()
            .iter()
            .map(|[_, y, _]| [wind * y, 0.0, 0.0])
            .collect();
        simulation.set_forces(&forces)?;
        if !simulation.step()? {
            return Ok(());
        }
        if let Some([ux, uy, _]) = simulation.probe("tip") {
            println!("{:.2},{ux:.5},{uy:.5}", simulation.time());
        }
    }
}
