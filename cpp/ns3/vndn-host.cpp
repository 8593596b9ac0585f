#include "vndn-host.hpp"
#include "vndn-bridge/src/host.rs.h"
#include "vndn-road.hpp"

#ifdef VNDN_OWN_ALLOCATOR
#include "vndn-allocator.hpp"
#endif

#include "ns3/constant-position-mobility-model.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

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

} // namespace

int32_t runInNs3(ffi::Run& run) {
  return Host(run).simulateToExit();
}

ProbeResult probeRadio(const ffi::RadioSettings& settings, uint64_t seed,
                       rust::Slice<const ffi::Point> places, rust::Slice<const ProbeFrame> frames,
                       int64_t end) {
  NodeContainer nodes;
  for (const ffi::Point& place : places) {
    auto mobility = CreateObject<ConstantPositionMobilityModel>();
    mobility->SetPosition(Vector(place.x, place.y, 0));
    nodes.Create(1);
    nodes.Get(nodes.GetN() - 1)->AggregateObject(mobility);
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
                                   frame.from, frame.hop, index, Create<Packet>(frame.bytes));
  }
  Simulator::Stop(NanoSeconds(end));
  Simulator::Run();
  result.totals = radio.totals();
  Simulator::Destroy();
  return result;
}

} // namespace vndn
