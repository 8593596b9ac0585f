#include "vndn-scenario.hpp"
#include "vndn-station.hpp"
#include "vndn-timers.hpp"

#include "ns3/ndnSIM/helper/ndn-stack-helper.hpp"

namespace vndn {

namespace {

class NdnStage final : public Stage {
public:
  using Stage::Stage;

private:
  // Before the radio, so that the helper gives it no face of its own, and before any of our events,
  // because the helper runs the simulator.
  void beforeRadio(const ns3::NodeContainer& nodes) override {
    ns3::ndn::StackHelper().Install(nodes);
    for (uint32_t node = 0; node < nodes.GetN(); ++node) {
      m_stations.push_back(std::make_unique<Station>(*this, node, nodes.Get(node)));
    }
    ns3::ndn::StackHelper::ProcessWarmupEvents();
    timers::startSweeping();
  }

  void receive(uint32_t node, uint32_t frame, const ns3::Packet& packet) override {
    m_stations[node]->link->hear(frame, packet);
  }

  void perform(const ffi::Step& step) override { m_stations[step.node]->perform(step); }

  void beforeResult() override {
    for (const auto& station : m_stations) {
      station->store->audit();
    }
  }

  std::vector<std::unique_ptr<Station>> m_stations;
};

} // namespace

int runScenario(const char* preset, int argc, char* argv[]) {
  std::vector<rust::String> arguments;
  for (int index = 0; index < argc; ++index) {
    arguments.push_back(rust::String::lossy(argv[index]));
  }
  auto run = ffi::open_run(preset, {arguments.data(), arguments.size()}, true);
  NdnStage stage(*run);
  return playToExit(stage);
}

} // namespace vndn
