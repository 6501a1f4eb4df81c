"""The leaflets as a preCICE participant in Nutils: linear plane strain, and no word of contact."""

import numpy as np
import precice
from nutils import function, mesh

YOUNG, POISSON, DENSITY = 3e6, 0.4, 1100.0
SHEAR = YOUNG / (2 * (1 + POISSON))
LAME = 2 * SHEAR * POISSON / (1 - 2 * POISSON)
LENGTH, LIP, THICKNESS, RISE = 0.012, 0.0004, 0.0008, 0.01
# Newmark's method, with a little damping of what a window cannot resolve.
GAMMA, BETA = 0.6, 0.3025
MESH = "Solid-Mesh"


def upper_leaflet() -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Its wet points, its mass and stiffness, and the matrix that gives the points' displacements."""
    strip, straight = mesh.rectilinear([np.linspace(-1, 0, 13), np.array([0.0, 1.0])])
    along, across = straight[0], straight[1]
    x = np.stack(
        [LENGTH * along, LIP + RISE * along**2 + THICKNESS * across * (1 - along)]
    )
    sides = [(place, side) for side in (0, 1) for place in np.linspace(-1, 0, 25)]
    wet = strip.locate(straight, np.array(sides + [(0, 0.5)]), eps=1e-9)
    basis = strip.basis("std", degree=2).vector(2)
    at_root = strip.boundary["left"].sample("gauss", 4).eval(basis)
    free = np.flatnonzero(np.abs(at_root).max(axis=(0, 2)) < 1e-12)
    shapes, strains = basis[free], function.symgrad(basis[free], x)
    dilations = np.trace(strains, axis1=1, axis2=2)
    inertia = DENSITY * np.einsum("ia,ja->ij", shapes, shapes)
    energy = LAME * np.einsum("i,j->ij", dilations, dilations)
    energy += 2 * SHEAR * np.einsum("iab,jab->ij", strains, strains)
    integrals = [
        strip.integral(it * function.J(x), degree=4) for it in (inertia, energy)
    ]
    mass, stiffness = function.eval(integrals)
    return wet.eval(x), mass, stiffness, wet.eval(shapes)


def main() -> None:
    upper, mass, stiffness, shapes = upper_leaflet()
    # The lower leaflet is the upper one's mirror image. Each has a column of the unknowns.
    mirrors = np.array([[1, 1], [1, -1]])
    points = np.concatenate([upper, upper * mirrors[1]])
    checkpoint = state = np.zeros((3, len(mass), 2))

    participant = precice.Participant("Solid", "../precice-config.xml", 0, 1)
    vertices = participant.set_mesh_vertices(MESH, points)
    participant.initialize()
    while participant.is_coupling_ongoing():
        if participant.requires_writing_checkpoint():
            checkpoint = state
        dt = participant.get_max_time_step_size()
        forces = participant.read_data(MESH, "Force", vertices, dt).reshape(2, -1, 2)
        loads = np.einsum("pia,lpa,la->il", shapes, forces, mirrors)

        u, v, a = state
        u, v = u + dt * v + (0.5 - BETA) * dt**2 * a, v + (1 - GAMMA) * dt * a
        a = np.linalg.solve(mass + BETA * dt**2 * stiffness, loads - stiffness @ u)
        state = np.stack([u + BETA * dt**2 * a, v + GAMMA * dt * a, a])

        displacements = np.einsum("pia,il,la->lpa", shapes, state[0], mirrors)
        participant.write_data(
            MESH, "Displacement", vertices, displacements.reshape(-1, 2)
        )
        participant.advance(dt)
        if participant.requires_reading_checkpoint():
            state = checkpoint
    participant.finalize()


if __name__ == "__main__":
    main()
