#include "vndn-road.hpp"
#include "vndn-mobility.hpp"
#include "vndn-scheduler.hpp"
#include "vndn-sidelink.hpp"

#include "ns3/node.h"
#include "ns3/simulator.h"

#include <iostream>

namespace vndn {

using namespace ns3;

namespace {

/// Path loss, shadowing and obstacles, from the model that all engines share.
class ChannelLoss final : public PropagationLossModel {
public:
  explicit ChannelLoss(ffi::Run& run) : m_run(run) {}

private:
  static uint32_t nodeOf(const MobilityModel& place) {
    return static_cast<const TraceMobility&>(place).node();
  }

  double DoCalcRxPower(double dbm, Ptr<MobilityModel> a, Ptr<MobilityModel> b) const override {
    return dbm - m_run.loss_db(nodeOf(*a), nodeOf(*b), now());
  }

  int64_t DoAssignStreams(int64_t) override { return 0; }

  ffi::Run& m_run;
};

} // namespace

int Road::simulateToExit() {
  int code = 0;
  try {
    simulate();
  } catch (const std::exception& error) {
    std::cerr << "error: at " << Simulator::Now().GetSeconds() << " s: " << error.what() << "\n";
    code = 1;
  }
  Simulator::Destroy();
  return code;
}

void Road::simulate() {
  EventHeap::install();
  m_nodes.Create(m_setup.nodes);
  for (uint32_t node = 0; node < m_setup.nodes; ++node) {
    m_nodes.Get(node)->AggregateObject(CreateObject<TraceMobility>(std::ref(run()), node));
  }
  beforeRadio(m_nodes);
  m_radio = makeRadio();
  if (m_setup.follows_transmissions) {
    m_radio->probe([this](uint32_t node, uint32_t frame) { onTransmitted(node, frame); });
  }
  Simulator::Stop(NanoSeconds(m_setup.end));
  run().start();
  drain();
  Simulator::Run();
  beforeResult();
  m_radio->close();
  run().sample(now(), m_radio->totals(), pitEntries());
  run().finish(m_radio->totals());
}

std::unique_ptr<Medium> Road::makeRadio() {
  const auto receiver = [this](uint32_t node, uint32_t frame, const Packet& packet) {
    hear(node, frame, packet);
  };
  if (m_setup.has_sidelink) {
    return std::make_unique<Sidelink>(m_nodes, run(), receiver);
  }
  const auto loss =
      m_setup.has_own_loss ? CreateObject<ChannelLoss>(std::ref(run())) : Ptr<ChannelLoss>();
  auto radio = std::make_unique<Radio>(m_nodes, m_setup.radio, m_setup.seed, loss, receiver);
  radio->measure(NanoSeconds(m_setup.warmup), NanoSeconds(m_setup.end));
  if (!m_setup.pcap.empty()) {
    radio->openPcap(std::string(m_setup.pcap));
  }
  return radio;
}

void Road::transmit(const ffi::Frame& frame, Ptr<Packet> packet) {
  if (frame.hop.kind == ffi::HopKind::Wire) {
    Simulator::ScheduleWithContext(contextOf(frame.hop.to), NanoSeconds(frame.arrival - now()),
                                   &Road::arrive, this, frame.hop.to, frame.id, packet);
  } else {
    m_radio->send(frame.from, frame.hop, frame.id, frame.priority, packet);
  }
}

void Road::describe(uint32_t node) {
  if (m_setup.needs_radio_state && m_radio) {
    run().set_radio_state(m_radio->state(node));
  }
}

void Road::perform(const ffi::Action& action) {
  if (action.kind == ffi::ActionKind::SwitchOn || action.kind == ffi::ActionKind::SwitchOff) {
    m_radio->setOnAir(action.node, action.kind == ffi::ActionKind::SwitchOn);
  } else if (action.kind == ffi::ActionKind::Sample) {
    run().sample(now(), m_radio->totals(), pitEntries());
  } else {
    handlePacket(action);
  }
}

uint32_t Road::contextOf(uint32_t node) const {
  return m_nodes.Get(node)->GetId();
}

void Road::hear(uint32_t node, uint32_t frame, const Packet& packet) {
  const int64_t delay = m_setup.follows_receptions ? run().hear(node, now(), frame) - now() : 0;
  if (delay == 0) {
    receive(node, frame, packet);
    drain();
  } else if (delay > 0) {
    const double signalDbm = m_setup.needs_radio_state ? m_radio->state(node).signal_dbm : 0;
    Simulator::Schedule(NanoSeconds(delay), &Road::act, this, node, frame, packet.Copy(),
                        signalDbm);
  }
}

void Road::act(uint32_t node, uint32_t frame, Ptr<Packet> packet, double signalDbm) {
  if (m_setup.needs_radio_state) {
    m_radio->recallSignal(node, signalDbm);
  }
  if (m_radio->isOnAir(node)) {
    arrive(node, frame, packet);
  }
}

void Road::arrive(uint32_t node, uint32_t frame, Ptr<Packet> packet) {
  receive(node, frame, *packet);
  drain();
}

} // namespace vndn
