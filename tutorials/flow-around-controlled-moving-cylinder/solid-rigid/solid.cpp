// A rigid cylinder on a spring and a damper, as a preCICE participant. It moves along y alone, and
// the controller moves the spring's other end.

#include <array>
#include <precice/precice.hpp>

constexpr double mass = 0.03575, stiffness = 69.48, damping = 0.0043; // kg, N/m, N s/m

int main() {
    precice::Participant participant("Solid", "../precice-config.xml", 0, 1);
    // One vertex stands for the whole body: it gets the sum of the forces, and moves all of the wall.
    std::array<double, 2> centre{}, force, anchor;
    const std::array vertex{participant.setMeshVertex("Mesh-Solid", centre)};
    if (participant.requiresInitialData())
        participant.writeData("Mesh-Solid", "Displacement-Cylinder", vertex, centre);
    participant.initialize();

    double y = 0, speed = 0;
    while (participant.isCouplingOngoing()) {
        const double dt = participant.getMaxTimeStepSize();
        participant.readData("Mesh-Solid", "Force", vertex, dt, force);
        participant.readData("Mesh-Solid", "Displacement-Spring", vertex, dt, anchor);

        // The midpoint rule, which adds no damping of its own.
        const double pull = stiffness * (anchor[1] - y - dt / 2 * speed) - damping * speed;
        const double gain = dt * (force[1] + pull) / (mass + dt / 2 * damping + dt * dt / 4 * stiffness);
        y += dt * (speed + gain / 2);
        speed += gain;

        const std::array displacement{0.0, y};
        participant.writeData("Mesh-Solid", "Displacement-Cylinder", vertex, displacement);
        participant.advance(dt);
    }
    participant.finalize();
}
