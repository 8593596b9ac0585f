#include "vndn-phy-probe.hpp"
#include "vndn-compat.hpp"

#include "ns3/flow-id-tag.h"
#include "ns3/simulator.h"
#include "ns3/wifi-phy-state-helper.h"

namespace vndn {

using namespace ns3;

PhyProbe::PhyProbe(Ptr<WifiPhy> phy, std::function<void(uint32_t)> afterTransmission)
    : m_phy(*phy), m_afterTransmission(std::move(afterTransmission)) {
  const auto decoded = &onDecoded<VNDN_SNIFFER_EXTRAS>;
  phy->TraceConnectWithoutContext("MonitorSnifferRx", MakeBoundCallback(decoded, this));
  phy->TraceConnectWithoutContext("PhyTxBegin", MakeCallback(&PhyProbe::onBegin, this));
}

ffi::RadioState PhyProbe::state() const {
  return {!m_phy.GetState()->IsStateIdle(), m_signalDbm, 0};
}

// Not every version has a trace for the end, and none is in its sending state yet.
void PhyProbe::onBegin(Ptr<const Packet> packet, double) {
  FlowIdTag frame;
  if (packet->PeekPacketTag(frame)) {
    Simulator::ScheduleNow(&PhyProbe::awaitEnd, this, frame.GetFlowId());
  }
}

void PhyProbe::awaitEnd(uint32_t frame) {
  Simulator::Schedule(m_phy.GetState()->GetDelayUntilIdle(), &PhyProbe::onEnd, this, frame);
}

void PhyProbe::onEnd(uint32_t frame) {
  m_afterTransmission(frame);
}

} // namespace vndn
