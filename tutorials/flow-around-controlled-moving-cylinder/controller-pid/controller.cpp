// A PID controller, as a preCICE participant. It moves the end of the spring to hold the cylinder at y = 0.

#include <array>
#include <precice/precice.hpp>

constexpr double start = 2;                       // s
constexpr double kp = 0.02, ki = 0.02, kd = 0.01; // 1, 1/s, s

int main() {
    precice::Participant participant("Controller", "../precice-config.xml", 0, 1);
    std::array<double, 2> centre{}, cylinder;
    const std::array vertex{participant.setMeshVertex("Mesh-Controller", centre)};
    if (participant.requiresInitialData())
        participant.writeData("Mesh-Controller", "Displacement-Spring", vertex, centre);
    participant.initialize();

    double time = 0, error = 0, integral = 0;
    while (participant.isCouplingOngoing()) {
        const double dt = participant.getMaxTimeStepSize();
        participant.readData("Mesh-Controller", "Displacement-Cylinder", vertex, dt, cylinder);
        const double slope = (-cylinder[1] - error) / dt;
        error = -cylinder[1];
        time += dt;

        std::array<double, 2> anchor{};
        if (time > start) {
            integral += dt * error;
            anchor[1] = kp * error + ki * integral + kd * slope;
        }
        participant.writeData("Mesh-Controller", "Displacement-Spring", vertex, anchor);
        participant.advance(dt);
    }
    participant.finalize();
}
