#include "vndn-stage.hpp"
#include "vndn-mobility.hpp"

#include "ns3/node.h"
#include "ns3/simulator.h"

#include <iostream>

namespace vndn {

using namespace ns3;

namespace {

class BuildingLoss final : public PropagationLossModel {
public:
  explicit BuildingLoss(const ffi::Run& run) : m_run(run) {}

private:
  double DoCalcRxPower(double dbm, Ptr<MobilityModel> a, Ptr<MobilityModel> b) const override {
    const Vector from = a->GetPosition(), to = b->GetPosition();
    return dbm - m_run.building_loss_db({from.x, from.y}, {to.x, to.y});
  }

  int64_t DoAssignStreams(int64_t) override { return 0; }

  const ffi::Run& m_run;
};

} // namespace

int64_t now() {
  return Simulator::Now().GetNanoSeconds();
}

Stage::Stage(ffi::Run& run) : m_run(run), m_setup(run.setup()) {}

void Stage::play() {
  m_nodes.Create(m_setup.nodes);
  for (uint32_t node = 0; node < m_setup.nodes; ++node) {
    m_nodes.Get(node)->AggregateObject(CreateObject<TraceMobility>(std::ref(m_run), node));
  }
  beforeRadio(m_nodes);
  const auto obstacles =
      m_setup.has_buildings ? CreateObject<BuildingLoss>(std::ref(m_run)) : Ptr<BuildingLoss>();
  m_radio = std::make_unique<Radio>(m_nodes, m_setup.radio, m_setup.seed, obstacles,
                                    [this](uint32_t node, uint32_t frame, const Packet& packet) {
                                      receive(node, frame, packet);
                                      drain();
                                    });
  m_radio->measureBusyTime(NanoSeconds(m_setup.warmup), NanoSeconds(m_setup.end));
  if (!m_setup.pcap.empty()) {
    m_radio->openPcap(std::string(m_setup.pcap));
  }
  Simulator::Stop(NanoSeconds(m_setup.end));
  m_run.start();
  drain();
  Simulator::Run();
  beforeResult();
  m_radio->closePcap();
  m_run.finish(m_radio->busySeconds());
}

void Stage::drain() {
  for (auto step = m_run.next_step(); step.kind != ffi::StepKind::Done; step = m_run.next_step()) {
    switch (step.kind) {
    case ffi::StepKind::WakeAt:
      Simulator::ScheduleWithContext(m_nodes.Get(step.node)->GetId(),
                                     NanoSeconds(step.time - now()), &Stage::wake, this, step.node,
                                     step.token);
      break;
    case ffi::StepKind::SwitchOn:
    case ffi::StepKind::SwitchOff:
      m_radio->setOnAir(step.node, step.kind == ffi::StepKind::SwitchOn);
      break;
    default:
      perform(step);
    }
  }
}

void Stage::send(const ffi::Step& step, Ptr<Packet> packet) {
  if (step.time < 0) {
    m_radio->send(step.node, step.to, step.token, packet);
  } else {
    Simulator::ScheduleWithContext(m_nodes.Get(step.to)->GetId(), NanoSeconds(step.time - now()),
                                   &Stage::arrive, this, step.to, step.token, packet);
  }
}

void Stage::arrive(uint32_t node, uint32_t frame, Ptr<Packet> packet) {
  receive(node, frame, *packet);
  drain();
}

void Stage::wake(uint32_t node, uint32_t token) {
  m_run.on_timer(node, now(), token);
  drain();
}

int playToExit(Stage& stage) {
  int code = 0;
  try {
    stage.play();
  } catch (const std::exception& error) {
    std::cerr << "error: at " << Simulator::Now().GetSeconds() << " s: " << error.what() << "\n";
    code = 1;
  }
  Simulator::Destroy();
  return code;
}

} // namespace vndn
