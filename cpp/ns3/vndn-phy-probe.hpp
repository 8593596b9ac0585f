#ifndef VNDN_PHY_PROBE_HPP
#define VNDN_PHY_PROBE_HPP

#include "vndn-bridge.hpp"

#include "ns3/wifi-phy.h"

#include <functional>

namespace vndn {

/// What a strategy may ask of its radio. It slows ns-3 down, so it is there only if one does.
class PhyProbe {
public:
  /// \param afterTransmission gets the id of each frame whose transmission has ended
  PhyProbe(ns3::Ptr<ns3::WifiPhy> phy, std::function<void(uint32_t frame)> afterTransmission);
  PhyProbe(const PhyProbe&) = delete;

  /// Without the busy time.
  ffi::RadioState state() const;

  /// For a frame that the node acts on some time after it was decoded.
  void recallSignal(double dbm) { m_signalDbm = dbm; }

private:
  template <class... Rest>
  static void onDecoded(PhyProbe* self, ns3::Ptr<const ns3::Packet>, uint16_t, ns3::WifiTxVector,
                        ns3::MpduInfo, ns3::SignalNoiseDbm power, Rest...) {
    self->m_signalDbm = power.signal;
  }

  void onBegin(ns3::Ptr<const ns3::Packet> packet, double);
  void awaitEnd(uint32_t frame);
  void onEnd(uint32_t frame);

  ns3::WifiPhy& m_phy;
  std::function<void(uint32_t)> m_afterTransmission;
  double m_signalDbm = 0;
};

} // namespace vndn

#endif
