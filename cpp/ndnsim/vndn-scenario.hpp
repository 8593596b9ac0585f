#ifndef VNDN_SCENARIO_HPP
#define VNDN_SCENARIO_HPP

namespace vndn {

/// The `main` of a scenario program: runs `preset` in ndnSIM, changed as the command line says,
/// prints the metrics, and returns the exit code.
int runScenario(const char* preset, int argc, char* argv[]);

} // namespace vndn

#endif
