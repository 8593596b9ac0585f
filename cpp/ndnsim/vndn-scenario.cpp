#include "vndn-scenario.hpp"
#include "vndn-apps.hpp"
#include "vndn-cs-policy.hpp"
#include "vndn-face.hpp"
#include "vndn-packets.hpp"
#include "vndn-road.hpp"
#include "vndn-strategy.hpp"
#include "vndn-timers.hpp"

#include "ns3/ndnSIM/helper/ndn-stack-helper.hpp"

namespace vndn {

using ns3::ndn::L3Protocol;

namespace {

/// A node with all that is ours: store policy, face, strategy and applications.
struct FullNode {
  /// \pre `host` has the NDN stack, and no radio yet
  FullNode(Road& road, Scenario& scenario, uint32_t id, ns3::Ptr<ns3::Node> host)
      : nfd(road, scenario, id, *L3Protocol::getL3Protocol(host)),
        applications(nfd, *L3Protocol::getL3Protocol(host)) {
    CsPolicy::install(nfd, false);
    nfd::Face* radio = AdHocLink::install(nfd, *L3Protocol::getL3Protocol(host)).get();
    const auto route = [this, radio](const ::ndn::Interest&, const nfd::Face&,
                                     const compat::PitEntry&) {
      nfd.takeUnforwarded();
      return Strategy::Choice{
          {nfd.run().forward(nfd.id, now()) ? &applications.producers() : radio}, false};
    };
    for (const rust::String& prefix : road.setup().prefixes) {
      Strategy::install(nfd.forwarder, ::ndn::Name().append(std::string(prefix).c_str()), route);
    }
  }

  NfdNode nfd;
  AppFaces applications;
};

class NdnRoad final : public Road, public Scenario {
public:
  using Road::Road;

private:
  bool isContent(const ::ndn::Name& name) override {
    ffi::Name decoded{};
    return decodeName(run(), name, decoded);
  }

  ffi::Name identify(const ::ndn::Name& name) override {
    ffi::Name decoded{};
    decodeName(run(), name, decoded);
    return decoded;
  }

  bool isTheUsers() const override { return false; }

  std::shared_ptr<const ::ndn::Interest> rebuild(uint32_t node,
                                                 const ffi::InterestHeader& header) override {
    return makeInterest(run(), node, header);
  }

  std::shared_ptr<const ::ndn::Data> rebuild(const ffi::DataHeader& header) override {
    return makeData(run(), header);
  }

  // Before the radio, so that the helper gives it no face of its own, and before any of our events,
  // because the helper runs the simulator.
  void beforeRadio(const ns3::NodeContainer& nodes) override {
    ns3::ndn::StackHelper().Install(nodes);
    for (uint32_t node = 0; node < nodes.GetN(); ++node) {
      m_nodes.push_back(std::make_unique<FullNode>(*this, *this, node, nodes.Get(node)));
    }
    ns3::ndn::StackHelper::ProcessWarmupEvents();
    timers::startSweeping();
  }

  void receive(uint32_t node, uint32_t frame, const ns3::Packet& packet) override {
    ffi::Reception reception{};
    reception.id = frame;
    m_nodes[node]->nfd.link->hear(reception, packet);
  }

  void handlePacket(const ffi::Action& action) override {
    FullNode& node = *m_nodes[action.node];
    if (AppFaces::takes(action.kind)) {
      node.applications.perform(action.kind);
    } else {
      node.nfd.link->perform(action.kind, SIZE_MAX);
    }
  }

  void afterEvent(uint32_t node) override {
    m_nodes[node]->nfd.evict();
    drain();
  }

  size_t pitEntries() const override {
    size_t entries = 0;
    for (const auto& node : m_nodes) {
      for (const nfd::pit::Entry& entry : node->nfd.forwarder.getPit()) {
        entries += entry.hasInRecords();
      }
    }
    return entries;
  }

  void beforeResult() override {
    for (const auto& node : m_nodes) {
      node->nfd.store->audit();
    }
  }

  std::vector<std::unique_ptr<FullNode>> m_nodes;
};

} // namespace

int runScenario(const char* preset, int argc, char* argv[]) {
  std::vector<rust::String> arguments;
  for (int index = 0; index < argc; ++index) {
    arguments.push_back(rust::String::lossy(argv[index]));
  }
  auto run = ffi::open_run(preset, {arguments.data(), arguments.size()});
  return NdnRoad(*run).simulateToExit();
}

} // namespace vndn
