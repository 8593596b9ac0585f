#ifndef VNDN_RADIO_HPP
#define VNDN_RADIO_HPP

#include "vndn-bridge.hpp"
#include "vndn-channels.hpp"
#include "vndn-medium.hpp"
#include "vndn-phy-probe.hpp"

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"
#include "ns3/pcap-file-wrapper.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/wifi-phy-state.h"

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace vndn {

namespace compat {
using namespace ns3;
/// It is in the global namespace before ns-3.42.
using PhyState = WifiPhyState;
} // namespace compat

/// 802.11p, alike in every version of ns-3.
class Radio final : public Medium {
public:
  /// \param settings must outlive the simulation
  /// \param ownLoss the loss beyond ns-3's own models, or null
  /// \pre every node has a mobility model
  Radio(const ns3::NodeContainer& nodes, const ffi::RadioSettings& settings, uint64_t seed,
        ns3::Ptr<ns3::PropagationLossModel> ownLoss, Receiver receiver);

  void setOnAir(uint32_t node, bool isOnAir) override;
  bool isOnAir(uint32_t node) const override { return m_channels.isOnAir(node); }
  void send(uint32_t from, ffi::Hop hop, uint32_t frame, uint8_t priority,
            ns3::Ptr<ns3::Packet> packet) override;
  ffi::RadioTotals totals() const override;
  void probe(Listener afterTransmission) override;
  ffi::RadioState state(uint32_t node) const override;
  void recallSignal(uint32_t node, double dbm) override { m_probes.at(node)->recallSignal(dbm); }
  void close() override;

  /// Sets the time that totals() covers.
  void measure(ns3::Time from, ns3::Time to);
  void openPcap(const std::string& path);

private:
  /// A node's busy time since the run began, and up to when it has been counted.
  struct Meter {
    int64_t busyNs = 0;
    ns3::Time countedUntil;
  };

  ns3::Ptr<ns3::YansWifiPhy> phy(uint32_t node) const;

  static bool onReceive(Radio* self, uint32_t node, ns3::Ptr<ns3::NetDevice>,
                        ns3::Ptr<const ns3::Packet> packet, uint16_t, const ns3::Address&,
                        const ns3::Address&, ns3::NetDevice::PacketType);
  static void onState(Radio* self, uint32_t node, ns3::Time start, ns3::Time duration,
                      compat::PhyState state);
  static void onTransmit(Radio* self, ns3::Ptr<const ns3::Packet> packet, double);

  Receiver m_receiver;
  ns3::Ptr<ns3::PropagationLossModel> m_loss;
  Channels m_channels;
  ns3::NetDeviceContainer m_devices;
  std::vector<Meter> m_meters;
  ns3::Time m_measuredFrom;
  ns3::Time m_measuredUntil;
  double m_busyNs = 0;
  double m_airtimeNs = 0;
  std::vector<std::unique_ptr<PhyProbe>> m_probes;
  ns3::Ptr<ns3::PcapFileWrapper> m_pcap;
};

} // namespace vndn

#endif
