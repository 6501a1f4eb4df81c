//! The same state gives the same bits, and a step needs no new memory.

use super::*;
use crate::physics::boundaries::{Motion, Path};
use crate::physics::{Band, Checkpoint, Snapshot};

/// A channel with a coupled block in it, which accelerates across the flow.
fn flow_past_block(cells: [u32; 2]) -> Simulation<f32, 2> {
    let (model, mut walls) = channel(cells, Scheme::ALE);
    let mut block = cuboid([1.0, 0.8], [1.6, 1.2], 4);
    let mut path = Path::at_rest(block.reference.len());
    path.nodes
        .iter_mut()
        .for_each(|node| node[2] = unit(1) * 0.5);
    block.motion = Motion::Coupled(path);
    walls.push(block);
    let filling = Filling {
        velocity: Profile::constant(unit(0)),
        ..seeded(&[[0.3, 0.3]])
    };
    let mut flow = start(model, walls, &filling);
    run(&mut flow, 0.4);
    flow
}

fn state(flow: &Simulation<f32, 2>) -> Snapshot<2> {
    let mut snapshot = Snapshot::default();
    flow.save(&mut snapshot);
    snapshot
}

#[test]
fn a_restored_checkpoint_repeats_a_window_bit_for_bit() {
    let mut flow = flow_past_block([40, 20]);
    let checkpoint = state(&flow);
    run(&mut flow, 0.3);
    let first = state(&flow);
    assert!(
        first.progress.next_id > checkpoint.progress.next_id,
        "particles should enter"
    );
    run(&mut flow, 0.1);
    flow.restore(&checkpoint);
    run(&mut flow, 0.3);
    assert!(state(&flow) == first);
}

/// The short window keeps its lists, and the long one has to build them again.
#[test]
fn a_rewound_window_repeats_bit_for_bit() {
    let mut flow = flow_past_block([40, 20]);
    for steps in [3, 40] {
        let (end, start) = (
            flow.progress.time + steps as f64 * flow.stable_step(),
            state(&flow),
        );
        flow.advance(end, steps).unwrap();
        let (plain, mut checkpoint) = (state(&flow), Checkpoint::default());
        flow.restore(&start);
        checkpoint.take(&mut flow, steps);
        flow.advance(end, steps).unwrap();
        checkpoint.rewind(&mut flow);
        flow.advance(end, steps).unwrap();
        assert!(state(&flow) == plain);
    }
}

fn in_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
        .install(work)
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let [one, three] =
        [1, 3].map(|threads| in_pool(threads, || state(&flow_past_block([120, 30]))));
    assert!(one == three);
}

#[test]
fn steps_and_checkpoints_allocate_nothing() {
    in_pool(1, || {
        let mut flow = flow_past_block([40, 20]);
        let mut checkpoint = state(&flow);
        let mut window = || {
            flow.restore(&checkpoint);
            run(&mut flow, 0.2);
            flow.restore(&checkpoint);
            flow.save(&mut checkpoint);
        };
        // The storage of projections is handed round the clusters, until each piece has held the most.
        (0..40).for_each(|_| window());
        assert_eq!(allocation_counter::measure(window).count_total, 0);
    });
}

#[test]
fn the_band_gives_the_force_of_the_whole_flow() {
    let mut whole = flow_past_block([120, 40]);
    whole.walls[2].impulse.clear();
    let (mut band, end) = (
        Band::new(&whole),
        whole.progress.time + 5.0 * whole.stable_step(),
    );
    assert!(band.cut(&mut whole, end, 5));
    let ((flow, steps), mut checkpoint) = (band.flow(), Checkpoint::default());
    checkpoint.take(flow, steps);
    let mut trial = || {
        checkpoint.rewind(flow);
        flow.advance(end, steps).unwrap();
        (flow.progress.particles, flow.walls[2].impulse.clone())
    };
    let (particles, impulse) = trial();
    assert!(trial().1 == impulse);
    whole.advance(end, 5).unwrap();
    assert!(4 * particles < whole.progress.particles);
    let exact = &whole.walls[2].impulse.nodal;
    let error = largest(impulse.nodal.iter().zip(exact).map(|(a, b)| (a - b).norm()))
        / largest(exact.iter().map(|f| f.norm()));
    assert!(error < 0.01, "{error}");
}
