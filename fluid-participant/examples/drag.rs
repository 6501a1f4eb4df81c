//! Runs a case, and prints the force on one of its walls as it goes.
//!
//! `cargo run --release --example drag -- tutorials/flow-around-cylinder/fluid-sph/fluid.toml cylinder`

use std::error::Error;

use fluid_participant::Flow;

const ROWS: u32 = 20;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [path, wall] = &arguments[..] else {
        return Err("give a fluid.toml, and the name of a wall in it".into());
    };
    let mut flow = Flow::from_file(path)?;
    let end = flow.end_time().ok_or("the case has no end")?;
    flow.force(wall).ok_or("the case has no such wall")?;
    println!("{} particles", flow.particles().len());
    for row in 1..=ROWS {
        flow.advance_to(end * f64::from(row) / f64::from(ROWS))?;
        let [fx, fy, fz] = flow.force(wall).unwrap_or_default();
        println!(
            "t = {:<8.4} force = {fx:>12.5e} {fy:>12.5e} {fz:>12.5e}",
            flow.time()
        );
    }
    Ok(())
}
