#include "vndn-host.hpp"
#include "vndn-bridge/src/host.rs.h"
#include "vndn-road.hpp"

#ifdef VNDN_OWN_ALLOCATOR
#include "vndn-allocator.hpp"
#endif

#include "ns3/boolean.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/three-gpp-v2v-propagation-loss-model.h"

namespace vndn {

using namespace ns3;

namespace {

/// Rust forwards, so a frame needs the size of the NDN packet but not its bytes.
class Host final : public Road {
public:
  using Road::Road;

private:
  void receive(uint32_t node, uint32_t frame, const Packet&) override {
    at(node).on_frame(node, now(), frame);
  }

  void handlePacket(const ffi::Action&) override {
    const ffi::Frame frame = run().frame();
    transmit(frame, Create<Packet>(std::max(frame.encoded_bytes, frame.least_bytes)));
  }
};

Ptr<Node> nodeAt(const Vector& place) {
  const auto node = CreateObject<Node>();
  const auto mobility = CreateObject<ConstantPositionMobilityModel>();
  mobility->SetPosition(place);
  node->AggregateObject(mobility);
  return node;
}

Ptr<ChannelConditionModel> conditionOf(const ProbeLink& link) {
  if (link.line == Line::Clear) {
    return CreateObject<AlwaysLosChannelConditionModel>();
  } else if (link.line == Line::Vehicle) {
    return CreateObject<NeverLosVehicleChannelConditionModel>();
  }
  return CreateObject<NeverLosChannelConditionModel>();
}

} // namespace

int32_t runInNs3(ffi::Run& run) {
  return Host(run).simulateToExit();
}

ProbeResult probeRadio(const ffi::RadioSettings& settings, uint64_t seed,
                       rust::Slice<const ffi::Point> places, rust::Slice<const ProbeFrame> frames,
                       int64_t end) {
  NodeContainer nodes;
  for (const ffi::Point& place : places) {
    nodes.Add(nodeAt(Vector(place.x, place.y, 0)));
  }
  ProbeResult result{};
  Radio radio(nodes, settings, seed, nullptr, [&](uint32_t node, uint32_t frame, const Packet&) {
    result.receptions.push_back({now(), frame, node, radio.state(node).signal_dbm});
  });
  radio.measure(Time(), NanoSeconds(end));
  radio.probe([&result](uint32_t, uint32_t frame) {
    result.transmissions.push_back({now(), frame});
  });
  for (uint32_t node = 0; node < nodes.GetN(); ++node) {
    radio.setOnAir(node, true);
  }
  for (uint32_t index = 0; index < frames.size(); ++index) {
    const ProbeFrame& frame = frames[index];
    Simulator::ScheduleWithContext(frame.from, NanoSeconds(frame.time), &Radio::send, &radio,
                                   frame.from, frame.hop, index, frame.priority,
                                   Create<Packet>(frame.bytes));
  }
  Simulator::Stop(NanoSeconds(end));
  Simulator::Run();
  result.totals = radio.totals();
  Simulator::Destroy();
  return result;
}

rust::Vec<double> probeLosses(const ProbeLink& link, size_t count) {
  using Urban = ThreeGppV2vUrbanPropagationLossModel;
  const Ptr<Urban> model = link.is_urban
                               ? CreateObject<Urban>()
                               : Ptr<Urban>(CreateObject<ThreeGppV2vHighwayPropagationLossModel>());
  model->SetAttribute("Frequency", DoubleValue(link.frequency_ghz * 1e9));
  model->SetAttribute("ShadowingEnabled", BooleanValue(link.has_shadowing));
  model->SetAttribute("PercType3Vehicles", DoubleValue(100 * link.lorry_share));
  model->SetChannelConditionModel(conditionOf(link));
  model->AssignStreams(0);
  const auto from = nodeAt(Vector(0, 0, link.heights_m[0]))->GetObject<MobilityModel>();
  rust::Vec<double> losses;
  while (losses.size() < count) {
    const auto to = nodeAt(Vector(link.distance_m, 0, link.heights_m[1]));
    losses.push_back(-model->CalcRxPower(0, from, to->GetObject<MobilityModel>()));
  }
  Simulator::Destroy();
  return losses;
}

} // namespace vndn
