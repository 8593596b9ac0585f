#ifndef VNDN_SIDELINK_HPP
#define VNDN_SIDELINK_HPP

#include "vndn-medium.hpp"

#include "ns3/error-model.h"
#include "ns3/event-id.h"
#include "ns3/node-container.h"
#include "ns3/queue.h"
#include "ns3/simple-channel.h"
#include "ns3/simple-net-device.h"

#include <unordered_map>
#include <vector>

namespace vndn {

/// LTE-V2X mode 4 on a set of nodes. Stock ns-3 has no sidelink, so each node gets a NetDevice that
/// only holds its packets. Rust says when each one ends, and who receives it.
class Sidelink final : public Medium {
public:
  Sidelink(const ns3::NodeContainer& nodes, ffi::Run& run, Receiver receiver);

  void setOnAir(uint32_t node, bool isOnAir) override;
  bool isOnAir(uint32_t node) const override { return m_stations.at(node).isOnAir; }
  void send(uint32_t from, ffi::Hop, uint32_t frame, uint8_t,
            ns3::Ptr<ns3::Packet> packet) override;
  ffi::RadioTotals totals() const override { return m_run.sidelink_totals(); }
  void probe(Listener afterTransmission) override { m_afterTransmission = afterTransmission; }
  ffi::RadioState state(uint32_t node) const override;
  void recallSignal(uint32_t node, double dbm) override { m_stations.at(node).signalDbm = dbm; }

private:
  class Device;

  struct Station {
    ns3::Ptr<ns3::SimpleNetDevice> device;
    bool isOnAir;
    /// Of the last frame that it has decoded.
    double signalDbm;
  };

  struct Held {
    uint32_t from;
    ns3::Ptr<ns3::Packet> packet;
  };

  /// Says whether the queue had room.
  bool hold(uint32_t from, ns3::Ptr<ns3::Packet> packet);
  void scheduleStep();
  void step();
  void deliver(ffi::Hearer hearer, Held held);
  void confirm(uint32_t node, uint32_t frame) { m_afterTransmission(node, frame); }

  static bool onReceive(Sidelink* self, uint32_t node, ns3::Ptr<ns3::NetDevice>,
                        ns3::Ptr<const ns3::Packet> packet, uint16_t, const ns3::Address&);

  ffi::Run& m_run;
  Receiver m_receiver;
  Listener m_afterTransmission;
  std::vector<Station> m_stations;
  /// By the number of each frame.
  std::unordered_map<uint32_t, Held> m_held;
  rust::Vec<ffi::Hearer> m_hearers;
  ns3::EventId m_step;
  int64_t m_stepAt = -1;
};

} // namespace vndn

#endif
