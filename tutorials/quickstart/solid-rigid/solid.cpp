// A rigid flap that turns about the origin against a torsion spring, as a preCICE participant.

#include <cmath>
#include <precice/precice.hpp>
#include <vector>

constexpr double length = 0.2, thickness = 0.02; // m
constexpr double mass = 40;                      // kg, of the depth that the fluid's forces are for
constexpr double inertia = mass * (length * length / 3 + thickness * thickness / 12);
constexpr double initial_rate = 0.5; // rad/s, anticlockwise

// In N m/rad.
double stiffness(double time) { return time < 1.5 ? 25 : 200; }

// The same points as the fluid's wall has, as x, y, x, y, ...
std::vector<double> outline() {
    constexpr int along = 24, across = 4;
    std::vector<double> points;
    for (int i = 0; i <= along; ++i)
        for (int j = 0; j <= across; ++j)
            if (i == 0 || i == along || j == 0 || j == across)
                points.insert(points.end(), {length * i / along, thickness * (1.0 * j / across - 0.5)});
    return points;
}

int main() {
    precice::Participant participant("Solid", "../precice-config.xml", 0, 1);
    const std::vector<double> points = outline();
    std::vector<double> force(points.size()), displacement(points.size());
    std::vector<precice::VertexID> vertices(points.size() / 2);
    participant.setMeshVertices("Solid-Mesh", points, vertices);
    if (participant.requiresInitialData())
        participant.writeData("Solid-Mesh", "Displacement", vertices, displacement);
    participant.initialize();

    struct State {
        double time, angle, rate;
    } now{0, 0, initial_rate}, checkpoint = now;
    while (participant.isCouplingOngoing()) {
        if (participant.requiresWritingCheckpoint()) checkpoint = now;
        const double dt = participant.getMaxTimeStepSize();

        // The midpoint rule, with the lever arms of the angle that is expected halfway.
        participant.readData("Solid-Mesh", "Force", vertices, dt / 2, force);
        const double halfway = now.angle + dt / 2 * now.rate, k = stiffness(now.time + dt / 2);
        double torque = -k * halfway;
        for (size_t i = 0; i < points.size(); i += 2) {
            const double x = points[i], y = points[i + 1], fx = force[i], fy = force[i + 1];
            torque += std::cos(halfway) * (x * fy - y * fx) - std::sin(halfway) * (x * fx + y * fy);
        }
        const double gain = dt * torque / (inertia + k * dt * dt / 4);
        now = {now.time + dt, now.angle + dt * (now.rate + gain / 2), now.rate + gain};

        const double c = std::cos(now.angle) - 1, s = std::sin(now.angle);
        for (size_t i = 0; i < points.size(); i += 2) {
            displacement[i] = c * points[i] - s * points[i + 1];
            displacement[i + 1] = s * points[i] + c * points[i + 1];
        }
        participant.writeData("Solid-Mesh", "Displacement", vertices, displacement);
        participant.advance(dt);
        if (participant.requiresReadingCheckpoint()) now = checkpoint;
    }
    participant.finalize();
}
