#include "vndn-sidelink.hpp"
#include "vndn-engine.hpp"
#include "vndn-wire.h"

#include "ns3/flow-id-tag.h"
#include "ns3/node.h"
#include "ns3/simulator.h"

namespace vndn {

using namespace ns3;

namespace {

uint32_t frameOf(const Packet& packet) {
  FlowIdTag frame;
  packet.PeekPacketTag(frame);
  return frame.GetFlowId();
}

} // namespace

class Sidelink::Device final : public SimpleNetDevice {
public:
  Device(Sidelink* link, uint32_t node) : m_link(*link), m_index(node) {}

  bool Send(Ptr<Packet> packet, const Address&, uint16_t) override {
    return m_link.hold(m_index, packet);
  }

private:
  Sidelink& m_link;
  uint32_t m_index;
};

Sidelink::Sidelink(const NodeContainer& nodes, ffi::Run& run, Receiver receiver)
    : m_run(run), m_receiver(std::move(receiver)) {
  for (uint32_t node = 0; node < nodes.GetN(); ++node) {
    const Ptr<SimpleNetDevice> device = CreateObject<Device>(this, node);
    device->SetAddress(Mac48Address::Allocate());
    nodes.Get(node)->AddDevice(device);
    device->SetReceiveCallback(MakeBoundCallback(&onReceive, this, node));
    m_stations.push_back({device, false, 0});
  }
}

void Sidelink::setOnAir(uint32_t node, bool isOnAir) {
  m_stations.at(node).isOnAir = isOnAir;
  m_run.sidelink_switch(node, isOnAir);
}

void Sidelink::send(uint32_t from, ffi::Hop, uint32_t frame, uint8_t, Ptr<Packet> packet) {
  packet->AddPacketTag(FlowIdTag(frame));
  NetDevice& device = *m_stations.at(from).device;
  device.Send(packet, device.GetBroadcast(), VNDN_ETHERTYPE);
}

ffi::RadioState Sidelink::state(uint32_t node) const {
  ffi::RadioState state{};
  state.is_busy = m_run.sidelink_is_busy(node, now());
  state.signal_dbm = m_stations.at(node).signalDbm;
  return state;
}

bool Sidelink::hold(uint32_t from, Ptr<Packet> packet) {
  const uint32_t frame = frameOf(*packet);
  if (!m_run.sidelink_send(frame, packet->GetSize(), now())) {
    return false;
  }
  m_held[frame] = {from, packet};
  scheduleStep();
  return true;
}

void Sidelink::scheduleStep() {
  const int64_t next = m_run.sidelink_next();
  if (next >= 0 && next != m_stepAt) {
    m_step.Cancel();
    m_stepAt = next;
    m_step = Simulator::Schedule(NanoSeconds(next - now()), &Sidelink::step, this);
  }
}

// Each node acts in an event of its own, since ndnSIM takes the node from the event's context.
void Sidelink::step() {
  m_stepAt = -1;
  const int64_t frame = m_run.sidelink_step(now(), m_hearers);
  if (frame >= 0) {
    const Held held = m_held.at(frame);
    m_held.erase(frame);
    const auto contextOf = [this](uint32_t node) {
      return m_stations[node].device->GetNode()->GetId();
    };
    for (const ffi::Hearer& hearer : m_hearers) {
      Simulator::ScheduleWithContext(contextOf(hearer.node), Time(), &Sidelink::deliver, this,
                                     hearer, held);
    }
    if (m_afterTransmission) {
      Simulator::ScheduleWithContext(contextOf(held.from), Time(), &Sidelink::confirm, this,
                                     held.from, static_cast<uint32_t>(frame));
    }
  }
  scheduleStep();
}

void Sidelink::deliver(ffi::Hearer hearer, Held held) {
  Station& station = m_stations[hearer.node];
  if (station.isOnAir) {
    station.signalDbm = hearer.signal_dbm;
    const auto from = Mac48Address::ConvertFrom(m_stations[held.from].device->GetAddress());
    station.device->Receive(held.packet, VNDN_ETHERTYPE, Mac48Address::GetBroadcast(), from);
  }
}

bool Sidelink::onReceive(Sidelink* self, uint32_t node, Ptr<NetDevice>, Ptr<const Packet> packet,
                         uint16_t, const Address&) {
  self->m_receiver(node, frameOf(*packet), *packet);
  return true;
}

} // namespace vndn
